"""Which items are too large to count in single units, and in what lots they are counted."""

import numpy as np

from onhand._arrays import owners
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.laws.kernels.demand import BINOMIAL, CONSTANT, EMPIRICAL, NEGATIVE_BINOMIAL
from onhand.policies.order_up_to.kernels.large import Grids

# A level is counted in single units up to the first figure. In a backtest, the second applies to
# all but empirical distributions.
CATALOGUE_UNITS, _QUICK_UNITS = 500, 200
# With `exact`, single units are counted as long as mean demand over R + L is at most the first
# figure, and the level is within the second figure of the lowest likely demand.
_MAX_MEAN, _MAX_SPREAD = 2**20, 2**18
_RARITY = 40.0  # a chance of exp(−40) counts as never
# The number of lots that a level must span: in a backtest, for a fitted distribution, and for an
# empirical one. The last figure is the most that it may span.
_QUICK_CELLS, _FITTED_CELLS, _SCATTERED_CELLS, _MOST_CELLS = 48, 80, 1500, 2**16
_VISIBLE_STEP = 5e-4  # a smaller jump in CSL is ignored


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
    """The lots in which to count each item. Every item has some demand, and none affects another.

    A level above `exact_up_to` is counted in lots of `largest_unit`, which is halved until the
    level spans `least_cells` lots. A `smooth` distribution needs few lots, because its error can be
    removed by extrapolation. If `quick`, empirical distributions are treated as smooth too.

    The CSL of any other distribution may rise in steps. Lots blur those steps, so the CSL is read
    `margin` lots lower, which keeps a level on the safe side of a step.
    """
    periods, spread = review + lead_time, np.sqrt(laws.variance)
    mean, scattered = periods * laws.mean, (laws.family == EMPIRICAL) & (not quick)
    # The pmf changes little over this many units, except near zero for lumpy demand.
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
        # A steady, high-volume item has almost no probability near zero, and computing its pmf
        # there takes as long as computing all of it.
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
    """The units between simulated levels, for a steady item with L > R; otherwise 0."""
    spread = np.sqrt(laws.variance)
    steady = (spread < np.sqrt(0.5 * review) * laws.mean) & (laws.family != EMPIRICAL)
    return 0.45 * np.sqrt(review + lead_time) * spread * (steady & (lead_time > review))


def _largest_step(laws: Laws, periods: Ints) -> Floats:
    """Roughly, the chance of the likeliest total of empirical demand over `periods`, given any."""
    arrays = laws._arrays
    item, (likeliest, likeliest_sale) = owners(arrays.offsets), np.zeros((2, len(laws)))
    sales = arrays.weights * (arrays.units > 0)
    np.maximum.at(likeliest, item, arrays.weights)
    np.maximum.at(likeliest_sale, item, sales)
    demand_chance = np.maximum(np.bincount(item, sales, len(laws)), 1e-300)
    return periods * likeliest_sale / demand_chance * likeliest ** (periods - 1)
