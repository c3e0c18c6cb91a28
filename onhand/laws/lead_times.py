"""Lead-time distributions in whole periods, from past orders or from a mean and a deviation.

Here a distribution is a row of probabilities. All rows share one rising grid of lead times.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws

#: A group with this many orders uses only its own. A smaller one also uses the distribution of a
#: wider group, and for each order that it lacks, that counts as one of the two weights below. The
#: first is larger, because an item is more like its supplier's other items than a supplier is like
#: other suppliers.
ENOUGH_ORDERS = 30
TOWARDS_SUPPLIER, TOWARDS_ALL = 1 / 6, 1 / 20
_MOST_POINTS = 32
_FAR_TAIL = 0.002  # this share of the upper tail is merged into one point, at its mean
_QUANTILES = 400


class Orders(NamedTuple):
    """Groups × the grid: how many orders took that long, and how many are open at that age."""

    delivered: Floats
    still_open: Floats

    @property
    def total(self) -> Floats:
        return self.delivered.sum(axis=1) + self.still_open.sum(axis=1)


def learn(orders: Orders, wider: Floats | None = None, pull: float = 0.0) -> Floats:
    """Each group's distribution: the Kaplan–Meier estimate, shrunk towards its row of `wider`.

    An open order is known to take at least its age. With a prior P of weight w, the chance that an
    order arrives at k, if it has not arrived before, is Susarla and Van Ryzin's estimate:

        (delivered at k + w P(k)) ÷ (known to be open until k + w P(k or later))

    Any probability that is left over is put at the greatest age.

    >>> learn(Orders(np.array([[1.0, 1, 0]]), np.array([[0.0, 0, 2]]))).tolist()
    [[0.25, 0.25, 0.5]]
    """
    arrived = orders.delivered
    at_risk = _tail_sums(orders.delivered + orders.still_open) - orders.still_open
    if wider is not None:
        weight = np.maximum(pull * (ENOUGH_ORDERS - orders.total), 1e-9)[:, np.newaxis]
        arrived, at_risk = arrived + weight * wider, at_risk + weight * _tail_sums(wider)
    hazard = np.divide(arrived, at_risk, out=np.ones_like(at_risk), where=at_risk > 1e-13)
    surviving = np.cumprod(1 - hazard.clip(max=1), axis=1)
    return 0.0 - np.diff(surviving, axis=1, prepend=1)


def as_laws(grid: Ints | Floats, chances: Floats) -> Laws:
    """The rows as `Laws` of at most about 32 points, closest in the tail, which decides service."""
    later = (_tail_sums(chances) - chances / 2).clip(0, 1)
    by_quantile = (_MOST_POINTS * (1 - np.sqrt(later))).astype(np.int64).clip(max=_MOST_POINTS - 1)
    listed = chances > 1e-6
    place = np.cumsum(listed, axis=1).clip(1, _MOST_POINTS) - 1
    point = np.where(listed.sum(axis=1, keepdims=True) > _MOST_POINTS, by_quantile, place)
    point[later + chances / 2 < _FAR_TAIL] = _MOST_POINTS
    cell = (np.arange(len(chances))[:, np.newaxis] * (_MOST_POINTS + 1) + point).ravel()
    shape = len(chances), _MOST_POINTS + 1
    weights, sums = (
        np.bincount(cell, values.ravel(), np.prod(shape)).reshape(shape)
        for values in (chances, chances * grid)
    )
    return Laws.from_samples(np.rint(sums / np.maximum(weights, 1e-300)), weights.round(4))


def from_deviation(mean: Floats, deviation: Floats) -> Laws:
    """A gamma distribution in whole periods, with this mean and standard deviation.

    The mean is a whole number, and both are above 0.
    """
    shape = (mean / deviation)[:, np.newaxis] ** 2
    spread = gammaincinv(shape.clip(0.02, 1e8), (np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    spread = (spread / spread.mean(axis=1, keepdims=True) - 1) * mean[:, np.newaxis]
    # Sharing each quantile between the whole numbers beside it adds variance, so narrow it first.
    low, high = np.zeros((len(mean), 1)), np.full((len(mean), 1), 1.1)
    for _ in range(16):
        scale = (low + high) / 2
        part = scale * spread % 1
        variance = np.mean((scale * spread) ** 2 + part * (1 - part), axis=1)
        wide = (variance > deviation**2)[:, np.newaxis]
        low, high = np.where(wide, low, scale), np.where(wide, scale, high)
    periods = np.maximum(mean[:, np.newaxis] + scale * spread, 0)
    whole = np.floor(periods)
    grid, chances = np.hstack((whole, whole + 1)), np.hstack((1 - periods % 1, periods % 1))
    return as_laws(*_as_rows(Laws.from_samples(grid, chances)))


def shifted(laws: Laws, by: Ints) -> Laws:
    """The same distributions, moved by this many periods. No lead time falls below 0."""
    grid, chances = _as_rows(laws)
    return Laws.from_samples(np.maximum(grid + by[:, np.newaxis], 0), chances)


def _as_rows(laws: Laws) -> tuple[Floats, Floats]:
    arrays = laws._arrays
    counts = np.diff(arrays.offsets)
    grid, chances = np.zeros((2, len(laws), counts.max(initial=1)))
    listed = np.arange(grid.shape[1]) < counts[:, np.newaxis]
    grid[listed], chances[listed] = arrays.units, arrays.weights
    return grid, chances


def _tail_sums(values: Floats) -> Floats:
    """For each column, the sum of that column and all later ones."""
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]
