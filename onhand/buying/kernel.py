"""The units that an item is expected to be short by."""

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.policies.projected.kernels.cycle import Pipeline, expire, longest_lead, supply_by
from onhand.policies.projected.kernels.window import (
    Coming,
    Window,
    add_period,
    cap,
    grid_for,
    law_at,
    work_for,
)


@subroutine
def _beyond(chances: Floats, window: Window, lot: float, mean: float, supply: float) -> float:
    """E[Y − supply]⁺, which is E[Y] − supply + E[supply − Y]⁺ and so needs no upper tail."""
    left = 0.0
    for cell in range(window.cells):
        left += chances[cell] * max(supply - (window.first + cell) * lot, 0.0)
    return max(mean - supply + left, 0.0)


@kernel
def shortages(
    coming: Coming, pipeline: Pipeline, items: Ints, backorder: bool, cells: int
) -> Floats:
    """For each of `items`, the mean demand of R + L periods that is not served from stock."""
    results, work = np.zeros(len(items)), work_for(cells)
    taken = np.empty(len(work.pmf))  # the pmf of Y, the units sold, owed or expired so far
    for place in range(len(items)):
        item = items[place]
        horizon = pipeline.review[item] + longest_lead(pipeline, item)
        grid = grid_for(coming, item, horizon, supply_by(pipeline, item, horizon - 1), cells)
        taken[0], window, mean = 1.0, Window(variable(0), variable(1)), 0.0
        for period in range(horizon):
            law, supply = law_at(coming, item, period), max(supply_by(pipeline, item, period), 0.0)
            owed = _beyond(taken, window, grid.lot, mean, supply) if backorder else 0.0
            window = add_period(taken, window, coming.laws, law, grid, work)
            mean += coming.laws.mean[law]
            short = _beyond(taken, window, grid.lot, mean, supply)
            results[place] += short - owed
            if not backorder:
                window, mean = cap(taken, window, supply / grid.lot), mean - short
            window, waste = expire(taken, window, pipeline, item, period, grid.lot)
            mean += waste
    return results
