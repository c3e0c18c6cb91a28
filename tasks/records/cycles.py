"""Follow each item's cycles through the periods that past plans spoke of."""

from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats
from onhand.methods import is_backorder
from onhand.stock.state import Stock
from onhand.stock.step import receive, step
from tasks.records.promises import Promises

_NEVER = -(10**6)  # a period before any other


class Events(NamedTuple):
    """What is known of each item in one period."""

    demand: Floats  # NaN if it was not observed
    #: The stock file's units less the demand that they had to meet. NaN with no stock file.
    spare: Floats
    is_changed: Bools  # the buyer ordered another quantity than was proposed
    next_review: Floats  # the period of its next review, if the supplier's calendar gave one


class Cycles:
    """The cycle that each item is in. It runs from one review's delivery to the next one's.

    A replay of the published levels runs alongside, for the periods that have no stock file.
    """

    def __init__(self, items: int, periods: range, first_review: int) -> None:
        self._first = periods.start
        self._stock = Stock.with_pipeline(np.zeros(items), np.zeros((items, 0)))
        self._stocked_in = np.full(items, _NEVER)
        self._review = np.full(items, first_review)
        # A cycle's promise and its order date from one lead time before it opens.
        self._promises = np.full((len(periods), items), np.nan, np.float32)
        self._last_change = np.full((len(periods), items), _NEVER, np.int32)
        self._has_closed = np.zeros(items, np.bool_)
        self._opened_in = np.full(items, _NEVER)
        self._promise = np.full(items, np.nan)
        flags = np.zeros((6, items), np.bool_)
        self._is_changed, self._has_demand, self._is_short = flags[:3]
        self._is_sold_out, self._has_observed, self._has_replayed = flags[3:]

    def advance(self, period: int, plan: Promises, events: Events) -> dict[str, np.ndarray]:
        """Go through the next period. Returns each item's counts for a cycle that ends with it."""
        terms, row = plan.terms, period - self._first
        self._promises[row] = plan.items["csl"].to_numpy()
        self._last_change[row] = np.where(events.is_changed, period, self._last_change[row - 1])
        is_dated = ~np.isnan(events.next_review)
        self._review[is_dated] = events.next_review[is_dated]
        is_new = self._stock_new_items(period, plan)
        self._open(
            self._has_closed | (is_new & self._is_review(period - terms.lead_time, plan)),
            period,
            plan,
        )

        demand = np.nan_to_num(events.demand)
        is_short = self._replay(period, plan, demand) < demand - 1e-9
        # Stock files don't show when a delivery came, which is what ends a cycle under (s, Q).
        is_observed = ~np.isnan(events.spare) & (not terms.policy.continuous)
        is_short = np.where(is_observed, events.spare < -1e-9, is_short)
        self._has_demand |= (demand > 0) | is_short
        self._is_short |= is_short
        self._is_sold_out |= is_observed & (demand > 0) & (events.spare <= 1e-9)
        self._has_observed |= is_observed
        self._has_replayed |= ~is_observed
        self._has_closed = self._closes(period, plan)
        return self._counts(plan)

    def _is_review(self, period: int | np.ndarray, plan: Promises) -> Bools:
        return (period - self._review) % plan.terms.check_every == 0

    def _stock_new_items(self, period: int, plan: Promises) -> Bools:
        """As in the backtest, a shelf opens full, with nothing on order."""
        full = plan.terms.policy.highest_position(plan.planned)
        is_new = (self._stocked_in == _NEVER) & ~np.isnan(full)
        self._stocked_in[is_new] = period
        self._stock.on_hand[is_new] = full[is_new]
        return is_new

    def _open(self, opens: Bools, period: int, plan: Promises) -> None:
        item = np.flatnonzero(opens & (self._stocked_in != _NEVER))
        ordered_in = period - plan.terms.lead_time[item]
        row = np.maximum(ordered_in, self._stocked_in[item]) - self._first
        since_change = ordered_in - self._last_change[row, item]
        self._opened_in[item] = period
        self._promise[item] = self._promises[row, item]
        self._is_changed[item] = (since_change >= 0) & (since_change < plan.terms.check_every[item])
        for flags in (self._has_demand, self._is_short, self._is_sold_out):
            flags[item] = False
        self._has_observed[item] = self._has_replayed[item] = False

    def _replay(self, period: int, plan: Promises, demand: Floats) -> Floats:
        """The units that are served if every review orders what the levels ask for."""
        _, _, served, self._stock = step(
            self._stock,
            lambda stock: _order(plan, stock) * self._is_review(period, plan),
            demand,
            lead_time=plan.terms.lead_time,
            real_lead_time=plan.terms.lead_time,
            backorder=is_backorder(plan.terms.shortage),
        )
        return served

    def _closes(self, period: int, plan: Promises) -> Bools:
        lead_time = plan.terms.lead_time
        if not plan.terms.policy.continuous:
            return self._is_review(period + 1 - lead_time, plan)
        return (receive(self._stock)[1] > 0) | ((lead_time == 0) & (_order(plan, self._stock) > 0))

    def _counts(self, plan: Promises) -> dict[str, np.ndarray]:
        # A full opening shelf overstates the service until the first orders have arrived.
        lead_time = plan.terms.lead_time
        is_early = (lead_time > plan.terms.check_every) & (
            self._opened_in < self._stocked_in + lead_time
        )
        counts = self._has_closed & self._has_demand & ~np.isnan(self._promise)
        # A level doesn't show what a centre could ship, or what expired, so only stock files count.
        needs_file = (plan.items["has_centre"] | plan.items["expires"]).fill_null(False).to_numpy()
        counts &= ~((is_early | needs_file) & self._has_replayed)
        return {
            "is_changed": self._is_changed.copy(),
            "cycles": counts,
            "served_cycles": counts & ~self._is_short,
            "sold_out_cycles": counts & ~self._is_short & self._is_sold_out,
            "observed_cycles": counts & ~self._has_replayed,
            "replayed_cycles": counts & ~self._has_observed,
            "promised": np.where(counts, self._promise, 0),
        }


def _order(plan: Promises, stock: Stock) -> Floats:
    need = plan.terms.policy.by_level().need(plan.planned, stock.position)
    return np.nan_to_num(plan.terms.as_ordered(need))
