"""Each item's expected demand from now until any later time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onhand._compiler import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class ExpectedDemand:
    """Time is in periods from now, and a period's demand is spread evenly over it.

    >>> demand = ExpectedDemand.of(np.array([[4.0, 10.0, 2.0]]))
    >>> demand.until(3.5).item(), demand.time_to(9).item(), demand.busiest(2).item()
    (17.0, 1.5, 14.0)
    """

    means: Floats  # items × periods. The last period stands for all later ones
    before: Floats  # the sum of the means before each period

    @classmethod
    def of(cls, means: Floats) -> "ExpectedDemand":
        before = np.zeros_like(means)
        np.cumsum(means[:, :-1], axis=1, out=before[:, 1:])
        return cls(means, before)

    def take(self, items: Ints | Bools) -> "ExpectedDemand":
        return ExpectedDemand(self.means[items], self.before[items])

    def until(self, time: ArrayLike, items: Ints | None = None) -> Floats:
        """Each time belongs to one of `items`, which by default are all the items in order."""
        count, periods = self.means.shape
        time, items = np.maximum(time, 0), np.arange(count) if items is None else items
        cell = items, np.minimum(time, periods - 1).astype(np.int64)
        return self.before[cell] + (time - cell[1]) * self.means[cell]

    def time_to(self, units: ArrayLike) -> Floats:
        """The last time at which expected demand so far is at most `units`. It may be infinite."""
        units = np.broadcast_to(np.maximum(units, 0), len(self.means))
        period = np.count_nonzero(self.before <= units[:, np.newaxis], axis=1) - 1
        cell = np.arange(len(units)), period
        rate, never = self.means[cell], np.full(len(units), np.inf)
        return period + np.divide(units - self.before[cell], rate, out=never, where=rate > 0)

    def busiest(self, span: int) -> Floats:
        """The highest expected demand of any `span` consecutive periods."""
        periods = self.means.shape[1]
        stop = np.arange(periods) + span
        last = np.minimum(stop, periods - 1)
        by_then = self.before[:, last] + (stop - last) * self.means[:, last]
        return (by_then - self.before).max(axis=1)


def with_later_periods(means: Floats, usual: Floats) -> Floats:
    """Fill in the periods that were not forecast (NaN), and add one that stands for all later ones.

    They get the average of the forecast periods, or the `usual` mean if there are none. That mean
    covers only the horizon, so a short event could distort it.

    >>> with_later_periods(np.array([[2.0, 6.0], [np.nan, np.nan]]), np.array([2.0, 5.0])).tolist()
    [[2.0, 6.0, 4.0], [5.0, 5.0, 5.0]]
    """
    means = np.pad(means, ((0, 0), (0, 1)), constant_values=np.nan)
    counts = np.count_nonzero(~np.isnan(means), axis=1)
    # Summed in order, so that the rounding doesn't depend on how far other items were forecast.
    totals = np.nancumsum(means, axis=1)[:, -1]
    later = np.where(counts > 0, totals / np.maximum(counts, 1), usual)
    return np.where(np.isnan(means), later[:, np.newaxis], means)
