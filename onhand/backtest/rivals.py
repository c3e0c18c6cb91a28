"""What ERP systems do: a mean and a deviation for each item, and the normal formula."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from onhand._compiler import Floats, Ints
from onhand.forecast.model import Forecast, Forecaster, History
from onhand.forecast.running import RunningMoments
from onhand.laws.catalogue import Laws

#: From an origin and some rows to their mean and variance. Origins may not go back in time.
Estimator = Callable[[int, Ints], tuple[Floats, Floats]]

_GAINS = np.array([0.05, 0.1, 0.2, 0.3, 0.5])[:, np.newaxis]
_ERROR_GAIN = 0.05


def normal_levels(mean: Floats, variance: Floats, horizon: Ints, targets: Floats) -> Floats:
    """S = ⌈μ H + z σ √H⌉ for a horizon of H periods. It is items × targets, as `targets` is."""
    cover, spread = horizon * mean, np.sqrt(horizon * variance)
    level = cover[:, np.newaxis] + ndtri(targets) * spread[:, np.newaxis]
    return np.ceil(level - 1e-9).clip(min=0)


def whole_history(units: Floats) -> Estimator:
    """The textbook: the sample mean and variance of all earlier periods."""
    moments = RunningMoments(units)

    def estimate(origin: int, items: Ints) -> tuple[Floats, Floats]:
        mean, variance = moments.before(origin, items)
        return np.nan_to_num(mean), np.nan_to_num(variance)

    return estimate


class SmoothedErrors:
    """A good ERP: simple exponential smoothing, with safety stock from its own errors.

    From an item's first sale, level += gain × error, and its squared errors are smoothed likewise.
    Each item uses whichever gain has erred least. Both start as plain averages.
    """

    def __init__(self, units: Floats) -> None:
        self._units, self._read = units, 0
        self._count = np.zeros(len(units))
        self._level, self._recent, self._total = np.zeros((3, len(_GAINS), len(units)))

    def __call__(self, origin: int, items: Ints) -> tuple[Floats, Floats]:
        for demand in self._units.T[self._read : origin]:
            self._observe(demand)
        self._read = origin
        best = self._total[:, items].argmin(axis=0), items
        # After one sale there is no error yet, so the variance is taken to be Poisson's.
        variance = np.where(self._count[items] > 1, self._recent[best], self._level[best])
        return self._level[best], variance

    def _observe(self, demand: Floats) -> None:
        counts = (demand > 0) | ((self._count > 0) & ~np.isnan(demand))
        judged = counts & (self._count > 0)
        error = np.where(counts, demand - self._level, 0.0)
        gain = np.maximum(_ERROR_GAIN, 1 / np.maximum(self._count, 1))
        self._recent += judged * gain * (error**2 - self._recent)
        self._total += judged * error**2
        self._count += counts
        self._level += np.maximum(_GAINS, 1 / np.maximum(self._count, 1)) * error


RIVALS: dict[str, Callable[[Floats], Estimator]] = {"normal": whole_history, "erp": SmoothedErrors}


def rival_forecaster(rival: str, history: History) -> Forecaster:
    estimate = RIVALS[rival](history.units)
    return lambda origin, items, terms: Forecast(Laws.from_moments(*estimate(origin, items)))
