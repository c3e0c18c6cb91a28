"""The units that are expected to expire unsold, if nothing more is ordered."""

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.policies.projected.kernels.cycle import Pipeline, expire, expired_by, supply_by
from onhand.policies.projected.kernels.window import (
    Coming,
    Window,
    Work,
    add_period,
    cap,
    grid_for,
    law_at,
    lift,
    work_for,
)


@subroutine
def waste_within(
    coming: Coming,
    pipeline: Pipeline,
    item: int,
    periods: int,
    backorder: bool,
    cells: int,
    taken: Floats,
    work: Work,
) -> float:
    """One item's expected waste in the next `periods`. `taken` is room for a pmf."""
    most = expired_by(pipeline, item, periods - 1)
    if most == 0.0:
        return 0.0
    grid = grid_for(coming, item, periods, most, cells)
    taken[0], window, total = 1.0, Window(variable(0), variable(1)), 0.0
    for period in range(periods):
        window = add_period(taken, window, coming.laws, law_at(coming, item, period), grid, work)
        supply = supply_by(pipeline, item, period)
        if not backorder and supply < most:
            window = cap(taken, window, max(supply, 0.0) / grid.lot)
        window, waste = expire(taken, window, pipeline, item, period, grid.lot)
        total += waste
    return total


@kernel
def item_waste(
    coming: Coming, pipeline: Pipeline, items: Ints, periods: Ints, backorder: bool, cells: int
) -> Floats:
    """The expected waste of each of `items`, in its own number of `periods`."""
    waste, work = np.zeros(len(items)), work_for(cells)
    taken = np.empty(len(work.pmf))
    for place in range(len(items)):
        item = items[place]
        waste[place] = waste_within(
            coming, pipeline, item, periods[item], backorder, cells, taken, work
        )
    return waste


@kernel
def lot_waste(between: Coming, offsets: Ints, with_older: Floats, cells: int) -> Floats:
    """The expected waste of each lot. Item i's are the entries `offsets[i]:offsets[i + 1]`.

    `between` has the demand from one lot's expiry to the next in place of that of a period, and
    `with_older` has the units of each lot together with those that expire before it.
    """
    waste, work = np.zeros(len(with_older)), work_for(cells)
    taken = np.empty(len(work.pmf))
    for item in range(len(offsets) - 1):
        first, stop = offsets[item], offsets[item + 1]
        grid = grid_for(between, first, stop - first, with_older[stop - 1], cells)
        taken[0], window = 1.0, Window(variable(0), variable(1))
        for lot in range(first, stop):
            window = add_period(taken, window, between.laws, lot, grid, work)
            window, unsold = lift(taken, window, with_older[lot] / grid.lot)
            waste[lot] = unsold * grid.lot
    return waste
