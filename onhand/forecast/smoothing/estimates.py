"""The mean and variance that `smoothing` expects of each item, before calibration.

Demand is a rate of sales p times a size z, as in Croston's method and that of Teunter, Syntetos
and Babai. Each is forecast as slow + gain × (fast − slow), from a slow and a fast running average.
`Evidence` defines the forecast error e and the gap g.
"""

from dataclasses import dataclass

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.forecast.kernels.tracking import Evidence, advance
from onhand.forecast.smoothing.tuning import TUNING

_TINY = 1e-9


class Tracker:
    """Accumulates the evidence in a history, reading forwards only as far as is asked."""

    def __init__(self, history: Floats) -> None:
        self._history = np.require(history, requirements=["C", "W"])
        self._evidence = Evidence(*np.zeros((len(Evidence._fields), len(history))))
        self._read = 0

    def before(self, period: int) -> Evidence:
        """The evidence before this period. The next call overwrites it, and may not be earlier."""
        if period < self._read:
            raise ValueError(f"period {period} is before {self._read}, which was already read")
        constants = TUNING.discounts, TUNING.rate_variance_floor
        advance(self._history, self._read, period, self._evidence, *constants)
        self._read = period
        return self._evidence


@dataclass(frozen=True)
class Prior:
    """The catalogue's typical values, which an item with little history uses (empirical Bayes)."""

    rate_gain: float  # the weight of the fast average, from 0 to 1
    size_gain: float
    size_cv2: float  # the mean squared relative error of a size
    log_size_mean: float  # these two are taken over items
    log_size_variance: float

    @classmethod
    def of(cls, evidence: Evidence) -> "Prior":
        rate_gain = _pooled_gain(evidence.rate_error_gap, evidence.rate_gap_squared)
        size_gain = _pooled_gain(*_standardised_size_sums(evidence))
        # CV² = (Σ Z CV²ᵢ + w × prior) ÷ (Σ Z + w), with Z each item's credibility.
        credibility, weight = _credibility(evidence), TUNING.catalogue_cv2_prior_weight
        total = (credibility * _size_cv2(evidence, size_gain)).sum()
        cv2 = (total + weight * TUNING.prior_size_cv2) / (credibility.sum() + weight)
        logs = np.log(evidence.slow_size[evidence.slow_size_count > 0])
        count = max(len(logs), 1)
        mean = logs.sum() / count
        variance = (((logs - mean) ** 2).sum() + TUNING.prior_log_size_squares) / count
        return cls(*map(float, (rate_gain, size_gain, cv2, mean, variance)))


def forecast(evidence: Evidence, prior: Prior, horizon: Ints) -> tuple[Floats, Floats]:
    """The mean and variance of one period, such that `horizon` of them have the right variance.

    With n sales behind the size, m periods behind the rate, and a horizon of H:

        mean     = p z
        variance = p z² [1 − p + CV²(1 + 1/n) + (H − 1)(p CV²/n + (1 − p)/m)]

    The last term is the estimation error of the mean, which all H periods share.
    """
    weight = TUNING.item_gain_prior_weight
    rate_gain = _gain(evidence.rate_error_gap, evidence.rate_gap_squared, prior.rate_gain, weight)
    size_gain = _gain(*_standardised_size_sums(evidence), prior.size_gain, weight)
    slow_periods, fast_periods = np.maximum([evidence.slow_periods, evidence.fast_periods], 1.0)
    slow_count, fast_count = np.maximum([evidence.slow_size_count, evidence.fast_size_count], 1.0)
    rate = _blend(evidence.slow_sales / slow_periods, evidence.fast_sales / fast_periods, rate_gain)
    rate = np.where(evidence.slow_size_count > 0, np.clip(rate, 1e-6, 1.0), 0.0)
    cv2 = _blend(prior.size_cv2, _size_cv2(evidence, size_gain), _credibility(evidence))
    size = _blend(evidence.slow_size, evidence.fast_size, size_gain)
    size *= _shrinkage(size, TUNING.log_size_error_scale * cv2 / slow_count, prior)

    one_period = 1 - rate + cv2 * (1 + 1 / slow_count)
    estimation = rate * cv2 * _blend(1 / slow_count, 1 / fast_count, size_gain)
    estimation += (1 - rate) * _blend(1 / slow_periods, 1 / fast_periods, rate_gain)
    return rate * size, rate * size**2 * (one_period + (horizon - 1) * estimation)


def _shrinkage(size: Floats, error_variance: Floats, prior: Prior) -> Floats:
    """The factor on a size under a lognormal prior: exp(v (μ − log z) ÷ (v + τ²)).

    Here v is the error variance of log z, and μ and τ² are the prior's mean and variance. The
    factor is limited, so that an item with many sales can differ from all the others. Small sizes
    are not raised: that gave no better service, and they belong to the most expensive items.
    """
    distance = prior.log_size_mean - np.log(np.maximum(size, _TINY))
    pull = distance / (error_variance + prior.log_size_variance)
    return np.exp(error_variance * np.clip(pull, -TUNING.most_shrinkage, 0.0))


def _blend(start: Floats | float, end: Floats, weight: Floats) -> Floats:
    return start + weight * (end - start)


def _gain(error_gap: Floats, gap_squared: Floats, prior: float, prior_weight: float) -> Floats:
    """The ridge regression of error on gap: (Σeg + w × prior) ÷ (Σg² + w), kept within 0 to 1."""
    return np.clip((error_gap + prior_weight * prior) / (gap_squared + prior_weight), 0.0, 1.0)


def _pooled_gain(error_gap: Floats, gap_squared: Floats) -> Floats:
    weight = TUNING.catalogue_gain_prior_weight
    return _gain(error_gap.sum(), gap_squared.sum(), TUNING.prior_gain, weight)


def _standardised_size_sums(evidence: Evidence) -> tuple[Floats, Floats]:
    """Σeg and Σg² over the item's error variance, so that steady and erratic items count alike."""
    precision = 1 / (np.minimum(_size_cv2(evidence, 0.0), _size_cv2(evidence, 1.0)) + _TINY)
    return evidence.size_error_gap * precision, evidence.size_gap_squared * precision


def _size_cv2(evidence: Evidence, gain: Floats | float) -> Floats:
    """The mean squared relative error at this gain: (Σe² − 2 gain Σeg + gain² Σg²) ÷ n."""
    squares = evidence.size_error_squared + gain * (
        gain * evidence.size_gap_squared - 2 * evidence.size_error_gap
    )
    return np.maximum(squares, 0.0) / np.maximum(evidence.size_error_count, 1.0)


def _credibility(evidence: Evidence) -> Floats:
    """The weight of an item's own CV² after n errors: Z = 1 − exp(−n ÷ prior sales)."""
    return -np.expm1(-evidence.size_error_count / TUNING.item_cv2_prior_sales)
