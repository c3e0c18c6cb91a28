"""Shelves that a backtest follows as it goes, for a policy whose orders depend on them."""

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.methods import is_backorder
from onhand.policies.terms import Terms
from onhand.stock.simulation import lead_time_draws
from onhand.stock.state import Stock


class Shelves:
    """Periods count from the start of the replay, and may not go back.

    It only supplies each decision with its stock. The simulator scores the orders afterwards.
    """

    def __init__(self, demand: Floats, opening: Floats, terms: Terms) -> None:
        count, periods = demand.shape
        self._demand, self._terms, self._now = np.nan_to_num(demand), terms, 0
        self._net, self._placed = opening.copy(), np.zeros((count, periods))
        waits = terms.lead_time[:, np.newaxis]
        if terms.lead_times is not None:
            # The simulator's periods start one lead time earlier, and these are its draws.
            draws = lead_time_draws(terms.lead_times, terms.stream, periods + waits.max())
            waits = np.take_along_axis(draws, np.arange(periods) + waits, axis=1)
        self._arrival = np.broadcast_to(np.arange(periods) + waits, (count, periods))
        self._longest = int(waits.max())

    def stock(self, period: int, items: Ints) -> Stock:
        """As `period` opens. Open orders are due after the usual lead time, or soon if late."""
        while self._now < period:
            recent = self._recent(self._now + 1)
            self._net += (self._placed[:, recent] * (self._arrival[:, recent] == self._now)).sum(1)
            self._net -= self._demand[:, self._now]
            if not is_backorder(self._terms.shortage):
                self._net = self._net.clip(min=0)
            self._now += 1
        recent = self._recent(period)
        placed, arrival = self._placed[items, recent], self._arrival[items, recent]
        item, age = np.nonzero((placed > 0) & (arrival >= period))
        due = np.maximum(recent.start + age + self._terms.lead_time[items][item] - period, 1)
        due[arrival[item, age] == period] = 0
        return Stock.of(self._net[items], item, due, placed[item, age])

    def place(self, period: int, items: Ints, units: Floats) -> None:
        self._placed[items, period] = units

    def _recent(self, stop: int) -> slice:
        """The periods before `stop` whose orders may not have arrived."""
        return slice(max(stop - 1 - self._longest, 0), stop)
