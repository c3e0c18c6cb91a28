"""A formula for the stores' service, which assumes that stock is always spread along the ladder.

Let c(x) be the stores' pooled service when they share x units, and D the demand between the
centre's order and a shipment. An echelon level Y then gives the service E c(Y − D). That is a
little too high, because stock that is already in one store can't be moved to another.
"""

from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.laws.kernels.demand import LawArrays, closed_form_pmf, demand_of, log_transform
from onhand.network.kernels.allocation import USUAL_SHARE
from onhand.network.kernels.ladder import (
    CSL,
    RUNGS,
    Stores,
    Tables,
    ladder_of,
    levels_of,
    normal_chance,
    service_at,
    service_tables,
    some_stores,
)

_CURVE_STEPS = 256


class Waits(NamedTuple):
    """The distributions of D for each echelon, one for each shipment in the centre's cycle."""

    laws: LawArrays  # in lots
    offsets: Ints
    lot: Floats
    cells: Ints


class Estimate(NamedTuple):
    curve: Floats  # c(x), at multiples of `step`. Its last value holds for any higher x
    step: float
    chances: Floats  # the pmf of D, at multiples of `lot`
    lot: float


@kernel
def weights_of(laws: LawArrays, stores: Stores, measure: int) -> Floats:
    """Each store's share of the cycles with demand, or of the units."""
    weights = np.empty(len(stores.row))
    for store in range(len(weights)):
        if measure == CSL:
            weights[store] = stores.any_demand[store] / stores.review[store]
        else:
            weights[store] = laws.mean[stores.row[store]] * stores.lot[store]
    return weights / max(weights.sum(), 1e-300)


@subroutine
def pooled_target(stores: Stores, weights: Floats) -> float:
    target = 0.0
    for store in range(len(weights)):
        target += weights[store] * normal_chance(stores.score[store])
    return target


@kernel
def chances_of(waits: Waits, echelon: int) -> Floats:
    chances, one = np.zeros(waits.cells[echelon]), np.empty(waits.cells[echelon])
    for row in range(waits.offsets[echelon], waits.offsets[echelon + 1]):
        demand = demand_of(waits.laws, row)
        closed_form_pmf(demand, variable(1), log_transform(demand, np.inf), one)
        for cell in range(len(one)):
            chances[cell] += one[cell]
    return chances / chances.sum()


@kernel
def estimate_of(
    tables: Tables, ladder: Floats, levels: Floats, weights: Floats, chances: Floats, lot: float
) -> Estimate:
    units, service = np.zeros(RUNGS), np.zeros(RUNGS)
    for store in range(len(levels)):
        position, value = -1.0, 0.0
        for rung in range(RUNGS):
            # One unit short of the first real rung, a store's service is still next to nothing.
            height = ladder[rung, store] if rung > 1 else max(ladder[2, store] - 1.0, 0.0) * rung
            if position < levels[store] and position != height:
                position = min(height, levels[store])
                value = weights[store] * service_at(tables, store, position)
            units[rung] += position
            service[rung] += value
    step = max(np.ceil(units[-1] / _CURVE_STEPS), 1.0)
    curve, rung = np.full(int(np.ceil(units[-1] / step)) + 1, service[-1]), 0
    for cell in range(len(curve) - 1):
        while units[rung + 1] <= cell * step:
            rung += 1
        share = (cell * step - units[rung]) / (units[rung + 1] - units[rung])
        curve[cell] = service[rung] + share * (service[rung + 1] - service[rung])
    return Estimate(curve, step, chances, lot)


@subroutine
def spread_service(estimate: Estimate, units: float) -> float:
    """c(units)."""
    curve, place = estimate.curve, units / estimate.step
    if place >= len(curve) - 1:
        return curve[-1]
    if place < 0.0:
        return 0.0
    cell = int(place)
    return curve[cell] + (place - cell) * (curve[cell + 1] - curve[cell])


@subroutine
def estimated_service(estimate: Estimate, level: float) -> float:
    service = 0.0
    for cell in range(len(estimate.chances)):
        if estimate.chances[cell] > 1e-14:
            units = level - cell * estimate.lot
            service += estimate.chances[cell] * spread_service(estimate, units)
    return service


@subroutine
def estimated_level(estimate: Estimate, service: float) -> float:
    """The echelon level that gives this service, interpolated between whole levels."""
    service = min(service, estimate.curve[-1]) - 1e-9
    low, high = 0.0, len(estimate.curve) * estimate.step + len(estimate.chances) * estimate.lot
    at_low, at_high = estimated_service(estimate, low), estimate.curve[-1]
    if at_low >= service:
        return 0.0
    while high - low > max(1.0, high * 1e-5):
        middle = np.floor((low + high) / 2)
        found = estimated_service(estimate, middle)
        if found >= service:
            high, at_high = middle, found
        else:
            low, at_low = middle, found
    return low + (high - low) * (service - at_low) / (at_high - at_low)


@kernel
def estimate_echelons(
    laws: LawArrays, members: Stores, offsets: Ints, waits: Waits, measure: int
) -> Floats:
    """Each echelon's level for its stores' target, by the formula alone."""
    found = np.zeros(len(offsets) - 1)
    for echelon in range(len(found)):
        stores = some_stores(members, offsets[echelon], offsets[echelon + 1])
        tables = service_tables(laws, stores, stores.review, stores.lead_time, measure)
        weights = weights_of(laws, stores, measure)
        estimate = estimate_of(
            tables,
            ladder_of(tables, stores.score),
            levels_of(tables, stores.score, USUAL_SHARE),
            weights,
            chances_of(waits, echelon),
            waits.lot[echelon],
        )
        found[echelon] = estimated_level(estimate, pooled_target(stores, weights))
    return found
