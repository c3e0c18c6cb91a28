"""What a backtest replays: which items, which periods, and when each item is reviewed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.buying.plans import BuyingRules
from onhand.buying.schedule import Schedule
from onhand.forecast.model import History
from onhand.network.structure import Network
from onhand.policies.terms import Terms
from onhand.stock.simulation import lead_time_draws


@dataclass(frozen=True, eq=False)
class Replay:
    """Items that have had demand, and how they are stocked."""

    history: History
    terms: Terms
    rules: BuyingRules | None = None
    #: From a period and some items, to whether each had stopped selling before that period.
    had_stopped: Callable[[int, Ints], Bools] | None = None
    #: From the same, to which of them were then forecast from a similar item's demand, and their
    #: history with that demand in it.
    with_similar_items: Callable[[int, Ints], tuple[Bools, History]] | None = None
    periods_per_year: int = 52
    #: From the first replayed period on, with every order day at the start of a period.
    schedule: Schedule | None = None
    first_period: int | None = None  # by default, the later half is replayed
    network: Network | None = None

    def take(self, items: Ints) -> "Replay":
        def narrowed(function: Callable[[int, Ints], Any] | None) -> Any:
            return function and (lambda period, own: function(period, items[own]))

        return replace(
            self,
            history=self.history.take(items),
            terms=self.terms.take(items),
            rules=self.rules and self.rules.take(items),
            had_stopped=narrowed(self.had_stopped),
            with_similar_items=narrowed(self.with_similar_items),
            schedule=self.schedule and self.schedule.take(items),
            network=self.network and self.network.take(items),
        )

    @property
    def start(self) -> int:
        return self.first_period or replay_start(self.history.periods)

    @property
    def periods(self) -> int:
        return self.history.periods - self.start

    @cached_property
    def is_review(self) -> Bools:
        """Replayed periods × items: whether a period opens with a review."""
        # A centre and its stores are reviewed on one day, as in a live run.
        lead_time = np.where(self._echelons.is_member, 0, self.terms.lead_time)
        regular = _regular_reviews(self.periods, self.terms.check_every, lead_time)
        return self.schedule.reviews(regular) if self.schedule else regular

    @cached_property
    def has_order_days(self) -> Bools:
        return (
            self.schedule.has_order_days if self.schedule else np.zeros(len(self.terms), np.bool_)
        )

    @cached_property
    def opens_cycle(self) -> Bools:
        """The same, for the delivery date of a review. Its last row is the end of the replay."""
        period = np.arange(self.periods + 1)[:, np.newaxis]
        is_member, served = self._echelons.is_member, self._echelons.customer_terms(self.terms)
        # The first period opens a cycle, except in an echelon, where it opens with a review.
        opens = (period - served.lead_time * is_member) % served.check_every == 0
        if self.schedule is None:
            return opens
        placed = period - self.terms.lead_time
        on_calendar = np.take_along_axis(self.schedule.reviews(opens), placed.clip(0), axis=0)
        on_calendar &= placed > 0  # the first period places no order
        return np.where(self.has_order_days & ~is_member, on_calendar, opens)

    @cached_property
    def opening(self) -> Ints:
        """The replayed period from which each item's demand counts.

        For a new item, that is when the first order planned after its first sale arrives.
        """
        has_sold = self.history.units > 0
        known_from = has_sold.argmax(axis=1) + 1 - self.start
        opening = np.where(known_from > 0, self._first_cycle(known_from + self.terms.lead_time), 0)
        # A centre opens with its first store, whatever its own sales.
        opening[self._echelons.is_centre & ~has_sold.any(axis=1)] = self.periods
        np.minimum.at(opening, self._echelons.buyer, opening.copy())
        return opening

    @cached_property
    def demand(self) -> Floats:
        """Items × replayed periods. It is NaN before an item's opening, and where not observed."""
        units = self.history.units[:, self.start :]
        return np.where(np.arange(self.periods) < self.opening[:, np.newaxis], np.nan, units)

    @cached_property
    def warm_up(self) -> Ints:
        """The periods that are not scored: where L > R, the whole cycles that hold one lead time.

        An item opens with all its stock on the shelf, which overstates its service until the first
        orders have had time to arrive. An item with order days is scored from its first delivery.
        """
        every, lead_time = self.terms.check_every, self.terms.lead_time
        earliest = self.opening + lead_time * (lead_time > every)
        # An echelon also waits until its centre's first order has reached the stores.
        filled = (self.opening + self._echelons.horizon(self.terms))[self._echelons.buyer]
        return self._first_cycle(np.maximum(earliest, filled * self._echelons.is_member))

    @cached_property
    def real_lead_times(self) -> Ints:
        """Items × replayed periods: the lead time of an order that is placed then."""
        usual = self.terms.lead_time[:, np.newaxis]
        if self.terms.lead_times is None:
            return np.broadcast_to(usual, self.demand.shape)
        # These are the draws of `onhand.simulate`, whose periods start one lead time earlier.
        columns = np.arange(self.periods) + np.minimum(usual, self.periods)
        draws = lead_time_draws(self.terms.lead_times, self.terms.stream, 2 * self.periods)
        return np.take_along_axis(draws, columns, axis=1)

    def held_up(self, period: int) -> Ints:
        """The periods that closures add to an order that is placed in a replayed period."""
        if self.schedule is None:
            return np.zeros(len(self.terms), np.int64)
        return self.schedule.after(period).whole_delay(0, self.terms.lead_time)

    def reviews(self) -> Iterator[tuple[int, Ints]]:
        """The items that are planned in each period. An echelon is always planned whole."""
        planned = self.is_review
        if self.network:
            planned = np.array([self.network.whole_echelons(due) for due in planned])
        return _as_periods(planned, self.start)

    def rules_at(self, period: int, items: Ints) -> BuyingRules:
        """The buying rules of some items, as they were known before a period."""
        rules = BuyingRules.none(len(items)) if self.rules is None else self.rules.take(items)
        return rules._replace(stopped=self._stopped[period][items]) if self.had_stopped else rules

    @cached_property
    def _echelons(self) -> Network:
        return self.network or Network.of(np.full(len(self.terms), -1))

    @cached_property
    def _stopped(self) -> dict[int, Bools]:
        """For each review. Every model and target asks, so it is worked out once."""
        assert self.had_stopped
        found = {}
        for period, items in self.reviews():
            found[period] = np.zeros(len(self.terms), np.bool_)
            found[period][items] = self.had_stopped(period, items)
        return found

    def _first_cycle(self, earliest: Ints) -> Ints:
        """The first period from `earliest` on that opens a cycle, or else the end of the replay."""
        period = np.arange(self.periods + 1)[:, np.newaxis]
        return np.where(self.opens_cycle & (period >= earliest), period, self.periods).min(axis=0)


def replay_start(periods: int) -> int:
    return periods // 2


def review_periods(start: int, periods: int, terms: Terms) -> Iterator[tuple[int, Ints]]:
    """Each period before which some items are planned, and which, if none has order days."""
    return _as_periods(_regular_reviews(periods - start, terms.check_every, terms.lead_time), start)


def _regular_reviews(periods: int, every: Ints, lead_time: Ints) -> Bools:
    """The replay opens a cycle, so reviews fall one lead time before each later cycle."""
    return (np.arange(periods)[:, np.newaxis] + lead_time) % every == 0


def _as_periods(is_review: Bools, start: int) -> Iterator[tuple[int, Ints]]:
    """Every item is planned before the first period, so that its shelf can open full."""
    for period, due in enumerate(is_review):
        if (items := np.flatnonzero(due | (period == 0))).size:
            yield start + period, items


def has_earlier_demand(history: Floats, start: int | None = None) -> Bools:
    return np.any(history[:, : start or replay_start(history.shape[1])] > 0, axis=1)
