"""The waste to expect of the stock that is on hand and on order."""

from collections.abc import Sequence

import numpy as np

from onhand._arrays import offsets_of, owners
from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.methods import is_backorder
from onhand.policies.expiry.kernels import waste as kernel
from onhand.policies.expiry.screening import expires_within, may_go_unsold
from onhand.policies.projected.kernel_inputs import (
    CATALOGUE_CELLS,
    coming_of,
    pipeline_of,
    within_limits,
)
from onhand.policies.projected.kernels.window import Coming
from onhand.policies.terms import Terms
from onhand.stock.state import Stock


def expected_waste(coming: Sequence[Laws], stock: Stock, terms: Terms, periods: Ints) -> Floats:
    """The units that each item is expected to waste in its next `periods`, with no new order."""
    laws, waste = coming_of(coming), np.zeros(len(stock))
    items, backorder = within_limits(laws, terms), is_backorder(terms.shortage)
    pipeline, periods = pipeline_of(stock, terms), np.array(periods, np.int64)
    waste[items] = kernel.item_waste(laws, pipeline, items, periods, backorder, CATALOGUE_CELLS)
    return waste


def waste_to_replace(coming: Sequence[Laws], stock: Stock, terms: Terms) -> Floats:
    """The whole units that a level's position leaves out, since they are expected to expire.

    It is the waste before the last period that an order of today must serve. With R = 1, that is
    the waste before the order arrives.
    """
    waste, periods = np.zeros(len(stock)), terms.lead_time + terms.stocked_periods - 1
    if (expires := expires_within(stock, terms, periods)).any():
        taken = {laws: laws.take(expires) for laws in set(coming)}
        own = [taken[laws] for laws in coming], stock.take(expires), terms.take(expires)
        waste[expires] = np.rint(expected_waste(*own, periods[expires]))
    return waste


def waste_of_lots(item: Ints, units: Floats, demand: Floats, dispersion: Floats) -> Floats:
    """The expected waste of each lot. They are in order of item, and then of expiry.

    `demand` is the mean demand from now until the lot expires, and `dispersion` is its ratio of
    variance to mean. Later deliveries are sold after these lots, so they make no difference.

    >>> waste_of_lots(np.zeros(2, int), np.array([5.0, 3]), np.array([4.0, 8]), np.ones(2)).round(4)
    array([1.4103, 0.2858])
    """
    waste, totals = np.zeros(len(item)), np.cumsum(units)
    with_older = (totals - (totals - units)[np.searchsorted(item, item)]).round(6)
    at_risk = np.flatnonzero(may_go_unsold(with_older, demand, dispersion))
    if not len(at_risk):
        return waste
    offsets = offsets_of(np.unique(item[at_risk], return_counts=True)[1])
    is_first = np.arange(len(at_risk)) == offsets[owners(offsets)]
    means = np.where(is_first, demand[at_risk], np.diff(demand[at_risk], prepend=0)).clip(min=0)
    laws = Laws.matching(means, means * dispersion[at_risk])
    between = Coming(laws._arrays, np.arange(np.diff(offsets).max()))
    waste[at_risk] = kernel.lot_waste(between, offsets, with_older[at_risk], CATALOGUE_CELLS)
    return np.minimum(waste, units)
