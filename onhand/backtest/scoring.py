"""From the record of a replay to the service, stock and cost that it delivered."""

from dataclasses import dataclass

import numpy as np

from onhand._arrays import ratio
from onhand._compiler import Bools, Floats, Ints
from onhand.backtest.replay import Replay
from onhand.backtest.shelves import Record
from onhand.methods import is_backorder
from onhand.policies.terms import Terms
from onhand.stock.simulation import Simulation


@dataclass(frozen=True, eq=False)
class Delivered(Simulation):
    """With the service that the plans published for the same cycles; NaN if they gave none."""

    promised_csl: Floats
    promised_fill_rate: Floats
    units_wasted: Floats
    units_bought: Floats  # the units that were wasted or went to customers


class Scorer:
    """Scores any record of one replay. Its arrays are replayed periods × items."""

    def __init__(self, replay: Replay) -> None:
        terms, period = replay.terms, np.arange(replay.periods)[:, np.newaxis]
        self._replay, self._period, opens = replay, period, replay.opens_cycle[:-1]
        last_cycle_end = replay.periods - replay.opens_cycle[::-1].argmax(axis=0)
        demand = np.ascontiguousarray(replay.demand.T)
        self._is_scored = (period >= replay.warm_up) & (period < last_cycle_end)
        self._is_counted = self._is_scored & ~np.isnan(demand)
        self._demand = np.nan_to_num(demand)
        self._asked = self._demand * self._is_counted
        self._first_sales = _first_since(self._asked > 0, opens)
        # A plan speaks of the cycle that its order opens, one lead time later.
        self._planned_in = np.maximum(period - terms.lead_time, 0)
        # Each review has a delivery date, whether or not it ordered anything.
        is_every_period = (terms.check_every == 1) & ~replay.has_order_days
        self._is_delivery_date = opens & ((terms.lead_times is None) | is_every_period)
        if terms.lead_times is not None:
            arrival = period + replay.real_lead_times.T
            placed, item = np.nonzero(replay.is_review & (arrival < replay.periods))
            self._is_delivery_date[arrival[placed, item], item] = True

    def score(self, record: Record) -> Delivered:
        counted, periods = self._is_counted, self._is_counted.sum(axis=0)
        is_short = self._demand - record.served > 1e-9
        if self._replay.terms.policy.continuous:
            cycles, failed = self._between_deliveries(record, is_short)
        else:
            # Where lead times vary, at most one stock-out counts between two delivery dates.
            cycles = self._first_sales.sum(axis=0)
            failed = (_first_since(is_short, self._is_delivery_date) & counted).sum(axis=0)
        wasted = (record.wasted * counted).sum(axis=0)
        sold = self._demand if is_backorder(self._replay.terms.shortage) else record.served
        return Delivered(
            cycles=cycles,
            served_cycles=np.maximum(cycles - failed, 0),
            units_asked=self._asked.sum(axis=0),
            units_served=(record.served * counted).sum(axis=0),
            periods=periods,
            mean_on_hand=ratio((record.on_hand.clip(min=0) * counted).sum(axis=0), periods),
            orders_placed=((record.ordered > 0) & self._is_scored).sum(axis=0),
            units_owed=((-record.on_hand).clip(min=0) * counted).sum(axis=0),
            units_wasted=wasted,
            units_bought=wasted + (sold * counted).sum(axis=0),
            promised_csl=self._mean_promise(record.promised_csl, self._first_sales),
            promised_fill_rate=self._mean_promise(record.promised_fill_rate, self._asked),
        )

    def _between_deliveries(self, record: Record, is_short: Bools) -> tuple[Ints, Ints]:
        """Under (s, Q) a delivery ends a cycle, which failed if units were short or are owed."""
        ends = record.has_delivery[1:] & (self._period >= self._replay.warm_up)
        shortages, before = _counts_since(is_short, record.has_delivery[:-1])
        failed = (shortages > before) | (record.on_hand <= -1e-9)
        return ends.sum(axis=0), (ends & failed).sum(axis=0)

    def _mean_promise(self, promise: Floats, weights: Floats | Bools) -> Floats:
        due = np.take_along_axis(promise, self._planned_in, axis=0)
        return ratio(np.sum(due * weights, axis=0, where=weights > 0), weights.sum(axis=0))


def _counts_since(events: Bools, opens: Bools) -> tuple[Ints, Ints]:
    """The events up to the end of each period, and those before the latest opening."""
    counts: Ints = np.cumsum(events, axis=0)
    return counts, np.maximum.accumulate((counts - events) * opens, axis=0)


def _first_since(events: Bools, opens: Bools) -> Bools:
    counts, before = _counts_since(events, opens)
    return events & (counts == before + 1)


def mean_cost(found: Simulation, terms: Terms) -> Floats:
    """Each item's cost per period. NaN if it has no costs, or no period was scored."""
    lost = found.units_asked - found.units_served
    short = found.units_owed if is_backorder(terms.shortage) else lost
    orders = ratio(found.orders_placed, found.periods)
    wasted = ratio(found.units_wasted, found.periods) if isinstance(found, Delivered) else 0.0
    return terms.cost(found.mean_on_hand, ratio(short, found.periods), orders, wasted)
