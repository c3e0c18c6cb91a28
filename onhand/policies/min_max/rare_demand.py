"""Very rare demand, restated over longer periods so that a simulation sees enough sales.

Service depends on the sizes of the sales, and on the chance that a sale comes before the last one
has been replaced. Merging k periods into one keeps both, as long as a sale is still rare in it.
"""

from typing import NamedTuple

import numpy as np

from onhand._arrays import owners
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws, chance_of_demand, from_points
from onhand.laws.kernels.demand import EMPIRICAL

# Periods are merged if the chance of a sale in one is below the first figure. In a merged period
# that chance is about the second figure.
_RARE, _MERGED = 0.0005, 0.004


class Merged(NamedTuple):
    """The items' demand and times, in their new periods."""

    laws: Laws
    review: Ints
    lead_times: Laws
    length: Floats  # the number of original periods in a merged one
    wait: Floats  # the original periods for which a unit is owed, for each merged one


def in_longer_periods(laws: Laws, review: Ints, lead_times: Laws, simulated: Bools) -> Merged:
    """Merge the periods of the `simulated` items that have rare demand. The rest are unchanged."""
    length, chance = np.ones(len(laws)), np.ones(len(laws))
    chance[simulated] = chance_of_demand(laws.take(simulated), np.ones(simulated.sum(), np.int64))
    rare = (chance > 0) & (chance < _RARE)
    if not rare.any():
        return Merged(laws, review, lead_times, length, length)
    length[rare] = np.floor(_MERGED / chance[rare])

    own, k = laws.take(rare), length[rare]
    item, points = owners(own._arrays.offsets), own._arrays
    weights = np.where(points.units > 0, k[item] * points.weights, 1 - (k * chance[rare])[item])
    listed = from_points(len(own), item, points.units, weights)
    summed = Laws.from_moments(k * own.mean, k * own.variance, poisson_band=0.0)
    is_listed = own.family == EMPIRICAL
    demand = laws.replacing(rare, summed.replacing(is_listed, listed.take(is_listed)))

    points = lead_times.take(rare)._arrays
    item = owners(points.offsets)
    shorter = from_points(len(own), item, points.units / k[item], points.weights)
    leads = lead_times.replacing(rare, shorter)
    every = np.maximum(np.rint(review / length), 1).astype(np.int64)
    wait = (lead_times.mean + (review + 1) / 2) / (leads.mean + (every + 1) / 2)
    return Merged(demand, every, leads, length, wait)
