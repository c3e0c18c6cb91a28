"""Slow, plain versions of the maths to check the kernels against, and cases to check them on."""

import csv
from pathlib import Path

import numpy as np
from scipy import stats

import onhand


def reference_rows(name):
    with (Path(__file__).parent / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def law_of(row):
    mean, variance = float(row["mean"]), float(row["variance"])
    return onhand.Poisson(mean) if mean == variance else onhand.NegativeBinomial(mean, variance)


def pmf(law, periods, length):
    """P(demand over `periods` = 0 … length − 1)."""
    units = np.arange(length)
    if periods == 0:
        return (units == 0).astype(float)
    if isinstance(law, onhand.Poisson):
        return stats.poisson.pmf(units, periods * law.mean)
    if isinstance(law, onhand.NegativeBinomial):
        size = periods * law.mean**2 / (law.variance - law.mean)
        return stats.nbinom.pmf(units, size, law.mean / law.variance)
    if isinstance(law, onhand.Binomial):
        return stats.binom.pmf(units, periods * law.size, law.probability)
    single = np.bincount(law.units, law.pmf, length)[:length]
    return np.convolve(pmf(law, periods - 1, length), single)[:length]


def sell(law, periods, top):
    """The matrix from stock before to stock after `periods` of demand."""
    chances = pmf(law, periods, top + 1)
    sold = np.subtract.outer(np.arange(top + 1), np.arange(top + 1))
    matrix = np.where(sold >= 0, chances[sold], 0.0)
    matrix[:, 0] += 1 - matrix.sum(axis=1)
    return matrix


def long_run(matrix, start):
    """The long-run average distribution from one state, even if the chain is periodic."""
    lazy = (matrix + np.eye(len(matrix))) / 2
    for _ in range(30):
        lazy = lazy @ lazy
        lazy /= lazy.sum(axis=1, keepdims=True)
    return lazy[start]


def lost_sales(law, level, review, lead_time):
    """CSL, fill rate and stock on hand for L ≤ R, from the full transition matrix."""
    stock = np.arange(level + 1)
    during_lead, refill = sell(law, lead_time, level), np.zeros((level + 1, level + 1))
    for at_review in stock:
        refill[at_review, level - at_review :] = during_lead[at_review, : at_review + 1]
    opening = long_run(sell(law, review - lead_time, level) @ refill, level)
    cycle = pmf(law, review, level + 1)
    left = [opening @ sell(law, periods, level) @ stock for periods in range(1, review + 1)]
    return (
        (opening @ np.cumsum(cycle) - cycle[0]) / (1 - cycle[0]),
        (opening @ stock - left[-1]) / (review * law.mean),
        np.mean(left),
    )


def random_catalogue(seed, count, highest_mean):
    """Every family, with means from 0.001 up, spread evenly on a log scale."""
    random = np.random.default_rng(seed)
    mean = np.exp(random.uniform(np.log(0.001), np.log(highest_mean), count))
    mean[:2] = 0.001, highest_mean
    ratio = random.choice([0.0, 0.4, 1.0, 1.5, 6.0, 80.0], count)
    sizes = random.poisson(mean[:, np.newaxis] * random.gamma(2, 1, (count, 30))) + 1
    history = sizes * (random.random((count, 30)) < random.random((count, 1)))
    laws = onhand.Laws.concatenate(
        [onhand.Laws.from_moments(mean, mean * ratio), onhand.fit_many(history[::3], "empirical")]
    )
    review = random.integers(1, 5, len(laws))
    target = random.choice([0.5, 0.75, 0.9, 0.95, 0.99, 0.9999], len(laws))
    return laws, target, review, random.integers(0, review + 1)


def assert_smallest(laws, target, review, lead_time, method, exact=False):
    asked = {"review": review, "lead_time": lead_time, "exact": exact}
    found = onhand.plan(laws, target=target, method=method, **asked)
    level = found.order_up_to
    at = getattr(onhand.evaluate_many(laws, level, **asked), method)
    below = getattr(onhand.evaluate_many(laws, np.maximum(level - 1, 0), **asked), method)
    assert found.solved.all()
    assert np.all(at >= target)
    assert np.all((below < target) | (level == 0))
    return found
