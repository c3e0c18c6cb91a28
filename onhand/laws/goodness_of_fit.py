"""How well a distribution describes the history that it was fitted to."""

import numpy as np

from onhand._compiler import Floats
from onhand.laws.catalogue import Laws
from onhand.laws.kernels.goodness_of_fit import widest_gaps

_MOST_LOTS = 16_384


def fit_distance(laws: Laws, history: Floats) -> Floats:
    """The largest difference between each item's fitted and observed CDF; NaN with no history.

    The distributions are taken from their mean and variance, so none may be empirical.

    >>> fit_distance(Laws.from_moments([0.5], [0.25]), np.array([[0.0, 1, 1, 1]])).tolist()
    [0.25]
    """
    lot = np.ceil(np.fmax.reduce(history, axis=1, initial=1.0) / _MOST_LOTS)
    in_lots = Laws.from_moments(laws.mean / lot, laws.variance / lot**2, poisson_band=0.0)
    rows = np.require(history, requirements=["C", "W"])
    return widest_gaps(in_lots._arrays, rows, lot, _MOST_LOTS)
