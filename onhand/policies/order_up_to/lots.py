"""Which items are too large to count in single units, and in what lots they are counted."""

import numpy as np

from onhand._arrays import owners
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.laws.kernels.demand import BINOMIAL, CONSTANT, EMPIRICAL, NEGATIVE_BINOMIAL
from onhand.policies.order_up_to.kernels.large import Grids

# A level up to this is counted in single units: in a catalogue, and for a fitted law in a replay.
CATALOGUE_UNITS, _QUICK_UNITS = 500, 200
# On request, single units are counted while mean demand over R + L stays within the first figure,
# and the level within the second of the least demand that is likely.
_MAX_MEAN, _MAX_SPREAD = 2**20, 2**18
_RARITY = 40.0  # a chance of exp(−40) counts as never
# The lots that a level spans: at least, in a replay, for a fitted law and for points; and at most.
_QUICK_CELLS, _FITTED_CELLS, _SCATTERED_CELLS, _MOST_CELLS = 48, 80, 1500, 2**16
_VISIBLE_STEP = 5e-4  # in CSL


def likely_range(laws: Laws, periods: Ints) -> tuple[Floats, Floats]:
    """Bounds that demand over `periods` practically never passes, by Bernstein's inequality."""
    family, size = laws.family, laws._arrays.size
    mean, spread = periods * laws.mean, np.sqrt(2 * _RARITY * periods * laws.variance)
    jump = np.where(family == EMPIRICAL, size / 3, 0.5)
    np.divide(laws.variance, laws.mean, out=jump, where=family == NEGATIVE_BINOMIAL)
    high = np.ceil(mean + spread + _RARITY * jump)
    bounded = (family == BINOMIAL) | (family == CONSTANT) | (family == EMPIRICAL)
    # The normal formula knows no bound on demand, so its own range is always kept.
    high = np.where(bounded, np.minimum(high, np.maximum(periods * size, mean + spread)), high)
    return np.maximum(mean - spread, 0.0), np.ceil(high)


def may_be_large(laws: Laws, review: Ints, lead_time: Ints, high: Floats, quick: bool) -> Bools:
    """The items that need `grids_for`. `high` is the top of their likely range."""
    large, some = high > 8 * CATALOGUE_UNITS, np.flatnonzero(high > _QUICK_UNITS)
    periods, mean, variance = review[some] + lead_time[some], laws.mean[some], laws.variance[some]
    with np.errstate(all="ignore"):
        level = periods * mean + 3 * np.sqrt(periods * variance) + 2 * variance / mean
    large[some] |= level > _in_single_units(laws.family[some], quick)
    if (lead_time > review).any():
        large |= _spacing(laws, review, lead_time) >= 2
    return large


def _in_single_units(family: Ints, quick: bool) -> Ints:
    return np.where(quick & (family != EMPIRICAL), _QUICK_UNITS, CATALOGUE_UNITS)


def grids_for(laws: Laws, review: Ints, lead_time: Ints, exact: bool, quick: bool) -> Grids:
    """How to count each item, which depends on nothing but the item. All have some demand.

    A level above `exact_up_to` is counted in lots of `largest_unit`, halved until it spans
    `least_cells` of them. A `smooth` law needs few, because its error can be extrapolated away.
    If `quick`, scattered points are treated as smooth too.

    Any other law's CSL may rise in steps. Lots blur them, so it is read `margin` lots lower,
    which keeps a level on the safe side of a step.
    """
    periods, spread = review + lead_time, np.sqrt(laws.variance)
    mean, scattered = periods * laws.mean, (laws.family == EMPIRICAL) & (not quick)
    # The pmf changes little over this many units, but for a lumpy law near zero.
    scale = np.maximum(spread, 0.5 * laws.variance / laws.mean)
    fine_enough = scale / np.where(scattered, 32, 3.5 + 5.5 / np.sqrt(periods))
    unit = np.maximum(fine_enough, mean / (_MAX_SPREAD if exact else _MOST_CELLS))
    if (laws.family == EMPIRICAL).any():
        unit = np.maximum(unit, laws._arrays.size * (laws.family == EMPIRICAL) / _MOST_CELLS)
    power = 2 ** np.floor(np.log2(np.maximum(unit, 1)))
    unit = np.where((unit >= 1.5 * power) & (power > 1), 1.5 * power, power)
    blurred = unit > scale / 2
    cells = np.where(
        scattered, _SCATTERED_CELLS * np.sqrt(periods), _QUICK_CELLS if quick else _FITTED_CELLS
    )

    if exact:
        limit = np.where(mean <= _MAX_MEAN, likely_range(laws, periods)[0] + _MAX_SPREAD, 0)
    else:
        limit = np.maximum(_in_single_units(laws.family, quick), 2 * cells)
        # Such an item has no detail near zero, and its pmf there costs as much as the whole.
        limit[(laws.mean > limit) & (spread < laws.mean)] = 0
    steps = blurred | (scattered & (_largest_step(laws, periods) > _VISIBLE_STEP))
    return Grids(
        exact_up_to=limit.astype(np.int64),
        largest_unit=unit.astype(np.int64),
        least_cells=cells.astype(np.int64),
        spacing=_spacing(laws, review, lead_time),
        smooth=~scattered & ~blurred,
        margin=np.where(steps, np.sqrt(periods), 0.0),
    )


def _spacing(laws: Laws, review: Ints, lead_time: Ints) -> Floats:
    """For a steady item with L > R, which may be simulated: the units between levels that are."""
    spread = np.sqrt(laws.variance)
    steady = (spread < np.sqrt(0.5 * review) * laws.mean) & (laws.family != EMPIRICAL)
    return 0.45 * np.sqrt(review + lead_time) * spread * (steady & (lead_time > review))


def _largest_step(laws: Laws, periods: Ints) -> Floats:
    """Roughly, the chance of an empirical law's likeliest total over `periods`, given any."""
    arrays = laws._arrays
    item, (likeliest, likeliest_sale) = owners(arrays.offsets), np.zeros((2, len(laws)))
    sales = arrays.weights * (arrays.units > 0)
    np.maximum.at(likeliest, item, arrays.weights)
    np.maximum.at(likeliest_sale, item, sales)
    busy = np.maximum(np.bincount(item, sales, len(laws)), 1e-300)
    return periods * likeliest_sale / busy * likeliest ** (periods - 1)
