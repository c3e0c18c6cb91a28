"""What to order now, for a target or for the least cost."""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.policies.projected.kernels.cycle import (
    Cycle,
    Pipeline,
    Tables,
    cost,
    expired_by,
    left_over,
    longest_lead,
    project,
    service,
    supply_by,
    tables_for,
    usual_lead,
    wasted,
)
from onhand.policies.projected.kernels.window import (
    Coming,
    Grid,
    Work,
    chance_of_no_demand,
    demand_upper_bound,
    grid_for,
    totals,
    work_for,
)
from onhand.stock.kernels.packs import in_packs

NEEDED, ORDERED, CSL, FILL_RATE, EXACT = range(5)

_ROUNDING = 1e-10  # a service this close to the target meets it
_RUN_SCALE = 0.85  # fitted by simulation, over means of 0.15 to 20 and lead times of 1 to 12
_SAVED_WASTE = 0.5  # fitted by exact costs, over means of 1 to 8 and lives of 2 to 6
_LARGEST_ORDER = 2.0**52  # past this, a bisection in floats may never end
_STEPS = 128  # the steps of the grid on which a batch is followed as it is used up


class Goals(NamedTuple):
    target: Floats  # 0 for none
    holding: Floats
    shortage: Floats
    ordering: Floats
    waste: Floats
    least: Floats  # the minimum order
    pack: Floats
    by_cost: bool
    by_fill_rate: bool
    backorder: bool
    judged: bool  # whether to compute the service even if the stock is clearly enough


class _Prices(NamedTuple):
    holding: float
    shortage: float
    ordering: float
    waste: float
    least: float
    pack: float
    backorder: bool


@subroutine
def _round_up_order(need: float, prices: _Prices) -> float:
    return in_packs(need, prices.pack, prices.least)


@subroutine
def _running_cost(tables: Tables, cycle: Cycle, order: float, prices: _Prices) -> float:
    return cost(tables, cycle, order, prices.holding, prices.shortage, prices.backorder)


@subroutine
def _cost(tables: Tables, cycle: Cycle, order: float, prices: _Prices) -> float:
    waste = prices.waste * wasted(tables, cycle, order) if prices.waste else 0.0
    return _running_cost(tables, cycle, order, prices) + waste


@subroutine
def _supply_upper_bound(coming: Coming, pipeline: Pipeline, item: int, goals: Goals) -> float:
    """A supply that is enough for any demand with this mean and variance.

    It comes from Cantelli's bound for CSL, and from Scarf's for the fill rate.
    """
    review, enough = pipeline.review[item], 0.0
    for point in range(pipeline.lead_offsets[item], pipeline.lead_offsets[item + 1]):
        lead = pipeline.lead_times[point]
        mean, variance, _ = totals(coming, item, variable(0), lead + review)
        safety, risk = 0.0, 1.0 - goals.target[item]
        if goals.by_fill_rate:
            risk *= totals(coming, item, lead, lead + review)[0]
        else:
            risk *= 1.0 - chance_of_no_demand(coming, item, lead, lead + review)
        if goals.target[item] > 0.0 and risk > 0.0:
            safety = variance / (4.0 * risk) if goals.by_fill_rate else math.sqrt(variance / risk)
        if goals.by_cost:
            safety = max(safety, math.sqrt(variance * goals.shortage[item] / goals.holding[item]))
        enough = max(enough, mean + safety)
    return np.ceil(enough)


@subroutine
def _smallest_order_for(
    tables: Tables, cycle: Cycle, target: float, by_fill: bool, most: float
) -> float:
    """The smallest order, up to `most`, whose service reaches the target."""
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
    """The smallest order that minimises the cost of this one cycle. That cost is convex."""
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
def _between_orders(cycle: Cycle, prices: _Prices, review: int) -> float:
    """Roughly the periods from one order to the next."""
    batch = math.sqrt(2.0 * prices.ordering * cycle.demand / (prices.holding * review))
    return review * max(1.0 + batch / cycle.demand, max(prices.least, prices.pack) / cycle.demand)


@subroutine
def _waste_price(cycle: Cycle, prices: _Prices, review: int, life: int) -> float:
    """What one more unit of this order's waste adds to the cost in the long run.

    If the order outlasts the next one's arrival, one more unit now is mostly one fewer then, and
    that unit might have expired too. So only a share of the waste is extra. docs/evidence/
    gives the measured distance from the optimum.
    """
    if life <= review or cycle.demand == 0.0:
        return prices.waste - prices.holding  # a unit that has expired is not held
    overlap = min(max(life / _between_orders(cycle, prices, review) - 1.0, 0.0), 1.0)
    return prices.waste * (1.0 - _SAVED_WASTE * overlap)


@subroutine
def _shortage_run_length(cycle: Cycle, prices: _Prices, review: int, lead: int) -> float:
    """The mean number of cycles in a run of shortages. The cost of a lost sale is divided by it.

    One more unit stays on the shelf until the next shortage, where it saves one sale. The optimum
    for a single cycle assumes that shortages come one at a time, and so orders too much. They
    really come in runs, because the n open orders were placed before any of them was seen. The runs
    of a random walk last about √(1 + n) cycles. They are shorter if many cycles have no demand, and
    they stop growing once the best policy is nearly a constant order. docs/evidence/ gives the
    measured distance from the optimum.
    """
    if cycle.demand == 0.0:
        return 1.0
    between = _between_orders(cycle, prices, review)
    longest = math.sqrt(1.0 + 2.0 * prices.shortage / (prices.holding * review))
    extra = min(math.sqrt(1.0 + lead / between), longest) - 1.0
    return 1.0 + _RUN_SCALE * math.sqrt(cycle.demand_chance) * extra


@subroutine
def _total_until_next_order(values: Floats, drops: Floats, place: float, own: float) -> float:
    """The expected total of a figure until the next order, starting from a place on the grid.

    `own` is the figure for the first cycle, and `drops` is the pmf of a cycle's demand in grid
    steps.
    """
    total, step, part = own, int(place), place - int(place)
    for drop in range(1, min(step + 1, len(drops))):
        total += drops[drop] * values[step - drop] * (1.0 - part)
        if part:
            total += drops[drop] * values[step - drop + 1] * part
    return total / (1.0 - drops[0])


@subroutine
def _best_batch(
    tables: Tables,
    cycle: Cycle,
    prices: _Prices,
    bounds: tuple[float, float, float],
    room: Floats,
) -> float:
    """The order with the least cost per cycle until the next order, or 0 if waiting costs less.

    This is Veinott and Wagner's renewal formula for (s, S), applied to this cycle's costs. Given a
    mean cost g, the next order is placed when a cycle would cost more than g. That rule gives a
    lower g, and so on until g stops falling. `bounds` are the smallest order allowed, the best
    order for a single cycle, and the largest order to try.
    """
    least, single, most = bounds
    stride = np.ceil(most / _STEPS)
    steps, own = int(np.ceil(most / stride)) + 1, cycle.rows
    costs, drops, spent, lasted = room[0], room[1], room[2], room[3]
    drop_count = 1
    for step in range(steps):
        units = step * stride
        costs[step] = _running_cost(tables, cycle, units, prices)
        curve = left_over(tables, own, cycle.lot, units + stride)
        curve += left_over(tables, own, cycle.lot, units - stride)
        drops[step] = (curve - 2.0 * left_over(tables, own, cycle.lot, units)) / stride
        drop_count = step + 1 if drops[step] > 1e-9 else drop_count
    drops = drops[:drop_count]
    best = _round_up_order(least, prices)
    if drops[0] > 1.0 - 1e-12:
        return best
    mean_cost = _cost(tables, cycle, best, prices) + (prices.ordering if best else 0.0)
    for _ in range(20):
        start = max(int(np.ceil(least / stride)), 1)
        while start < steps and costs[start] > mean_cost:
            start += 1
        for step in range(steps):
            spent[step] = lasted[step] = 0.0
            if step >= start:
                spent[step] = _total_until_next_order(spent, drops, float(step), costs[step])
                lasted[step] = _total_until_next_order(lasted, drops, float(step), 1.0)
        before, last = mean_cost, 0.0
        for step in range(steps):
            order = _round_up_order(max(step * stride if step else single, least), prices)
            if order == last or order == 0.0 or order > most:
                continue
            place, last = order / stride, order
            if place == int(place) and place >= start:
                total, cycles = spent[int(place)], lasted[int(place)]
            else:
                total = _total_until_next_order(
                    spent, drops, place, _running_cost(tables, cycle, order, prices)
                )
                cycles = _total_until_next_order(lasted, drops, place, 1.0)
            total += prices.waste * wasted(tables, cycle, order)
            if (prices.ordering + total) / cycles < mean_cost * (1.0 - 1e-9):
                mean_cost, best = (prices.ordering + total) / cycles, order
        if mean_cost == before:
            break
    return best


@subroutine
def _in_packs(tables: Tables, cycle: Cycle, prices: _Prices, least: float, single: float) -> float:
    """The cheaper of the two allowed orders on either side of the best for a single cycle."""
    above = _round_up_order(max(single, least), prices)
    below = above - prices.pack if above - prices.pack >= prices.least else 0.0
    if above == 0.0 or below < least:
        return above
    cheaper = _cost(tables, cycle, below, prices) <= _cost(tables, cycle, above, prices)
    return below if cheaper else above


@kernel
def room_for_batches() -> Floats:
    return np.empty((4, _STEPS + 2))


@subroutine
def decide(
    coming: Coming,
    pipeline: Pipeline,
    goals: Goals,
    item: int,
    cells: int,
    space: tuple[Tables, Work, Floats],
    result: Floats,
) -> None:
    """Fill one item's row of results."""
    tables, work, room = space
    review, lead = pipeline.review[item], longest_lead(pipeline, item)
    holding, shortage, ordering = goals.holding[item], goals.shortage[item], 0.0
    supply = supply_by(pipeline, item, usual_lead(pipeline, item))
    life, waste = pipeline.shelf_life[item], goals.waste[item]
    enough = _supply_upper_bound(coming, pipeline, item, goals)
    enough += expired_by(pipeline, item, lead + review - 2)
    if supply >= enough and not goals.judged:
        result[NEEDED] = result[ORDERED] = 0.0
        return

    mean = totals(coming, item, lead, lead + review)[0]
    most = largest = min(max(enough - supply, 0.0), _LARGEST_ORDER)
    if goals.by_cost and goals.ordering[item] > 0.0:
        ordering = goals.ordering[item]
        largest += np.ceil(mean + math.sqrt(4.0 * ordering * mean / (holding * review)))
    if life:
        saleable = demand_upper_bound(coming, item, lead + life) + max(-supply, 0.0)
        most, largest = min(most, saleable), min(largest, saleable)
    least, pack = goals.least[item], goals.pack[item]
    prices = _Prices(holding, shortage, ordering, waste, least, pack, goals.backorder)
    largest = _round_up_order(largest, prices) if goals.by_cost or goals.judged else largest
    top = max(supply_by(pipeline, item, lead + review - 1), 0.0) + largest * (1 + 3 / _STEPS)
    grid = grid_for(coming, item, lead + max(review, life), top, cells)
    grid = Grid(grid.lot, grid.top + 1)
    cycle = project(coming, pipeline, item, grid, goals.backorder, goals.by_cost, tables, work)

    need = max(-supply, 0.0)  # what is owed is always made up
    if goals.target[item] > 0.0:
        target = goals.target[item]
        need = max(need, _smallest_order_for(tables, cycle, target, goals.by_fill_rate, most))
    order = _round_up_order(need, prices)
    if goals.by_cost and most > 0.0:
        lasts = life == 0 or life > review  # whether any of the order can serve a later cycle
        if lasts and not goals.backorder:
            shortage /= _shortage_run_length(cycle, prices, review, lead)
        waste = _waste_price(cycle, prices, review, life) if life > 0 else 0.0
        prices = _Prices(holding, shortage, ordering, waste, least, pack, goals.backorder)
        single = _cheapest(tables, cycle, prices, most)
        # Under lost sales the stock never falls below 0, so waiting never raises the need, and
        # a single cycle may never justify a whole pack.
        is_batched = ordering > 0.0 or (max(least, pack) > max(mean, 1.0) and not goals.backorder)
        if is_batched and lasts:
            order = _best_batch(tables, cycle, prices, (need, single, largest), room)
        else:
            order = _in_packs(tables, cycle, prices, need, single)
            if ordering > 0.0 and need == 0.0:
                saved = _cost(tables, cycle, 0.0, prices) - _cost(tables, cycle, order, prices)
                order = order if saved > ordering else 0.0
        is_economic_batch = ordering > 0.0 and order > _round_up_order(1.0, prices)
        need = order if is_economic_batch else min(max(need, single, 1.0), order)
    result[NEEDED], result[ORDERED], result[EXACT] = need, order, cycle.exact
    if goals.judged:
        result[CSL] = service(tables, cycle, order, False)
        result[FILL_RATE] = service(tables, cycle, order, True)


@kernel
def projected_orders(
    coming: Coming, pipeline: Pipeline, goals: Goals, items: Ints, rows: int, cells: int
) -> Floats:
    """A row of results for each of `items`. `rows` is the most tables that a cycle needs."""
    results, work = np.ones((len(items), 5)), work_for(cells)
    space = tables_for(rows, len(work.pmf)), work, room_for_batches()
    for place in range(len(items)):
        decide(coming, pipeline, goals, items[place], cells, space, results[place])
    return results
