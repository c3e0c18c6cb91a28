"""Search for each echelon's levels by simulation, for a service target or for the least cost."""

from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine
from onhand.laws.kernels.convolution import dot
from onhand.laws.kernels.demand import LawArrays
from onhand.network.kernels.allocation import USUAL_SHARE
from onhand.network.kernels.estimate import (
    Estimate,
    Waits,
    chances_of,
    estimate_of,
    estimated_level,
    estimated_service,
    pooled_target,
    spread_service,
    weights_of,
)
from onhand.network.kernels.ladder import (
    NO_SHORTAGE,
    Stores,
    Tables,
    ladder_of,
    levels_of,
    service_tables,
    some_stores,
)
from onhand.network.kernels.simulation import (
    HELD,
    ORDERS,
    SERVED_CYCLES,
    SERVED_UNITS,
    SHORT,
    Centre,
    Trial,
    simulate,
    trial_of,
)

# The shares of their shortfall that the stores' levels may use. The second keeps more stock at the
# centre, which suits slow movers. The others are tried only if the target can't be met without.
_SHARES = (USUAL_SHARE, 0.8, 0.1, 0.001)
_CLOSE_ENOUGH = 0.04  # the share of the target's shortfall by which the service may exceed it
_MOST_RAISES = 12
_SHARE_STEP, _MOST_SHARE_STEPS = 1.4, 20  # of the search for the least cost


class Echelons(NamedTuple):
    """An entry for each echelon, and then those for each member."""

    offsets: Ints
    review: Ints
    lead_time: Ints
    pack: Floats
    least: Floats
    correlation: Floats  # of its stores' demands
    deviation: Floats  # of its demand until a shipment's cycle ends, in units
    periods: Ints  # to simulate
    keys: Ints
    costs: Floats  # members × (holding, shortage, order)


class Candidate(NamedTuple):
    """Levels for the stores, for which an echelon level is sought."""

    levels: Floats
    estimate: Estimate
    weights: Floats
    waited: Floats  # the simulated demand between each shipment and the order that it relies on


@kernel
def _demand_waited(trial: Trial) -> Floats:
    before, centre = np.zeros(len(trial.demand) + 1), trial.centre
    for period in range(len(trial.demand)):
        before[period + 1] = before[period] + trial.demand[period].sum()
    every = trial.stores.review[0]
    shipments = range(-(-trial.warm_up // every) * every, len(trial.demand), every)
    waited = np.empty(len(shipments))
    for number, period in enumerate(shipments):
        ordered = (period - max(centre.lead_time, 1)) // centre.review * centre.review
        waited[number] = before[period] - before[ordered]
    return waited


@kernel
def _outcome(trial: Trial, candidate: Candidate, level: float) -> Floats:
    """A simulation, with the formula as its control variate.

    The formula is applied both to the drawn demand and to the demand's whole distribution, and the
    shortages are scaled by the ratio. That removes most of the sampling error. It also allows for
    any variance of the stores' total that the draws lack.
    """
    figures, drawn = simulate(trial, candidate.levels, level), 0.0
    for units in candidate.waited:
        drawn += spread_service(candidate.estimate, level - units) / len(candidate.waited)
    ratio = (1.000001 - estimated_service(candidate.estimate, level)) / (1.000001 - drawn)
    for store in range(len(candidate.levels)):
        for row in (SERVED_CYCLES, SERVED_UNITS):
            figures[row, store] = max(1.0 - ratio * (1.0 - figures[row, store]), 0.0)
        figures[SHORT, store] *= ratio
    return figures


@kernel
def _raised_to_target(
    trial: Trial, candidate: Candidate, low: float, target: float, measure: int
) -> tuple[float, Floats]:
    """The echelon level, from `low` up, that meets the target in simulation; or infinity."""
    estimate, weights, slack = candidate.estimate, candidate.weights, _CLOSE_ENOUGH * (1 - target)
    figures = _outcome(trial, candidate, low)
    high, at_low = low, dot(weights, figures[measure])
    at_high, by_formula = at_low, estimated_service(estimate, low)
    aim = min(by_formula + target + slack - at_low, (by_formula + estimate.curve[-1]) / 2)
    step, raises = max(np.ceil(estimated_level(estimate, aim) - low), 1.0), 0
    while at_high < target:
        if raises == _MOST_RAISES:
            return np.inf, figures
        low, at_low, high = high, at_high, high + step
        figures = _outcome(trial, candidate, high)
        at_high, step, raises = dot(weights, figures[measure]), 2 * step, raises + 1
    while high - low > 1 and at_high > target + slack:
        share = min(max((target + slack / 2 - at_low) / (at_high - at_low), 0.2), 0.8)
        middle = min(max(np.rint(low + share * (high - low)), low + 1), high - 1)
        trying = _outcome(trial, candidate, middle)
        if dot(weights, trying[measure]) >= target:
            high, at_high, figures = middle, dot(weights, trying[measure]), trying
        else:
            low, at_low = middle, dot(weights, trying[measure])
    return high, figures


@kernel
def _for_target(
    trial: Trial, tables: Tables, weights: Floats, chances: Floats, lot: float, measure: int
) -> tuple[Floats, float, Floats]:
    """The stores' levels, the echelon level and what they give. It is never below the formula's."""
    target, waited = pooled_target(trial.stores, weights), _demand_waited(trial)
    best = np.full(len(weights), np.nan), np.inf, np.full((5, len(weights)), np.nan)
    for share in _SHARES:
        if share < USUAL_SHARE and best[1] < np.inf:
            break
        levels = levels_of(tables, trial.stores.score, share)
        estimate = estimate_of(tables, trial.ladder, levels, weights, chances, lot)
        level = np.ceil(estimated_level(estimate, target))
        if level < best[1] and not np.array_equal(levels, best[0]):
            candidate = Candidate(levels, estimate, weights, waited)
            level, figures = _raised_to_target(trial, candidate, level, target - 1e-9, measure)
            if level < best[1]:
                best = levels, level, figures
    return best


@subroutine
def _cost(figures: Floats, costs: Floats) -> float:
    total = 0.0
    for store in range(len(costs)):
        total += costs[store, 0] * figures[HELD, store] + costs[store, 1] * figures[SHORT, store]
        total += costs[store, 2] * figures[ORDERS, store]
    return total


@kernel
def _cheapest_level(
    trial: Trial, candidate: Candidate, level: float, finest: float, step: float, costs: Floats
) -> tuple[float, Floats]:
    """Walk downhill from `level`, in steps that are halved until they are the `finest`."""
    figures = _outcome(trial, candidate, level)
    while True:
        start = level
        for direction in (-1.0, 1.0):
            while level + direction * step >= 0.0 and (direction < 0.0 or level >= start):
                trying = _outcome(trial, candidate, level + direction * step)
                if _cost(trying, costs) >= _cost(figures, costs):
                    break
                level, figures = level + direction * step, trying
        if step <= finest:
            return level, figures
        step = np.ceil(step / 2)


@kernel
def _for_least_cost(
    trial: Trial,
    tables: Tables,
    weights: Floats,
    chances: Floats,
    lot: float,
    deviation: float,
    costs: Floats,
) -> tuple[Floats, float, Floats]:
    """Lower the stores' levels, and then raise them, for as long as that costs less."""
    scores, waited = trial.stores.score, _demand_waited(trial)
    finest = np.ceil(deviation / 12) + (deviation == 0)
    usual = levels_of(tables, scores, USUAL_SHARE)
    estimate = estimate_of(tables, trial.ladder, usual, weights, chances, lot)
    level = np.rint(estimated_level(estimate, pooled_target(trial.stores, weights)))
    candidate = Candidate(usual, estimate, weights, waited)
    level, figures = _cheapest_level(trial, candidate, level, finest, 4 * finest, costs)
    best = usual, level, figures
    for factor in (_SHARE_STEP, 1 / _SHARE_STEP):
        last, share = usual, USUAL_SHARE
        for _ in range(_MOST_SHARE_STEPS):
            share *= factor
            levels = levels_of(tables, scores, share)
            if np.array_equal(levels, last):
                continue
            estimate = estimate_of(tables, trial.ladder, levels, weights, chances, lot)
            candidate, last = Candidate(levels, estimate, weights, waited), levels
            level, figures = _cheapest_level(trial, candidate, best[1], finest, finest, costs)
            if _cost(figures, costs) >= _cost(best[2], costs):
                break
            best = levels, level, figures
        if best[0].sum() < usual.sum():
            break
    return best


@kernel
def search_echelons(
    laws: LawArrays,
    members: Stores,
    echelons: Echelons,
    waits: Waits,
    measure: int,
    backorder: bool,
) -> tuple[Floats, Floats]:
    """Each member's level, and the rows of its simulation. A centre has its echelon level."""
    levels, figures = np.zeros(len(members.row)), np.zeros((5, len(members.row)))
    for echelon in range(len(echelons.review)):
        first, stop = echelons.offsets[echelon], echelons.offsets[echelon + 1]
        stores = some_stores(members, first, stop)
        weights = weights_of(laws, stores, measure)
        if weights.sum() == 0.0:
            continue
        tables = service_tables(laws, stores, stores.review, stores.lead_time, measure)
        centre = Centre(
            echelons.review[echelon],
            echelons.lead_time[echelon],
            echelons.pack[echelon],
            echelons.least[echelon],
        )
        trial = trial_of(
            laws,
            stores,
            centre,
            backorder,
            ladder_of(tables, stores.score),
            echelons.keys[first:stop],
            echelons.correlation[echelon],
            echelons.periods[echelon],
        )
        chances, lot = chances_of(waits, echelon), waits.lot[echelon]
        if measure == NO_SHORTAGE:
            deviation, costs = echelons.deviation[echelon], echelons.costs[first:stop]
            found = _for_least_cost(trial, tables, weights, chances, lot, deviation, costs)
        else:
            found = _for_target(trial, tables, weights, chances, lot, measure)
        for member in range(first, stop):
            levels[member] = found[0][member - first] if member > first else found[1]
            for row in range(5):
                figures[row, member] = found[2][row, member - first]
    return levels, figures
