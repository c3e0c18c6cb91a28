"""The service and cost of the cycle that an order placed now would open, for any quantity.

Y_t is the units taken by the end of period t: sales until the order arrives, and demand from then
on. With a supply of S_t and an order of q, the stock is S_t + q − Y_t. Y doesn't depend on q, so
one table of E[y − Y_t]⁺ for each period serves every quantity. Each table has a row in
`Tables.rows`, and each measure is a weighted sum over those rows.

Stock that expires is taken too: Y_t is raised to the units that have expired by then, if it is
less. That is exact as long as no delivery expires before an earlier one.

A lead time that varies gives a mixture of such cycles. The new order is assumed not to overtake any
open order that is due within the mean lead time. An open order that is due later counts only from
its own date.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.laws.kernels.convolution import copy
from onhand.policies.projected.kernels.window import (
    Coming,
    Grid,
    Window,
    Work,
    add_period,
    cap,
    chance_of_no_demand,
    law_at,
    lift,
    mean_of,
    totals,
)

# The columns of a row. The last four are its weights in P(shortage), and in the units that are
# short, held and wasted.
_PLACE, _FIRST, _CELLS, _MEAN, _SUPPLY, _MISSED, _SHORT, _HELD, _WASTED = range(9)


class Pipeline(NamedTuple):
    """Each item's stock on hand, open orders, review period and possible lead times.

    Item i's open orders are the entries `offsets[i]:offsets[i + 1]` of `due` and `units`.
    `lead_offsets` and `life_offsets` each divide up the two arrays after them in the same way.
    """

    on_hand: Floats
    offsets: Ints
    due: Ints
    units: Floats
    review: Ints
    lead_offsets: Ints
    lead_times: Ints  # rising
    lead_chances: Floats
    life_offsets: Ints
    lives: Ints  # rising: the periods from now after which some units, on hand or on order, expire
    expiring: Floats
    shelf_life: Ints  # of the new order, or 0 if its waste is not to be worked out


class Tables(NamedTuple):
    rows: Floats
    pool: Floats
    before: Floats  # the distribution of Y until the order arrives
    after: Floats


class Cycle(NamedTuple):
    """A projected cycle. The first `rows` tables describe it, and the next holds its own demand."""

    rows: int
    lot: float
    demand_chance: float  # the chance of any demand in it
    demand: float
    expired: float  # the waste of older stock within it, which its tables count as held
    exact: bool


@kernel
def tables_for(rows: int, room: int) -> Tables:
    return Tables(np.empty((rows, 9)), np.empty(rows * (room + 1)), np.empty(room), np.empty(room))


@subroutine
def supply_by(pipeline: Pipeline, item: int, period: int) -> float:
    """The stock on hand now plus all that arrives within `period` periods, in whole units."""
    supply = pipeline.on_hand[item]
    for entry in range(pipeline.offsets[item], pipeline.offsets[item + 1]):
        if pipeline.due[entry] > period:
            break
        supply += pipeline.units[entry]
    return np.floor(supply + 1e-6)


@subroutine
def expired_by(pipeline: Pipeline, item: int, period: int) -> float:
    """The whole units that will have expired by the end of a period, unless they are sold."""
    expired = min(pipeline.on_hand[item], 0.0)  # what is owed leaves as soon as it arrives
    for entry in range(pipeline.life_offsets[item], pipeline.life_offsets[item + 1]):
        if pipeline.lives[entry] > period + 1:
            break
        expired += pipeline.expiring[entry]
    return max(np.floor(expired + 1e-6), 0.0)


@subroutine
def expire(
    chances: Floats, window: Window, pipeline: Pipeline, item: int, period: int, lot: float
) -> tuple[Window, float]:
    """Add to Y what expires at the end of a period. Also returns its mean, in units."""
    expired = expired_by(pipeline, item, period)
    if expired == 0.0 or (period > 0 and expired == expired_by(pipeline, item, period - 1)):
        return window, 0.0
    window, waste = lift(chances, window, expired / lot)
    return window, waste * lot


@subroutine
def longest_lead(pipeline: Pipeline, item: int) -> int:
    return pipeline.lead_times[pipeline.lead_offsets[item + 1] - 1]


@subroutine
def usual_lead(pipeline: Pipeline, item: int) -> int:
    """The mean lead time, rounded up."""
    mean = 0.0
    for point in range(pipeline.lead_offsets[item], pipeline.lead_offsets[item + 1]):
        mean += pipeline.lead_times[point] * pipeline.lead_chances[point]
    return math.ceil(mean - 1e-9)


@subroutine
def _add_row(
    tables: Tables,
    count: int,
    chances: Floats,
    window: Window,
    figures: tuple[float, float, float, float, float],
) -> int:
    """Add a table of E[y − Y]⁺ for this pmf, and return the new number of tables.

    `figures` are the columns of its row from `_MEAN` to `_HELD`.
    """
    rows = tables.rows
    place = int(rows[count - 1, _PLACE] + rows[count - 1, _CELLS]) + 1 if count else 0
    rows[count, _PLACE], rows[count, _FIRST] = place, window.first
    rows[count, _CELLS], rows[count, _WASTED] = window.cells, 0.0
    for column in range(5):
        rows[count, _MEAN + column] = figures[column]
    below, left = 0.0, 0.0
    tables.pool[place] = 0.0
    for cell in range(window.cells):
        below += chances[cell]
        left += below
        tables.pool[place + cell + 1] = left
    return count + 1


@subroutine
def project(
    coming: Coming,
    pipeline: Pipeline,
    item: int,
    grid: Grid,
    backorder: bool,
    priced: bool,
    tables: Tables,
    work: Work,
) -> Cycle:
    """Fill the tables for one item. Those that only costs need are left out unless `priced`."""
    laws, before, after = coming.laws, tables.before, tables.after
    review, longest = pipeline.review[item], longest_lead(pipeline, item)
    points = range(pipeline.lead_offsets[item], pipeline.lead_offsets[item + 1])
    exact, life = grid.lot == 1.0 and len(points) == 1, pipeline.shelf_life[item]
    before[0] = 1.0
    window, taken, period, count = Window(variable(0), variable(1)), 0.0, variable(0), variable(0)
    demand_chance = demand = expired = 0.0
    for point in points:
        lead, weight = pipeline.lead_times[point], pipeline.lead_chances[point]
        while period < lead:
            law = law_at(coming, item, period)
            window = add_period(before, window, laws, law, grid, work)
            taken += laws.mean[law]
            if not backorder:
                window = cap(before, window, max(supply_by(pipeline, item, period), 0.0) / grid.lot)
                taken = mean_of(before, window) * grid.lot
            window, waste = expire(before, window, pipeline, item, period, grid.lot)
            taken += waste
            period += 1

        opens = max(lead, usual_lead(pipeline, item))
        supply, mean = supply_by(pipeline, item, opens), taken
        idle = chance_of_no_demand(coming, item, lead, lead + review)
        demand_chance += weight * (1.0 - idle)
        demand += weight * totals(coming, item, lead, lead + review)[0]
        if backorder or supply < 0.0:
            # Units that are already owed don't count as this cycle's shortage, and neither does a
            # cycle with no demand.
            figures = (mean, supply, -weight * idle, -weight, 0.0)
            count = _add_row(tables, count, before, window, figures)
        copy(before[: window.cells], after)
        later = window
        for step in range(review):
            law = law_at(coming, item, lead + step)
            later = add_period(after, later, laws, law, grid, work)
            mean += laws.mean[law]
            is_last = step == review - 1
            following = supply if is_last else supply_by(pipeline, item, opens + step + 1)
            closing = weight if is_last or following > supply else 0.0
            if priced or closing:
                figures = (mean, supply, closing, closing, weight)
                count = _add_row(tables, count, after, later, figures)
            if following > supply:
                # Shortages on both sides of a delivery are added up, which errs on the safe side.
                count = _add_row(
                    tables, count, after, later, (mean, following, -weight, -weight, 0.0)
                )
                supply, exact = following, False
            later, waste = expire(after, later, pipeline, item, lead + step, grid.lot)
            mean, expired = mean + waste, expired + weight * waste
        if life > 0:
            # Later orders are sold after this one, so they don't change what is left of it.
            for step in range(lead + review, lead + life):
                later = add_period(after, later, laws, law_at(coming, item, step), grid, work)
                later, _ = expire(after, later, pipeline, item, step, grid.lot)
            figures = (mean, supply_by(pipeline, item, opens), 0.0, 0.0, 0.0)
            count = _add_row(tables, count, after, later, figures)
            tables.rows[count - 1, _WASTED] = weight

    if priced:
        after[0] = 1.0
        own = Window(variable(0), variable(1))
        for step in range(review):
            own = add_period(after, own, laws, law_at(coming, item, longest + step), grid, work)
        _add_row(tables, count, after, own, (demand, 0.0, 0.0, 0.0, 0.0))
    return Cycle(count, grid.lot, demand_chance, demand, expired, exact)


@subroutine
def left_over(tables: Tables, row: int, lot: float, units: float) -> float:
    """E[units − Y]⁺."""
    place, cells = int(tables.rows[row, _PLACE]), int(tables.rows[row, _CELLS])
    at = units / lot - tables.rows[row, _FIRST]
    if at <= 0.0 or cells == 0:
        return 0.0
    cell = int(min(at, cells - 1.0))
    low, high = tables.pool[place + cell], tables.pool[place + cell + 1]
    return lot * (low + (at - cell) * (high - low))


@subroutine
def _chance_above(tables: Tables, row: int, lot: float, units: float) -> float:
    """P(Y > units), along a straight line between one lot and the next."""
    place, cells = int(tables.rows[row, _PLACE]), int(tables.rows[row, _CELLS])
    at = (units + 0.5) / lot + 0.5 - tables.rows[row, _FIRST]
    if at <= 0.0 or cells == 0:
        return 1.0
    pool, cell = tables.pool[place:], int(min(at, float(cells)))
    below = pool[cell] - pool[cell - 1] if cell else 0.0
    if cell < cells:
        below += (at - cell) * (pool[cell + 1] - pool[cell] - below)
    return 1.0 - below


@subroutine
def service(tables: Tables, cycle: Cycle, order: float, by_fill_rate: bool) -> float:
    """The cycle's CSL or fill rate with this order."""
    rows, failed = tables.rows, 0.0
    for row in range(cycle.rows):
        stock = rows[row, _SUPPLY] + order
        if by_fill_rate and rows[row, _SHORT]:
            short = rows[row, _MEAN] - stock + left_over(tables, row, cycle.lot, stock)
            failed += rows[row, _SHORT] * short
        elif rows[row, _MISSED] and not by_fill_rate:
            failed += rows[row, _MISSED] * _chance_above(tables, row, cycle.lot, stock)
    whole = cycle.demand if by_fill_rate else cycle.demand_chance
    return 1.0 - failed / whole if whole > 0.0 else 1.0


@subroutine
def cost(
    tables: Tables, cycle: Cycle, order: float, holding: float, shortage: float, backorder: bool
) -> float:
    """The cost of the stock at the end of each period, and of the units lost or owed."""
    rows, total = tables.rows, 0.0
    for row in range(cycle.rows):
        stock = rows[row, _SUPPLY] + order
        left = left_over(tables, row, cycle.lot, stock)
        short = rows[row, _MEAN] - stock + left
        total += holding * rows[row, _HELD] * left
        total += shortage * rows[row, _HELD if backorder else _SHORT] * short
    return total


@subroutine
def wasted(tables: Tables, cycle: Cycle, order: float) -> float:
    """The units of this order that are expected to expire."""
    rows, total = tables.rows, 0.0
    for row in range(cycle.rows):
        if rows[row, _WASTED]:
            left = left_over(tables, row, cycle.lot, rows[row, _SUPPLY] + order)
            older = left_over(tables, row, cycle.lot, rows[row, _SUPPLY])
            total += rows[row, _WASTED] * (left - older)
    return total
