"""The moments and frequencies of all the periods before an origin, reading each period once.

Origins must be asked for in rising order.
"""

from typing import Any

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.forecast.sums import Sums
from onhand.laws.catalogue import Laws, from_tally, points_of, tallied


class _Reader:
    def __init__(self, units: Floats) -> None:
        self._units, self._read = units, 0

    def _unread(self, origin: int) -> Floats:
        if origin < self._read:
            raise ValueError(f"period {origin} is before {self._read}, which was already read")
        first, self._read = self._read, origin
        return self._units[:, first:origin]


class RunningMoments(_Reader):
    def __init__(self, units: Floats) -> None:
        super().__init__(units)
        self._sums = Sums.of(units[:, :0], np.zeros((len(units), 0), np.bool_))

    def before(self, origin: int, items: Ints) -> tuple[Floats, Floats]:
        """The mean and the sample variance, or NaN with too few periods."""
        new = self._unread(origin)
        self._sums = self._sums.joined(Sums.of(new, ~np.isnan(new)))
        return self._sums.mean[items], self._sums.variance[items]


class RunningFrequencies(_Reader):
    def __init__(self, units: Floats) -> None:
        super().__init__(units)
        self._tally = np.zeros(0, np.int64), np.zeros(0), np.zeros(0)

    def before(self, origin: int, items: Ints) -> tuple[Laws, Bools]:
        """The empirical distributions, and whether each item has been observed at all."""
        new, count = self._unread(origin), len(self._units)
        both = zip(self._tally, points_of(new, np.broadcast_to(1.0, new.shape)), strict=True)
        points: list[Any] = [np.concatenate(pair) for pair in both]
        self._tally = tallied(*points)
        is_observed = np.bincount(self._tally[0], minlength=count) > 0
        return from_tally(count, *self._tally).take(items), is_observed[items]
