"""Simulate one echelon under steady demand. Every trial of its levels meets the same demand."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from onhand._compiler import Floats, Ints, kernel, variable
from onhand._hashing import mix_in_kernel
from onhand.laws.kernels.demand import LawArrays
from onhand.network.kernels.allocation import allocate
from onhand.network.kernels.ladder import (
    CSL,
    FILL_RATE,
    NO_SHORTAGE,
    Stores,
    Tables,
    service_at,
    service_tables,
)
from onhand.stock.kernels.packs import in_packs

#: The rows of a simulation's result. Units short are those lost, or owed at the end of a period.
SERVED_CYCLES, SERVED_UNITS, HELD, SHORT, ORDERS = range(5)

# A draw picks one of many equally likely normal scores. It is mixed with a score that the stores
# share, and then looked up in a table of the store's quantiles at evenly spaced scores.
_SCORE_BITS, _QUANTILES, _WIDEST_SCORE = 13, 1024, 4.0
_SCORES = ndtri((np.arange(2**_SCORE_BITS) + 0.5) / 2**_SCORE_BITS)
_CHANCES = ndtr(((np.arange(_QUANTILES) + 0.5) / _QUANTILES * 2 - 1) * _WIDEST_SCORE)


class Centre(NamedTuple):
    """How a centre buys."""

    review: int
    lead_time: int
    pack: float
    least: float


class Trial(NamedTuple):
    """All that a simulation needs besides the levels. Member 0 is the centre."""

    stores: Stores
    centre: Centre
    backorder: bool
    ladder: Floats
    cycle: Tables  # the CSL of a cycle, by its opening stock
    period: Tables  # the fill rate of one period, likewise
    mean: Floats
    demand: Floats  # periods × members
    warm_up: int


@kernel
def _draw_demand(
    laws: LawArrays, stores: Stores, keys: Ints, correlation: float, periods: int
) -> Floats:
    """Demand that has each store's own distribution, and moves together by a Gaussian copula."""
    count = len(keys)
    tables = service_tables(
        laws, stores, np.ones(count, np.int64), np.zeros(count, np.int64), variable(NO_SHORTAGE)
    )
    demand, shared, quantiles = np.zeros((periods, count)), np.empty(periods), np.empty(_QUANTILES)
    scale, unused_bits = _QUANTILES / (2 * _WIDEST_SCORE), np.uint64(64 - _SCORE_BITS)
    seed = mix_in_kernel(~np.uint64(keys[0]))
    for period in range(periods):
        score = _SCORES[mix_in_kernel(seed + np.uint64(period)) >> unused_bits]
        shared[period] = (np.sqrt(correlation) * score + _WIDEST_SCORE) * scale
    for store in range(count):
        if laws.mean[stores.row[store]] == 0.0:
            continue
        cell, seed = 0, mix_in_kernel(np.uint64(keys[store]))
        for place in range(_QUANTILES):
            while cell < tables.cells[store] - 1 and tables.values[store, cell] < _CHANCES[place]:
                cell += 1
            quantiles[place] = cell * stores.lot[store]
        own = np.sqrt(1.0 - correlation) * scale
        for period in range(periods):
            score = _SCORES[mix_in_kernel(seed + np.uint64(period)) >> unused_bits]
            place = int(shared[period] + own * score)
            demand[period, store] = quantiles[min(max(place, 0), _QUANTILES - 1)]
    return demand


@kernel
def trial_of(
    laws: LawArrays,
    stores: Stores,
    centre: Centre,
    backorder: bool,
    ladder: Floats,
    keys: Ints,
    correlation: float,
    periods: int,
) -> Trial:
    count = len(keys)
    one, none, mean = np.ones(count, np.int64), np.zeros(count, np.int64), np.empty(count)
    for store in range(count):
        mean[store] = laws.mean[stores.row[store]] * stores.lot[store]
    warm_up = 2 * (centre.review + centre.lead_time + (stores.review + stores.lead_time).max())
    periods = warm_up + max(periods, 4 * warm_up)
    return Trial(
        stores,
        centre,
        backorder,
        ladder,
        service_tables(laws, stores, stores.review, none, variable(CSL)),
        service_tables(laws, stores, one, none, variable(FILL_RATE)),
        mean,
        _draw_demand(laws, stores, keys, correlation, periods),
        warm_up,
    )


@kernel
def simulate(trial: Trial, levels: Floats, echelon_level: float) -> Floats:
    """Averages per period or cycle, as the rows above × members.

    Each period is scored by what its opening stock is expected to give, not by the one demand that
    is drawn, which makes the averages far more precise.
    """
    stores, centre, demand = trial.stores, trial.centre, trial.demand
    count = len(levels)
    slots = max(stores.lead_time.max(), centre.lead_time) + 1
    arriving, sums, cycles = np.zeros((slots, count)), np.zeros((5, count)), np.zeros(count)
    # The centre opens empty, as any part of a pack that it held could never be shipped.
    shelf, echelon, slot = np.zeros(count), 0.0, 0
    for store in range(1, count):
        shelf[store] = np.floor(levels[store] * min(echelon_level / max(levels.sum(), 1.0), 1.0))
        echelon += shelf[store]
    position, given, work = shelf.copy(), np.zeros(count), np.empty((3, count))
    to_review, to_cycle = np.zeros(count, np.int64), stores.lead_time.copy()
    for period in range(len(demand)):
        if period == trial.warm_up:
            sums[:], cycles[:] = 0.0, 0.0
        for store in range(count):
            shelf[store] += arriving[slot, store]
            arriving[slot, store], given[store] = 0.0, 0.0
            if to_review[store] == 0:
                need = levels[store] - position[store]
                given[store] = in_packs(need, stores.pack[store], stores.least[store])
                to_review[store] = stores.review[store]
            to_review[store] -= 1
        position[0], given[0] = 0.0, levels[0]
        allocate(trial.ladder, position, stores, max(shelf[0], 0.0), given, work)
        shipped, given[0] = 0.0, 0.0
        if period % centre.review == 0:
            given[0] = in_packs(echelon_level - echelon, centre.pack, centre.least)
            echelon += given[0]
        for store in range(count):
            units, wait = given[store], stores.lead_time[store] if store else centre.lead_time
            position[store] += units
            sums[ORDERS, store] += units > 0.0
            shipped += units if store else 0.0
            if wait:
                arriving[slot + wait - (slots if slot + wait >= slots else 0), store] += units
            else:
                shelf[store] += units
        shelf[0] -= shipped
        for store in range(count):
            opening, mean = max(shelf[store], 0.0), trial.mean[store]
            sums[HELD, store] += opening
            if mean == 0.0:
                continue
            if to_cycle[store] == 0:
                sums[SERVED_CYCLES, store] += service_at(trial.cycle, store, opening)
                cycles[store] += 1.0
                to_cycle[store] = stores.review[store]
            to_cycle[store] -= 1
            sums[SERVED_UNITS, store] += service_at(trial.period, store, opening)
            sums[SHORT, store] += opening - shelf[store]
            sold = demand[period, store] if trial.backorder else min(demand[period, store], opening)
            shelf[store] -= sold
            position[store] -= sold
            echelon -= sold
        slot = slot + 1 if slot + 1 < slots else 0
    periods = len(demand) - trial.warm_up
    for store in range(count):
        served = sums[SERVED_UNITS, store] / periods
        sums[SERVED_CYCLES, store] /= max(cycles[store], 1.0)
        sums[SERVED_UNITS, store] = served
        sums[HELD, store] = max(sums[HELD, store] / periods - served * trial.mean[store], 0.0)
        sums[SHORT, store] = sums[SHORT, store] / periods + (1.0 - served) * trial.mean[store]
        sums[ORDERS, store] /= periods
    return sums
