"""The table that all of an item's levels share: its pmfs, and its service by opening stock.

Every row is indexed by units, from 0 to the highest level that may be asked about. No measure needs
the tail above that, because the distribution's mean is known.
"""

import math
from typing import NamedTuple

from onhand._compiler import Floats, Ints, inlined, subroutine
from onhand.laws.kernels.convolution import clear, copy, pmf_of_sum, support
from onhand.laws.kernels.demand import EMPIRICAL, Demand, closed_form_pmf, mean_reciprocal, pmf_over

# What a cycle gives when it opens with z units. A published measure is one of the first four rows,
# averaged over the opening stock that lost sales or backorders lead to.
CSL, FILL_RATE, CYCLE_FILL_RATE, ON_HAND = range(4)
LAST_SALES = 4  # expected sales in the cycle's last period
LEAD = 5  # P(D_L = k)
LEAD_TAIL = 6  # P(D_L ≥ k)
LEAD_SHORT = 7  # E[D_L − k]⁺
GAP = 8  # P(D = k) from a delivery to the next review
CYCLE = 9  # P(D_R = k)
DEFICIT = 10  # P(level − opening stock = k), for the level last solved
# Only when L > R:
REST = 11  # P(D = k) from a review to the next delivery
REST_TAIL, GAP_TAIL = 12, 13  # P(D ≥ k) for those two stretches
CYCLE_BELOW = 14  # P(D_R < k)
ON_ORDER = 15  # the mean deficit, if every cycle were to open with k units
# For empirical demand, the weight of selling k units in L periods if one cycle's sale is cut short
# by a stock-out.
CUT_SHORT = 16
SPARE = 17  # this row and those after it are scratch
ROWS = 24


class Item(NamedTuple):
    """One item's problem."""

    mean: float
    variance: float
    review: int
    lead_time: int
    orders: int  # the most orders that can be open at once, ⌈L / R⌉
    empirical: bool
    divisor: int  # if L > R, a number of which every demand is a multiple; otherwise 1
    order_size: float  # for the Silver–Bischak fill rate
    demand_chance: float  # P(D_R > 0)
    straddle: float  # in lots of h, (h − 1) / 2h: the share of a cell that lies above its middle
    max_states: int


class Windows(NamedTuple):
    """Where the LEAD and GAP rows are not negligible, and how far every row is filled."""

    lead_start: int
    lead_stop: int
    gap_start: int
    gap_stop: int
    cells: int


class LongLead(NamedTuple):
    """The working memory that items with L > R need, for the exact chain and for the simulation."""

    vectors: Floats
    lists: Ints


@subroutine
def _expected_sales(pmf: Floats, demand_chance: float, out: Floats) -> None:
    """out[z] = E min(z, D), given P(D > 0)."""
    sales, above = 0.0, demand_chance
    out[0] = 0.0
    for stock in range(1, len(pmf)):
        sales += above
        above -= pmf[stock]
        out[stock] = sales


@subroutine
def fill_pmfs(
    demand: Demand,
    review: int,
    lead_time: int,
    log_no_demand: float,
    cells: int,
    table: Floats,
    space: Floats | None,
) -> None:
    """Fill the rows that hold pmfs. Only an empirical distribution needs `space`.

    Two other rows are left with input for `_fill_service`: ON_HAND has Σ P(D_j = k) for j = 1 … R,
    and LAST_SALES has the pmf of D_R−1.
    """
    cycle, before, summed = table[CYCLE, :cells], table[LAST_SALES, :cells], table[ON_HAND, :cells]
    spare, gap = table[SPARE:], -lead_time % review
    clear(summed)
    clear(cycle)
    cycle[0] = 1.0
    for periods in range(review + 1):
        if periods > 0:
            copy(cycle, before)
            if space is None or demand.family != EMPIRICAL:
                closed_form_pmf(demand, periods, log_no_demand, cycle)
            elif periods > 1:
                pmf_of_sum(before, spare[0, :cells], cycle, space)  # pmf_over left one period there
            else:
                pmf_over(demand, periods, log_no_demand, cycle, spare, space)
            for units in range(cells):
                summed[units] += cycle[units]
        if periods == lead_time:
            copy(cycle, table[LEAD])
        if periods == gap:
            copy(cycle, table[GAP])
        if periods == review - gap and lead_time > review:
            copy(cycle, table[REST])
    if lead_time > review:
        lead, shorter = table[LEAD, :cells], table[CUT_SHORT, :cells]
        if space is None or demand.family != EMPIRICAL:
            closed_form_pmf(demand, lead_time, log_no_demand, lead)
        else:
            pmf_over(demand, lead_time - review, log_no_demand, shorter, spare, space)
            pmf_of_sum(shorter, cycle, lead, space)


@subroutine
def _fill_long_lead(item: Item, cells: int, table: Floats) -> None:
    rest_tail = gap_tail = 1.0
    below = gap_sales = crossing = 0.0
    for stock in range(cells):
        table[REST_TAIL, stock], table[GAP_TAIL, stock] = max(rest_tail, 0.0), max(gap_tail, 0.0)
        table[CYCLE_BELOW, stock] = below
        # A deficit is the sales of the last L periods: whole cycles, less the start of the oldest.
        sales = table[FILL_RATE, stock] * item.review * item.mean
        table[ON_ORDER, stock] = item.orders * sales - gap_sales
        rest_tail -= table[REST, stock]
        gap_tail -= table[GAP, stock]
        below += table[CYCLE, stock]
        gap_sales += gap_tail
        if item.empirical:  # P(D_L−R < k < D_L); the row held the pmf of D_L−R until now
            shorter = table[CUT_SHORT, stock]
            crossing += shorter - table[LEAD, stock]
            table[CUT_SHORT, stock] = max(crossing - shorter * (1.0 - table[CYCLE, 0]), 0.0)


@subroutine
def _fill_service(
    demand: Demand, item: Item, log_no_demand: float, every_measure: bool, cells: int, table: Floats
) -> Windows:
    """Fill the rows that follow from the pmfs.

    In lots, a cell stands for a range of quantities, so about half of it counts as served.
    `item.demand_chance` is still that of the distribution in single units.
    """
    cycle, review = table[CYCLE, :cells], item.review
    cycle_mean = review * item.mean
    demand_chance = -math.expm1(review * log_no_demand)
    lead_above = -math.expm1(item.lead_time * log_no_demand) if item.lead_time > 0 else 0.0
    lead_short = item.lead_time * item.mean
    above, sales, held, below = demand_chance, 0.0, 0.0, table[ON_HAND, 0]
    per_demand_chance, straddle = 1.0 / item.demand_chance, item.straddle
    per_unit, per_period = 1.0 / cycle_mean, 1.0 / review
    table[CSL, 0] = (
        (1.0 - straddle) * max(1.0 - demand_chance * per_demand_chance, 0.0) if straddle else 0.0
    )
    table[FILL_RATE, 0] = table[ON_HAND, 0] = 0.0
    table[LEAD_TAIL, 0], table[LEAD_SHORT, 0] = 1.0, lead_short
    for stock in range(1, cells):
        sales += above
        above -= cycle[stock]
        held += below
        below += table[ON_HAND, stock]
        lead_short -= lead_above
        table[CSL, stock] = 1.0 - (above + straddle * cycle[stock]) * per_demand_chance
        table[FILL_RATE, stock] = sales * per_unit
        table[ON_HAND, stock] = held * per_period
        table[LEAD_TAIL, stock] = max(lead_above, 0.0)
        table[LEAD_SHORT, stock] = lead_short
        lead_above -= table[LEAD, stock]

    if every_measure:
        earlier_sales = table[SPARE, :cells]
        earlier_demand_chance = -math.expm1((review - 1) * log_no_demand) if review > 1 else 0.0
        _expected_sales(table[LAST_SALES, :cells], earlier_demand_chance, earlier_sales)
        above, reciprocal = demand_chance, mean_reciprocal(demand, review, log_no_demand)
        table[CYCLE_FILL_RATE, 0], table[LAST_SALES, 0] = table[CSL, 0], 0.0
        for stock in range(1, cells):
            above -= cycle[stock]
            reciprocal -= cycle[stock] / stock
            unmet = min(max(above - stock * reciprocal, 0.0), above)
            table[CYCLE_FILL_RATE, stock] = 1.0 - unmet * per_demand_chance
            table[LAST_SALES, stock] = table[FILL_RATE, stock] * cycle_mean - earlier_sales[stock]

    lead_start, lead_stop = support(table[LEAD, :cells])
    gap_start, gap_stop = support(table[GAP, :cells])
    return Windows(lead_start, lead_stop, gap_start, gap_stop, cells)


@inlined
def fill_table(
    demand: Demand, item: Item, log_no_demand: float, every_measure: bool,
    cells: int, table: Floats, space: Floats | None, long_lead: LongLead | None,
) -> Windows:  # fmt: skip
    """Fill the first `cells` of each row. Rarely needed rows are filled only if `every_measure`."""
    fill_pmfs(demand, item.review, item.lead_time, log_no_demand, cells, table, space)
    windows = _fill_service(demand, item, log_no_demand, every_measure, cells, table)
    if long_lead is not None and item.orders > 1:
        _fill_long_lead(item, cells, table)
    return windows
