"""Calibrating the variance, so that outcomes fall in the upper tail as often as forecast."""

import numpy as np
from scipy.special import betainc

from onhand._compiler import Floats, Ints
from onhand.forecast.auto.tuning import AUTO


def tail_score(units: Floats, mean: Floats, variance: Floats) -> Floats:
    """How far into the upper tail each outcome above 0 fell. Its mean is 1 if forecasts are right.

    Let v be the chance of a higher demand, given that there is some. The score is proportional to
    log(0.2 ÷ v) for v from 0.2 down to 0.005, and is flat outside that range. So it counts the
    stock-outs at every target from 80% to 99.5% at once, and an extreme order counts no more than a
    large one.

    Demand comes in whole units, so v is a range, over which the score is averaged. That way the
    service gained by rounding a level up is never a reason to lower the variance.
    """
    units = np.maximum(np.rint(units), 1)
    any_demand = np.maximum(_at_least(np.ones_like(units), mean, variance), 1e-300)
    low, high = (_at_least(units + more, mean, variance) / any_demand for more in (1, 0))
    high = np.maximum(high, low + 1e-9)
    start, end = AUTO.tail

    def integral(chance: Floats) -> Floats:
        within = np.clip(chance, end, start)
        return np.minimum(chance, start) * np.log(start / within) + within - end

    return np.maximum(integral(high) - integral(low), 0) / (high - low) / (start - end)


def _at_least(units: Floats, mean: Floats, variance: Floats) -> Floats:
    """P(D ≥ units) for the negative binomial or binomial with these moments."""
    ratio = variance / mean
    ratio = np.where(np.abs(ratio - 1) < 1e-3, 1 + 1e-3, ratio)
    size, bursty = mean / np.abs(ratio - 1), ratio > 1
    other = np.where(bursty, size, size - units + 1)
    chance = np.where(bursty, 1 - 1 / np.maximum(ratio, 1), 1 - ratio)
    return np.where(other > 0, betainc(units, np.maximum(other, 1e-300), chance), 0.0)


def variance_factors(
    units: Floats,
    mean: Floats,
    variance: Floats,
    regularity: Floats,
    items: Ints,
    ends: Ints,
    origins: list[int],
) -> list[float]:
    """For each origin, the factor that gives the outcomes known by then a mean tail score of 1.

    The factor applies to the power of a case's `regularity`, which is also the case's weight.
    """
    trials = np.array(AUTO.factors)
    scores = np.array([tail_score(units, mean, variance * one**regularity) for one in trials])
    # The prior is that the forecasts are right. The score then falls about this fast with the
    # factor.
    prior = AUTO.prior_cases * trials**-0.7
    factors = []
    for origin in origins:
        known = ends <= origin
        age = origin - ends[known]
        span = age.max(initial=0) + 1
        # A small catalogue needs a longer memory, to hold enough outcomes.
        memory = max(AUTO.memory * origin, AUTO.enough_cases * span / max(len(age), 1))
        weights, known_items = np.exp(-age / memory) * regularity[known], items[known]
        # Cap each item's total, as one that is always underforecast says little about the others.
        most = (
            AUTO.most_mean_tail_score * np.bincount(known_items, weights) + AUTO.outlier_allowance
        )
        by_item = [np.bincount(known_items, one[known] * weights) for one in scores]
        found = (np.minimum(by_item, most).sum(axis=1) + prior) / (weights.sum() + AUTO.prior_cases)
        falling = np.minimum.accumulate(np.log(found))
        factors.append(float(np.exp(np.interp(0.0, -falling, np.log(trials)))))
    return factors
