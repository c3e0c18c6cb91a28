"""The entry point for (R, S) in single units: it answers a list of questions about each item.

A question gives either a level to evaluate, or a measure and a target for which the smallest level
is wanted. An item's questions share its pmfs and every Markov chain solved for it. Those cached
results are tagged with an `owner`, which is the item's position plus 1.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints, inlined, kernel_in_place, subroutine, variable
from onhand.laws.kernels.demand import (
    CONSTANT,
    EMPIRICAL,
    Demand,
    LawArrays,
    common_divisor,
    demand_of,
    log_transform,
)
from onhand.policies.order_up_to.kernels.measures import (
    BACKORDER,
    EXACT,
    MEASURES,
    formula,
    solve_lost_sales,
)
from onhand.policies.order_up_to.kernels.single_order import upper_bound_of
from onhand.policies.order_up_to.kernels.tables import ON_HAND, Item, LongLead, Windows, fill_table

GIVEN = -1  # in place of a measure's code: the question gives its level
_KNOWN_LEVELS = 64
# A row of `memo` caches what `solve_lost_sales` found, and then the level and the owner.
_LEVEL, _OWNER = EXACT + 1, EXACT + 2
_MEMO_SHAPE = (512, _OWNER + 1)
_LARGEST_DIVISOR = 2**18  # the table must extend one divisor past the level


class Settings(NamedTuple):
    """One entry per item."""

    review: Ints
    lead_time: Ints
    order_size: Floats
    upper_bound: Ints  # demand over R + L practically never exceeds this


class Questions(NamedTuple):
    """Item i's questions are the entries `offsets[i]:offsets[i + 1]` of the other two arrays."""

    offsets: Ints
    method: Ints
    goal: Floats  # the target, or the level if that is GIVEN


class Answers(NamedTuple):
    """One entry per question; `values` has a column for each measure asked for."""

    level: Ints
    values: Floats
    exact: Bools


@subroutine
def _smallest_by_formula(
    code: int, target: float, fails: int, meets: int,
    owner: int, item: Item, windows: Windows, table: Floats, known: Floats,
) -> int:  # fmt: skip
    """The smallest level at which a formula reaches the target, by bisection.

    It is above `fails` and at most `meets`. `known` caches each formula's values at low levels,
    with the item to which they belong.
    """
    while meets - fails > 1:
        middle = (fails + meets) // 2
        if middle < _KNOWN_LEVELS and known[code, middle, 0] == owner:
            value = known[code, middle, 1]
        else:
            value = formula(code, middle, item, windows, table)
            if middle < _KNOWN_LEVELS:
                known[code, middle, 0], known[code, middle, 1] = owner, value
        fails, meets = (fails, middle) if value >= target else (middle, meets)
    return meets


@inlined
def _cached_lost_sales(
    owner: int, level: int, item: Item, windows: Windows,
    table: Floats, space: Floats | None, long_lead: LongLead | None, memo: Floats,
) -> int:  # fmt: skip
    """The row of `memo` with the lost-sales measures at `level`, which are solved if needed."""
    slot = level & (len(memo) - 1)
    if memo[slot, _OWNER] != owner or memo[slot, _LEVEL] != level:
        solve_lost_sales(level, item, windows, table, space, long_lead, memo[slot])
        memo[slot, _OWNER], memo[slot, _LEVEL] = owner, level
    return slot


@inlined
def _smallest_under_lost_sales(
    code: int, target: float, bound: int, owner: int, item: Item, windows: Windows,
    table: Floats, space: Floats | None, long_lead: LongLead | None,
    memo: Floats, known: Floats,
) -> int:  # fmt: skip
    """The smallest level that reaches the target under lost sales.

    The search goes down from `bound`, the level under backorders, because a level always gives at
    least as much service under lost sales. Lost-sales service is nearly a straight line in
    backorder service, even where both rise in steps. So a secant on that line finds the level after
    solving only a few chains.
    """
    backorder_code, fails, meets, level = code + BACKORDER, variable(0), bound, bound - 1
    last_value, last_backorder_value, probes = 1.0, 1.0, 0
    if item.orders <= 1:  # a cheap bound rules out most levels that fail, without a chain
        possible, stride = meets, 1
        while possible - fails > 1:
            level = max(possible - stride, (fails + possible) // 2)
            if upper_bound_of(code, level, item, table) < target - 1e-9:
                fails = level
            else:
                possible, stride = level, 2 * stride
        level = min(possible + (meets - possible) // 4, meets - 1)
    while meets - fails > 1:
        slot = _cached_lost_sales(owner, level, item, windows, table, space, long_lead, memo)
        value = memo[slot, code]
        if value >= target:
            meets = level
        else:
            fails = level
        if meets - fails <= 1:
            break
        probes += 1
        backorder_value = formula(backorder_code, level, item, windows, table)
        slope = (value - last_value) / (backorder_value - last_backorder_value)
        if 0.0 < slope < 1e6 and (probes < 6 or probes % 2 == 1):
            aim = backorder_value + (target - value) / slope
            level = _smallest_by_formula(
                backorder_code, aim, fails, meets - 1, owner, item, windows, table, known
            )
        else:
            level = (fails + meets) // 2
        last_value, last_backorder_value = value, backorder_value
    return meets


@subroutine
def _initial_table_top(item: Item, method: Ints, goal: Floats) -> float:
    """How far to fill the table at first: probably above every answer, but not far above."""
    top, target = 0.0, 0.0
    for question in range(len(method)):
        if method[question] == GIVEN:
            top = max(top, goal[question])
        else:
            target = max(target, goal[question])
    if target == 0.0:
        return top
    periods, rarity = item.review + item.lead_time, -math.log(1.0 - target)
    safety = math.sqrt(1.5 * rarity * periods * item.variance)
    safety += 0.7 * rarity * item.variance / item.mean
    return max(top, periods * item.mean + min(safety, 150_000.0) + 1.0)


@subroutine
def item_of(
    demand: Demand,
    log_no_demand: float,
    settings: Settings,
    index: int,
    max_states: int,
    long_lead: LongLead | None,
) -> Item:
    review, lead_time = settings.review[index], settings.lead_time[index]
    orders, divisor = -(-lead_time // review), 1
    if long_lead is not None and orders > 1 and demand.size <= _LARGEST_DIVISOR:
        divisor = common_divisor(demand)
    return Item(
        demand.mean,
        demand.variance,
        review,
        lead_time,
        orders,
        demand.family == EMPIRICAL,
        divisor,
        settings.order_size[index],
        -math.expm1(review * log_no_demand),
        0.0,
        max_states,
    )


def most_cells(laws: LawArrays, settings: Settings, items: Ints) -> int:
    """The most cells of its table that `answer` fills for any of these items."""
    # The table extends past the level by a divisor, and by the mean demand of a cycle.
    divisor = np.minimum(laws.size[items], _LARGEST_DIVISOR) * (laws.family[items] >= CONSTANT)
    cycle_mean = settings.review[items] * laws.mean[items]
    return int(np.max(settings.upper_bound[items] + divisor + cycle_mean)) + 3


def empty_caches() -> tuple[Floats, Floats]:
    """Room for what `answer` has found of each item under lost sales, and by each formula."""
    return np.zeros(_MEMO_SHAPE), np.zeros((len(MEASURES), _KNOWN_LEVELS, 2))


@kernel_in_place
def answer(
    laws: LawArrays,
    settings: Settings,
    questions: Questions,
    items: Ints,
    table: Floats,
    caches: tuple[Floats, Floats],
    space: Floats | None,
    long_lead: LongLead | None,
    columns: Ints,
    every_measure: bool,
    max_states: int,
    out: Answers,
) -> None:
    """Answer the questions of `items`, each of which has some demand.

    `table` is twice as wide as `most_cells`. `space` may be None if no distribution is empirical,
    and `long_lead` if no item has L > R. Numba then leaves out the branches that need them, which
    halves the time to compile.
    """
    memo, known = caches
    for index in items:
        demand, owner = demand_of(laws, index), index + 1
        upper_bound, log_no_demand = settings.upper_bound[index], log_transform(demand, math.inf)
        item = item_of(demand, log_no_demand, settings, index, max_states, long_lead)
        question, stop = questions.offsets[index], questions.offsets[index + 1]
        wanted = _initial_table_top(
            item, questions.method[question:stop], questions.goal[question:stop]
        )
        while question < stop:
            top = int(min(wanted, float(upper_bound)))
            wanted = 1.6 * top + 2.0  # in case this table turns out too short
            cells = top + item.divisor + 1
            cells += int(item.review * item.mean) + 1 if every_measure else 0
            windows = fill_table(
                demand, item, log_no_demand, every_measure, cells, table, space, long_lead
            )

            while question < stop:
                code, goal = questions.method[question], questions.goal[question]
                if code == GIVEN:
                    level = int(goal)
                else:
                    bound = code + BACKORDER if code < BACKORDER else code
                    level = _smallest_by_formula(
                        bound, goal, variable(-1), top + 1, owner, item, windows, table, known
                    )
                    if level > top and top < upper_bound:
                        break
                    level = min(level, top)
                    if code < BACKORDER:
                        level = _smallest_under_lost_sales(
                            code, goal, level, owner, item, windows,
                            table, space, long_lead, memo, known,
                        )  # fmt: skip
                out.level[question] = level
                surplus = max(level - top, 0)  # stock above any possible demand is never used
                level -= surplus
                for column in range(-1, len(columns)):
                    measure = code if column < 0 else columns[column]
                    value = 0.0
                    if 0 <= measure < BACKORDER:
                        slot = _cached_lost_sales(
                            owner, level, item, windows, table, space, long_lead, memo
                        )
                        value = memo[slot, measure]
                        out.exact[question] &= memo[slot, EXACT] > 0.0
                    elif column >= 0:
                        value = formula(measure, level, item, windows, table)
                    if column >= 0:
                        is_stock = measure == ON_HAND or measure == ON_HAND + BACKORDER
                        out.values[question, column] = value + (surplus if is_stock else 0)
                question += 1
