"""`Terms.as_ordered`, for kernels."""

import numpy as np

from onhand._compiler import subroutine


@subroutine
def in_packs(need: float, pack: float, min_order: float) -> float:
    """The fewest whole packs that hold both the need and the minimum order, in units."""
    return np.ceil(max(need, min_order) / pack) * pack if need > 0.0 else 0.0
