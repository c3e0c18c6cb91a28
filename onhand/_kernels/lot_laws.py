"""Many laws counted in lots."""

import numpy as np

from onhand._kernels.demand import Demand, LawArrays, demand_of
from onhand._kernels.jit import Floats, kernel, subroutine
from onhand._kernels.lots import ROOM, demand_in_lots


@subroutine
def _append(
    demand: Demand, unit: float, resolved: float, points: Floats, item: int, out: LawArrays
) -> None:
    lots, start = demand_in_lots(demand, unit, resolved, points), out.offsets[item]
    out.mean[item], out.variance[item], out.size[item] = lots.mean, lots.variance, lots.size
    out.offsets[item + 1] = start + len(lots.units)
    for point in range(min(len(lots.units), len(out.units) - start)):
        out.units[start + point] = lots.units[point]
        out.weights[start + point] = lots.weights[point]


@kernel
def fill_in_lots(laws: LawArrays, unit: Floats, resolved: Floats, out: LawArrays) -> int:
    """Fill `out` as far as its points have room. Returns how many points there are."""
    for item in range(len(unit)):
        demand = demand_of(laws, item)
        points = np.empty((2, ROOM + int(resolved[item] / unit[item]) + 2 * len(demand.units)))
        _append(demand, unit[item], resolved[item], points, item, out)
    return int(out.offsets[-1])
