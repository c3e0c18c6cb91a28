"""The entry point for (R, S) items that may be counted in lots.

It takes the same questions and gives the same answers as `periodic.answer`.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints, kernel, subroutine, variable
from onhand.laws.kernels.convolution import fft_space, rounded
from onhand.laws.kernels.demand import Demand, LawArrays, demand_of, log_transform
from onhand.laws.kernels.lots import MAX_POINTS
from onhand.policies.order_up_to.kernels.grids import (
    APPROXIMATE,
    CELLS_WANTED,
    MARKS,
    NODES_SHAPE,
    SHORT_IN_LEAD_TIME,
    TABLES,
    Grid,
    Store,
    measure_at,
    unit_at,
)
from onhand.policies.order_up_to.kernels.measures import (
    BACKORDER,
    CLASSIC,
    EXACT,
    NORMAL,
    PII,
    SILVER,
    SILVER_BISCHAK,
    TRADITIONAL,
    normal_csl,
)
from onhand.policies.order_up_to.kernels.periodic import (
    GIVEN,
    Answers,
    Questions,
    Settings,
    item_of,
)
from onhand.policies.order_up_to.kernels.tables import CSL, ON_HAND, ROWS, Item, LongLead


class Grids(NamedTuple):
    """The lots in which each item is counted. `order_up_to.lots.grids_for` explains the fields."""

    exact_up_to: Ints
    largest_unit: Ints
    least_cells: Ints
    spacing: Floats
    smooth: Bools
    margin: Floats


@subroutine
def _measure(
    code: int, level: int, margin: float,
    demand: Demand, item: Item, grid: Grid, store: Store,
) -> float:  # fmt: skip
    if code == NORMAL:
        return normal_csl(level, item)
    unit, cycle_mean = unit_at(float(level), grid), item.review * item.mean
    at, shift = float(level), 0.0
    if unit > 1 and (code == CSL or code == CSL + BACKORDER or PII <= code <= CLASSIC):
        at = max(at - margin * unit, 0.0)
    # Each of Silver's two fill rates is 1 + a curve at the level − that curve at a shifted level.
    paired = code in (SILVER, SILVER_BISCHAK)
    if paired:
        shift = cycle_mean if code == SILVER else -item.order_size
        code = TRADITIONAL if code == SILVER else SHORT_IN_LEAD_TIME
    value = 1.0 if paired else 0.0
    for side in range(2 if paired else 1):
        if side:
            at += shift
            if unit > 1 or shift > 4.0 * grid.exact_up_to:
                unit = unit_at(at, grid)
        if at < 0.0:
            found = (item.lead_time * item.mean - at) / cycle_mean
        else:
            found = measure_at(code, at, unit, demand, item, grid, store)
        value += -found if side else found
    if code < PII:
        value = max(value, 0.0)
    return value if code < PII and code % BACKORDER == ON_HAND else rounded(value)


@subroutine
def _next_probe(level: int, odds: float, slope: float, probes: int, fails: int, meets: int) -> int:
    """The next level to try: a secant step on the log of 1 − service, or else a bisection."""
    aim = 0.5 * (fails + meets)
    if slope < 0.0 and (probes < 8 or probes % 2 == 0):
        aim = level - odds / slope
    aim = min(max(aim, 0.4 * level), 2.0 * level + 2.0)
    return min(max(math.ceil(aim), fails + 1), meets - 1)


@kernel
def answer_large(
    laws: LawArrays,
    settings: Settings,
    grids: Grids,
    questions: Questions,
    items: Ints,
    long_lead: LongLead,
    columns: Ints,
    every_measure: bool,
    max_states: int,
    out: Answers,
) -> None:
    """Answer the questions of `items`, each of which has some demand."""
    space, status = fft_space(variable(400)), np.zeros(2, np.int64)
    tables, marks = np.empty((TABLES, ROWS, 400)), np.zeros((TABLES, MARKS), np.int64)
    means, nodes, solved = np.zeros(TABLES), np.zeros(NODES_SHAPE), np.zeros(EXACT + 1)
    points = np.empty((2, MAX_POINTS))
    store = Store(tables, marks, means, points, nodes, solved, status, space, long_lead)
    for place, index in enumerate(items):
        demand = demand_of(laws, index)
        log_no_demand = log_transform(demand, math.inf)
        item = item_of(demand, log_no_demand, settings, index, max_states, long_lead)
        grid = Grid(
            index + 1,
            grids.exact_up_to[place],
            grids.largest_unit[place],
            grids.least_cells[place],
            grids.spacing[place],
            grids.smooth[place],
            every_measure,
        )
        upper_bound, margin = settings.upper_bound[index], grids.margin[place]
        periods = item.review + item.lead_time
        spread, burst = math.sqrt(periods * item.variance), item.variance / item.mean
        question = questions.offsets[index]
        while question < questions.offsets[index + 1]:
            if status[CELLS_WANTED] or 2 * len(demand.units) > points.shape[1]:
                cells = max(tables.shape[2], 3 * status[CELLS_WANTED] // 2)
                tables, marks = np.empty((TABLES, ROWS, cells)), np.zeros((TABLES, MARKS), np.int64)
                points = np.empty((2, MAX_POINTS + 2 * len(demand.units)))
                space = fft_space(cells)
                store = Store(tables, marks, means, points, nodes, solved, status, space, long_lead)
                status[CELLS_WANTED] = 0

            code, goal = questions.method[question], questions.goal[question]
            level = int(goal)
            if code != GIVEN:
                aim = math.log(1.0 - goal)
                safety = spread * (math.sqrt(-1.6 * aim) - 0.8) - 0.4 * burst * aim
                level = min(int(max(periods * item.mean + safety, 0.0)), upper_bound - 1)
                slope = -1.0 / (0.5 * spread + 0.5 * burst + 0.1)
                # The level under backorders is cheap, and a good start for that under lost sales.
                for stage in range(code + BACKORDER if code < BACKORDER else code, -1, -BACKORDER):
                    fails, meets = variable(-1), upper_bound
                    probes, last_level, last_odds = variable(0), level, 0.0
                    while meets - fails > 1 and not status[CELLS_WANTED]:
                        value = _measure(stage, level, margin, demand, item, grid, store)
                        fails, meets = (fails, level) if value >= goal else (level, meets)
                        odds = math.log(1.0 + 1e-13 - value) - aim
                        if probes:
                            slope = (odds - last_odds) / (level - last_level)
                        last_level, last_odds, probes = level, odds, probes + 1
                        level = _next_probe(level, odds, slope, probes, fails, meets)
                    level = meets
                    if stage == code:
                        break
                    level = max(level - 1, 0)

            status[APPROXIMATE] = 0
            surplus = max(level - upper_bound, 0)  # stock above any possible demand is never used
            for column in range(-1, len(columns)):
                measure = code if column < 0 else columns[column]
                if measure != GIVEN and not status[CELLS_WANTED]:
                    value = _measure(measure, level - surplus, margin, demand, item, grid, store)
                    if column >= 0:
                        is_stock = measure == ON_HAND or measure == ON_HAND + BACKORDER
                        out.values[question, column] = value + (surplus if is_stock else 0)
            out.level[question], out.exact[question] = level, not status[APPROXIMATE]
            question += not status[CELLS_WANTED]
