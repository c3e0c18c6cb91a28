"""Echelons as the kernels take them."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from onhand._arrays import offsets_of, owners
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws, chance_of_demand
from onhand.laws.kernels.demand import EMPIRICAL
from onhand.laws.lots import in_lots
from onhand.network.kernels.estimate import Waits
from onhand.network.kernels.ladder import CSL, FILL_RATE, NO_SHORTAGE, Stores
from onhand.network.structure import Network
from onhand.policies.terms import Terms

_MOST_CELLS = 512  # in a table of demand. Larger demand is counted in lots of several units


class Members(NamedTuple):
    items: Ints  # each centre, followed by its stores from the largest to the smallest
    offsets: Ints  # of the echelons
    laws: Laws  # in lots
    stores: Stores

    @property
    def centres(self) -> Ints:
        return self.items[self.offsets[:-1]]


def members_of(network: Network, laws: Laws, terms: Terms, chosen: Bools) -> Members:
    """`chosen` marks whole echelons."""
    items = np.flatnonzero(chosen & network.is_member)
    items = items[np.lexsort((-laws.mean[items], network.is_store[items], network.centre[items]))]
    offsets = np.append(np.flatnonzero(network.is_centre[items]), len(items))
    laws, terms = laws.take(items), network.customer_terms(terms).take(items)
    most = _most_demand(laws.mean * terms.horizon, laws.variance * terms.horizon)
    lot = np.ceil(most / _MOST_CELLS)
    stores = Stores(
        np.arange(len(items)),
        lot,
        np.ceil(most / lot).astype(np.int64) + 1,
        chance_of_demand(laws, terms.review),
        terms.review,
        terms.lead_time,
        ndtri(terms.target),
        terms.pack,
        terms.smallest_order,
    )
    return Members(items, offsets, _in_lots(laws, lot), stores)


def measure_of(terms: Terms) -> int:
    if terms.by_cost:
        return NO_SHORTAGE
    return FILL_RATE if terms.measure == "fill-rate" else CSL


def waits_of(network: Network, terms: Terms, centres: Ints) -> tuple[Ints, Ints]:
    """The periods from a centre's order to each shipment that relies on it, as lists with offsets.

    A centre and its stores are reviewed on the same day. It ships before it orders, so even an
    order with no lead time waits for the next shipment.
    """
    every = network.customer_terms(terms).review[centres]
    review, lead_time = terms.review[centres], np.maximum(terms.lead_time[centres], 1)
    step = np.gcd(every, review)
    offsets = offsets_of(review // step)
    own = owners(offsets)
    first = -(-lead_time // step) * step
    return offsets, first[own] + (np.arange(len(own)) - offsets[own]) * step[own]


def demand_waited(
    offsets: Ints, mean: Floats, dispersion: Floats, rate: Floats, terms: Terms
) -> Waits:
    """From the mean demand of each wait. The other arguments have an entry for each centre.

    A lead time that varies adds its variance, times the square of the `rate` of demand.
    """
    own = owners(offsets)
    variance = mean * dispersion[own]
    if terms.lead_times is not None:
        variance += (rate**2 * terms.lead_times.variance)[own]
    most = np.maximum.reduceat(_most_demand(mean, variance), offsets[:-1])
    lot = np.ceil(most / _MOST_CELLS)
    laws = Laws.matching(mean / lot[own], variance / lot[own] ** 2)
    return Waits(laws._arrays, offsets, lot, np.ceil(most / lot).astype(np.int64) + 1)


def _most_demand(mean: Floats, variance: Floats) -> Floats:
    """A bound that is very rarely exceeded, even given that there is demand and it is lumpy."""
    lump = np.divide(variance, mean, out=np.zeros_like(mean), where=mean > 0)
    return mean + 6 * np.sqrt(variance) + 10 * lump + 2


def _in_lots(laws: Laws, lot: Floats) -> Laws:
    is_empirical = laws.family == EMPIRICAL
    scaled = laws.with_moments((lot > 1) & ~is_empirical, laws.mean / lot, laws.variance / lot**2)
    return in_lots(scaled, np.where(is_empirical, lot, 1))
