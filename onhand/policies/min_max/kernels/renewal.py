"""Min-max from one order to the next: under backorders, and with a single order outstanding.

Both Markov chains step from one order to the next, using the renewal density u of a review period's
demand. So a slow mover with a large order takes no more steps than any other item.
"""

import math

from onhand._compiler import Floats, subroutine
from onhand.laws.kernels.convolution import add_scaled, clear, copy
from onhand.policies.min_max.kernels.tables import (
    CYCLE,
    CYCLE_STOP,
    EXACT,
    FAILED,
    FROM_POSITION,
    GAP,
    HELD,
    IN_ALL,
    LEAD,
    MIN_ORDER,
    NEARLY_EXACT,
    PACK,
    POSITIONS,
    POSITIONS_QUALITY,
    SERVED,
    SOLD,
    SPAN,
    SPARE,
    VISITS,
    WAIT,
    Item,
    Levels,
    Outcome,
    chance_of_demand,
    cycle_divisor,
    order_size,
    subtract_demand,
    width_of,
)

_TOLERANCE = 1e-11
_UNDAMPED_STEPS = 12  # later steps are damped, so that a nearly periodic chain converges
# Overlapping orders are ignored if the chance of an overlap × the chance of any demand in L is
# below this limit, which was chosen by comparison with long simulations.
_RARE_OVERLAP = 0.008
# With packs and only a few sizes of sale, the chain can take hundreds of orders to converge. If the
# chance of a sale is below the first figure, a simulation would see too few sales. The chain then
# gets the second figure as its number of steps, and its result is used even if it has not
# converged.
_RARE_SALE, _STEPS_FOR_RARE_SALES = 0.05, 3000


@subroutine
def _move_towards(following: Floats, chances: Floats, step: int) -> bool:
    """Move `chances` towards the chain's next step, and return whether they have converged."""
    stride, change = 1.0 if step < _UNDAMPED_STEPS else 0.75, 0.0
    for state in range(len(chances)):
        move = following[state] - chances[state]
        chances[state] += stride * move
        change += abs(move)
    return change < _TOLERANCE


@subroutine
def _sells_rarely(item: Item) -> bool:
    return chance_of_demand(item.demand, 1.0) < _RARE_SALE


@subroutine
def _steps_for(item: Item, max_steps: int) -> int:
    return max(max_steps, _STEPS_FOR_RARE_SALES) if _sells_rarely(item) else max_steps


@subroutine
def _cycle_lengths_are_equal(item: Item) -> bool:
    """Whether all cycles can be treated as equally long.

    If R > 1 and the lead time varies, so does the time between deliveries. That can be ignored only
    if demand is rare.
    """
    horizon = item.review + item.lead_times[-1]
    return item.review == 1 or chance_of_demand(item.demand, horizon) < 0.1


@subroutine
def _expected_visits(entered: Floats, visits: Floats, out: Floats) -> None:
    """The expected number of reviews at each position above s, given where the position starts."""
    clear(out)
    for start in range(len(entered)):
        if entered[start] != 0.0:
            for place in range(min(start + 1, len(out))):
                out[place] += entered[start] * visits[start - place]


@subroutine
def _fill_positions(
    item: Item, levels: Levels, max_steps: int, table: Floats, cache_state: Floats
) -> None:
    """Fill the distribution of the stock position after a review, which does not depend on s."""
    width, stop = width_of(levels), int(cache_state[CYCLE_STOP])
    positions, cycle = table[POSITIONS, :width], table[CYCLE, :stop]
    entered, following = table[SPARE, :width], table[SPARE + 1, :width]
    undershoots = table[SPARE + 2, :stop]
    cache_state[SPAN], cache_state[PACK] = levels.span, levels.pack
    cache_state[MIN_ORDER], cache_state[POSITIONS_QUALITY] = levels.min_order, EXACT
    if levels.span == 1 and levels.min_order == levels.pack:
        # (R, s, nQ): uniform over the positions that can be reached (Hadley and Whitin 1963).
        spacing = math.gcd(cycle_divisor(item) if item.lot == 1 else 1, levels.pack)
        for place in range(width):
            positions[place] = spacing / width if place % spacing == 0 else 0.0
        return
    clear(entered)
    entered[levels.span - 1] = 1.0
    if levels.pack > 1 or levels.min_order > levels.span:
        cache_state[POSITIONS_QUALITY] = NEARLY_EXACT if _sells_rarely(item) else FAILED
        near = positions[: min(width, stop)]
        for step in range(_steps_for(item, max_steps)):
            _expected_visits(entered, table[VISITS], near)
            clear(undershoots)
            for place in range(len(near)):
                add_scaled(near[place], cycle[place + 1 :], undershoots)
            clear(following)
            size, beyond = order_size(levels, 0), 1.0
            for undershoot in range(stop):
                size += levels.pack if size < levels.span + undershoot else 0
                following[size - undershoot - 1] += undershoots[undershoot]
                beyond -= undershoots[undershoot]
            # Demand past the table's end may leave any part of a pack.
            for place in range(levels.span - 1, levels.span - 1 + levels.pack):
                following[place] += beyond / levels.pack if abs(beyond) > 1e-13 else 0.0
            if _move_towards(following, entered, step):
                is_exact = beyond < 1e-9 or levels.pack == 1
                cache_state[POSITIONS_QUALITY] = EXACT if is_exact else NEARLY_EXACT
                break
    _expected_visits(entered, table[VISITS], positions)
    total = 0.0
    for place in range(width):
        total += positions[place]
    for place in range(width):
        positions[place] /= total


@subroutine
def under_backorders(
    item: Item, levels: Levels, max_steps: int, table: Floats, cache_state: Floats
) -> Outcome:
    """The outcome under backorders, where net stock is the position after a review less D_L.

    If the lead time varies, D_L is a mixture over its distribution.
    """
    if (
        cache_state[SPAN] != levels.span
        or cache_state[PACK] != levels.pack
        or cache_state[MIN_ORDER] != levels.min_order
    ):
        _fill_positions(item, levels, max_steps, table, cache_state)
    review, mean = item.review, item.in_lots.mean
    demand_chance = chance_of_demand(item.in_lots, review)
    served = sold = held = position = ordering = 0.0
    enough = demand_chance  # the chance that D_R takes a position down to s
    for place in range(width_of(levels)):
        chance, stock = table[POSITIONS, place], levels.point + 1 + place
        enough -= table[CYCLE, place] if place else 0.0
        ordering += chance * enough
        position += chance * stock
        if stock > 0:
            served += chance * table[SERVED + FROM_POSITION, stock]
            sold += chance * table[SOLD + FROM_POSITION, stock]
            held += chance * table[HELD + FROM_POSITION, stock]
    quality = int(cache_state[POSITIONS_QUALITY])
    if item.lead_times[-1] - item.lead_times[0] > review:  # one order may overtake another
        overlap = 1.0
        for units in range(levels.span):
            overlap -= table[LEAD, units]
        rare = overlap * chance_of_demand(item.in_lots, item.lead_times[-1]) < _RARE_OVERLAP
        quality = min(quality, NEARLY_EXACT if rare and _cycle_lengths_are_equal(item) else FAILED)
    net = position - mean * (item.mean_lead_time + (review + 1) / 2)
    return Outcome(
        served / demand_chance,
        sold / (review * mean),
        held / review,
        max(held / review - net, 0.0),
        max(ordering, 0.0) / review,
        quality,
    )


@subroutine
def with_one_order(
    item: Item, levels: Levels, max_steps: int, table: Floats, cache_state: Floats
) -> Outcome:
    """The outcome under lost sales, if no order is placed while another is on its way.

    The chain's state is the stock on hand when an order is placed. Let Φ(z) be the total of a
    measure that a stock of z would give if nothing more arrived. A delivery of q onto a stock of z
    adds Φ(z + q) − Φ(z) to the long-run total, whenever the next delivery comes.
    """
    point, review, stop = levels.point, item.review, int(cache_state[CYCLE_STOP])
    top = point + width_of(levels)
    shelves, following = table[SPARE, : point + 1], table[SPARE + 1, : point + 1]
    delivered, reviewed = table[SPARE + 2, : top + 1], table[SPARE + 3, : top + 1]
    near = table[SPARE + 4, : min(top - point, stop)]
    has_gap = round(item.mean_lead_time) % review != 0
    several = item.lead_times[-1] > review
    in_lead = chance_of_demand(item.demand, item.lead_times[-1])
    # The first order is that of a shelf which opened with S.
    clear(reviewed)
    reviewed[point + levels.span] = 1.0
    clear(shelves)
    converged, overlap = False, 0.0
    for step in range(_steps_for(item, max_steps)):
        _expected_visits(reviewed[point + 1 :], table[VISITS], near)
        copy(reviewed[: point + 1], following)
        emptied = 1.0
        for shelf in range(1, point + 1):
            sales, chance = table[CYCLE, point + 1 - shelf :], 0.0
            for place in range(len(near)):
                chance += near[place] * sales[place]
            following[shelf] += chance
            emptied -= following[shelf]
        following[0] = max(emptied, 0.0)
        converged = _move_towards(following, shelves, step)

        clear(delivered)
        size, overlap = order_size(levels, 0), 0.0
        for shelf in range(point, -1, -1):
            size += levels.pack if size < levels.span + point - shelf else 0
            subtract_demand(shelves[shelf], shelf, table[LEAD], delivered[size:])
        for stock in range(point + 1 if several else 0):
            overlap += delivered[stock]
        if has_gap:
            clear(reviewed)
            for stock in range(top + 1):
                if delivered[stock] != 0.0:
                    subtract_demand(delivered[stock], stock, table[GAP], reviewed)
        else:
            copy(delivered, reviewed)
        if converged or (step > 1 and overlap * in_lead > 4 * _RARE_OVERLAP):
            break

    clear(following)  # from here on, the shelf just before a delivery
    sold = served = held = 0.0
    for shelf in range(point + 1):
        subtract_demand(shelves[shelf], shelf, table[LEAD], following)
        sold += shelves[shelf] * order_size(levels, point - shelf)
    reviews = item.mean_lead_time if review == 1 else math.ceil(round(item.mean_lead_time) / review)
    for stock in range(top + 1):
        chance = delivered[stock] - (following[stock] if stock <= point else 0.0)
        served += chance * table[SERVED + IN_ALL, stock]
        held += chance * table[HELD + IN_ALL, stock]
        reviews += reviewed[stock] * table[WAIT, stock - point - 1] if stock > point else 0.0

    quality = (
        EXACT if overlap < 1e-12 else NEARLY_EXACT if overlap * in_lead < _RARE_OVERLAP else FAILED
    )
    if review > 1 and len(item.lead_times) > 1:
        quality = min(quality, NEARLY_EXACT if _cycle_lengths_are_equal(item) else FAILED)
    if not converged:
        quality = min(quality, NEARLY_EXACT if _sells_rarely(item) else FAILED)
    periods = reviews * review
    return Outcome(
        served / (reviews * chance_of_demand(item.demand, review)),
        sold / (periods * item.demand.mean),
        held / periods,
        0.0,
        1.0 / periods,
        quality,
    )
