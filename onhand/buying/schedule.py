"""When suppliers take orders, when they are closed, and how long that holds up an order."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from onhand._compiler import Bools, Floats, Ints
from onhand.laws.expected_demand import ExpectedDemand

_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Schedule:
    """The suppliers' calendars, and which one each item follows. Time is in periods from now.

    An order's lead time runs only while its supplier is open.

    >>> shut_in_weeks_2_to_4 = np.array([[1.0, 1, 0, 0, 0, 1]])
    >>> schedule = Schedule(shut_in_weeks_2_to_4, np.array([[1.0, 5, 7]]), np.zeros(3, int))
    >>> schedule.delay(np.array([0, 1, 3]), np.array([2, 2, 2])).tolist()
    [0.0, 3.0, 2.0]
    >>> schedule.next_order_day(np.array([0, 1, 2])).tolist()
    [1.0, 1.0, 5.0]
    """

    #: Calendars × coming periods: the share of each that is open. The last period is fully open.
    open_share: Floats
    #: Calendars × order days: the time of each, and NaN after the last. A row that is all NaN is a
    #: supplier that takes orders on any day.
    order_times: Floats
    rows: Ints  # each item's calendar

    def take(self, items: Ints | Bools) -> "Schedule":
        return replace(self, rows=self.rows[items])

    def after(self, periods: int) -> "Schedule":
        first = min(periods, self.open_share.shape[1] - 1)
        return Schedule(self.open_share[:, first:], self.order_times - periods, self.rows)

    def rounded(self, rounding: Callable[[Floats], Floats]) -> "Schedule":
        """With each order day moved to the start of a period, as a simulation needs it."""
        return replace(self, order_times=rounding(self.order_times))

    @property
    def has_order_days(self) -> Bools:
        return ~np.all(np.isnan(self.order_times), axis=1)[self.rows]

    @property
    def takes_orders_today(self) -> Bools:
        return (self.order_times == 0).any(axis=1)[self.rows] | ~self.has_order_days

    def next_order_day(self, not_before: ArrayLike = 0) -> Floats:
        """The time of each item's first order day after today. NaN if it has none."""
        earliest = np.broadcast_to(np.maximum(not_before, _SLACK), self.rows.shape)
        first, same = _distinct(self.rows, np.unique(earliest, return_inverse=True)[1])
        times = self.order_times[self.rows[first]]
        later = np.where(times >= earliest[first, np.newaxis], times, np.nan)
        return np.fmin.reduce(later, axis=1, initial=np.nan)[same]

    def reviews(self, otherwise: Bools) -> Bools:
        """Periods × items: whether a period opens with an order day.

        An item with no order days keeps its column of `otherwise`.
        """
        periods, times = len(otherwise), self.order_times
        calendar, day = np.nonzero((times >= 0) & (times < periods) & (times % 1 == 0))
        is_order_day = np.zeros((periods, len(times)), np.bool_)
        is_order_day[times[calendar, day].astype(np.int64), calendar] = True
        return np.where(self.has_order_days, is_order_day[:, self.rows], otherwise)

    def whole_delay(self, placed: int, lead_time: Ints) -> Ints:
        """`delay`, to the nearest period, as a simulation needs it."""
        return np.rint(self.delay(placed, lead_time)).astype(np.int64)

    def delay(self, placed: Floats | Ints | float, lead_time: Ints) -> Floats:
        """The periods that closures add to an order that is `placed` so many periods from now."""
        placed = np.broadcast_to(placed, self.rows.shape)
        first, same = _distinct(self.rows, np.unique(placed, return_inverse=True)[1], lead_time)
        start, lead = placed[first], lead_time[first]
        # Open time adds up over the periods just as demand does.
        open_time = ExpectedDemand.of(self.open_share[self.rows[first]])
        # An order that is ready as a closure begins is not held up.
        arrival = open_time.time_to(open_time.until(start) + lead - _SLACK * (lead > 0))
        return np.maximum(arrival - start - lead, 0).round(6)[same]


def _distinct(*columns: Ints) -> tuple[Ints, Ints]:
    """The first item with each combination of values, and each item's place among those."""
    keys = np.ravel_multi_index(columns, [column.max(initial=0) + 1 for column in columns])
    return np.unique(keys, return_index=True, return_inverse=True)[1:]
