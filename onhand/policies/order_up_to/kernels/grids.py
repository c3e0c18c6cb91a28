"""A large item's measures at any level, interpolated from a few levels that are solved in lots.

The lot size grows with the level, so a table has about the same number of cells at any volume. Lots
of h units give an error that is proportional to h² − 1. Solving in lots of h and of 2h and
extrapolating to single units cancels that error (Richardson extrapolation). The levels solved in
this way are called nodes, and a cubic interpolates between them.
"""

import math
from typing import NamedTuple

from onhand._compiler import Floats, Ints, inlined, subroutine, variable
from onhand.laws.kernels.demand import Demand, log_transform
from onhand.laws.kernels.lots import demand_in_lots
from onhand.policies.order_up_to.kernels.measures import (
    BACKORDER,
    EXACT,
    MEASURES,
    formula,
    solve_lost_sales,
)
from onhand.policies.order_up_to.kernels.multi_order import state_count
from onhand.policies.order_up_to.kernels.tables import (
    LEAD_SHORT,
    ON_HAND,
    Item,
    LongLead,
    Windows,
    fill_table,
)

SHORT_IN_LEAD_TIME = len(MEASURES)  # read like a measure: E[D_L − level]⁺ ÷ the mean of D_R
# A row of `nodes` has a column for each measure, NaN until it is needed, and then these.
_EXACT, _UNIT, _NODE, _OWNER = range(SHORT_IN_LEAD_TIME + 1, SHORT_IN_LEAD_TIME + 5)
NODES_SHAPE = (256, _OWNER + 1)
# A row of `marks` says what a table holds: these two, and then its windows, whose cells come last.
_TABLE_OWNER, _TABLE_UNIT = range(2)
TABLES, MARKS = 5, 7
CELLS_WANTED, APPROXIMATE = range(2)  # the entries of `status`


class Grid(NamedTuple):
    """The lots in which one item is counted. `order_up_to.lots.grids_for` explains the fields."""

    owner: int
    exact_up_to: int
    largest_unit: int
    least_cells: int
    spacing: float
    smooth: bool
    every_measure: bool


class Store(NamedTuple):
    """Working memory: a table for each of several lot sizes, and the nodes read from them."""

    tables: Floats
    marks: Ints
    means: Floats  # the mean of each table's distribution
    points: Floats
    nodes: Floats
    solved: Floats  # what `solve_lost_sales` last found
    status: Ints
    space: Floats  # for convolutions
    long_lead: LongLead


@subroutine
def unit_at(level: float, grid: Grid) -> int:
    """The lot size in which this level is counted."""
    if level <= grid.exact_up_to:
        return variable(1)
    unit = grid.largest_unit
    while unit > 3 and unit * grid.least_cells > level:
        unit //= 2
    return unit


@inlined
def _add_node(
    code: int, level: int, unit: int, weight: float, row: Floats,
    demand: Demand, in_units: Item, grid: Grid, store: Store,
) -> None:  # fmt: skip
    """Add `weight` × a measure at `level` lots to a row of `nodes`.

    The four lost-sales measures come from one chain, so asking for one adds them all.
    """
    slot = variable(0) if unit == 1 else 1 + math.frexp(float(unit))[1] % (TABLES - 1)
    marks, table = store.marks[slot], store.tables[slot]
    divisor = in_units.divisor if unit == 1 else 1
    cells = level + divisor + 2
    stale = marks[_TABLE_OWNER] != grid.owner or marks[_TABLE_UNIT] != unit or marks[-1] < cells
    if stale:
        periods = in_units.review + in_units.lead_time
        likely = (periods * in_units.mean + 3.5 * math.sqrt(periods * in_units.variance)) / unit
        most_cells = (
            2.0 * grid.least_cells if unit > 1 and unit < grid.largest_unit else 2.0 * cells
        )
        cells = max(cells + cells // 4, int(min(likely, most_cells))) + 6
        if cells > table.shape[1]:
            store.status[CELLS_WANTED] = max(store.status[CELLS_WANTED], cells)
            return
        if unit > 1:
            resolved = 4.0 * grid.least_cells * unit if unit < grid.largest_unit else math.inf
            demand = demand_in_lots(demand, float(unit), resolved, store.points)
        store.means[slot] = demand.mean
    item = Item(
        store.means[slot],
        in_units.variance / unit / unit,
        in_units.review,
        in_units.lead_time,
        in_units.orders,
        in_units.empirical,
        divisor,
        in_units.order_size / unit,
        in_units.demand_chance,
        0.5 - 0.5 / unit,
        in_units.max_states if unit == 1 else 0,
    )
    if stale:
        log_no_demand = log_transform(demand, math.inf)
        filled = fill_table(
            demand,
            item,
            log_no_demand,
            grid.every_measure,
            cells,
            table,
            store.space,
            store.long_lead,
        )
        marks[_TABLE_OWNER], marks[_TABLE_UNIT] = grid.owner, unit
        marks[2], marks[3], marks[4], marks[5], marks[6] = filled
    windows = Windows(marks[2], marks[3], marks[4], marks[5], marks[6])
    if code < BACKORDER:
        solve_lost_sales(level, item, windows, table, store.space, store.long_lead, store.solved)
        for measure in range(BACKORDER):
            row[measure] += weight * store.solved[measure] * (unit if measure == ON_HAND else 1)
        row[_EXACT] = store.solved[EXACT]
    elif code == SHORT_IN_LEAD_TIME:
        row[code] += weight * table[LEAD_SHORT, level] / (item.review * item.mean)
    else:
        scale = unit if code == ON_HAND + BACKORDER else 1
        row[code] += weight * scale * formula(code, level, item, windows, table)


@subroutine
def measure_at(
    code: int, level: float, unit: int,
    demand: Demand, item: Item, grid: Grid, store: Store,
) -> float:  # fmt: skip
    """A measure at a level that is given in single units.

    If a table turns out too short, this sets `status[CELLS_WANTED]` and the result is meaningless.
    The caller must then enlarge the tables and ask again.
    """
    extrapolates = unit > 1 and grid.smooth
    step = 2 if extrapolates else 1  # from node to node, in lots
    spaced = code < BACKORDER and grid.spacing >= 2 * step * unit
    if spaced and (unit > 1 or state_count(int(level), item) > item.max_states):
        widest = grid.least_cells / 2 if 1 < unit < grid.largest_unit else math.inf
        step *= int(min(grid.spacing / unit, widest) / step)
    position = level / (step * unit)
    first, count = int(position), 2
    if position == first:
        count = 1
    elif step > 1:
        first, count = max(first - 1, 0), 4
    value = 0.0
    # The highest node first, so that one table serves them all.
    for index in range(count - 1, -1, -1):
        node = (first + index) * step
        row = store.nodes[(first + index + 37 * unit) & (len(store.nodes) - 1)]
        if row[_OWNER] != grid.owner or row[_UNIT] != unit or row[_NODE] != node:
            for column in range(_EXACT):
                row[column] = math.nan
            row[_OWNER], row[_UNIT], row[_NODE] = grid.owner, unit, node
        if math.isnan(row[code]):
            for column in range(0 if code < BACKORDER else code, max(code + 1, BACKORDER)):
                row[column] = 0.0
            excess = (1.0 - 1.0 / unit / unit) / 3.0 if extrapolates else 0.0
            for size in range(1, 3 if extrapolates else 2):
                weight = 1.0 + excess if size == 1 else -excess
                _add_node(code, node // size, unit * size, weight, row, demand, item, grid, store)
            if store.status[CELLS_WANTED]:
                row[_OWNER] = 0.0
                return 0.0
        if step * unit > 1 or (code < BACKORDER and not row[_EXACT]):
            store.status[APPROXIMATE] = 1
        share, divisor = 1.0, 1
        for other in range(count):  # Lagrange's weight
            if other != index:
                share, divisor = share * (position - first - other), divisor * (index - other)
        value += share / divisor * row[code]
    return value
