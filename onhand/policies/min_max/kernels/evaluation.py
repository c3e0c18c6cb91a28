"""What given min-max levels give, by the best method that is affordable for them."""

import math
from typing import NamedTuple

from onhand._compiler import Floats, subroutine
from onhand.laws.kernels.convolution import rounded
from onhand.laws.kernels.demand import EMPIRICAL
from onhand.policies.min_max.kernels.multi_order import Graph, with_several_orders
from onhand.policies.min_max.kernels.renewal import under_backorders, with_one_order
from onhand.policies.min_max.kernels.simulation import Lanes, by_simulation
from onhand.policies.min_max.kernels.tables import (
    CLOSE,
    EXACT,
    FAILED,
    TOO_MANY_STATES,
    Item,
    Levels,
    Outcome,
    chance_of_demand,
    cycle_divisor,
    extend_tables,
    failure,
    order_size,
    width_of,
)

# How hard to work. A guess is the backorder formula, in lots. The rest differ only in a simulation:
# of a fixed length, until it is clear which side of the target it is, or to full precision.
GUESS, FIXED, SIFT, FULL = range(4)
TABLE_PER_REACH = 8  # the table's cells for each unit of `Work.max_reach`


class Work(NamedTuple):
    """Limits, and working memory that lasts from item to item."""

    max_reach: int  # an item beyond this is counted in lots, and has no exact answer
    max_steps: int
    fixed_blocks: int
    table: Floats
    space: Floats
    notes: Floats
    graph: Graph
    lanes: Lanes


@subroutine
def room_for(item: Item, max_reach: int) -> int:
    """An order size beyond which more units only add a stretch in which nothing can be short."""
    cycle = item.review * item.demand.mean
    # Steady demand takes many periods to forget where it started from.
    forgetting = cycle * min(cycle * item.demand.mean / (2.0 * item.demand.variance + 1e-9), 300.0)
    if item.demand.family == EMPIRICAL:  # scattered points may never forget
        forgetting = 150.0 * cycle / chance_of_demand(item.demand, item.review)
    return int(min(max(2.5 * item.reach, 1.25 * max_reach, forgetting), 2.0**60))


@subroutine
def _shortened(item: Item, levels: Levels, room: int) -> Levels:
    """The same levels with smaller orders, so that the work does not grow with an order's size."""
    point, span, pack, least = levels
    size = order_size(levels, 0)
    if pack > room:
        smaller = room + (pack - room) % min(cycle_divisor(item), room)
        return Levels(point, smaller - min(size - span, smaller - 1), smaller, smaller)
    step = pack * item.divisor * item.review if pack * item.divisor <= room // item.review else pack
    cut = max(size - room, 0) // step * step
    return Levels(point, max(span - cut, 1), pack, max(least - cut, pack))


@subroutine
def _lengthened(item: Item, found: Outcome, short: Levels, levels: Levels) -> Outcome:
    """Put back the units that `_shortened` took from each order. Shortage per order is the same."""
    mean, size, full_size = item.demand.mean, order_size(short, 0), order_size(levels, 0)
    added = float(full_size - size)
    higher = added / 2.0
    sold = mean * (1.0 if item.backorder else found.fill_rate)
    if short.pack != levels.pack and found.orders > 0.0:  # some orders may take one more pack
        more = min(max(sold / found.orders / size - 1.0, 0.0), 1.0) if short.span > 1 else 0.0
        added += more * (levels.pack - short.pack)
        squares = (1.0 - more) * float(full_size) ** 2 + more * float(full_size + levels.pack) ** 2
        higher = squares / (full_size + more * levels.pack) - size * (1 + 3 * more) / (1 + more)
        higher /= 2.0
    share = 1.0 / (1.0 + found.orders * added / mean)  # of the time, which the short orders span
    fill_rate = 1.0 - share * (1.0 - found.fill_rate)
    if item.backorder:
        on_hand = found.on_hand + higher - (1.0 - share) * found.backlog
    else:
        on_hand = (found.on_hand / max(found.fill_rate, 1e-9) + higher) * fill_rate
    return Outcome(
        1.0 - share * (1.0 - found.csl),
        fill_rate,
        on_hand,
        share * found.backlog,
        share * found.orders,
        min(found.quality, CLOSE),
    )


@subroutine
def _guess(item: Item, levels: Levels, work: Work) -> Outcome:
    lot, most = item.lot, work.table.shape[1] // 4
    pack = min(max(round(levels.pack / lot), 1), most)
    span = min(max(round(levels.span / lot), 1), 2 * most - pack)
    least = max(min(round(levels.least / lot), 2 * most) // pack, 1) * pack
    point = min(levels.point // lot, 2 * most - 1)
    in_lots = Levels(point, span, pack, least)
    extend_tables(item, max(point, 0) + width_of(in_lots), work.table, work.space, work.notes)
    found = under_backorders(item, in_lots, work.max_steps, work.table, work.notes)
    # Levels that were too large for the table hold more, and order less often.
    excess = max(levels.span / lot - span - 1.0, 0.0)
    on_hand = (found.on_hand + levels.point // lot - point + excess / 2.0) * lot
    orders = found.orders / (1.0 + found.orders * excess / item.in_lots.mean)
    return Outcome(found.csl, found.fill_rate, on_hand, found.backlog * lot, orders, CLOSE)


@subroutine
def _by_chain(item: Item, levels: Levels, work: Work) -> Outcome:
    table, notes, top = work.table, work.notes, max(levels.point, 0) + width_of(levels)
    if item.lot > 1 or top + levels.point + 2 > table.shape[1] or top >= table.shape[1]:
        return failure()
    extend_tables(item, top, table, work.space, notes)
    if item.backorder:
        return under_backorders(item, levels, work.max_steps, table, notes)
    found = with_one_order(item, levels, work.max_steps, table, notes)
    crowding = (levels.point + 1.0) / math.sqrt(order_size(levels, 0))
    several = len(item.lead_times) == 1 and item.lead_times[0] > item.review
    if found.quality == EXACT or not several or 0.0 < notes[TOO_MANY_STATES] <= crowding:
        return found
    exact = with_several_orders(item, levels, 10 * work.max_steps, table, work.graph)
    if exact.quality == FAILED:
        notes[TOO_MANY_STATES] = crowding
        return found
    return exact


@subroutine
def judge(
    item: Item,
    levels: Levels,
    effort: int,
    target: float,
    by_fill_rate: bool,
    seed: int,
    work: Work,
) -> Outcome:
    if levels.point < 0 and not item.backorder:  # the shelf never falls that low, so nothing comes
        return Outcome(0.0, 0.0, 0.0, 0.0, 0.0, EXACT)
    room = room_for(item, work.max_reach) + max(-levels.point, 0)
    surplus = max(levels.point - int(10.0 * item.reach), 0)  # stock beyond all demand just sits
    levels = Levels(levels.point - surplus, levels.span, levels.pack, levels.least)
    short = _shortened(item, levels, room)
    is_shortened = order_size(short, 0) != order_size(levels, 0)
    found = _guess(item, short, work) if effort == GUESS else _by_chain(item, short, work)
    if found.quality == FAILED:
        blocks = work.fixed_blocks if effort == FIXED else 0
        sifted = target if effort == SIFT and not is_shortened else 0.0
        found = by_simulation(
            item, short, blocks, sifted, by_fill_rate, seed, work.lanes, work.notes
        )
    if is_shortened:
        found = _lengthened(item, found, short, levels)
    csl, fill_rate = max(rounded(found.csl), 0.0), max(rounded(found.fill_rate), 0.0)
    return Outcome(
        csl, fill_rate, found.on_hand + surplus, found.backlog, found.orders, found.quality
    )
