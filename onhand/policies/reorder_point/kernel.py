"""The service and stock of (s, Q), and the search for the s that meets a target.

Under lost sales, with s < Q, a cycle opens with Q + j units, where j ≤ s were left from the last
cycle. Its demand is a renewal process that stops at the reorder point, plus the demand of the lead
time. The distribution of that total for one opening stock follows from the distribution for one
unit less, so the whole transition matrix costs about 2·s·Q operations.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.laws.kernels.convolution import (
    add_scaled,
    clear,
    copy,
    dot,
    fft_space,
    mirrored_dot,
    rounded,
    support,
)
from onhand.laws.kernels.demand import (
    Demand,
    LawArrays,
    common_divisor,
    demand_of,
    log_transform,
    pmf_over,
)
from onhand.policies.order_up_to.kernels.tables import (
    CYCLE,
    LEAD,
    ON_HAND,
    REST,
    ROWS,
    SPARE,
    fill_pmfs,
)

# Columns of the result. A target applies to one of the first two.
CSL, FILL_RATE, MEAN_STOCK, SETTLED, FUZZY_FILL_RATE, FUZZY_ITERATIONS, FUZZY_WIDTH = range(7)
LEFT_EMPTY = 7  # under lost sales, the chance that a cycle ends with nothing on the shelf
COLUMNS = 8
# Rows of `states`, each indexed by the stock left over from the last cycle.
OPENING, LOWER, UPPER, MEMBERSHIP, _NEXT, _SERVED, _ASKED, _LOST, _HELD = range(9)
_STATE_ROWS = 9
# This policy reuses the table of (R, S), and gives these rows another meaning.
_SINGLE, _VISITS, _TOTAL, _STOCKED, _TOTAL_STEP = range(REST, REST + 5)

_MAX_WORK = 5e8
_MAX_FUZZY_ITERATIONS = 100


class Policies(NamedTuple):
    """One entry per item. Where the target is above 0, s is to be found, and Q may be raised."""

    lead_time: Ints
    target: Floats
    reorder_point: Ints  # −1 on return if it would pass `highest`
    order_quantity: Ints


@subroutine
def _fill_cycles(
    point: int, quantity: int, lead_mean: float, mean: float, demand_chance: float,
    table: Floats, matrix: Floats, states: Floats,
) -> None:  # fmt: skip
    """Fill the transition matrix, and a cycle's demand, losses and stock for each opening stock."""
    cells, first = point + quantity + 1, quantity - point
    single, visits = table[_SINGLE, :cells], table[_VISITS, :quantity]
    total, stocked = table[_TOTAL, :cells], table[_STOCKED, :cells]
    total_step, longer = table[_TOTAL_STEP, :cells], table[CYCLE, :cells]
    _, single_stop = support(single)
    for units in range(cells):
        total[units] = table[LEAD, units]  # P(the cycle's demand = units)
        # The same, summed over the periods of the lead time.
        stocked[units] = table[ON_HAND, units] - longer[units]
        total_step[units] = longer[units] - total[units]
    stop = max(support(longer)[1], support(table[LEAD, :cells])[1])

    periods = spent = 0.0
    for used in range(quantity):
        # The expected number of periods that start with exactly `used` units sold.
        arrivals = mirrored_dot(single[1:single_stop], visits[:used]) if used else 1.0
        visits[used] = visit = arrivals / demand_chance
        periods += visit
        spent += visit * used
        start = max(used + 1, first)
        add_scaled(visit, total_step[start - used : stop], total[start:])
        add_scaled(visit, longer[start - used : stop], stocked[start:])
        left = used + 1 - first
        if left < 0:
            continue
        opening, kept, kept_units, held = quantity + left, 0.0, 0.0, 0.0
        for remaining in range(1, point + 1):
            matrix[left, remaining] = chance = max(total[opening - remaining], 0.0)
            kept += chance
            kept_units += chance * remaining
            held += stocked[opening - remaining] * remaining
        matrix[left, 0] = max(1.0 - kept, 0.0)
        states[_SERVED, left] = kept + total[opening]
        states[_ASKED, left] = periods * mean + lead_mean
        states[_LOST, left] = max(states[_ASKED, left] - opening + kept_units, 0.0)
        states[_HELD, left] = (periods - 1.0) * opening - spent + held


@subroutine
def _advance(chances: Floats, matrix: Floats, out: Floats) -> None:
    """out = chances × matrix, four rows at a time to spare the memory traffic."""
    clear(out)
    fours = len(chances) // 4 * 4
    for state in range(0, fours, 4):
        a, b, c, d = chances[state], chances[state + 1], chances[state + 2], chances[state + 3]
        if a + b + c + d > 1e-30:
            rows = matrix[state : state + 4]
            for to in range(len(out)):
                out[to] += a * rows[0, to] + b * rows[1, to] + c * rows[2, to] + d * rows[3, to]
    for state in range(fours, len(chances)):
        add_scaled(chances[state], matrix[state], out)


@subroutine
def _under_lost_sales(
    point: int,
    quantity: int,
    mean: float,
    measure: int,
    target: float,
    matrix: Floats,
    states: Floats,
    out: Floats,
) -> None:
    """Iterate the chain from a full shelf to its long-run average.

    With a target, it stops as soon as the service is clearly above or below it.
    """
    opening, following = states[OPENING, : point + 1], states[_NEXT, : point + 1]
    clear(opening)
    opening[point], change = 1.0, 1.0
    for steps in range(min(20_000, int(_MAX_WORK / (point + 1) ** 2))):
        _advance(opening, matrix, following)
        stride, change = 1.0 if steps < 6 else 0.7, 0.0  # damped, in case the chain is periodic
        for state in range(point + 1):
            change += abs(following[state] - opening[state])
            opening[state] += stride * (following[state] - opening[state])
        out[CSL] = dot(opening, states[_SERVED])
        out[FILL_RATE] = quantity / (quantity + dot(opening, states[_LOST]))
        if change < 1e-12 or (target > 0.0 and change < 1e-3 * abs(out[measure] - target)):
            break
    out[SETTLED], out[LEFT_EMPTY] = change < 1e-12, opening[0]
    out[MEAN_STOCK] = dot(opening, states[_HELD]) * mean / dot(opening, states[_ASKED])


@subroutine
def _fuzzy(
    point: int, quantity: int, tolerance: float, matrices: Floats, states: Floats, out: Floats
) -> None:
    """Raise the matrix to powers until each column's entries lie within the tolerance."""
    count = point + 1
    lower, upper = states[LOWER, :count], states[UPPER, :count]
    following, membership = states[_NEXT, :count], states[MEMBERSHIP, :count]
    for iteration in range(1, min(_MAX_FUZZY_ITERATIONS, 3 + int(_MAX_WORK / count**3)) + 1):
        for start in range(count):
            row = matrices[1, start, :count]
            if iteration > 1:
                _advance(row, matrices[0], following)
            copy(following if iteration > 1 else matrices[0, start, :count], row)
            for state in range(count):
                lower[state] = min(lower[state], row[state]) if start else row[state]
                upper[state] = max(upper[state], row[state]) if start else row[state]
        width = total = 0.0
        for state in range(count):
            width = max(width, upper[state] - lower[state])
            total += upper[state] + lower[state]
        for state in range(count):
            membership[state] = (upper[state] + lower[state]) / total
        out[FUZZY_ITERATIONS], out[FUZZY_WIDTH] = iteration, width
        if width < tolerance:
            break
    out[FUZZY_FILL_RATE] = quantity / (quantity + dot(membership, states[_LOST]))


@subroutine
def _under_backorders(
    point: int, quantity: int, demand: Demand, table: Floats, out: Floats
) -> None:
    """The service and stock under backorders.

    Multiples of Q are ordered until the position is above s. So it is uniform over the positions
    from s + 1 to s + Q that demand can lead to.
    """
    stride = math.gcd(quantity, common_divisor(demand))
    single_below, lead_below = table[_VISITS], table[_TOTAL]
    single = lead = longer = before = after = sales = held = 0.0
    for units in range(point + quantity + 1):
        if units > point and (units - point) % stride == 0:
            sales += before - after
            held += after
        single_below[units] = single = single + table[_SINGLE, units]
        lead_below[units] = lead = lead + table[LEAD, units]
        longer += table[CYCLE, units]
        before += lead
        after += longer
    orders = on_time = 0.0
    for above in range(stride, quantity + 1, stride):
        orders += 1.0 - single_below[above - 1]
    for under in range(0, point + 1, stride):
        crossing = single_below[quantity + under] - single_below[under]
        on_time += crossing * lead_below[point - under]
    out[CSL], out[SETTLED] = on_time / orders, 1.0
    out[FILL_RATE] = sales * stride / (quantity * demand.mean)
    out[MEAN_STOCK] = held * stride / quantity


@kernel
def answer_sq(
    laws: LawArrays,
    policies: Policies,
    measure: int,
    backorder: bool,
    highest: int,
    tolerance: float,
    out: Floats,
) -> Floats:
    """Evaluate each item, which has some demand. Returns the last one's `states`."""
    table, space = np.zeros((ROWS, 8)), fft_space(variable(8))
    matrices, states = np.zeros((2, 1, 1)), np.zeros((_STATE_ROWS, 1))
    for item in range(len(out)):
        demand, result = demand_of(laws, item), out[item]
        log_no_demand = log_transform(demand, math.inf)
        lead_time, target = policies.lead_time[item], policies.target[item]
        point, least_quantity = policies.reorder_point[item], policies.order_quantity[item]
        # The search closes in on the s between `fails` and `meets`, and then evaluates it in full.
        fails, meets, searching = -1, highest + 1, target > 0.0
        last_point, last_odds, probes = -1, 0.0, 0
        while True:
            quantity = least_quantity if backorder else max(least_quantity, point + 1)
            cells = point + quantity + 1
            if cells > table.shape[1]:
                table, space = np.zeros((ROWS, 2 * cells)), fft_space(2 * cells)
            spare = table[SPARE:]
            pmf_over(demand, variable(1), log_no_demand, table[_SINGLE, :cells], spare, space)
            if backorder:
                pmf_over(demand, lead_time, log_no_demand, table[LEAD, :cells], spare, space)
                pmf_over(demand, lead_time + 1, log_no_demand, table[CYCLE, :cells], spare, space)
                _under_backorders(point, quantity, demand, table, result)
            else:
                if point >= states.shape[1]:
                    room = point + point // 2 + 8
                    matrices, states = np.zeros((2, room, room)), np.zeros((_STATE_ROWS, room))
                fill_pmfs(demand, lead_time + 1, lead_time, log_no_demand, cells, table, space)
                lead_mean, demand_chance = lead_time * demand.mean, -math.expm1(log_no_demand)
                matrix = matrices[0]
                _fill_cycles(
                    point, quantity, lead_mean, demand.mean, demand_chance, table, matrix, states
                )
                goal = target if searching else 0.0
                _under_lost_sales(
                    point, quantity, demand.mean, measure, goal, matrix, states, result
                )
            for column in range(MEAN_STOCK):
                result[column] = max(rounded(result[column]), 0.0)

            if not searching:
                break
            fails, meets = (fails, point) if result[measure] >= target else (point, meets)
            # The chance of falling short is nearly exponential in s, so take secants of its log.
            odds = math.log(1.0 + 1e-13 - result[measure])
            slope = (odds - last_odds) / (point - last_point)
            aim = 0.5 * (fails + min(meets, 3 * point + 3))
            if slope < 0.0 and (probes < 5 or probes % 2 == 1):
                aim = min(point + (math.log(1.0 - target) - odds) / slope, 3.0 * point + 3.0)
            last_point, last_odds, probes = point, odds, probes + 1
            if meets - fails > 1:
                point = min(int(max(aim, float(fails))) + 1, meets - 1)
            elif meets > highest:
                point = -1
                break
            elif meets >= least_quantity and not backorder:  # a larger Q may allow a lower s
                least_quantity, fails, point, last_point = meets + 1, -1, meets - 1, meets
                last_odds, probes = math.log(1.0 - target), 0
            else:
                point, searching = meets, False
        policies.reorder_point[item], policies.order_quantity[item] = point, quantity
        if point >= 0 and not backorder:
            _fuzzy(point, quantity, tolerance, matrices, states, result)
    return states
