"""Large demand counted in lots of several units, so that the work doesn't grow with its volume."""

import numpy as np

from onhand._arrays import owners
from onhand._compiler import Floats
from onhand.laws.catalogue import Laws, from_points
from onhand.laws.kernels.demand import EMPIRICAL, LawArrays
from onhand.laws.kernels.lots import fill_in_lots


def in_lots(laws: Laws, unit: Floats) -> Laws:
    """The distributions in lots of `unit`, with the same mean and nearly the same variance.

    Those whose `unit` is 1 are unchanged.
    """
    large = unit > 1
    return laws.replacing(large, _scaled(laws.take(large), unit[large])) if large.any() else laws


def _scaled(laws: Laws, unit: Floats) -> Laws:
    arrays, count = laws._arrays, len(laws)
    mean, variance = laws.mean / unit, laws.variance / unit**2
    item, is_empirical = owners(arrays.offsets), arrays.family == EMPIRICAL
    # A distribution that spans only a few lots, far from zero, is nearly normal, and a binomial in
    # its place would be skewed. Rounding to whole lots adds 1/6 to the variance.
    narrow = ~is_empirical & (variance < 900) & (mean > 8 * np.sqrt(variance)) & (variance < mean)
    scores = np.linspace(-7, 7, 513)
    bell = mean[narrow, None] + np.sqrt(np.maximum(variance[narrow, None] - 1 / 6, 0)) * scores
    kept = is_empirical[item]
    by_points = from_points(
        count,
        np.concatenate((item[kept], np.repeat(np.flatnonzero(narrow), len(scores)))),
        np.concatenate(((arrays.units / unit[item])[kept], bell.ravel())),
        np.concatenate((arrays.weights[kept], np.tile(np.exp(-(scores**2) / 2), len(bell)))),
    )
    by_moments = Laws.from_moments(mean, variance, poisson_band=1e-6)
    return by_moments.replacing(is_empirical | narrow, by_points.take(is_empirical | narrow))


def tabulated_in_lots(laws: Laws, unit: Floats, resolved: Floats) -> Laws:
    """Empirical distributions in lots of `unit` (2 or more), with a point per lot up to `resolved`.

    They keep each distribution's whole shape, whereas `in_lots` keeps only its mean and variance.
    Each must have a standard deviation of at least one lot.
    """
    count, is_empirical = len(laws), laws.family == EMPIRICAL
    # Sharing a quantity between two lots adds to the variance, so the variance of a bell-shaped
    # distribution is reduced by that much first.
    bell = ~is_empirical & (2 * np.sqrt(laws.variance) < laws.mean)
    variance = laws.variance - bell * (unit**2 - 1) / 6
    narrowed = Laws.from_moments(laws.mean[bell], variance[bell], poisson_band=0.0)
    arrays, room = laws.replacing(bell, narrowed)._arrays, 512 * count
    while True:
        (mean, variance, size), (units, weights) = np.empty((3, count)), np.empty((2, room))
        family, offsets = np.full(count, EMPIRICAL), np.zeros(count + 1, np.int64)
        lots = LawArrays(family, mean, variance, size, offsets, units, weights)
        used = fill_in_lots(arrays, unit, resolved, lots)
        if used <= room:
            return Laws(lots._replace(units=lots.units[:used], weights=lots.weights[:used]))
        room = used
