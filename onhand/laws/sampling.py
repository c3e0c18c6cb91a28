"""Latin hypercube samples of many distributions at once (McKay, Beckman and Conover 1979)."""

import numpy as np
from scipy.special import gammaincinv, ndtri

from onhand._arrays import owners
from onhand._compiler import Floats, Ints
from onhand._hashing import draws, shuffled
from onhand.laws.catalogue import Laws
from onhand.laws.kernels.demand import EMPIRICAL

_MOST_UNITS = 128  # a higher quantile is taken from the gamma distribution with the same moments
_LEAST_LOG = -700.0  # the log of the smallest probability that keeps its full precision
_BELL_SHAPE = 4.0  # from this shape on, the Wilson–Hilferty formula is close to a gamma quantile


def stratified(laws: Laws, streams: Ints, count: int, seed: int) -> Floats:
    """`count` draws for each item, in random order: one from each of `count` equally likely ranges.

    `streams` has each item's stable key. A row depends only on its own distribution and key, and
    different seeds give independent samples.
    """
    shift, turn = draws(streams, 2 * seed), draws(streams, 2 * seed + 1)
    places = (shuffled(count, seed) + (turn * count).astype(np.int64)[:, np.newaxis]) % count
    return np.take_along_axis(quantiles(laws, shift, count), places, axis=1)


def quantiles(laws: Laws, shift: Floats, count: int) -> Floats:
    """Each item's quantiles at the probabilities (j + shift) / count, for j from 0 to count − 1."""
    law, rises = laws._arrays, np.zeros((len(laws), count + 1))

    def first_above(item: Ints, chance: Floats) -> Ints:
        return np.clip(np.ceil(chance * count - shift[item]), 0, count).astype(np.int64)

    is_listed = law.family == EMPIRICAL
    rises[:, 0] = np.where(law.variance == 0, law.mean, 0)
    item = owners(law.offsets)
    start, below = law.offsets[item], np.cumsum(law.weights) - law.weights
    steps = np.where(np.arange(len(item)) == start, law.units, np.diff(law.units, prepend=0))
    np.add.at(rises, (item, first_above(item, below - below[start])), steps * is_listed[item])

    # The other families share Panjer's recursion: p(k + 1) = p(k) (base + slope k) / (k + 1).
    item = np.flatnonzero(~is_listed & (law.variance > 0))
    mean, variance = law.mean[item], law.variance[item]
    slope, base = 1 - mean / variance, mean**2 / variance
    per_base = np.divide(np.log1p(-slope), slope, out=-np.ones_like(slope), where=slope != 0)
    chance = within = np.exp(np.where(base * per_base > _LEAST_LOG, base * per_base, -np.inf))
    # Where the chance of no demand underflows, the recursion says nothing of any quantile.
    least = np.zeros(len(laws))
    least[item] = _MOST_UNITS * (chance > 0)
    for units in range(_MOST_UNITS):
        place = first_above(item, within)
        rises[item, place] += 1
        left = place < count
        item, slope, base = item[left], slope[left], base[left]
        chance = chance[left] * np.maximum(base + slope * units, 0) / (units + 1)
        within = within[left] + chance
    found = np.cumsum(rises[:, :-1], axis=1)

    row, place = np.nonzero(found[item] == _MOST_UNITS)
    item = item[row]
    share = ((place + shift[item]) / count).clip(1e-12, 1 - 1e-12)
    shape = law.mean[item] ** 2 / law.variance[item]
    scaled = shape * (1 - 1 / (9 * shape) + ndtri(share) / (3 * np.sqrt(shape))) ** 3
    skewed = shape < _BELL_SHAPE
    scaled[skewed] = gammaincinv(shape[skewed], share[skewed])
    found[item, place] = np.maximum(np.rint(scaled * law.mean[item] / shape), least[item])
    return found
