"""What to order now, for a target or for the least cost."""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine
from onhand.policies.projected.kernels.cycle import (
    Cycle,
    Pipeline,
    Tables,
    cost,
    left_over,
    longest_lead,
    project,
    service,
    supply_by,
    tables_for,
    usual_lead,
)
from onhand.policies.projected.kernels.window import (
    Coming,
    Grid,
    chance_of_none,
    grid_for,
    totals,
    work_for,
)

NEEDED, ORDERED, CSL, FILL_RATE, EXACT = range(5)

_ROUNDING = 1e-10  # a service this close to the target meets it
_RUN_SCALE = 0.85  # fitted by simulation, over means of 0.15 to 20 and lead times of 1 to 12
_LARGEST_ORDER = 2.0**52  # past this, a bisection in floats may never end
_STEPS = 128  # of the grid on which a batch is followed as it runs down


class Goals(NamedTuple):
    target: Floats  # 0 for none
    holding: Floats
    shortage: Floats
    ordering: Floats
    least: Floats  # the minimum order
    pack: Floats
    by_cost: bool
    by_fill_rate: bool
    backorder: bool
    judged: bool  # whether the cycle's service is wanted even if stock is plainly enough


class _Prices(NamedTuple):
    holding: float
    shortage: float
    ordering: float
    least: float
    pack: float
    backorder: bool


@subroutine
def _allowed(need: float, prices: _Prices) -> float:
    return np.ceil(max(need, prices.least) / prices.pack) * prices.pack if need > 0.0 else 0.0


@subroutine
def _cost(tables: Tables, cycle: Cycle, order: float, prices: _Prices) -> float:
    return cost(tables, cycle, order, prices.holding, prices.shortage, prices.backorder)


@subroutine
def _surely_enough(coming: Coming, pipeline: Pipeline, item: int, goals: Goals) -> float:
    """A supply that is enough for any laws with these moments, by Cantelli's and Scarf's bounds."""
    review, enough = pipeline.review[item], 0.0
    for point in range(pipeline.lead_offsets[item], pipeline.lead_offsets[item + 1]):
        lead = pipeline.lead_times[point]
        mean, variance, _ = totals(coming, item, 0 * lead, lead + review)
        safety, risk = 0.0, 1.0 - goals.target[item]
        if goals.by_fill_rate:
            risk *= totals(coming, item, lead, lead + review)[0]
        else:
            risk *= 1.0 - chance_of_none(coming, item, lead, lead + review)
        if goals.target[item] > 0.0 and risk > 0.0:
            safety = variance / (4.0 * risk) if goals.by_fill_rate else math.sqrt(variance / risk)
        if goals.by_cost:
            safety = max(safety, math.sqrt(variance * goals.shortage[item] / goals.holding[item]))
        enough = max(enough, mean + safety)
    return np.ceil(enough)


@subroutine
def _least_for(tables: Tables, cycle: Cycle, target: float, by_fill: bool, most: float) -> float:
    low, high = 0.0, most
    while low < high:
        middle = np.floor((low + high) / 2.0)
        if service(tables, cycle, middle, by_fill) >= target - _ROUNDING:
            high = middle
        else:
            low = middle + 1.0
    return low


@subroutine
def _cheapest(tables: Tables, cycle: Cycle, prices: _Prices, most: float) -> float:
    """The smallest order with the least cost for the one cycle, which is convex."""
    low, high, tie = 0.0, most, _ROUNDING * (prices.holding + prices.shortage)
    stride = np.ceil(cycle.lot / 16.0)  # one unit in billions would be lost in the rounding
    while low < high:
        middle = np.floor((low + high) / 2.0)
        here = _cost(tables, cycle, middle, prices)
        if _cost(tables, cycle, middle + stride, prices) >= here - tie:
            high = middle
        else:
            low = middle + 1.0
    return low


@subroutine
def _run_length(cycle: Cycle, prices: _Prices, review: int, lead: int) -> float:
    """The mean cycles in a run of shortages, by which the cost of a lost sale is divided.

    One more unit stays on the shelf until the next shortage, where it saves one sale. The one
    cycle's optimum waits for that as if shortages came singly, and so orders too much. They come
    in runs, as the n orders under way were placed before any was seen. A random walk's runs last
    about √(1 + n) cycles. They are shorter where many cycles have no demand, and stop growing
    once the best policy is all but a constant order. docs/orders.md gives the measured gap.
    """
    if cycle.demand == 0.0:
        return 1.0
    batch = math.sqrt(2.0 * prices.ordering * cycle.demand / (prices.holding * review))
    between = review * max(
        1.0 + batch / cycle.demand, max(prices.least, prices.pack) / cycle.demand
    )
    longest = math.sqrt(1.0 + 2.0 * prices.shortage / (prices.holding * review))
    extra = min(math.sqrt(1.0 + lead / between), longest) - 1.0
    return 1.0 + _RUN_SCALE * math.sqrt(cycle.busy) * extra


@subroutine
def _run_down(values: Floats, drops: Floats, place: float, own: float) -> float:
    """The sum of a figure over the cycles until the next order, from a place on the grid."""
    total, step, part = own, int(place), place - int(place)
    for drop in range(1, min(step + 1, len(drops))):
        total += drops[drop] * values[step - drop] * (1.0 - part)
        if part:
            total += drops[drop] * values[step - drop + 1] * part
    return total / (1.0 - drops[0])


@subroutine
def _batch(
    tables: Tables,
    cycle: Cycle,
    prices: _Prices,
    bounds: tuple[float, float, float],
    room: Floats,
) -> float:
    """The order with the least cost per cycle until the next one, or 0 if waiting costs less.

    This is the renewal formula for (s, S) of Veinott and Wagner, on this cycle's costs. From a
    mean cost g, the next order comes when a cycle would cost more than g; that gives a lower g,
    until it settles. `bounds` are the least order, the one cycle's best, and the most.
    """
    least, single, most = bounds
    stride = np.ceil(most / _STEPS)
    steps, own = int(np.ceil(most / stride)) + 1, cycle.rows
    costs, drops, spent, lasted = room[0], room[1], room[2], room[3]
    reach = 1
    for step in range(steps):
        units = step * stride
        costs[step] = _cost(tables, cycle, units, prices)
        curve = left_over(tables, own, cycle.lot, units + stride)
        curve += left_over(tables, own, cycle.lot, units - stride)
        drops[step] = (curve - 2.0 * left_over(tables, own, cycle.lot, units)) / stride
        reach = step + 1 if drops[step] > 1e-9 else reach
    drops = drops[:reach]
    best = _allowed(least, prices)
    if drops[0] > 1.0 - 1e-12:
        return best
    mean_cost = _cost(tables, cycle, best, prices) + (prices.ordering if best else 0.0)
    for _ in range(20):
        start = max(int(np.ceil(least / stride)), 1)
        while start < steps and costs[start] > mean_cost:
            start += 1
        for step in range(steps):
            inside = step >= start
            spent[step] = _run_down(spent, drops, float(step), costs[step]) if inside else 0.0
            lasted[step] = _run_down(lasted, drops, float(step), 1.0) if inside else 0.0
        before, last = mean_cost, 0.0
        for step in range(steps):
            order = _allowed(max(step * stride if step else single, least), prices)
            if order == last or order == 0.0 or order > most:
                continue
            place, last = order / stride, order
            if place == int(place) and place >= start:
                total, cycles = spent[int(place)], lasted[int(place)]
            else:
                total = _run_down(spent, drops, place, _cost(tables, cycle, order, prices))
                cycles = _run_down(lasted, drops, place, 1.0)
            if (prices.ordering + total) / cycles < mean_cost * (1.0 - 1e-9):
                mean_cost, best = (prices.ordering + total) / cycles, order
        if mean_cost == before:
            break
    return best


@subroutine
def _in_packs(tables: Tables, cycle: Cycle, prices: _Prices, least: float, single: float) -> float:
    """The cheaper of the allowed orders on either side of the one cycle's best."""
    above = _allowed(max(single, least), prices)
    below = above - prices.pack if above - prices.pack >= prices.least else 0.0
    if above == 0.0 or below < least:
        return above
    cheaper = _cost(tables, cycle, below, prices) <= _cost(tables, cycle, above, prices)
    return below if cheaper else above


@kernel
def projected_orders(
    coming: Coming, pipeline: Pipeline, goals: Goals, items: Ints, rows: int, cells: int
) -> Floats:
    """A row of results for each of `items`. `rows` is the most tables that a cycle needs."""
    results, work = np.ones((len(items), 5)), work_for(cells)
    tables, room = tables_for(rows, len(work.pmf)), np.empty((4, _STEPS + 2))
    for place in range(len(items)):
        item, result = items[place], results[place]
        review, lead = pipeline.review[item], longest_lead(pipeline, item)
        holding, shortage, ordering = goals.holding[item], goals.shortage[item], 0.0
        supply = supply_by(pipeline, item, usual_lead(pipeline, item))
        enough = _surely_enough(coming, pipeline, item, goals)
        if supply >= enough and not goals.judged:
            result[NEEDED] = result[ORDERED] = 0.0
            continue

        mean = totals(coming, item, lead, lead + review)[0]
        most = largest = min(max(enough - supply, 0.0), _LARGEST_ORDER)
        if goals.by_cost and goals.ordering[item] > 0.0:
            ordering = goals.ordering[item]
            largest += np.ceil(mean + math.sqrt(4.0 * ordering * mean / (holding * review)))
        least, pack = goals.least[item], goals.pack[item]
        prices = _Prices(holding, shortage, ordering, least, pack, goals.backorder)
        largest = _allowed(largest, prices) if goals.by_cost or goals.judged else largest
        top = max(supply_by(pipeline, item, lead + review - 1), 0.0) + largest * (1 + 3 / _STEPS)
        grid = grid_for(coming, item, lead + review, top, cells)
        grid = Grid(grid.lot, grid.top + 1)
        cycle = project(coming, pipeline, item, grid, goals.backorder, goals.by_cost, tables, work)

        need = max(-supply, 0.0)  # what is owed is always made up
        if goals.target[item] > 0.0:
            need = max(
                need, _least_for(tables, cycle, goals.target[item], goals.by_fill_rate, most)
            )
        order = _allowed(need, prices)
        if goals.by_cost and most > 0.0:
            if not goals.backorder:
                shortage /= _run_length(cycle, prices, review, lead)
                prices = _Prices(holding, shortage, ordering, least, pack, goals.backorder)
            single = _cheapest(tables, cycle, prices, most)
            # A shelf that loses its sales gets no emptier, so one cycle may never repay a pack.
            if ordering > 0.0 or (max(least, pack) > max(mean, 1.0) and not goals.backorder):
                order = _batch(tables, cycle, prices, (need, single, largest), room)
            else:
                order = _in_packs(tables, cycle, prices, need, single)
            is_free = ordering > 0.0 and order > _allowed(1.0, prices)
            need = order if is_free else min(max(need, single, 1.0), order)
        result[NEEDED], result[ORDERED], result[EXACT] = need, order, cycle.exact
        if goals.judged:
            result[CSL] = service(tables, cycle, order, False)
            result[FILL_RATE] = service(tables, cycle, order, True)
    return results
