"""Forecast an item from its recent periods alone, when its own demand has refuted the older ones.

Running averages follow a lasting change slowly, and count it as variance meanwhile. This also
guards against a wrong effect: if a season does not apply to an item, its baseline moves, and
the forecast follows it.
"""

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.forecast.auto.tuning import AUTO
from onhand.forecast.kernels.level_changes import follow_level_changes
from onhand.forecast.model import Calendar


class LevelChanges:
    def __init__(self, units: Floats, calendar: Calendar | None) -> None:
        """`units` is items × periods, with the effects taken out."""
        stretch = AUTO.days_per_change_period if calendar and calendar.period == "day" else 1
        shortest, longest, memory = (stretch * periods for periods in AUTO.change_periods)
        self._lasts = stretch * AUTO.change_lasts
        self._since = follow_level_changes(
            np.require(units, requirements=["C", "W"]),
            *(shortest, longest, memory),
            *(AUTO.change_chance**stretch, AUTO.change_discount ** (1 / stretch)),
        )

    def apply(
        self, items: Ints, origins: Ints, horizon: Ints, mean: Floats, variance: Floats
    ) -> tuple[Bools, Floats, Floats]:
        """Which forecasts follow a change, and the mean and variance of one period for all."""
        level, spread, periods = self._since[:, items, origins].astype(np.float64)
        has_moved = (periods > 0) & ((periods <= self._lasts) | (level == 0))
        periods = np.maximum(periods, 1)
        level = np.maximum(level, 0.5 / periods)  # an item that has stopped may yet sell
        spread = np.maximum(spread, level) + AUTO.change_cv2 * level**2 / periods
        # The error in the new level repeats in every period of the horizon.
        spread *= 1 + horizon / np.minimum(periods, 10)
        return has_moved, np.where(has_moved, level, mean), np.where(has_moved, spread, variance)
