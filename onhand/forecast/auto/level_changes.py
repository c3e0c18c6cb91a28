"""Forecast an item from its recent periods alone, when its own demand has refuted the older ones.

Running averages follow a lasting change slowly, and count it as variance meanwhile. This also
guards against a wrong effect: if a season does not apply to an item, its baseline moves, and
the forecast follows it.
"""

import numpy as np
from scipy.special import ndtri

from onhand._compiler import Floats, Ints
from onhand.forecast.auto.tuning import AUTO
from onhand.forecast.kernels.level_changes import follow_level_changes
from onhand.forecast.model import Calendar

_QUANTILE = 0.95


class LevelChanges:
    def __init__(self, units: Floats, calendar: Calendar | None) -> None:
        """`units` is items × periods, with the effects taken out."""
        stretch = AUTO.days_per_change_period if calendar and calendar.period == "day" else 1
        shortest, longest, memory = (stretch * periods for periods in AUTO.change_periods)
        self._lasts = stretch * AUTO.change_lasts
        chance, discount = AUTO.change_chance**stretch, AUTO.change_discount ** (1 / stretch)
        units = np.require(units, requirements=["C", "W"])
        self._since = follow_level_changes(units, shortest, longest, memory, chance, discount)

    def forecast(self, items: Ints, origins: Ints, horizon: Ints) -> tuple[Floats, Floats]:
        """The mean and variance of one period since each item's recent change. NaN with none."""
        level, spread, periods = self._since[:, items, origins].astype(np.float64)
        has_moved = (periods > 0) & ((periods <= self._lasts) | (level == 0))
        periods = np.maximum(periods, 1)
        level = np.maximum(level, 0.5 / periods)  # an item that has stopped may yet sell
        spread = np.maximum(spread, level) + AUTO.change_cv2 * level**2 / periods
        # The error in the new level repeats in every period of the horizon.
        spread *= 1 + horizon / np.minimum(periods, 10)
        return np.where(has_moved, level, np.nan), np.where(has_moved, spread, np.nan)


def is_worth_following(
    units: Floats, usual: tuple[Floats, Floats], moved: tuple[Floats, Floats]
) -> bool:
    """Whether following past changes forecast these outcomes no worse than ignoring them.

    Where promotions come in streaks, most changes soon reverse. Each forecast is a mean and a
    variance, and is judged by the pinball loss of a high quantile, as a stock level would be.
    """
    if len(units) < AUTO.fewest_changed_cases:
        return True
    scale = np.sqrt(usual[1] + moved[1]) + 1e-9

    def loss(mean: Floats, variance: Floats) -> float:
        error = (units - mean - ndtri(_QUANTILE) * np.sqrt(variance)) / scale
        return np.maximum(_QUANTILE * error, (_QUANTILE - 1) * error).sum()

    return bool(loss(*moved) <= loss(*usual))
