"""Two approximations to the lost-sales chain for L > R, each good where the other is weak.

Both estimate the distribution of the deficit, which is S less the stock that opens a cycle.

Sales over R + L periods can't exceed S. The formula assumes that they follow the distribution of
demand below S, with some extra probability at S, and sets that probability by Little's law. That
suits slow and lumpy items, for which a simulation is noisy. It fails for a steady item that often
runs out, and there a short simulation is precise.
"""

import numpy as np

from onhand._compiler import Floats, Ints, inlined, subroutine
from onhand._hashing import mix_in_kernel
from onhand.laws.kernels.convolution import clear, mirrored_dot
from onhand.policies.order_up_to.kernels.tables import (
    CSL,
    CUT_SHORT,
    CYCLE,
    CYCLE_BELOW,
    DEFICIT,
    GAP,
    LEAD,
    ON_ORDER,
    REST,
    SPARE,
    Item,
    LongLead,
)

_DRAWS = 2**15
_WARM_UP = 2**12
# Rows of `lists`, after the three that the exact chain uses. The first entry of _STATUS says
# whether the two rows from _SHUFFLES on have been filled.
_GAP_DRAWS, _REST_DRAWS, _ON_ITS_WAY, _STATUS, _SHUFFLES = range(3, 8)


def long_lead_memory(max_states: int) -> LongLead:
    lists = np.empty((_SHUFFLES + 2, max(max_states, _DRAWS)), np.int64)
    lists[_STATUS, 0] = 0
    return LongLead(np.empty((2, max_states)), lists)


@subroutine
def _by_formula(level: int, item: Item, table: Floats) -> bool:
    """Fill the DEFICIT row by the formula. Return False if the formula has no solution."""
    # The deficit has one distribution if the cycle ends with stock, and another if it ends empty.
    stocked, empty = table[SPARE, : level + 1], table[DEFICIT, : level + 1]
    lead, below, cycle = table[LEAD], table[CYCLE_BELOW], table[CYCLE]
    for units in range(level + 1):
        stock = np.uint64(level - units)
        stocked[units], empty[units] = lead[units] * below[stock], lead[units] * cycle[stock]
    if item.empirical:
        # Scattered points seldom add up to exactly S, so the shelf mostly empties by a sale that
        # is cut short: in the oldest cycle, or in one of the later ones.
        oldest, cut_short = item.review / (item.review + item.lead_time), table[CUT_SHORT]
        for units in range(level + 1):
            stock = np.uint64(level - units)
            larger = max(1.0 - below[stock] - cycle[stock], 0.0) if units < level else 0.0
            empty[units] += oldest * lead[units] * larger
            empty[units] += (1.0 - oldest) * cycle[stock] * cut_short[units]

    # By Little's law the mean deficit equals the mean sales of L periods. Neither
    # distribution satisfies that alone, so take the mixture that does.
    on_order = table[ON_ORDER]
    stocked_mass = stocked_excess = empty_mass = empty_excess = 0.0
    for units in range(level + 1):
        excess = units - on_order[np.uint64(level - units)]
        stocked_mass += stocked[units]
        stocked_excess += stocked[units] * excess
        empty_mass += empty[units]
        empty_excess += empty[units] * excess
    if stocked_mass < 1e-9 or empty_excess <= 0.0 or stocked_excess > 1e-9 * level:
        return False
    stocked_excess = min(stocked_excess, 0.0)
    scale = 1.0 / (stocked_mass * empty_excess - empty_mass * stocked_excess)
    for units in range(level + 1):
        empty[units] = scale * (empty_excess * stocked[units] - stocked_excess * empty[units])
    return True


@subroutine
def _shuffle(order: Ints, seed: np.uint64) -> None:
    """A Fisher–Yates shuffle that is fixed by the seed.

    With the same draws every time, results repeat, and service rises steadily with the level.
    """
    for index in range(len(order)):
        bits = mix_in_kernel(mix_in_kernel(seed) + np.uint64(index))
        other = np.int64(bits >> np.uint64(33)) % (index + 1)
        order[index] = order[other]
        order[other] = index


@subroutine
def _quantiles(pmf: Floats, out: Ints) -> None:
    """Evenly spaced quantiles. Demand past the end of `pmf` empties any shelf."""
    start, below = 0, 0.0
    for units in range(len(pmf)):
        below += pmf[units]
        stop = min(int(below * _DRAWS + 0.5), _DRAWS) if units < len(pmf) - 1 else _DRAWS
        run = out[start:stop]
        for index in range(len(run)):
            run[index] = units
        start = max(start, stop)


@subroutine
def _by_simulation(level: int, item: Item, table: Floats, lists: Ints) -> None:
    on_its_way = lists[_ON_ITS_WAY, : item.orders]
    before_review, after_review = lists[_GAP_DRAWS], lists[_REST_DRAWS]
    gap_order, rest_order = lists[_SHUFFLES], lists[_SHUFFLES + 1]
    if not lists[_STATUS, 0]:
        for row in range(_SHUFFLES, _SHUFFLES + 2):
            _shuffle(lists[row, :_DRAWS], np.uint64(row))
        lists[_STATUS, 0] = 1
    has_gap = item.lead_time % item.review != 0
    if has_gap:
        _quantiles(table[GAP, : level + 1], before_review)
    _quantiles(table[REST, : level + 1], after_review)
    deficit = table[DEFICIT, : level + 1]
    clear(deficit)
    for place in range(item.orders):
        on_its_way[place] = 0
    shelf, sold, place = level, 0, 0
    for cycle in range(-_WARM_UP - 8 * item.orders, _DRAWS):
        deficit[np.uint64(level - shelf)] += 1.0 / _DRAWS if cycle >= 0 else 0.0
        draw = np.uint64(cycle & (_DRAWS - 1))
        early = min(shelf, before_review[np.uint64(gap_order[draw])]) if has_gap else 0
        on_its_way[np.uint64(place)] = sold + early
        sold = min(shelf - early, after_review[np.uint64(rest_order[draw])])
        place = place + 1 if place + 1 < item.orders else 0
        shelf += on_its_way[np.uint64(place)] - early - sold


@inlined
def approximate_deficit(level: int, item: Item, table: Floats, lists: Ints) -> None:
    """Fill the DEFICIT row, by the formula where it is reliable and otherwise by simulation."""
    # The limits were chosen by comparing both methods with long simulations. The formula fails
    # sooner for an empirical distribution than for a smooth one.
    steady_below, trusted_from = (2.0, 0.99) if item.empirical else (0.5, 0.87)
    steady = item.variance < steady_below * item.review * item.mean**2
    if _by_formula(level, item, table):
        csl = mirrored_dot(table[DEFICIT, : level + 1], table[CSL, : level + 1])
        if not steady or csl >= trusted_from:
            return
    _by_simulation(level, item, table, lists)
