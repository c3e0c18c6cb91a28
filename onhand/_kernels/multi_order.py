"""The exact lost-sales chain when several orders are outstanding (L > R).

Just after a delivery, the S units are split between m − 1 orders on their way, the sales since the
last review and the shelf, where m = ⌈L / R⌉. Each such split is a state. They are kept in
dictionary order, so those that differ only in recent sales lie side by side, in a run.
"""

from onhand._kernels.convolution import clear, copy
from onhand._kernels.jit import Floats, Ints, subroutine
from onhand._kernels.tables import DEFICIT, GAP, GAP_TAIL, REST, REST_TAIL, SPARE, Item

_TOLERANCE = 1e-12
_MAX_STEPS, _MAX_WORK = 20_000, 3e9


@subroutine
def state_count(level: int, item: Item) -> float:
    """C(S + m, m), or any figure above `item.max_states` if it is above that."""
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
    """Each state's shelf and recent sales, and the state that a delivery rotates into it."""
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
    # Rotation moves the oldest order from the first place to the last. Dictionary order holds
    # among the rest, so sorting by the last place finds where each state came from.
    clear(at[: level + 2])
    for state in range(count):
        at[shelf[state] + 1] += 1.0
    for units in range(level):
        at[units + 1] += at[units]
    for state in range(count):
        source[state] = int(at[shelf[state]])
        at[shelf[state]] += 1.0


@subroutine
def multi_order_deficit(
    level: int, item: Item, table: Floats, vectors: Floats, lists: Ints
) -> bool:
    """Fill the DEFICIT row with the long-run average from a full shelf, if the chain settles."""
    states = int(state_count(level, item) + 0.5)
    shelf, sold, source = lists[0, :states], lists[1, :states], lists[2, :states]
    chance, reviewed = vectors[0, :states], vectors[1, :states]
    _list_states(level, item.orders, shelf, sold, source, table[SPARE])
    gap, gap_tail, rest, rest_tail = table[GAP], table[GAP_TAIL], table[REST], table[REST_TAIL]
    has_gap = item.lead_time % item.review != 0
    work = states * (2.0 + (0.25 * level / item.orders if has_gap else 0.0))
    clear(chance)
    chance[0] = 1.0
    for steps in range(min(_MAX_STEPS, int(_MAX_WORK / work))):
        if has_gap:  # sales up to the review join the order that it places
            clear(reviewed)
            for state in range(states):
                weight, run = chance[state], reviewed[state:]
                for units in range(shelf[state]):
                    run[units] += weight * gap[units]
                run[shelf[state]] += weight * gap_tail[shelf[state]]
        else:
            copy(chance, reviewed)
        # Going only part of the way damps the swings of a nearly periodic chain.
        stride = 1.0 if steps < 3 * item.orders else 0.75
        change, more_stock = 0.0, 0.0
        for state in range(states - 1, -1, -1):
            more_stock = more_stock if shelf[state] > 0 else 0.0
            sold_out = reviewed[source[state]]
            move = (
                more_stock * rest[sold[state]] + sold_out * rest_tail[sold[state]] - chance[state]
            )
            more_stock += sold_out
            chance[state] += stride * move
            change += abs(move)
        if change < _TOLERANCE:
            clear(table[DEFICIT, : level + 1])
            for state in range(states):
                table[DEFICIT, level - shelf[state]] += chance[state]
            return True
    return False
