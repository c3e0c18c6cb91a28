"""What one item's measures share, whatever the level: its pmfs and its service by opening stock.

Every row of the table is indexed by units, from 0 to the highest level that may be asked about.
No measure needs the tail beyond that, because the law's mean is known.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._kernels.convolution import add_laws, clear, copy, support
from onhand._kernels.demand import EMPIRICAL, Demand, mean_reciprocal, pmf_over
from onhand._kernels.jit import Floats, step

# What a cycle gives when it opens with z units. The first four are what a shortage rule averages.
CSL, FILL_RATE, CYCLE_FILL_RATE, ON_HAND = range(4)
LAST_SALES = 4  # expected sales in the cycle's last period
LEAD = 5  # P(D_L = k)
LEAD_TAIL = 6  # P(D_L ≥ k)
LEAD_SHORT = 7  # E[D_L − k]⁺
GAP = 8  # P(D = k) from a delivery to the next review
CYCLE = 9  # P(D_R = k)
DEFICIT = 10  # P(level − opening stock = k), for the level last solved
SPARE = 11  # this row and those after it are scratch
ROWS = 17


class Item(NamedTuple):
    """One item's problem."""

    mean: float
    variance: float
    review: int
    lead_time: int
    order_size: float  # for the Silver–Bischak fill rate
    busy: float  # P(D_R > 0)
    coarse: bool  # counted in lots, so approximate whatever else is done
    max_states: int


class Windows(NamedTuple):
    """Where the LEAD and GAP rows are not negligible."""

    lead_start: int
    lead_stop: int
    gap_start: int
    gap_stop: int


@step
def _expected_sales(pmf: Floats, busy: float, out: Floats) -> None:
    """out[z] = E min(z, D), given P(D > 0)."""
    sales, above = 0.0, busy
    out[0] = 0.0
    for stock in range(1, len(pmf)):
        sales += above
        above -= pmf[stock]
        out[stock] = sales


@step
def _fill_pmfs(
    demand: Demand, item: Item, log_none: float, cells: int, table: Floats, space: Floats
) -> None:
    """Fill LEAD, GAP and CYCLE. Leave Σ_j P(D_j = k) in ON_HAND and P(D_R−1 = k) in LAST_SALES."""
    cycle, before, summed = table[CYCLE, :cells], table[LAST_SALES, :cells], table[ON_HAND, :cells]
    spare = table[SPARE:]
    clear(summed)
    clear(cycle)
    cycle[0] = 1.0
    for periods in range(item.review + 1):
        if periods > 0:
            copy(cycle, before)
            if demand.family == EMPIRICAL and periods > 1:
                add_laws(before, spare[0, :cells], cycle, space)  # pmf_over left one period there
            else:
                pmf_over(demand, periods, log_none, cycle, spare, space)
            for units in range(cells):
                summed[units] += cycle[units]
        if periods == item.lead_time:
            copy(cycle, table[LEAD])
        if periods == -item.lead_time % item.review:
            copy(cycle, table[GAP])
    if item.lead_time > item.review:
        pmf_over(demand, item.lead_time, log_none, table[LEAD, :cells], spare, space)


@step
def fill_table(
    demand: Demand,
    item: Item,
    log_none: float,
    every_measure: bool,
    cells: int,
    table: Floats,
    space: Floats,
) -> Windows:
    """Fill the first `cells` of each row; those that few measures need, only on request.

    In lots a cell stands for a range of quantities, so half of it counts as met, and
    `item.busy` is still that of the law in whole units.
    """
    _fill_pmfs(demand, item, log_none, cells, table, space)
    cycle, review = table[CYCLE, :cells], item.review
    cycle_mean = review * item.mean
    busy = -math.expm1(review * log_none)
    lead_above = -math.expm1(item.lead_time * log_none) if item.lead_time > 0 else 0.0
    lead_short = item.lead_time * item.mean
    above, sales, held, below = busy, 0.0, 0.0, table[ON_HAND, 0]
    per_busy, per_unit, per_period = 1.0 / item.busy, 1.0 / cycle_mean, 1.0 / review
    straddle = 0.5 if item.coarse else 0.0
    table[CSL, 0] = table[FILL_RATE, 0] = table[ON_HAND, 0] = 0.0
    table[LEAD_TAIL, 0], table[LEAD_SHORT, 0] = 1.0, lead_short
    for stock in range(1, cells):
        sales += above
        above -= cycle[stock]
        held += below
        below += table[ON_HAND, stock]
        lead_short -= lead_above
        table[CSL, stock] = 1.0 - (above + straddle * cycle[stock]) * per_busy
        table[FILL_RATE, stock] = sales * per_unit
        table[ON_HAND, stock] = held * per_period
        table[LEAD_TAIL, stock] = max(lead_above, 0.0)
        table[LEAD_SHORT, stock] = lead_short
        lead_above -= table[LEAD, stock]

    if every_measure:
        earlier_sales = table[SPARE, :cells]
        earlier_busy = -math.expm1((review - 1) * log_none) if review > 1 else 0.0
        _expected_sales(table[LAST_SALES, :cells], earlier_busy, earlier_sales)
        above, reciprocal = busy, mean_reciprocal(demand, review, log_none)
        table[CYCLE_FILL_RATE, 0] = table[LAST_SALES, 0] = 0.0
        for stock in range(1, cells):
            above -= cycle[stock]
            reciprocal -= cycle[stock] / stock
            unmet = min(max(above - stock * reciprocal, 0.0), above)
            table[CYCLE_FILL_RATE, stock] = 1.0 - unmet * per_busy
            table[LAST_SALES, stock] = table[FILL_RATE, stock] * cycle_mean - earlier_sales[stock]

    lead_start, lead_stop = support(table[LEAD, :cells])
    gap_start, gap_stop = support(table[GAP, :cells])
    return Windows(np.int64(lead_start), lead_stop, np.int64(gap_start), gap_stop)
