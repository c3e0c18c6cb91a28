"""One min-max item: its problem, its levels, and the tables that all its levels share."""

import math
from typing import NamedTuple

from onhand._compiler import Floats, subroutine
from onhand.laws.kernels.convolution import add_scaled, clear, mirrored_dot, support
from onhand.laws.kernels.demand import CONSTANT, Demand, log_transform, pmf_over

# The rows of the table, each of which is indexed by units. The first four are pmfs of demand: over
# R, over L, from the last review before a delivery to that delivery, and from a delivery to the
# next review.
CYCLE, LEAD, REST, GAP = range(4)
VISITS = 4  # u(k): the expected number of reviews at which demand so far is k
WAIT = 5  # Σ u(j), j ≤ k
# What a cycle gives when it opens with z units: P(0 < D_R ≤ z), units sold, unit-periods held.
SERVED, SOLD, HELD = range(6, 9)
# Add this to one of those three rows for the same under backorders, from a position of z.
FROM_POSITION = 3
IN_ALL = 6  # add this to one of them for its sum over all cycles, if nothing more arrives
POSITIONS = 15  # under backorders, P(position after a review = s + 1 + k)
SPARE = 16  # this row and those after it are scratch
ROWS = 22

# The entries of `cache_state` record what has been computed for the current item, and start at 0.
CELLS, CYCLE_STOP = 0, 1  # the cells filled, and the end of the CYCLE row
SPAN, PACK, MIN_ORDER, POSITIONS_QUALITY = range(2, 6)  # what the POSITIONS row holds
NODES = 6  # the steps of the simulation's CDF
TOO_MANY_STATES = 7  # the size at which the exact chain was too large
ESTIMATE_ERROR = 8  # how far the last s that was found lay from its backorder estimate
CACHE_STATE_SIZE = 9


class Item(NamedTuple):
    demand: Demand
    in_lots: Demand  # the same demand counted in lots, as the tables are
    lot: int
    demand_upper_bound: float  # demand over R + L seldom exceeds this
    divisor: int  # the greatest common divisor of all possible demands
    review: int
    lead_times: Floats  # the possible lead times in rising order, with their `chances`
    chances: Floats
    mean_lead_time: float
    backorder: bool


class Levels(NamedTuple):
    point: int  # s
    span: int  # S − s
    pack: int
    min_order: int  # the minimum order, in whole packs


class Outcome(NamedTuple):
    """Long-run averages per period. Stock and backlog are counted at the end of a period."""

    csl: float
    fill_rate: float
    on_hand: float
    backlog: float
    orders: float
    quality: int


# An outcome's quality, from worst to best: no result, a short simulation, a full simulation, a
# Markov chain whose assumptions nearly hold, and an exact result.
FAILED, SHORT_SIMULATION, SIMULATED, NEARLY_EXACT, EXACT = range(5)


@subroutine
def failure() -> Outcome:
    return Outcome(0.0, 0.0, 0.0, 0.0, 0.0, FAILED)


@subroutine
def order_size(levels: Levels, undershoot: int) -> int:
    """What is ordered at a position of s − undershoot."""
    return max(-(-(levels.span + undershoot) // levels.pack) * levels.pack, levels.min_order)


@subroutine
def width_of(levels: Levels) -> int:
    """How far above s the position can be."""
    return max(levels.span + levels.pack - 1, levels.min_order)


@subroutine
def cycle_divisor(item: Item) -> int:
    """The greatest common divisor of a review period's possible demands.

    It can exceed that of one period: two periods that each sell 1 or 3 always sell an even number.
    """
    units = item.demand.units
    if item.demand.family == CONSTANT:
        return item.review * item.divisor
    divisor = item.review * int(units[0]) if len(units) else 1
    for point in range(1, len(units)):
        divisor = math.gcd(divisor, int(units[point] - units[0]))
    return divisor


@subroutine
def chance_of_demand(demand: Demand, periods: float) -> float:
    return -math.expm1(periods * log_transform(demand, math.inf)) if periods > 0.0 else 0.0


@subroutine
def subtract_demand(chance: float, stock: int, pmf: Floats, out: Floats) -> None:
    """Add `chance` × the pmf of the stock left after demand, max(stock − D, 0), to `out`."""
    left = 1.0
    for units in range(stock):
        out[stock - units] += chance * pmf[units]
        left -= pmf[units]
    out[0] += chance * max(left, 0.0)


@subroutine
def extend_tables(item: Item, top: int, table: Floats, space: Floats, cache_state: Floats) -> None:
    """Fill the rows as far as `top`, which must be within the table, unless they already are."""
    done = int(cache_state[CELLS])
    if top < done:
        return
    cells = min(top + top // 4 + 8, table.shape[1])
    demand, review, leads = item.in_lots, item.review, len(item.lead_times)
    log_no_demand, gap = log_transform(demand, math.inf), -round(item.mean_lead_time) % review
    # Where packs or a minimum decide what is left over after an order, the whole tail matters.
    if done == 0:
        pmf_over(demand, review, log_no_demand, table[CYCLE], table[SPARE + 1 :], space)
        cache_state[CYCLE_STOP] = max(support(table[CYCLE])[1], 2)
    for row in (LEAD, REST, GAP, HELD):
        clear(table[row, :cells])
    pmf = table[SPARE, :cells]
    for term in range(leads + review + 1):
        periods = int(item.lead_times[term]) if term < leads else term - leads
        pmf_over(demand, periods, log_no_demand, pmf, table[SPARE + 1 :], space)
        if term < leads:
            add_scaled(item.chances[term], pmf, table[LEAD])
            continue
        if periods > 0:
            add_scaled(1.0, pmf, table[HELD])
        if periods == gap:
            add_scaled(1.0, pmf, table[GAP])
        if periods == review - gap:
            add_scaled(1.0, pmf, table[REST])

    demand_chance = chance_of_demand(demand, float(review))
    served = sold = held = below = 0.0
    for stock in range(cells):
        served += table[CYCLE, stock] if stock else 0.0
        below += table[HELD, stock]
        table[SERVED, stock], table[SOLD, stock], table[HELD, stock] = served, sold, held
        sold += demand_chance - served
        held += below

    sale = table[CYCLE, 1 : int(cache_state[CYCLE_STOP])]
    lead = table[LEAD, : support(table[LEAD, :cells])[1]]
    for stock in range(done, cells):
        visits = (mirrored_dot(sale, table[VISITS, :stock]) if stock else 1.0) / demand_chance
        table[VISITS, stock] = visits
        table[WAIT, stock] = visits + (table[WAIT, stock - 1] if stock else 0.0)
        for row in range(SERVED, HELD + 1):
            table[row + FROM_POSITION, stock] = mirrored_dot(lead, table[row, : stock + 1])
            if row != SOLD and not item.backorder:
                later = mirrored_dot(sale, table[row + IN_ALL, :stock])
                table[row + IN_ALL, stock] = (table[row, stock] + later) / demand_chance
    cache_state[CELLS] = cells
