"""The service and stock of given min-max levels, by the most exact method that is affordable."""

import math
from typing import NamedTuple

from onhand._compiler import Floats, subroutine
from onhand.laws.kernels.convolution import rounded
from onhand.laws.kernels.demand import EMPIRICAL
from onhand.policies.min_max.kernels.multi_order import Graph, with_several_orders
from onhand.policies.min_max.kernels.renewal import under_backorders, with_one_order
from onhand.policies.min_max.kernels.simulation import Lanes, by_simulation
from onhand.policies.min_max.kernels.tables import (
    EXACT,
    FAILED,
    NEARLY_EXACT,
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

# How much effort an evaluation takes. BACKORDER_ESTIMATE uses the backorder formula, in lots. The
# other three solve a Markov chain if they can, and differ only if they must simulate: FIXED_RUN
# runs for a fixed length, EARLY_STOP until service is clearly above or below the target, and
# FULL_PRECISION until the standard error is small enough.
BACKORDER_ESTIMATE, FIXED_RUN, EARLY_STOP, FULL_PRECISION = range(4)
TABLE_CELLS_PER_UNIT = 8  # the table's cells for each unit of `Work.max_single_units`


class Work(NamedTuple):
    """Limits on the work, and working memory that is reused from item to item."""

    max_single_units: int  # an item whose demand may be higher is counted in lots, not exactly
    max_steps: int
    fixed_blocks: int
    table: Floats
    space: Floats
    cache_state: Floats
    graph: Graph
    lanes: Lanes


@subroutine
def largest_modelled_order(item: Item, max_single_units: int) -> int:
    """The largest order that is modelled in full.

    Further units only lengthen the part of the cycle in which nothing can be short, and their
    effect is added afterwards by a formula.
    """
    cycle = item.review * item.demand.mean
    # With steady demand, many periods pass before the stock is independent of where it started.
    mixing_cycles = cycle * item.demand.mean / (2.0 * item.demand.variance + 1e-9)
    mixing_units = cycle * min(mixing_cycles, 300.0)
    if item.demand.family == EMPIRICAL:  # with a few scattered sizes, that may never happen
        mixing_units = 150.0 * cycle / chance_of_demand(item.demand, item.review)
    largest = max(2.5 * item.demand_upper_bound, 1.25 * max_single_units, mixing_units)
    return int(min(largest, 2.0**60))


@subroutine
def _with_smaller_orders(item: Item, levels: Levels, order_limit: int) -> Levels:
    """The same levels with orders of about `order_limit`, which bounds the work for large ones."""
    point, span, pack, min_order = levels
    size = order_size(levels, 0)
    if pack > order_limit:
        smaller = order_limit + (pack - order_limit) % min(cycle_divisor(item), order_limit)
        return Levels(point, smaller - min(size - span, smaller - 1), smaller, smaller)
    fits = pack * item.divisor <= order_limit // item.review
    step = pack * item.divisor * item.review if fits else pack
    cut = max(size - order_limit, 0) // step * step
    return Levels(point, max(span - cut, 1), pack, max(min_order - cut, pack))


@subroutine
def _restore_order_size(item: Item, found: Outcome, reduced: Levels, levels: Levels) -> Outcome:
    """Correct an outcome for the units that `_with_smaller_orders` took from each order.

    The shortage per order stays the same, but orders are less frequent and more stock is held.
    """
    mean, size, full_size = item.demand.mean, order_size(reduced, 0), order_size(levels, 0)
    added = float(full_size - size)
    higher = added / 2.0
    sold = mean * (1.0 if item.backorder else found.fill_rate)
    if reduced.pack != levels.pack and found.orders > 0.0:  # some orders may take one more pack
        more = min(max(sold / found.orders / size - 1.0, 0.0), 1.0) if reduced.span > 1 else 0.0
        added += more * (levels.pack - reduced.pack)
        squares = (1.0 - more) * float(full_size) ** 2 + more * float(full_size + levels.pack) ** 2
        higher = squares / (full_size + more * levels.pack) - size * (1 + 3 * more) / (1 + more)
        higher /= 2.0
    # The length of a cycle with the smaller order, as a share of the real one.
    share = 1.0 / (1.0 + found.orders * added / mean)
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
        min(found.quality, NEARLY_EXACT),
    )


@subroutine
def _backorder_estimate(item: Item, levels: Levels, work: Work) -> Outcome:
    """A cheap estimate that guides the search: the backorder formula, counted in lots."""
    lot, most = item.lot, work.table.shape[1] // 4
    pack = min(max(round(levels.pack / lot), 1), most)
    span = min(max(round(levels.span / lot), 1), 2 * most - pack)
    min_order = max(min(round(levels.min_order / lot), 2 * most) // pack, 1) * pack
    point = min(levels.point // lot, 2 * most - 1)
    in_lots = Levels(point, span, pack, min_order)
    extend_tables(item, max(point, 0) + width_of(in_lots), work.table, work.space, work.cache_state)
    found = under_backorders(item, in_lots, work.max_steps, work.table, work.cache_state)
    # Levels that were too large for the table hold more, and order less often.
    excess = max(levels.span / lot - span - 1.0, 0.0)
    on_hand = (found.on_hand + levels.point // lot - point + excess / 2.0) * lot
    orders = found.orders / (1.0 + found.orders * excess / item.in_lots.mean)
    return Outcome(found.csl, found.fill_rate, on_hand, found.backlog * lot, orders, NEARLY_EXACT)


@subroutine
def _by_chain(item: Item, levels: Levels, work: Work) -> Outcome:
    """Solve a Markov chain. The outcome's quality is FAILED if none is small enough or applies."""
    table, cache_state, top = work.table, work.cache_state, max(levels.point, 0) + width_of(levels)
    if item.lot > 1 or top + levels.point + 2 > table.shape[1] or top >= table.shape[1]:
        return failure()
    extend_tables(item, top, table, work.space, cache_state)
    if item.backorder:
        return under_backorders(item, levels, work.max_steps, table, cache_state)
    found = with_one_order(item, levels, work.max_steps, table, cache_state)
    # The number of states grows with this ratio, so a chain that was too large is not tried again.
    crowding = (levels.point + 1.0) / math.sqrt(order_size(levels, 0))
    several = len(item.lead_times) == 1 and item.lead_times[0] > item.review
    if found.quality == EXACT or not several or 0.0 < cache_state[TOO_MANY_STATES] <= crowding:
        return found
    exact = with_several_orders(item, levels, 10 * work.max_steps, table, work.graph)
    if exact.quality == FAILED:
        cache_state[TOO_MANY_STATES] = crowding
        return found
    return exact


@subroutine
def evaluate_levels(
    item: Item,
    levels: Levels,
    effort: int,
    target: float,
    by_fill_rate: bool,
    seed: int,
    work: Work,
) -> Outcome:
    """The long-run service, stock and orders that these levels give."""
    # Stock never falls below 0, so nothing is ever ordered.
    if levels.point < 0 and not item.backorder:
        return Outcome(0.0, 0.0, 0.0, 0.0, 0.0, EXACT)
    order_limit = largest_modelled_order(item, work.max_single_units) + max(-levels.point, 0)
    # Stock above any possible demand is never used, so it is only added to the stock on hand.
    surplus = max(levels.point - int(10.0 * item.demand_upper_bound), 0)
    levels = Levels(levels.point - surplus, levels.span, levels.pack, levels.min_order)
    reduced = _with_smaller_orders(item, levels, order_limit)
    is_reduced = order_size(reduced, 0) != order_size(levels, 0)
    if effort == BACKORDER_ESTIMATE:
        found = _backorder_estimate(item, reduced, work)
    else:
        found = _by_chain(item, reduced, work)
    if found.quality == FAILED:
        blocks = work.fixed_blocks if effort == FIXED_RUN else 0
        stopping_target = target if effort == EARLY_STOP and not is_reduced else 0.0
        found = by_simulation(
            item, reduced, blocks, stopping_target, by_fill_rate, seed, work.lanes, work.cache_state
        )
    if is_reduced:
        found = _restore_order_size(item, found, reduced, levels)
    csl, fill_rate = max(rounded(found.csl), 0.0), max(rounded(found.fill_rate), 0.0)
    return Outcome(
        csl, fill_rate, found.on_hand + surplus, found.backlog, found.orders, found.quality
    )
