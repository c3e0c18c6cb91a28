"""What a backtest replays: which items, which periods, and when each item is reviewed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.buying.closures import Closures
from onhand.buying.plans import BuyingRules
from onhand.forecast.model import History
from onhand.policies.terms import Terms
from onhand.stock.simulation import lead_time_draws


@dataclass(frozen=True, eq=False)
class Replay:
    """Items that have had demand, and how they are stocked. The later half is replayed."""

    history: History
    terms: Terms
    rules: BuyingRules | None = None
    #: From a period and some items, to whether each had stopped selling before that period.
    had_stopped: Callable[[int, Ints], Bools] | None = None
    #: From the same, to which of them were then forecast from a similar item's demand, and their
    #: history with that demand in it.
    with_similar_items: Callable[[int, Ints], tuple[Bools, History]] | None = None
    periods_per_year: int = 52
    closures: Closures | None = None  # from the first replayed period on

    def take(self, items: Ints) -> "Replay":
        def narrowed(function: Callable[[int, Ints], Any] | None) -> Any:
            return function and (lambda period, own: function(period, items[own]))

        return Replay(
            *(self.history.take(items), self.terms.take(items)),
            None if self.rules is None else self.rules.take(items),
            *(narrowed(self.had_stopped), narrowed(self.with_similar_items)),
            self.periods_per_year,
            self.closures and self.closures.take(items),
        )

    @property
    def start(self) -> int:
        return replay_start(self.history.periods)

    @property
    def periods(self) -> int:
        return self.history.periods - self.start

    @cached_property
    def opening(self) -> Ints:
        """The replayed period that opens each item's first cycle.

        For a new item, that is when the first order planned after its first sale arrives.
        """
        every, lead_time = self.terms.check_every, self.terms.lead_time
        known_from = (self.history.units > 0).argmax(axis=1) + 1 - self.start
        return np.where(known_from > 0, -(-(known_from + lead_time) // every) * every, 0)

    @cached_property
    def demand(self) -> Floats:
        """Items × replayed periods. It is NaN before an item's opening, and where not observed."""
        units = self.history.units[:, self.start :]
        return np.where(np.arange(self.periods) < self.opening[:, np.newaxis], np.nan, units)

    @cached_property
    def warm_up(self) -> Ints:
        """The periods that are not scored: where L > R, the whole cycles that hold one lead time.

        An item opens with all its stock on the shelf, which overstates its service until the first
        orders have had time to arrive.
        """
        every, lead_time = self.terms.check_every, self.terms.lead_time
        return self.opening + np.where(lead_time > every, -(-lead_time // every) * every, 0)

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
        if self.closures is None:
            return np.zeros(len(self.terms), np.int64)
        return self.closures.after(period).whole_delay(0, self.terms.lead_time)

    def reviews(self) -> Iterator[tuple[int, Ints]]:
        return review_periods(self.history.periods, self.terms)

    def rules_at(self, period: int, items: Ints) -> BuyingRules:
        """The buying rules of some items, as they were known before a period."""
        rules = BuyingRules.none(len(items)) if self.rules is None else self.rules.take(items)
        # Having stopped selling changes an order only where a minimum would add to it.
        matters = (self.terms.min_order[items] > 1) | (rules.min_order_value > 0)
        stopped = np.zeros(len(items), np.bool_)
        if self.had_stopped and matters.any():
            stopped[matters] = self.had_stopped(period, items[matters])
        return rules._replace(stopped=stopped)


def replay_start(periods: int) -> int:
    return periods // 2


def review_periods(periods: int, terms: Terms) -> Iterator[tuple[int, Ints]]:
    """Each period before which some items are planned, and which they are.

    The replay opens a cycle, so reviews fall one lead time before each later cycle.
    """
    start = replay_start(periods)
    for period in range(start, periods):
        due = ((period - start + terms.lead_time) % terms.check_every == 0) | (period == start)
        if due.any():
            yield period, np.flatnonzero(due)


def has_earlier_demand(history: Floats) -> Bools:
    return np.any(history[:, : replay_start(history.shape[1])] > 0, axis=1)
