"""The service that each stock position gives a store, and the ladder that is made from that.

A rung of the ladder is a service. It holds each store's least position that gives that service, so
that stores on the same rung are equally well served. Where their targets differ, they are equally
far from their targets.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.laws.kernels.convolution import fft_space
from onhand.laws.kernels.demand import LawArrays, demand_of, log_transform, pmf_over

#: The CSL and the fill rate, and the plain chance of no shortage, which the least cost follows.
CSL, FILL_RATE, NO_SHORTAGE = range(3)

# On the first rung a store gets nothing, on the second what it owes, and on the last all it wants.
# Those between are evenly spaced normal scores of the service.
RUNGS = 128
_LOWEST_SCORE, _SCORE_STEP = -2.5, 0.05
_UNBOUNDED = 1e18


class Stores(NamedTuple):
    """The members of one or more echelons. Each centre comes first, then its largest store."""

    row: Ints  # its place among the distributions, which count in lots
    lot: Floats  # the units in a lot. It is 1 unless the table would be too long
    cells: Ints  # the length of its tables, in lots
    any_demand: Floats  # the chance of any demand in a cycle
    review: Ints
    lead_time: Ints
    score: Floats  # the normal score of its target
    pack: Floats
    least: Floats  # the smallest shipment, in units


class Tables(NamedTuple):
    """The service of each store by its stock position."""

    values: Floats  # stores × lots
    cells: Ints
    lot: Floats
    shift: Floats  # position x is found at x ÷ lot − shift


@kernel
def some_stores(stores: Stores, first: int, stop: int) -> Stores:
    row, lot, cells, any_demand, review, lead_time, score, pack, least = stores
    return Stores(
        row[first:stop],
        lot[first:stop],
        cells[first:stop],
        any_demand[first:stop],
        review[first:stop],
        lead_time[first:stop],
        score[first:stop],
        pack[first:stop],
        least[first:stop],
    )


@subroutine
def normal_chance(score: float) -> float:
    return 0.5 * math.erfc(-score * math.sqrt(0.5))


@kernel
def service_tables(
    laws: LawArrays, stores: Stores, review: Ints, lead_time: Ints, measure: int
) -> Tables:
    """The service of the cycle that opens after `lead_time`, if units that are short are owed."""
    width = stores.cells.max()
    values, shift = np.ones((len(review), width)), np.zeros(len(review))
    until_delivery, until_end, spare = np.empty(width), np.empty(width), np.empty((2, width))
    space = fft_space(width)
    for store in range(len(review)):
        demand, cells = demand_of(laws, stores.row[store]), stores.cells[store]
        if demand.mean == 0.0:
            continue
        log_no_demand, lead = log_transform(demand, np.inf), lead_time[store]
        pmf_over(demand, lead, log_no_demand, until_delivery[:cells], spare, space)
        pmf_over(demand, lead + review[store], log_no_demand, until_end[:cells], spare, space)
        out_at_delivery, out_at_end, served = 1.0, 1.0, 0.0
        any_demand = stores.any_demand[store]
        for cell in range(cells):
            out_at_delivery -= until_delivery[cell]
            out_at_end -= until_end[cell]
            if measure == FILL_RATE:
                service = served / (review[store] * demand.mean)
                served += out_at_end - out_at_delivery
            elif measure == CSL:  # cycles with no demand don't count
                service = 1.0 - (out_at_end - (1.0 - any_demand) * out_at_delivery) / any_demand
            else:
                service = 1.0 - out_at_end
            values[store, cell] = min(max(service, 0.0), 1.0)
        if measure != FILL_RATE:  # a cell holds the demand up to half a lot above it
            shift[store] = 0.5 - 0.5 / stores.lot[store]
    return Tables(values, stores.cells, stores.lot, shift)


@subroutine
def service_at(tables: Tables, store: int, position: float) -> float:
    place = position / tables.lot[store] - tables.shift[store]
    if place < 0.0:
        return tables.values[store, 0] * max(position, 0.0) / (position - place * tables.lot[store])
    cell = int(min(place, tables.cells[store] - 1.0))
    below = tables.values[store, cell]
    if place == cell or cell == tables.cells[store] - 1:
        return below
    return below + (place - cell) * (tables.values[store, cell + 1] - below)


@subroutine
def least_position(tables: Tables, store: int, service: float, cell: int) -> tuple[float, int]:
    """The least whole position that gives this service, and its cell, from `cell` on."""
    values, service = tables.values[store], service - 1e-12
    while cell < tables.cells[store] - 1 and values[cell] < service:
        cell += 1
    if service <= 0.0:
        return 0.0, cell
    place = cell + tables.shift[store]
    if values[cell] >= service:
        below, span = (values[cell - 1], 1.0) if cell else (0.0, place)
        place -= span * (values[cell] - service) / (values[cell] - below)
    return np.ceil(place * tables.lot[store]), cell


@kernel
def ladder_of(tables: Tables, scores: Floats) -> Floats:
    """Rungs × stores. `scores` are the normal scores of their targets."""
    ladder, services = np.zeros((RUNGS, len(scores))), np.empty(RUNGS)
    ladder[0], ladder[RUNGS - 1] = -_UNBOUNDED, _UNBOUNDED
    highest = scores.max()
    for store in range(len(scores)):
        if store == 0 or scores[store] != scores[store - 1]:
            lowest = _LOWEST_SCORE + scores[store] - highest
            for rung in range(2, RUNGS - 1):
                services[rung] = normal_chance(lowest + _SCORE_STEP * (rung - 2))
        cell = variable(0)
        for rung in range(2, RUNGS - 1):
            ladder[rung, store], cell = least_position(tables, store, services[rung], cell)
    return ladder


@kernel
def levels_of(tables: Tables, scores: Floats, share: float) -> Floats:
    """The stores' levels, if each may use this share of the shortfall that its target allows."""
    levels = np.empty(len(scores))
    for store in range(len(scores)):
        service = 1.0 - share * normal_chance(-scores[store])
        levels[store] = least_position(tables, store, service, variable(0))[0]
    return levels
