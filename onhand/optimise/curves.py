"""Reading curves of service against stock, and choosing the levels to draw them at."""

import numpy as np
from numpy.typing import ArrayLike

from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws


def stock_for(service: float, services: ArrayLike, stocks: ArrayLike) -> float | None:
    """The stock at which a curve delivers this service, or None if that is outside the curve.

    >>> stock_for(0.75, services=[1.0, 0.5], stocks=[30, 10])
    20.0
    """
    curve = np.array([stocks, services], dtype=np.float64)
    curve = curve[:, ~np.isnan(curve).any(axis=0)]
    stock, delivered = curve[:, np.argsort(curve[0], kind="stable")]
    best = np.maximum.accumulate(delivered)
    if not len(best) or not best[0] <= service <= best[-1]:
        return None
    return float(np.interp(service, best, stock))


def levels_around(
    laws: Laws, horizon: Ints, level: Ints, safety_stock: Floats, below: int, above: int
) -> Ints:
    """Evenly spaced levels for each item: its own, with `below` under it and `above` over it.

    They go down to where service is poor, and stop at 0, which may therefore repeat.
    """
    span = np.maximum(4 * np.sqrt(horizon * laws.variance), 2.5 * safety_stock)
    span = np.where(level > 0, np.minimum(span, level), span)
    spacing = np.maximum(np.ceil(span / below), 1).astype(np.int64)
    return np.maximum(level[:, np.newaxis] + np.outer(spacing, np.arange(-below, above + 1)), 0)
