"""Two approximations to the lost-sales chain for L > R, each good where the other is weak.

Sales over R + L periods can't pass S. The formula takes them to follow the demand law below S,
with some extra weight at S, and sets that weight by Little's law. That suits slow and lumpy items,
for which a simulation is noisy. It fails for a steady item that often runs out, and there a short
simulation is precise.
"""

import numpy as np

from onhand._kernels.convolution import clear, mirrored_dot
from onhand._kernels.jit import Floats, Ints, step
from onhand._kernels.tables import (
    CSL,
    CYCLE,
    CYCLE_BELOW,
    DEFICIT,
    GAP,
    LEAD,
    ON_ORDER,
    REST,
    Item,
)

DRAWS = 2**15
_WARM_UP = 2**12
# Rows of `lists`, after the three that the exact chain uses. STATUS says what is ready.
_GAP_DRAWS, _REST_DRAWS, _ON_ITS_WAY, STATUS, _SHUFFLES = range(3, 8)
SHUFFLED, DRAWN = range(2)
LIST_ROWS = _SHUFFLES + 2


@step
def _by_formula(level: int, table: Floats) -> bool:
    lead, deficit = table[LEAD, : level + 1], table[DEFICIT, : level + 1]
    below, cycle, on_order = table[CYCLE_BELOW], table[CYCLE], table[ON_ORDER]
    # Two laws for the deficit: given that the cycle ends with stock, and that it ends with none.
    # Each has a mean deficit that is out of step with its own sales, in opposite directions.
    open_mass = open_excess = full_mass = full_excess = 0.0
    for units in range(level + 1):
        stock = np.uint64(level - units)
        excess = units - on_order[stock]
        open_mass += lead[units] * below[stock]
        open_excess += lead[units] * below[stock] * excess
        full_mass += lead[units] * cycle[stock]
        full_excess += lead[units] * cycle[stock] * excess
    unreachable = full_mass < 1e-13 * open_mass  # as when demand comes in fixed packs
    if unreachable:
        full_mass, full_excess = 1.0, float(level)
    scale = open_mass * full_excess - full_mass * open_excess
    if open_mass < 1e-9 or full_excess <= 0.0 or scale <= 0.0:
        return False
    open_weight, full_weight = full_excess / scale, max(-open_excess / scale, 0.0)
    spread_weight = 0.0 if unreachable else full_weight
    for units in range(level + 1):
        stock = np.uint64(level - units)
        deficit[units] = lead[units] * (open_weight * below[stock] + spread_weight * cycle[stock])
    if unreachable:
        deficit[level] = full_weight
    return True


@step
def _shuffle(order: Ints, seed: np.uint64) -> None:
    """The same shuffle every time, so that results repeat and rise steadily with the level."""
    for index in range(len(order)):
        seed = seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        other = np.int64(seed >> np.uint64(33)) % (index + 1)
        order[index] = order[other]
        order[other] = index


@step
def _draw(pmf: Floats, order: Ints, out: Ints) -> None:
    """Evenly spaced quantiles in shuffled order. Demand past the table empties any shelf."""
    units, below = 0, pmf[0]
    for index in range(DRAWS):
        while below * DRAWS < index + 0.5 and units < len(pmf) - 1:
            units += 1
            below += pmf[units]
        out[order[index]] = units


@step
def _by_simulation(level: int, item: Item, cells: int, table: Floats, lists: Ints) -> None:
    on_its_way = lists[_ON_ITS_WAY, : item.orders]
    before_review, after_review = lists[_GAP_DRAWS], lists[_REST_DRAWS]
    if not lists[STATUS, SHUFFLED]:
        for row in range(_SHUFFLES, _SHUFFLES + 2):
            _shuffle(lists[row, :DRAWS], np.uint64(row))
    if not lists[STATUS, DRAWN]:
        _draw(table[GAP, :cells], lists[_SHUFFLES], before_review)
        _draw(table[REST, :cells], lists[_SHUFFLES + 1], after_review)
    lists[STATUS, SHUFFLED] = lists[STATUS, DRAWN] = 1
    deficit = table[DEFICIT, : level + 1]
    clear(deficit)
    for place in range(item.orders):
        on_its_way[place] = 0
    shelf, sold, place = level, 0, 0
    for cycle in range(-_WARM_UP - 8 * item.orders, DRAWS):
        deficit[np.uint64(level - shelf)] += 1.0 / DRAWS if cycle >= 0 else 0.0
        draw = np.uint64(cycle & (DRAWS - 1))
        early = min(shelf, before_review[draw])
        on_its_way[np.uint64(place)] = sold + early
        sold = min(shelf - early, after_review[draw])
        place = place + 1 if place + 1 < item.orders else 0
        shelf += on_its_way[np.uint64(place)] - early - sold


@step
def approximate_deficit(level: int, item: Item, cells: int, table: Floats, lists: Ints) -> None:
    """Fill the DEFICIT row."""
    # The limits come from comparing both ways with long simulations. A law of scattered points
    # strains the formula sooner than a smooth one.
    steady_below, trusted_from = (2.0, 0.99) if item.empirical else (0.5, 0.87)
    steady = item.variance < steady_below * item.review * item.mean**2
    if _by_formula(level, table):
        csl = mirrored_dot(table[DEFICIT, : level + 1], table[CSL, : level + 1])
        if not steady or csl >= trusted_from:
            return
    _by_simulation(level, item, cells, table, lists)
