"""When suppliers are closed, and how long that holds up an order."""

from dataclasses import dataclass, replace

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.laws.expected_demand import ExpectedDemand

_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Closures:
    """An order's lead time runs only while its supplier is open.

    >>> shut_in_weeks_2_to_4 = Closures(np.array([[1.0, 1, 0, 0, 0, 1]]), np.zeros(3, int))
    >>> shut_in_weeks_2_to_4.delay(np.array([0, 1, 3]), np.array([2, 2, 2])).tolist()
    [0.0, 3.0, 2.0]
    """

    #: Calendars × coming periods: the share of each that is open. The last period is fully open.
    open_share: Floats
    rows: Ints  # each item's calendar

    def take(self, items: Ints | Bools) -> "Closures":
        return replace(self, rows=self.rows[items])

    def after(self, periods: int) -> "Closures":
        first = min(periods, self.open_share.shape[1] - 1)
        return replace(self, open_share=self.open_share[:, first:])

    def whole_delay(self, placed: int, lead_time: Ints) -> Ints:
        """`delay`, to the nearest period, as a simulation needs it."""
        return np.rint(self.delay(placed, lead_time)).astype(np.int64)

    def delay(self, placed: Ints | int, lead_time: Ints) -> Floats:
        """The periods that closures add to an order that is `placed` so many periods from now."""
        cases = np.broadcast_arrays(self.rows, placed, lead_time)
        keys = np.ravel_multi_index(cases, [column.max(initial=0) + 1 for column in cases])
        _, first, same = np.unique(keys, return_index=True, return_inverse=True)
        rows, start, lead = (column[first] for column in cases)
        # Open time adds up over the periods just as demand does.
        open_time = ExpectedDemand.of(self.open_share[rows])
        # An order that is ready as a closure begins is not held up.
        arrival = open_time.time_to(open_time.until(start) + lead - _SLACK * (lead > 0))
        return np.maximum(arrival - start - lead, 0).round(6)[same]
