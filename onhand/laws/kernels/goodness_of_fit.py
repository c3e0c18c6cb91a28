"""The Kolmogorov–Smirnov distance between each item's distribution and its history."""

import math

import numpy as np

from onhand._compiler import Floats, kernel, variable
from onhand.laws.kernels.demand import LawArrays, closed_form_pmf, demand_of, log_transform


@kernel
def widest_gaps(laws: LawArrays, history: Floats, lot: Floats, most_lots: int) -> Floats:
    """The largest difference between each item's fitted CDF and its observed one.

    `laws` are counted in lots, and none is empirical. No period has more than `most_lots` lots.
    """
    gaps = np.full(len(history), np.nan)
    chances, counts = np.zeros(most_lots + 1), np.zeros(most_lots + 1)
    for item in range(len(history)):
        observed, top = 0, 0
        for units in history[item]:
            if not math.isnan(units):
                lots = int(units / lot[item] + 0.5)
                counts[lots] += 1.0
                observed, top = observed + 1, max(top, lots)
        if observed == 0:
            continue
        demand = demand_of(laws, item)
        closed_form_pmf(demand, variable(1), log_transform(demand, math.inf), chances[: top + 1])
        gap = widest = 0.0
        for lots in range(top + 1):
            gap += chances[lots] - counts[lots] / observed
            widest, counts[lots] = max(widest, abs(gap)), 0.0
        gaps[item] = min(widest, 1.0)
    return gaps
