"""The exact lost-sales Markov chain when several orders are outstanding (L > R).

Just after a delivery, the S units are split between m − 1 open orders, the sales since the last
review and the stock on hand, where m = ⌈L / R⌉. Each such split is a state. States are kept in
lexicographic order, so those that differ only in recent sales lie side by side. Such a group is
called a run.
"""

import numpy as np

from onhand._compiler import Floats, Ints, subroutine
from onhand.laws.kernels.convolution import clear, copy
from onhand.policies.order_up_to.kernels.tables import (
    CYCLE,
    DEFICIT,
    GAP,
    GAP_TAIL,
    REST,
    REST_TAIL,
    SPARE,
    Item,
)

_TOLERANCE = 1e-10
_UNDAMPED_SWEEPS = 400
_MAX_STEPS, _MAX_WORK = 20_000, 3e9


@subroutine
def state_count(level: int, item: Item) -> float:
    """The number of states, C(S + m, m). Counting stops once it is above `item.max_states`."""
    count = 1.0
    for index in range(1, min(level, item.orders) + 1):
        count = count * (max(level, item.orders) + index) / index
        if count > item.max_states:
            break
    return count


@subroutine
def _list_states(
    level: int, orders: int, shelf: Ints, sold: Ints, source: Ints, at: Floats
) -> None:
    """Fill in each state's stock and recent sales, and the state that a delivery turns into it."""
    shelf[0], count = level, 1
    for _ in range(orders):  # split what is left in every way, in place from the back
        end = 0
        for state in range(count):
            end += shelf[state] + 1
        grown = end
        for state in range(count - 1, -1, -1):
            left = shelf[state]
            end -= left + 1
            for units in range(left + 1):
                shelf[end + units], sold[end + units] = left - units, units
        count = grown
    # A delivery rotates a state: the oldest order moves from the first place to the last. The other
    # places keep their order, so sorting by the last place finds where each state came from.
    clear(at[: level + 2])
    for state in range(count):
        at[shelf[state] + 1] += 1.0
    for units in range(level):
        at[units + 1] += at[units]
    for state in range(count):
        source[state] = int(at[shelf[state]])
        at[shelf[state]] += 1.0


@subroutine
def _review(chance: Floats, table: Floats, out: Floats) -> None:
    """Apply the demand from a delivery to the next review, to one run of states.

    Those sales join the order that the review places, so a state stays within its run.
    """
    clear(out)
    for state in range(len(chance)):
        weight, run = chance[state], out[state:]
        for units in range(len(run) - 1):
            run[units] += weight * table[GAP, units]
        run[len(run) - 1] += weight * table[GAP_TAIL, len(run) - 1]


@subroutine
def multi_order_deficit(
    level: int, item: Item, table: Floats, vectors: Floats, lists: Ints
) -> bool:
    """Fill the DEFICIT row with the long-run average from a full shelf. Return True if solved.

    If a cycle can pass without demand, the starting state makes no difference, and each run's new
    probabilities are used at once (Gauss–Seidel). Until an order arrives, a state only moves later
    in the order of states, so one sweep then does the work of many cycles.
    """
    states = int(state_count(level, item) + 0.5)
    shelf, sold, source = lists[0, :states], lists[1, :states], lists[2, :states]
    has_gap, at_once = item.lead_time % item.review != 0, table[CYCLE, 0] > 1e-9 and level > 0
    chance, reviewed = vectors[0, :states], vectors[1 if has_gap or not at_once else 0, :states]
    _list_states(level, item.orders, shelf, sold, source, table[SPARE])
    rest, rest_tail = table[REST], table[REST_TAIL]
    work = states * (2.0 + (0.25 * level / item.orders if has_gap else 0.0))
    clear(chance)
    clear(reviewed)
    chance[0] = 1.0
    for steps in range(min(_MAX_STEPS, int(_MAX_WORK / work))):
        # Taking only part of each step damps the oscillation of a nearly periodic chain.
        stride = 1.0 if steps < (_UNDAMPED_SWEEPS if at_once else 3 * item.orders) else 0.75
        change = total = more_stock = 0.0
        if at_once and steps > 0:  # the full shelf stays so until there is demand
            refilled = reviewed[source[0]]
            for other in range(1, level):
                refilled += reviewed[source[other]] * rest[0]
            change = stride * (refilled / item.demand_chance - chance[0])
            chance[0] += change
            change = abs(change)
        if has_gap:
            for start in range(1 if at_once else states):
                if sold[start] == 0:
                    stop = start + shelf[start] + 1
                    _review(chance[start:stop], table, reviewed[start:stop])
        elif not at_once:
            copy(chance, reviewed)
        for place in range(states):  # each run is taken from its far end
            units, state = np.uint64(shelf[place]), np.uint64(place + shelf[place] - sold[place])
            more_stock = more_stock if sold[place] > 0 else 0.0
            sold_out, before = reviewed[np.uint64(source[state])], chance[state]
            move = more_stock * rest[units] + sold_out * rest_tail[units] - before
            more_stock += sold_out
            chance[state] = after = before + stride * move
            change, total = change + abs(move), total + after
            if has_gap and at_once and units == 0:
                start, stop = place - sold[place], place + 1
                _review(chance[start:stop], table, reviewed[start:stop])
        if change < _TOLERANCE * total:
            clear(table[DEFICIT, : level + 1])
            for index in range(states):
                table[DEFICIT, level - shelf[index]] += chance[index] / total
            return True
    return False
