"""Simulate a periodic policy on goods that expire.

A review is scored by the projection of the cycle that its order opens, and not by what then
happens. That removes most of the noise, so a few hundred cycles are enough.
"""

from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints, kernel, subroutine, variable
from onhand._hashing import mix_in_kernel
from onhand.policies.expiry.kernels.waste import waste_within
from onhand.policies.projected.kernels.cycle import (
    Pipeline,
    Tables,
    cost,
    project,
    service,
    supply_by,
    tables_for,
    wasted,
)
from onhand.policies.projected.kernels.orders import CSL as JUDGED_CSL
from onhand.policies.projected.kernels.orders import FILL_RATE as JUDGED_FILL_RATE
from onhand.policies.projected.kernels.orders import ORDERED, Goals, decide, room_for_batches
from onhand.policies.projected.kernels.window import Coming, Grid, Work, grid_for, work_for
from onhand.stock.kernels.packs import in_packs

# The figures of a cycle. The last is counted as it happens, for a life too long to project.
CSL, FILL_RATE, HELD, SHORT, WASTE, ORDERS, COUNTED_WASTE = range(7)
_QUANTITY = COUNTED_WASTE  # its place in a remembered review
LONGEST_PROJECTED = 32  # the waste of a longer life is counted, since projecting it is slow
_REMEMBERED = 2048  # a slow item meets the same few states again and again


class Rules(NamedTuple):
    """How each item is ordered: up to `level` at or below `point`, or else from a projection."""

    level: Floats
    point: Floats
    projects: Bools
    review: Ints
    life: Ints
    warm_up: Ints  # in periods


class _Queue(NamedTuple):
    """Every order of a simulation, the oldest first."""

    arrival: Ints
    left: Floats


@subroutine
def _add_to_key(key: np.uint64, periods: int, units: float) -> np.uint64:
    return mix_in_kernel(key ^ (np.uint64(periods) << np.uint64(48)) ^ np.uint64(np.int64(units)))


@subroutine
def _describe(
    queue: _Queue, first: int, stop: int, now: int, life: int, owed: float, state: Pipeline, at: int
) -> np.uint64:
    """Write the stock into entry `at` of `state`, and return a key for what a projection sees."""
    on_hand, coming, expiring = -owed, 0, 0
    reach = state.lead_times[at] + max(state.review[at], state.shelf_life[at])
    key = mix_in_kernel(np.uint64(at))
    for order in range(first, stop):
        due, units = queue.arrival[order] - now, queue.left[order]
        if due > 0:
            state.due[coming], state.units[coming] = due, units
            key, coming = _add_to_key(key, 2 * due, units), coming + 1
        else:
            on_hand += units
        if due + life <= reach:
            state.lives[expiring], state.expiring[expiring] = due + life, units
            key, expiring = _add_to_key(key, 2 * (due + life) + 1, units), expiring + 1
    state.on_hand[at] = on_hand
    state.offsets[at], state.offsets[at + 1] = 0, coming
    state.life_offsets[at], state.life_offsets[at + 1] = 0, expiring
    return _add_to_key(key, variable(0), on_hand)


@subroutine
def _review(
    coming: Coming,
    state: Pipeline,
    goals: Goals,
    rules: Rules,
    item: int,
    cells: int,
    space: tuple[Tables, Work, Floats],
    figures: Floats,
) -> None:
    """Fill `figures` with the order, and with what is expected of its cycle."""
    tables, work, _ = space
    lead, review = state.lead_times[item], state.review[item]
    supply, backorder = supply_by(state, item, lead), goals.backorder
    work.known[0] = -1  # the pmf that it holds may have been cut for another grid
    csl = fill_rate = 0.0
    if rules.projects[item]:
        decide(coming, state, goals, item, cells, space, figures)
        order, csl, fill_rate = figures[ORDERED], figures[JUDGED_CSL], figures[JUDGED_FILL_RATE]
    else:
        waste = waste_within(
            coming, state, item, lead + review - 1, backorder, cells, tables.before, work
        )
        position, order = supply - np.rint(waste), 0.0
        if position <= rules.point[item]:
            order = in_packs(rules.level[item] - position, goals.pack[item], goals.least[item])
    work.known[0] = -1
    periods = lead + max(review, min(rules.life[item], LONGEST_PROJECTED))
    grid = grid_for(coming, item, periods, supply + order, cells)
    grid = Grid(grid.lot, grid.top + 1)
    cycle = project(coming, state, item, grid, backorder, variable(1) > 0, tables, work)
    if not rules.projects[item]:
        csl, fill_rate = service(tables, cycle, order, False), service(tables, cycle, order, True)
    figures[CSL], figures[FILL_RATE] = max(csl, 0.0), max(fill_rate, 0.0)
    figures[WASTE] = wasted(tables, cycle, order)
    figures[HELD] = cost(tables, cycle, order, 1.0, 0.0, backorder) - cycle.expired
    if rules.life[item] == review:  # what is left of the order has expired by the cycle's end
        figures[HELD] -= figures[WASTE]
    figures[SHORT] = cost(tables, cycle, order, 0.0, 1.0, backorder)
    figures[ORDERS], figures[_QUANTITY] = order > 0.0, order


@kernel
def long_runs(
    coming: Coming,
    state: Pipeline,
    goals: Goals,
    rules: Rules,
    items: Ints,
    demand: Floats,
    order_of_draws: Ints,
    cells: int,
) -> Floats:
    """The mean figures of a cycle for each of `items`, whose row of `demand` has its draws.

    `state` gives the terms, and has room for the open orders and the lots of any one item.
    """
    totals, work = np.zeros((len(items), 7)), work_for(cells)
    space = tables_for(state.review.max() + 4, len(work.pmf)), work, room_for_batches()
    keys, known = np.zeros(_REMEMBERED, np.uint64), np.zeros((_REMEMBERED, 7))
    draws = len(order_of_draws)
    longest = draws + rules.warm_up.max() + rules.review.max() + 2
    queue = _Queue(np.zeros(longest, np.int64), np.zeros(longest))
    for place in range(len(items)):
        item, total = items[place], totals[place]
        review, life, warm_up = rules.review[item], rules.life[item], rules.warm_up[item]
        cycles, first, stop, owed = -(-draws // review), variable(0), variable(1), 0.0
        queue.arrival[0], queue.left[0] = 0, rules.level[item]
        for now in range(warm_up + cycles * review):
            if now % review == 0:
                key = _describe(queue, first, stop, now, life, owed, state, item)
                slot = key % np.uint64(_REMEMBERED)
                if keys[slot] != key:
                    keys[slot] = key
                    _review(coming, state, goals, rules, item, cells, space, known[slot])
                if known[slot, _QUANTITY] > 0.0:
                    queue.arrival[stop] = now + state.lead_times[item]
                    queue.left[stop], stop = known[slot, _QUANTITY], stop + 1
                for figure in range(COUNTED_WASTE if now >= warm_up else 0):
                    total[figure] += known[slot, figure] / cycles
            asked = owed + demand[item, order_of_draws[now % draws]]
            while first < stop and queue.arrival[first] <= now:
                sold = min(asked, queue.left[first])
                asked, queue.left[first] = asked - sold, queue.left[first] - sold
                if queue.left[first] > 0.0 and queue.arrival[first] + life > now + 1:
                    break
                total[COUNTED_WASTE] += queue.left[first] * (now >= warm_up) / cycles
                first += 1
            owed = asked if goals.backorder else 0.0
    return totals
