"""Follow the shelves through a replay, placing at each review the orders that are proposed."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.backtest.replay import Replay
from onhand.buying.perishable import service_of_orders
from onhand.buying.plans import Plans
from onhand.buying.proposal import propose
from onhand.methods import is_backorder
from onhand.network.structure import Network
from onhand.policies.terms import Terms
from onhand.stock.state import Stock
from onhand.stock.step import receive, step


class Record(NamedTuple):
    """What happened, as arrays of replayed periods × items."""

    ordered: Floats
    served: Floats
    on_hand: Floats  # at the end of the period, less what is owed
    wasted: Floats
    promised_csl: Floats  # by the latest plan
    promised_fill_rate: Floats
    has_delivery: Bools  # as the period opens. It has one more row, for the end of the replay


class Shelves:
    """Several copies of a replay's items side by side, such as one for each target."""

    def __init__(self, replay: Replay, opening: Plans) -> None:
        """`opening` has the first plans of every copy. Each shelf opens full, with no orders."""
        self._replay, count = replay, len(replay.terms)
        self._copies = len(opening) // count
        self._item = np.tile(np.arange(count), self._copies)
        self._demand = np.nan_to_num(replay.demand.T, copy=True)
        self._lead_time = replay.terms.lead_time[self._item]
        full = np.nan_to_num(opening.terms.policy.highest_position(opening.planned))
        self._network = opening.network
        if self._network is not None:
            full = _opening_echelons(full, self._network, opening.terms)
        self._shelf_life = replay.terms.shelf_life[self._item]
        empty = Stock.with_pipeline(np.zeros(len(opening)), np.zeros((len(opening), 0)))
        self._stock = empty.with_arrivals(full, self._shelf_life)
        self._promises = np.array([opening.planned["csl"], opening.planned["fill_rate"]])
        unset = np.isnan(self._promises).all(axis=0) & (self._shelf_life > 0)
        self._promises[:, unset] = opening.terms.target[unset]  # no order has been judged yet
        has_delivery = np.zeros((replay.periods + 1, len(opening)), np.bool_)
        self._record = Record._make((*np.zeros((6, replay.periods, len(opening))), has_delivery))
        self._now = 0

    def review(self, period: int, items: Ints, plans: Plans) -> None:
        """Go on to the end of a period of the history, in which these items are reviewed."""
        count = len(self._replay.terms)
        rows = (items + count * np.arange(self._copies)[:, np.newaxis]).ravel()

        def decide(stock: Stock) -> Floats:
            own = stock if len(items) == count else stock.take(rows)
            year = self._replay.periods_per_year
            due = np.tile(self._replay.is_review[self._now, items], self._copies)
            proposal = propose(plans.reviewing(due)[1], own, periods_per_year=year, judged=True)
            if plans.terms.policy.looks_ahead:
                promises = np.nan_to_num([proposal.alone.csl, proposal.alone.fill_rate])
            else:
                promises = np.array([plans.planned["csl"], plans.planned["fill_rate"]])
                if (unset := np.isnan(promises).all(axis=0) & (plans.terms.shelf_life > 0)).any():
                    ordered = np.nan_to_num(proposal.quantity[unset])
                    promises[:, unset] = service_of_orders(
                        plans.take(unset), own.take(unset), ordered
                    )
            self._promises[:, rows] = promises
            orders = np.zeros(len(stock))
            orders[rows] = np.nan_to_num(proposal.quantity)
            return orders

        self._wait_until(period - self._replay.start)
        self._step(decide)

    def finish(self) -> Iterator[Record]:
        """The record of each copy."""
        self._wait_until(self._replay.periods)
        self._record.has_delivery[-1] = receive(self._stock)[1] > 0
        parts = (np.split(array, self._copies, axis=1) for array in self._record)
        return map(Record._make, zip(*parts, strict=True))

    def _wait_until(self, period: int) -> None:
        while self._now < period:
            self._step(None)

    def _step(self, decide: Callable[[Stock], Floats] | None) -> None:
        replay, record, now = self._replay, self._record, self._now
        held_up = 0 if decide is None else replay.held_up(now)[self._item]
        record.ordered[now], received, record.served[now], self._stock = step(
            self._stock,
            decide,
            self._demand[now][self._item],
            lead_time=self._lead_time + held_up,
            real_lead_time=replay.real_lead_times[:, now][self._item] + held_up,
            backorder=is_backorder(replay.terms.shortage),
            shelf_life=self._shelf_life,
            shipped_by=None if self._network is None else self._network.over_stores,
        )
        record.has_delivery[now], record.on_hand[now] = received > 0, self._stock.on_hand
        record.wasted[now] = self._stock.just_expired
        record.promised_csl[now], record.promised_fill_rate[now] = self._promises
        self._now += 1


def _opening_echelons(levels: Floats, network: Network, terms: Terms) -> Floats:
    """A centre opens with the whole packs of its level that its stores don't hold."""
    own = np.maximum(levels - network.joint * network.over_stores(levels), 0)
    return np.where(network.is_centre, np.floor(own / terms.pack) * terms.pack, levels)
