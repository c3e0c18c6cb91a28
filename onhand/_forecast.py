"""The mean and variance that `auto` expects of each item, before calibration.

Demand is a rate of sales times a size, as in Croston's method and that of Teunter, Syntetos and
Babai. Each is a blend of a slow and a fast average, weighted by which has foretold better.
"""

from dataclasses import dataclass

import numpy as np

from onhand._kernels.jit import Floats, Ints
from onhand._kernels.tracking import Evidence, advance

# How much of its own evidence an item needs before it counts as much as the catalogue's.
_RECENCY_DOUBT, _SPREAD_DOUBT = 10.0, 4.0
# What a catalogue with nothing to say is taken to be like.
_USUAL_RECENCY, _USUAL_SPREAD, _USUAL_LOG_VARIANCE = 0.3, 0.3, 20.0
_TINY = 1e-9


class Tracker:
    """The evidence in a history, read from its start and never further than is asked."""

    def __init__(self, history: Floats) -> None:
        self._history = np.require(history, requirements=["C", "W"])
        self._seen = Evidence(*np.zeros((len(Evidence._fields), len(history))))
        self._read = 0

    def before(self, period: int) -> Evidence:
        """Valid until the next call, which may not go back."""
        if period < self._read:
            raise ValueError(f"period {period} is before {self._read}, which was already read")
        advance(self._history, self._read, period, self._seen)
        self._read = period
        return self._seen


@dataclass(frozen=True)
class Pool:
    """What an item borrows from the catalogue while its own history is thin."""

    rate_recency: float  # the weight of the fast average, from 0 to 1
    size_recency: float
    size_spread: float  # the mean squared relative error of a size
    log_size_mean: float  # these two are taken over items
    log_size_variance: float

    @classmethod
    def of(cls, seen: Evidence) -> "Pool":
        rate = _slope(seen.rate_miss_lean.sum(), seen.rate_lean_lean.sum(), _USUAL_RECENCY, 2.0)
        miss_lean, lean_lean = _size_sums(seen)
        size = _slope(miss_lean.sum(), lean_lean.sum(), _USUAL_RECENCY, 2.0)
        trust = _trust(seen)
        spread = ((trust * _spread(seen, size)).sum() + 0.2 * _USUAL_SPREAD) / (trust.sum() + 0.2)
        logs = np.log(seen.slow_size[seen.slow_sizes > 0])
        # The addition keeps a catalogue of a few items from pulling them together.
        centre = logs.sum() / max(len(logs), 1)
        variance = (((logs - centre) ** 2).sum() + _USUAL_LOG_VARIANCE) / max(len(logs), 1)
        return cls(*map(float, (rate, size, spread, centre, variance)))


def forecast(seen: Evidence, pool: Pool, horizon: Ints) -> tuple[Floats, Floats]:
    """The mean and variance of one period, such that `horizon` of them have the right variance."""
    by_rate = _slope(seen.rate_miss_lean, seen.rate_lean_lean, pool.rate_recency, _RECENCY_DOUBT)
    by_size = _slope(*_size_sums(seen), pool.size_recency, _RECENCY_DOUBT)
    slow_periods, fast_periods, slow_sizes, fast_sizes = np.maximum(
        [seen.slow_periods, seen.fast_periods, seen.slow_sizes, seen.fast_sizes], 1.0
    )
    rate = _blend(seen.slow_sales / slow_periods, seen.fast_sales / fast_periods, by_rate)
    rate = np.where(seen.slow_sizes > 0, np.clip(rate, 1e-6, 1.0), 0.0)
    cv2 = _blend(pool.size_spread, _spread(seen, by_size), _trust(seen))
    size = _blend(seen.slow_size, seen.fast_size, by_size)
    size *= _regression(size, 1.5 * cv2 / slow_sizes, pool)

    chance = 1 - rate + cv2 * (1 + 1 / slow_sizes)
    # An error in the mean is shared with every other period of the horizon.
    error = rate * cv2 * _blend(1 / slow_sizes, 1 / fast_sizes, by_size)
    error += (1 - rate) * _blend(1 / slow_periods, 1 / fast_periods, by_rate)
    return rate * size, rate * size**2 * (chance + (horizon - 1) * error)


def _regression(size: Floats, noise: Floats, pool: Pool) -> Floats:
    """A large size that rests on a few sales is drawn down towards the catalogue's, as under a
    lognormal prior. The limit lets an item with many sales be unlike all the others. Small sizes
    are left alone: raising them served no better, and they belong to the dearest items."""
    gap = pool.log_size_mean - np.log(np.maximum(size, _TINY))
    return np.exp(noise * np.clip(gap / (noise + pool.log_size_variance), -2.0, 0.0))


def _blend(slow: Floats | float, fast: Floats, weight: Floats) -> Floats:
    return slow + weight * (fast - slow)


def _slope(miss_lean: Floats, lean_lean: Floats, usual: float, doubt: float) -> Floats:
    """The weight on the fast average that would have erred least, drawn towards the usual one."""
    return np.clip((miss_lean + doubt * usual) / (lean_lean + doubt), 0.0, 1.0)


def _size_sums(seen: Evidence) -> tuple[Floats, Floats]:
    """In units of the item's own noise, so that steady and wild items have an equal say."""
    precision = 1 / (np.minimum(_spread(seen, 0.0), _spread(seen, 1.0)) + _TINY)
    return seen.size_miss_lean * precision, seen.size_lean_lean * precision


def _spread(seen: Evidence, weight: Floats | float) -> Floats:
    """The mean squared error that this blend of the two sizes would have made."""
    squares = seen.size_miss_miss + weight * (
        weight * seen.size_lean_lean - 2 * seen.size_miss_lean
    )
    return np.maximum(squares, 0.0) / np.maximum(seen.size_misses, 1.0)


def _trust(seen: Evidence) -> Floats:
    return -np.expm1(-seen.size_misses / _SPREAD_DOUBT)
