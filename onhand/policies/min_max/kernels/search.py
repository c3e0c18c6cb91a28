"""The entry point for min-max: it evaluates each item's given levels, or finds the best ones.

For each gap S − s, the best s is the smallest that meets the target and above which the cost rises.
Cost can have several local minima in the gap (Zheng and Federgruen 1991). So the gaps are first
scanned with the cheap backorder formula, and the best is then improved with the item's real
shortage rule.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.laws.kernels.convolution import clear, fft_space
from onhand.laws.kernels.demand import LawArrays, common_divisor, demand_of
from onhand.policies.min_max.kernels.evaluation import (
    BACKORDER_ESTIMATE,
    EARLY_STOP,
    FIXED_RUN,
    FULL_PRECISION,
    TABLE_CELLS_PER_UNIT,
    Work,
    evaluate_levels,
    largest_modelled_order,
)
from onhand.policies.min_max.kernels.multi_order import empty_graph
from onhand.policies.min_max.kernels.simulation import empty_lanes
from onhand.policies.min_max.kernels.tables import (
    CACHE_STATE_SIZE,
    ESTIMATE_ERROR,
    EXACT,
    ROWS,
    SHORT_SIMULATION,
    SIMULATED,
    Item,
    Levels,
)

POINT, LEVEL, CSL, FILL_RATE, ON_HAND, BACKLOG, ORDERS, QUALITY = range(8)
COLUMNS = 8
_STAMP, _MEMO_ROWS = COLUMNS, 128
_HIGHEST = 2**60


class Terms(NamedTuple):
    """One entry per item. A cost that is not given is 0."""

    review: Ints
    pack: Ints
    min_order: Ints
    lot: Ints
    demand_upper_bound: Floats
    holding_cost: Floats
    shortage_cost: Floats
    order_cost: Floats


class Questions(NamedTuple):
    """What is asked about each item, as arrays of items × questions."""

    point: Floats  # s, or NaN if it is to be found
    span: Floats  # S − s, or NaN if it is to be found
    target: Floats  # 0 for none


class Options(NamedTuple):
    backorder: bool
    by_fill_rate: bool
    max_states: int
    max_single_units: int
    thorough: bool
    quick: bool


class _Goal(NamedTuple):
    target: float
    by_fill_rate: bool
    holding_cost: float
    shortage_cost: float
    order_cost: float
    pack: int
    min_order: int
    seed: int
    stamp: int  # marks the rows of `memo` that belong to this question


@subroutine
def _cached_outcome(
    item: Item, goal: _Goal, point: int, span: int, effort: int, work: Work, memo: Floats
) -> int:
    """The row of `memo` with the outcome of these levels, which are evaluated if none has it.

    The row is valid until the next call.
    """
    slot = (2 * (point + 11 * span) + (effort == BACKORDER_ESTIMATE)) & (_MEMO_ROWS - 1)
    row, stamp = memo[slot], 4 * goal.stamp + effort
    is_final = (
        effort != BACKORDER_ESTIMATE
        and row[QUALITY] != SHORT_SIMULATION
        and row[_STAMP] // 4 == goal.stamp
    )
    if row[POINT] != point or row[LEVEL] != point + span or not (row[_STAMP] == stamp or is_final):
        levels = Levels(point, span, goal.pack, goal.min_order)
        found = evaluate_levels(
            item, levels, effort, goal.target, goal.by_fill_rate, goal.seed, work
        )
        row[POINT], row[LEVEL], row[_STAMP] = point, point + span, stamp
        row[CSL], row[FILL_RATE], row[ON_HAND] = found.csl, found.fill_rate, found.on_hand
        row[BACKLOG], row[ORDERS], row[QUALITY] = found.backlog, found.orders, found.quality
    return slot


@subroutine
def _cost(item: Item, goal: _Goal, row: Floats) -> float:
    short = row[BACKLOG] if item.backorder else item.demand.mean * (1.0 - row[FILL_RATE])
    return (
        goal.holding_cost * row[ON_HAND]
        + goal.shortage_cost * short
        + goal.order_cost * row[ORDERS]
    )


@subroutine
def _best_point(
    item: Item, goal: _Goal, start: int, span: int, effort: int, work: Work, memo: Floats
) -> tuple[int, float]:
    """The best s for this gap, and its cost.

    Steps from `start` double until they bracket the answer, and the bracket is then narrowed.
    `fails` is the highest s known to be too low, and `meets` the lowest known to be high enough.
    """
    deviation = math.sqrt(item.demand.variance * (item.review + item.mean_lead_time))
    by_cost = goal.shortage_cost > 0.0 and effort in (BACKORDER_ESTIMATE, FIXED_RUN)
    # A negative s waits until units are owed, which only the least cost under backorders allows.
    lowest = -1 if goal.shortage_cost > 0.0 and item.backorder else 0
    lowest = start if goal.shortage_cost > 0.0 and not by_cost else lowest
    finest = item.lot
    if item.lot > 1 and effort != BACKORDER_ESTIMATE:
        finest = max(int(deviation / 250), 1)
    stride = max(finest, int(deviation / 16))
    fails, meets, point, cost = lowest - 1, variable(_HIGHEST), max(start, lowest), math.inf
    lower, higher, secants = 0.0, 1.0, 0
    while meets - fails > finest and point < _HIGHEST // 2:
        row = memo[_cached_outcome(item, goal, point, span, effort, work, memo)]
        here = _cost(item, goal, row)
        service = row[FILL_RATE if goal.by_fill_rate else CSL]
        enough = service >= goal.target
        if enough and by_cost:
            # A simulation's noise would hide the slope over a single unit.
            step = max(int(deviation / 4), 1) if row[QUALITY] <= SIMULATED else finest
            # If s is far too low, the backorder formula serves nothing and its cost has no slope.
            enough = item.backorder or effort != BACKORDER_ESTIMATE or row[FILL_RATE] > 1e-3
            low = max(point - step // 2, lowest)
            row = memo[_cached_outcome(item, goal, low, span, effort, work, memo)]
            below = _cost(item, goal, row)
            row = memo[_cached_outcome(item, goal, low + step, span, effort, work, memo)]
            enough &= _cost(item, goal, row) >= below
        if enough:
            meets, cost, higher = point, here, service
        else:
            fails, lower = point, service
        if meets == _HIGHEST:
            point += stride
        elif fails < lowest:
            point = max(point - stride, lowest)
        elif lower < goal.target and not by_cost and secants < 4:
            share, secants = (goal.target - lower) / (higher - lower), secants + 1
            point = min(fails + max(round(share * (meets - fails)), 1), meets - 1)
        else:
            point = (fails + meets) // 2
        stride = min(2 * stride, _HIGHEST // 4)
    return point if meets == _HIGHEST else meets, cost


@subroutine
def _break_tie(
    item: Item, goal: _Goal, point: int, level: int, cost: float, work: Work, memo: Floats
) -> int:
    """Choose among reorder points that cost the same, as many do if nearly every review orders.

    This takes Zheng and Federgruen's choice: the highest position from which a cycle with no order
    would cost more than the mean.
    """
    best, point, effort = point, level - 1, variable(FIXED_RUN)
    while point >= 0:
        row = memo[_cached_outcome(item, goal, point - 1, variable(1), effort, work, memo)]
        if _cost(item, goal, row) - goal.order_cost * row[ORDERS] >= cost:
            break
        point -= 1
    row = memo[_cached_outcome(item, goal, point, level - point, effort, work, memo)]
    return point if _cost(item, goal, row) <= cost * (1.0 + 1e-9) else best


@subroutine
def _best_levels(
    item: Item, goal: _Goal, given_span: int, options: Options, work: Work, memo: Floats
) -> tuple[int, int]:
    """The best s and S − s. If `given_span` is 0, the costs decide the gap."""
    mean, cycle = item.demand.mean, item.review * item.demand.mean
    least_span = given_span if given_span else goal.min_order - goal.pack + 1
    first = last = least_span
    if not given_span and goal.order_cost > 0.0:
        economic_quantity = math.sqrt(2.0 * goal.order_cost * mean / goal.holding_cost)
        cost_ratio = goal.holding_cost / goal.shortage_cost if goal.shortage_cost else 0.0
        widest = 2.0 * economic_quantity * math.sqrt(1 + min(cost_ratio, 3.0)) + cycle
        narrowest = min(economic_quantity, 2.0**49) / 4 - cycle
        last = max(int(min(widest, 2.0**50)) + 3, first)
        first += max(int(narrowest) - first, 0) // goal.pack * goal.pack
    # If a pack is far larger than demand, raising S by part of one only orders a second too soon.
    unit = goal.pack if goal.pack > largest_modelled_order(item, work.max_single_units) // 2 else 1
    coarseness = 200 if options.thorough else 10

    point = int(mean * (item.review + item.mean_lead_time))
    best_point, best_span, best_cost, span = point, first, math.inf, first
    while span <= last:
        point, cost = _best_point(item, goal, point, span, variable(BACKORDER_ESTIMATE), work, memo)
        if cost < best_cost:
            best_point, best_span, best_cost = point, span, cost
        span += -(-max(item.lot, span // coarseness) // unit) * unit

    searches = last > least_span
    effort = FIXED_RUN if options.quick or searches or goal.shortage_cost > 0.0 else EARLY_STOP
    estimate, start = best_point, best_point + int(work.cache_state[ESTIMATE_ERROR])
    best_point, best_cost = _best_point(item, goal, start, best_span, effort, work, memo)
    work.cache_state[ESTIMATE_ERROR] = best_point - estimate if options.quick else 0
    row = memo[_cached_outcome(item, goal, best_point, best_span, effort, work, memo)]
    simulated, is_exact = row[QUALITY] <= SIMULATED, row[QUALITY] == EXACT
    stride = max(best_span // (6 if simulated else coarseness), 1, item.lot // 2)
    patience = 1 if simulated else 8 if options.thorough else 2
    while searches and stride > 0:
        for direction in (-1, 1):
            point, span, misses = best_point, best_span, 0
            while misses < patience:
                span += direction * -(-stride // unit) * unit
                if not least_span <= span <= 2 * last:
                    break
                point, cost = _best_point(item, goal, point, span, effort, work, memo)
                misses += 1
                if cost < best_cost * (1.0 - 1e-12):
                    best_point, best_span, best_cost, misses = point, span, cost, 0
        stride = 0 if simulated else stride // 2

    if searches and item.backorder and goal.target == 0.0 and goal.min_order == 1 and is_exact:
        level = best_point + best_span
        best_point = _break_tie(item, goal, best_point, level, best_cost, work, memo)
        best_span = level - best_point
    if goal.target == 0.0 and not item.backorder and goal.shortage_cost * mean <= best_cost:
        return -1, 1  # it is cheaper to lose every sale
    if not options.quick and goal.target > 0.0:
        if effort != EARLY_STOP:
            effort = variable(EARLY_STOP)
            best_point, _ = _best_point(item, goal, best_point, best_span, effort, work, memo)
        measure, effort = FILL_RATE if goal.by_fill_rate else CSL, variable(FULL_PRECISION)
        stride = 1
        while best_point < _HIGHEST // 2:  # a simulation that stopped early may have been wrong
            row = memo[_cached_outcome(item, goal, best_point, best_span, effort, work, memo)]
            if row[measure] >= goal.target:
                break
            best_point, stride = best_point + stride, 2 * stride
    return best_point, best_span


@kernel
def answer(
    laws: LawArrays,
    in_lots: LawArrays,
    lead_times: LawArrays,
    terms: Terms,
    questions: Questions,
    items: Ints,
    options: Options,
    shuffle: Ints,
    out: Floats,
) -> None:
    """Fill `out`, items × questions × columns, for `items`, each of which has some demand."""
    cells, longest = TABLE_CELLS_PER_UNIT * options.max_single_units, 0
    for index in items:
        longest = max(longest, int(lead_times.units[lead_times.offsets[index + 1] - 1]))
    work = Work(
        options.max_single_units,
        3000 if options.thorough else 40 if options.quick else 120,
        1 if options.quick else 32 if options.thorough else 8,
        np.zeros((ROWS, cells)),
        fft_space(cells),
        np.zeros(CACHE_STATE_SIZE),
        empty_graph(options.max_states),
        empty_lanes(shuffle, longest),
    )
    memo, stamp = np.zeros((_MEMO_ROWS, COLUMNS + 1)), 0
    for index in items:
        demand, lead = demand_of(laws, index), demand_of(lead_times, index)
        item = Item(
            demand,
            demand_of(in_lots, index),
            terms.lot[index],
            terms.demand_upper_bound[index],
            max(common_divisor(demand), 1),
            terms.review[index],
            lead.units,
            lead.weights,
            lead.mean,
            options.backorder,
        )
        clear(work.cache_state)
        # Each distribution gets its own seed for short simulations, so that their errors cancel
        # over a catalogue.
        seed = int(demand.mean % 1.0 * 2**20 + demand.variance % 1.0 * 2**30) * options.quick
        for question in range(out.shape[1]):
            stamp += 1
            goal = _Goal(
                questions.target[index, question],
                options.by_fill_rate,
                terms.holding_cost[index],
                terms.shortage_cost[index],
                terms.order_cost[index],
                terms.pack[index],
                terms.min_order[index],
                seed,
                stamp,
            )
            given_point = questions.point[index, question]
            given_span = questions.span[index, question]
            span = 0 if math.isnan(given_span) else int(given_span)
            if math.isnan(given_point):
                point, span = _best_levels(item, goal, span, options, work, memo)
            else:
                point = int(given_point)
            effort = FIXED_RUN if options.quick else FULL_PRECISION
            row = memo[_cached_outcome(item, goal, point, span, effort, work, memo)]
            for column in range(COLUMNS):
                out[index, question, column] = row[column]
