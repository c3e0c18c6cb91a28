"""Laws of the lead time, in whole periods: from past deliveries, or from a mean and a deviation.

Here a law is a row of chances over a rising grid of periods that all rows share.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws

#: With this many orders a law is wholly its own. Each order short of it gives the wider law the
#: weight of so many orders. An item is more like its supplier than a supplier is like the rest.
ENOUGH_ORDERS = 30
TOWARDS_SUPPLIER, TOWARDS_ALL = 1 / 6, 1 / 20
_MOST_POINTS = 32
_FAR_TAIL = 0.002  # so much of a law's end becomes one point, at its mean
_QUANTILES = 400


class Orders(NamedTuple):
    """Groups × the grid: how many orders took that long, and how many are open at that age."""

    delivered: Floats
    still_open: Floats

    @property
    def total(self) -> Floats:
        return self.delivered.sum(axis=1) + self.still_open.sum(axis=1)


def learn(orders: Orders, wider: Floats | None = None, pull: float = 0.0) -> Floats:
    """Each group's law, by Kaplan and Meier's estimate drawn towards its row of `wider`.

    An open order takes at least its age. With a prior weight w, the chance of arriving at k, having
    not arrived before, is (delivered at k + w P(k)) ÷ (known to be out until k + w P(k or later)),
    which is Susarla and Van Ryzin's estimate. What never arrives is put at the greatest age.

    >>> learn(Orders(np.array([[1.0, 1, 0]]), np.array([[0.0, 0, 2]]))).tolist()
    [[0.25, 0.25, 0.5]]
    """
    arrived = orders.delivered
    at_risk = _from_here(orders.delivered + orders.still_open) - orders.still_open
    if wider is not None:
        weight = np.maximum(pull * (ENOUGH_ORDERS - orders.total), 1e-9)[:, np.newaxis]
        arrived, at_risk = arrived + weight * wider, at_risk + weight * _from_here(wider)
    hazard = np.divide(arrived, at_risk, out=np.ones_like(at_risk), where=at_risk > 1e-13)
    surviving = np.cumprod(1 - hazard.clip(max=1), axis=1)
    return 0.0 - np.diff(surviving, axis=1, prepend=1)


def as_laws(grid: Ints | Floats, chances: Floats) -> Laws:
    """At most about 32 points each, with finer steps towards the tail, where service is decided."""
    later = (_from_here(chances) - chances / 2).clip(0, 1)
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
    """A gamma law in whole periods, with this whole mean and deviation. Both are above 0."""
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
    """The same variation around lead times that are so many periods longer, or shorter."""
    grid, chances = _as_rows(laws)
    return Laws.from_samples(np.maximum(grid + by[:, np.newaxis], 0), chances)


def _as_rows(laws: Laws) -> tuple[Floats, Floats]:
    arrays = laws._arrays
    counts = np.diff(arrays.offsets)
    grid, chances = np.zeros((2, len(laws), counts.max(initial=1)))
    listed = np.arange(grid.shape[1]) < counts[:, np.newaxis]
    grid[listed], chances[listed] = arrays.units, arrays.weights
    return grid, chances


def _from_here(values: Floats) -> Floats:
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]
