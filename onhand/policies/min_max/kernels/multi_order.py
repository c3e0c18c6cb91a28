"""The exact lost-sales Markov chain of min-max with several orders outstanding (L > R).

A state is the stock on hand at a review and the m − 1 open orders, where m = ⌈L / R⌉, written as
the digits of one number. Only states that can be reached are listed. With packs, or a wide gap
between s and S, those are a small share of all states.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine
from onhand._hashing import mix_in_kernel
from onhand.laws.kernels.convolution import clear, copy, dot
from onhand.policies.min_max.kernels.tables import (
    CYCLE,
    EXACT,
    GAP,
    HELD,
    NEARLY_EXACT,
    REST,
    SERVED,
    SOLD,
    SPARE,
    Item,
    Levels,
    Outcome,
    chance_of_demand,
    failure,
    order_size,
    subtract_demand,
    width_of,
)

_EDGES_PER_STATE = 48
_TOLERANCE, _NEGLIGIBLE = 1e-12, 1e-15
_UNDAMPED_SWEEPS = 30
# Rows of `Graph.values`. The first four are what a state gives in one cycle: cycles served, units
# sold, units held and orders. Then come its chance of moving to another state, and the solver's
# vectors.
_ORDERS, _LEAVES, _MASS, _VISITS, _LAST_VISITS = range(3, 8)


class Graph(NamedTuple):
    keys: Ints  # each state's digits
    slots: Ints  # a hash table of 1 + the number of each state
    offsets: Ints  # where each state's transitions start in the next two arrays
    ends: Ints
    chances: Floats
    values: Floats  # rows × states


@kernel
def empty_graph(max_states: int) -> Graph:
    slots, edges = 4, _EDGES_PER_STATE * max_states
    while slots < 2 * max_states + 2:
        slots *= 2
    return Graph(
        np.empty(max_states, np.int64),
        np.empty(slots, np.int64),
        np.zeros(max_states + 1, np.int64),
        np.empty(edges, np.int64),
        np.empty(edges),
        np.empty((_LAST_VISITS + 1, max_states)),
    )


@subroutine
def _list_states(item: Item, levels: Levels, table: Floats, graph: Graph) -> int:
    """List the states reachable from a stock of S. Return their number, or 0 if too many."""
    keys, slots, offsets, ends, chances, values = graph
    orders, base = math.ceil(item.lead_times[0] / item.review), levels.point + width_of(levels) + 1
    if orders * math.log2(base) > 62 or len(keys) == 0:
        return 0
    newest, mask = base ** (orders - 1), len(slots) - 1
    opening, reviewed = table[SPARE, :base], table[SPARE + 1, :base]
    for slot in range(len(slots)):
        slots[slot] = 0
    keys[0], count, state, edge = levels.point + levels.span, 1, 0, 0
    while state < count:
        shelf, pipeline = keys[state] % base, keys[state] // base
        position, digits = shelf, pipeline
        while digits:
            position, digits = position + digits % base, digits // base
        size = order_size(levels, levels.point - position) if position <= levels.point else 0
        pipeline += size * newest
        arriving = pipeline % base
        clear(opening)
        clear(reviewed)
        subtract_demand(1.0, shelf, table[REST], opening[arriving:])
        for row in range(_LEAVES + 1):
            values[row, state] = 0.0
        values[_ORDERS, state] = size > 0
        for stock in range(arriving, arriving + shelf + 1):
            for row in range(SERVED, HELD + 1):
                values[row - SERVED, state] += opening[stock] * table[row, stock]
            if table[GAP, 0] == 1.0:
                reviewed[stock] = opening[stock]
            else:
                subtract_demand(opening[stock], stock, table[GAP], reviewed)
        for stock in range(arriving + shelf, -1, -1):
            key = pipeline - arriving + stock
            if reviewed[stock] < _NEGLIGIBLE or key == keys[state]:
                continue
            slot = int(np.int64(mix_in_kernel(np.uint64(key)))) & mask
            while slots[slot] and keys[slots[slot] - 1] != key:
                slot = (slot + 1) & mask
            if edge == len(ends) or (count == len(keys) and not slots[slot]):
                return 0
            if not slots[slot]:
                if key != keys[0]:
                    keys[count], count = key, count + 1
                slots[slot] = count if key != keys[0] else 1
            ends[edge], chances[edge] = slots[slot] - 1, reviewed[stock]
            values[_LEAVES, state] += reviewed[stock]
            edge += 1
        state += 1
        offsets[state] = edge
    return count


@subroutine
def _has_unique_steady_state(graph: Graph, visits: Floats, leads_there: Floats) -> bool:
    """Whether every state leads to the most visited one, so that the steady state is unique."""
    likeliest = 0
    for state in range(len(visits)):
        likeliest = state if visits[state] > visits[likeliest] else likeliest
    clear(leads_there)
    leads_there[likeliest], found, before = 1.0, 1, 0
    while before < found < len(visits):
        before = found
        for state in range(len(visits) - 1, -1, -1):
            for edge in range(graph.offsets[state], graph.offsets[state + 1]):
                if leads_there[state]:
                    break
                leads_there[state] = leads_there[graph.ends[edge]]
                found += leads_there[state] > 0.0
    return found == len(visits)


@subroutine
def with_several_orders(
    item: Item, levels: Levels, max_sweeps: int, table: Floats, graph: Graph
) -> Outcome:
    """Find the steady state by Gauss–Seidel sweeps, and return the outcome that it gives.

    In a sweep, each state in turn passes on all the probability that has reached it.
    """
    count = _list_states(item, levels, table, graph)
    if count == 0:
        return failure()
    values, ends, chances = graph.values, graph.ends, graph.chances
    mass, visits = values[_MASS, :count], values[_VISITS, :count]
    last = values[_LAST_VISITS, :count]
    clear(mass)
    clear(last)
    mass[0] = 1.0
    for sweep in range(max_sweeps):
        # Passing on only part of the probability damps the oscillation of a nearly periodic chain.
        share, total, change = 1.0 if sweep < _UNDAMPED_SWEEPS else 0.8, 0.0, 0.0
        for state in range(count):
            # With constant demand a state can be absorbing: it keeps all that reaches it.
            leaves = values[_LEAVES, state]
            moved = share * mass[state] / max(leaves, _NEGLIGIBLE)
            mass[state] -= moved * leaves
            for edge in range(graph.offsets[state], graph.offsets[state + 1]):
                mass[np.uint64(ends[np.uint64(edge)])] += moved * chances[np.uint64(edge)]
            visits[state] = moved
            total += moved
        for state in range(count):
            visits[state] /= total
            change += abs(visits[state] - last[state])
        copy(visits, last)
        if change < _TOLERANCE:
            served, sold = dot(visits, values[0]), dot(visits, values[SOLD - SERVED])
            held, orders = dot(visits, values[HELD - SERVED]), dot(visits, values[_ORDERS])
            review = item.review
            csl, asked = served / chance_of_demand(item.demand, review), review * item.demand.mean
            # If every cycle has demand, a shelf that keeps selling out can lock into one of several
            # patterns of orders, and the sweeps don't weigh those by their chances.
            is_exact = table[CYCLE, 0] > _NEGLIGIBLE or _has_unique_steady_state(
                graph, visits, last
            )
            quality = EXACT if is_exact else NEARLY_EXACT
            return Outcome(csl, sold / asked, held / review, 0.0, orders / review, quality)
    return failure()
