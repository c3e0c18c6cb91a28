"""What an item stands to lose after today's order, before any later order can arrive."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from onhand._arrays import offsets_of, owners
from onhand._compiler import Bools, Floats, Ints
from onhand.buying.kernel import shortages
from onhand.buying.plans import Outlook, Plans
from onhand.forecast.model import MOST_COMING
from onhand.methods import is_backorder
from onhand.policies.projected.kernel_inputs import (
    CATALOGUE_CELLS,
    coming_of,
    pipeline_of,
    within_limits,
)
from onhand.policies.projected.run_out import run_out
from onhand.policies.terms import Terms
from onhand.stock.lots import Lots
from onhand.stock.state import OpenOrders, Stock


class Exposure(NamedTuple):
    """The figures are NaN for an item beyond the limits on size."""

    risk: Floats  # the chance of any shortage
    shortage: Floats  # the mean demand that is not served from stock, with what is owed already
    exact: Bools


class _Steps(NamedTuple):
    """The demand and the stock by step, and each item's number of steps."""

    outlook: Outlook
    stock: Stock
    steps: Ints
    terms: Terms


def exposure(plans: Plans, stock: Stock, ordered: Floats) -> Exposure:
    """From now until the next order after today's can arrive, if so many units are `ordered` today.

    Open orders arrive when they are due, which here may be part of the way through a period. Where
    the lead time varies, today's order and the next are taken to have the same one.
    """
    if plans.terms.lead_times is None:
        return _with_fixed_lead_times(plans, stock, ordered)
    law = plans.terms.lead_times._arrays
    item = owners(law.offsets)
    cases = plans.take(item)
    terms = replace(cases.terms, lead_time=law.units.astype(np.int64), lead_times=None)
    found = _with_fixed_lead_times(replace(cases, terms=terms), stock.take(item), ordered[item])
    risk, shortage = (np.bincount(item, law.weights * own, len(stock)) for own in found[:2])
    is_exact = np.bincount(item, ~found.exact, len(stock)) == 0
    return Exposure(risk.clip(0, 1), shortage.astype(np.float64), is_exact)


def due_after(stock: Stock, periods: Ints | Floats) -> Stock:
    """The same stock, with its open orders due after these whole numbers of periods."""
    due = periods.astype(np.int64)
    return replace(stock, open_orders=stock.open_orders._replace(due=due, arrival=due))


def _with_fixed_lead_times(plans: Plans, stock: Stock, ordered: Floats) -> Exposure:
    item = np.flatnonzero(ordered > 0)
    due, end = plans.arrival(0)[item], plans.arrival(plans.next_order)
    stock = stock.with_orders(OpenOrders(item, ordered[item], due, due))
    orders = stock.open_orders
    is_within_period = (orders.due % 1 > 0) & (orders.due < end[orders.item])
    is_split = (end % 1 > 0) | (np.bincount(orders.item, is_within_period, len(stock)) > 0)
    is_split &= end <= MOST_COMING  # a part of one period is nothing in so long a time
    found = Exposure(np.zeros(len(stock)), np.zeros(len(stock)), np.zeros(len(stock), np.bool_))
    for rows, in_steps in ((~is_split, _in_periods), (is_split, _in_parts_of_periods)):
        if rows.any():
            own = plans.outlook.take(rows), stock.take(rows), plans.terms.take(rows)
            for column, values in zip(found, _over(*in_steps(*own, end[rows])), strict=True):
                column[rows] = values
    return found


def _in_periods(outlook: Outlook, stock: Stock, terms: Terms, end: Floats) -> _Steps:
    """In steps of one period."""
    stock = due_after(stock, np.ceil(stock.open_orders.due))
    return _Steps(outlook, stock, np.ceil(end).astype(np.int64), terms)


def _in_parts_of_periods(outlook: Outlook, stock: Stock, terms: Terms, end: Floats) -> _Steps:
    """The same, where a period is cut into two steps wherever a delivery arrives or expires."""
    orders = stock.open_orders
    expiry = (orders.due + terms.shelf_life[orders.item]).round(6)
    item, times = np.tile(orders.item, 2), np.concatenate((orders.due, expiry))
    within = np.flatnonzero((times % 1 > 0) & (times < end[item]))
    within = within[np.argsort(item[within], kind="stable")]
    item, times = item[within], times[within]
    counts, periods = np.bincount(item, minlength=len(stock)), int(np.ceil(end.max()))
    cuts = np.full((len(stock), periods + counts.max()), np.inf)
    cuts[:, :periods] = np.arange(1, periods + 1)
    cuts[item, periods + np.arange(len(item)) - offsets_of(counts)[item]] = times
    cuts = np.sort(np.minimum(cuts, end[:, np.newaxis]), axis=1)

    demand, usual = outlook.expected(), outlook.planned_mean[:, np.newaxis]
    means = np.diff([demand.until(time) for time in cuts.T], axis=0, prepend=0).T.clip(min=0)
    # A whole period with the usual mean keeps its distribution, which may be an empirical one.
    means = np.where(np.isclose(means, usual), usual, means)

    def in_steps(item: Ints, times: Floats | Ints) -> Ints:
        return np.count_nonzero(cuts[item] <= times[:, np.newaxis], axis=1)

    # Steps differ in length, so each delivery's life is given as a lot, and not by the terms.
    expires = ~np.isnan(expiry)
    item = orders.item[expires]
    lots = Lots.of(item, orders.units[expires], in_steps(item, expiry[expires]))
    if stock.lots is not None:
        lots = lots.joined(stock.lots._replace(life=in_steps(stock.lots.item, stock.lots.life)))
    return _Steps(
        Outlook.of(outlook.laws.take(outlook.rows), means),
        due_after(replace(stock, lots=lots), in_steps(orders.item, orders.due)),
        np.count_nonzero(cuts < end[:, np.newaxis], axis=1) + 1,
        replace(terms, shelf_life=np.full(len(terms), np.nan)),
    )


def _over(outlook: Outlook, stock: Stock, steps: Ints, terms: Terms) -> Exposure:
    # The kernels look R + L periods ahead.
    terms = replace(terms, review=np.ones_like(steps), lead_time=steps - 1)
    coming = outlook.coming(terms.periods_needed)
    found, laws = run_out(coming, stock, terms, within=0), coming_of(coming)
    items, shortage = within_limits(laws, terms), np.full(len(stock), np.nan)
    pipeline, backorder = pipeline_of(stock, terms), is_backorder(terms.shortage)
    shortage[items] = shortages(laws, pipeline, items, backorder, CATALOGUE_CELLS)
    orders = stock.open_orders
    shelf = stock.on_hand + np.bincount(orders.item, orders.units * (orders.due == 0), len(stock))
    return Exposure(found.risk, shortage + np.maximum(-shelf, 0), found.exact)
