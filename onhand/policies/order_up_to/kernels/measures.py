"""Each measure of an (R, S) policy at one level, read off an item's table."""

import math

from onhand._compiler import Floats, subroutine, variable
from onhand.laws.kernels.convolution import copy, mirrored_dot, rounded
from onhand.policies.order_up_to.kernels.long_lead import approximate_deficit
from onhand.policies.order_up_to.kernels.multi_order import multi_order_deficit, state_count
from onhand.policies.order_up_to.kernels.single_order import single_order_deficit
from onhand.policies.order_up_to.kernels.tables import (
    CSL,
    CYCLE,
    CYCLE_FILL_RATE,
    DEFICIT,
    FILL_RATE,
    LAST_SALES,
    LEAD,
    LEAD_SHORT,
    LEAD_TAIL,
    ON_HAND,
    Item,
    LongLead,
    Windows,
)

# A measure's code is its place here. The first eight are the table's first four rows, averaged
# over the opening stock under lost sales and then under backorders.
MEASURES = (
    "csl_lost_sales",
    "fill_rate_lost_sales",
    "cycle_fill_rate_lost_sales",
    "on_hand_lost_sales",
    "csl_pi",
    "fill_rate_teunter",
    "cycle_fill_rate_backorder",
    "on_hand_backorder",
    "csl_pii",
    "csl_classic",
    "csl_normal",
    "fill_rate_traditional",
    "fill_rate_silver",
    "fill_rate_johnson",
    "fill_rate_silver_bischak",
)
BACKORDER = 4  # add this to a lost-sales code for the same measure under backorders
PII, CLASSIC, NORMAL, TRADITIONAL, SILVER, JOHNSON, SILVER_BISCHAK = range(8, 15)

EXACT = 4  # after the four lost-sales measures, `solve_lost_sales` writes whether they are exact


@subroutine
def normal_csl(level: int, item: Item) -> float:
    periods = item.review + item.lead_time
    excess = level - periods * item.mean
    if item.variance == 0.0:
        return 1.0 if excess >= 0.0 else 0.0
    return rounded(0.5 * math.erfc(-excess / math.sqrt(2.0 * periods * item.variance)))


@subroutine
def _under_backorders(row: int, level: int, windows: Windows, table: Floats) -> float:
    start = min(windows.lead_start, level + 1)
    return mirrored_dot(table[LEAD, start : windows.lead_stop], table[row, : level + 1 - start])


@subroutine
def _lead_short(units: float, table: Floats) -> float:
    """E[D_L − units]⁺, which is linear between whole numbers."""
    if units <= 0.0:
        return table[LEAD_SHORT, 0] - units
    whole = int(units)
    return table[LEAD_SHORT, whole] - (units - whole) * table[LEAD_TAIL, whole + 1]


@subroutine
def formula(code: int, level: int, item: Item, windows: Windows, table: Floats) -> float:
    """Any measure that has a formula, which is every one but the four under lost sales."""
    cycle_mean = item.review * item.mean
    if code == NORMAL:
        return normal_csl(level, item)
    if code == SILVER_BISCHAK:
        short = _lead_short(level - item.order_size, table) - table[LEAD_SHORT, level]
        return rounded(1.0 - short / cycle_mean)

    row = code - BACKORDER
    if code >= PII:
        row = CSL if code <= CLASSIC else LAST_SALES if code == JOHNSON else FILL_RATE
    value = _under_backorders(row, level, windows, table)
    if row == ON_HAND:
        return value
    if row == CSL and code >= PII:
        beyond = table[LEAD_TAIL, level + 1] + item.straddle * table[LEAD, level]
        value -= (1.0 - item.demand_chance) * beyond / item.demand_chance
        if code == CLASSIC:
            value = 1.0 - item.demand_chance * (1.0 - value)
    elif code == JOHNSON:
        value = 1.0 - (item.mean - value) / cycle_mean
    elif code >= TRADITIONAL:
        value -= table[LEAD_SHORT, level] / cycle_mean
        if code == SILVER:  # give back the shortage beyond level + Q, which is E[D_R+L − S − Q]⁺
            whole = int(level + cycle_mean)
            part = level + cycle_mean - whole
            value += 1.0 + _lead_short(level + cycle_mean, table) / cycle_mean
            value -= (1.0 - part) * _under_backorders(row, whole, windows, table)
            value -= part * _under_backorders(row, whole + 1, windows, table)
    return rounded(value)


@subroutine
def solve_lost_sales(
    level: int, item: Item, windows: Windows,
    table: Floats, space: Floats | None, long_lead: LongLead | None, out: Floats,
) -> None:  # fmt: skip
    """Write the four lost-sales measures at `level`, and whether they are exact, to `out`."""
    states, exact = level + 1, False
    if item.orders <= 1:
        states, exact = single_order_deficit(item, windows, level, table, space)
    elif _under_backorders(variable(CSL), level, windows, table) > 1.0 - 1e-12:
        # If shortages are negligible, lost sales and backorders give the same result.
        copy(table[LEAD, :states], table[DEFICIT])
        exact = True
    elif long_lead is not None and state_count(level, item) <= item.max_states:
        exact = multi_order_deficit(level, item, table, long_lead.vectors, long_lead.lists)

    # If every demand is a multiple of some divisor, the stock behaves like that many separate
    # stocks, each with the level rounded down or up to a multiple. The approximation is more
    # accurate at those two levels, so it is taken there and averaged.
    approximating = item.orders > 1 and not exact
    remainder = level % item.divisor if approximating else 0
    for row in range(BACKORDER):
        out[row] = 0.0
    for upper in range(2 if remainder else 1):
        multiple = level - remainder + upper * item.divisor
        share = remainder / item.divisor if upper else 1.0 - remainder / item.divisor
        if long_lead is not None and approximating:
            approximate_deficit(multiple, item, table, long_lead.lists)
            states = multiple + 1
        for row in range(BACKORDER):
            value = max(mirrored_dot(table[DEFICIT, :states], table[row, : multiple + 1]), 0.0)
            if not exact:  # backorders give a proven lower bound
                value = max(value, _under_backorders(row, multiple, windows, table))
            # A cycle is served in full only if the level that was rounded down serves it.
            out[row] += value * (1.0 - upper if row == CSL else share)
    if item.straddle and states > level and table[CYCLE, 0] > 1e-9:
        # In lots, the table credits a cycle that opens with less than one lot with some service.
        # Take that back for the cycles that really open empty.
        emptied = table[DEFICIT, level] / table[CYCLE, 0] - table[LEAD, level]
        unserved = max(emptied, 0.0) * (1.0 - item.demand_chance) * table[CSL, 0]
        out[CSL] -= unserved
        out[CYCLE_FILL_RATE] -= unserved
    for row in range(ON_HAND):
        out[row] = rounded(out[row])
    out[EXACT] = exact
