"""Min-max from one order to the next: under backorders, and with a single order outstanding.

Both chains step from order to order, by the renewal density u of a review period's demand, so a
slow mover with a large order takes no more steps than any other item.
"""

import math

from onhand._compiler import Floats, subroutine
from onhand.laws.kernels.convolution import clear, copy
from onhand.policies.min_max.kernels.tables import (
    CLOSE,
    CYCLE,
    CYCLE_STOP,
    EXACT,
    FAILED,
    FROM_POSITION,
    GAP,
    HELD,
    IN_ALL,
    LEAD,
    LEAST,
    PACK,
    POSITIONS,
    SERVED,
    SETTLED,
    SOLD,
    SPAN,
    SPARE,
    VISITS,
    WAIT,
    Item,
    Levels,
    Outcome,
    add_scaled,
    chance_of_demand,
    cycle_divisor,
    order_size,
    take_away,
    width_of,
)

_TOLERANCE = 1e-11
_PLAIN_STEPS = 12  # later ones go part of the way, which damps a nearly periodic chain
# Overlapping orders are ignored while their chance × that of any demand in L is below this. It
# comes from comparing with long simulations.
_RARE_OVERLAP = 0.008
# With packs, a few sale sizes can take hundreds of orders to settle. Where a sale is less likely
# than this, a simulation would see too few, so the chain gets more steps and has the last word.
_SELDOM, _PATIENT_STEPS = 0.05, 3000


@subroutine
def move_towards(following: Floats, chances: Floats, step: int) -> bool:
    """Take one step of a chain, and say whether it has settled."""
    stride, change = 1.0 if step < _PLAIN_STEPS else 0.75, 0.0
    for state in range(len(chances)):
        move = following[state] - chances[state]
        chances[state] += stride * move
        change += abs(move)
    return change < _TOLERANCE


@subroutine
def _sells_seldom(item: Item) -> bool:
    return chance_of_demand(item.demand, 1.0) < _SELDOM


@subroutine
def _steps_for(item: Item, max_steps: int) -> int:
    return max(max_steps, _PATIENT_STEPS) if _sells_seldom(item) else max_steps


@subroutine
def _cycles_are_plain(item: Item) -> bool:
    """If R > 1 and lead times vary, so do the cycles' lengths. Only rare demand doesn't mind."""
    horizon = item.review + item.lead_times[-1]
    return item.review == 1 or chance_of_demand(item.demand, horizon) < 0.1


@subroutine
def _visit(entered: Floats, visits: Floats, out: Floats) -> None:
    """The expected reviews at each of the first positions above s, from those entered."""
    clear(out)
    for start in range(len(entered)):
        if entered[start] != 0.0:
            for place in range(min(start + 1, len(out))):
                out[place] += entered[start] * visits[start - place]


@subroutine
def _fill_positions(
    item: Item, levels: Levels, max_steps: int, table: Floats, notes: Floats
) -> None:
    """The law of the position after a review, which does not depend on s."""
    width, stop = width_of(levels), int(notes[CYCLE_STOP])
    positions, cycle = table[POSITIONS, :width], table[CYCLE, :stop]
    entered, following = table[SPARE, :width], table[SPARE + 1, :width]
    undershoots = table[SPARE + 2, :stop]
    notes[SPAN], notes[PACK], notes[LEAST] = levels.span, levels.pack, levels.least
    notes[SETTLED] = 1.0
    if levels.span == 1 and levels.least == levels.pack:
        # (R, s, nQ): uniform over the positions that can be reached (Hadley and Whitin 1963).
        spacing = math.gcd(cycle_divisor(item) if item.lot == 1 else 1, levels.pack)
        for place in range(width):
            positions[place] = spacing / width if place % spacing == 0 else 0.0
        return
    clear(entered)
    entered[levels.span - 1] = 1.0
    if levels.pack > 1 or levels.least > levels.span:
        notes[SETTLED], near = 0.5 * _sells_seldom(item), positions[: min(width, stop)]
        for step in range(_steps_for(item, max_steps)):
            _visit(entered, table[VISITS], near)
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
            if move_towards(following, entered, step):
                notes[SETTLED] = 1.0 if beyond < 1e-9 or levels.pack == 1 else 0.5
                break
    _visit(entered, table[VISITS], positions)
    total = 0.0
    for place in range(width):
        total += positions[place]
    for place in range(width):
        positions[place] /= total


@subroutine
def under_backorders(
    item: Item, levels: Levels, max_steps: int, table: Floats, notes: Floats
) -> Outcome:
    """Net stock is the position after a review less D_L, which mixes over the lead-time law."""
    if notes[SPAN] != levels.span or notes[PACK] != levels.pack or notes[LEAST] != levels.least:
        _fill_positions(item, levels, max_steps, table, notes)
    review, mean, busy = item.review, item.in_lots.mean, chance_of_demand(item.in_lots, item.review)
    served = sold = held = position = ordering = 0.0
    enough = busy  # the chance that D_R takes a position down to s
    for place in range(width_of(levels)):
        chance, stock = table[POSITIONS, place], levels.point + 1 + place
        enough -= table[CYCLE, place] if place else 0.0
        ordering += chance * enough
        position += chance * stock
        if stock > 0:
            served += chance * table[SERVED + FROM_POSITION, stock]
            sold += chance * table[SOLD + FROM_POSITION, stock]
            held += chance * table[HELD + FROM_POSITION, stock]
    quality = EXACT if notes[SETTLED] == 1.0 else CLOSE if notes[SETTLED] > 0.0 else FAILED
    if item.lead_times[-1] - item.lead_times[0] > review:  # one order may overtake another
        overlap = 1.0
        for units in range(levels.span):
            overlap -= table[LEAD, units]
        rare = overlap * chance_of_demand(item.in_lots, item.lead_times[-1]) < _RARE_OVERLAP
        quality = min(quality, CLOSE if rare and _cycles_are_plain(item) else FAILED)
    net = position - mean * (item.mean_lead_time + (review + 1) / 2)
    return Outcome(
        served / busy,
        sold / (review * mean),
        held / review,
        max(held / review - net, 0.0),
        max(ordering, 0.0) / review,
        quality,
    )


@subroutine
def with_one_order(
    item: Item, levels: Levels, max_steps: int, table: Floats, notes: Floats
) -> Outcome:
    """Lost sales, if no order is placed while another is on its way. The state is the shelf then.

    Let Φ(z) be all that a shelf of z would give if nothing more arrived. A delivery of q onto z
    adds Φ(z + q) − Φ(z) to the long-run total, whenever the next delivery comes.
    """
    point, review, stop = levels.point, item.review, int(notes[CYCLE_STOP])
    top = point + width_of(levels)
    shelves, following = table[SPARE, : point + 1], table[SPARE + 1, : point + 1]
    delivered, reviewed = table[SPARE + 2, : top + 1], table[SPARE + 3, : top + 1]
    near = table[SPARE + 4, : min(top - point, stop)]
    has_gap = round(item.mean_lead_time) % review != 0
    several, in_lead = (
        item.lead_times[-1] > review,
        chance_of_demand(item.demand, item.lead_times[-1]),
    )
    # The first order is that of a shelf which opened with S.
    clear(reviewed)
    reviewed[point + levels.span] = 1.0
    clear(shelves)
    settled, overlap = False, 0.0
    for step in range(_steps_for(item, max_steps)):
        _visit(reviewed[point + 1 :], table[VISITS], near)
        copy(reviewed[: point + 1], following)
        emptied = 1.0
        for shelf in range(1, point + 1):
            sales, chance = table[CYCLE, point + 1 - shelf :], 0.0
            for place in range(len(near)):
                chance += near[place] * sales[place]
            following[shelf] += chance
            emptied -= following[shelf]
        following[0] = max(emptied, 0.0)
        settled = move_towards(following, shelves, step)

        clear(delivered)
        size, overlap = order_size(levels, 0), 0.0
        for shelf in range(point, -1, -1):
            size += levels.pack if size < levels.span + point - shelf else 0
            take_away(shelves[shelf], shelf, table[LEAD], delivered[size:])
        for stock in range(point + 1 if several else 0):
            overlap += delivered[stock]
        if has_gap:
            clear(reviewed)
            for stock in range(top + 1):
                if delivered[stock] != 0.0:
                    take_away(delivered[stock], stock, table[GAP], reviewed)
        else:
            copy(delivered, reviewed)
        if settled or (step > 1 and overlap * in_lead > 4 * _RARE_OVERLAP):
            break

    clear(following)  # from here on, the shelf just before a delivery
    sold = served = held = 0.0
    for shelf in range(point + 1):
        take_away(shelves[shelf], shelf, table[LEAD], following)
        sold += shelves[shelf] * order_size(levels, point - shelf)
    reviews = item.mean_lead_time if review == 1 else math.ceil(round(item.mean_lead_time) / review)
    for stock in range(top + 1):
        chance = delivered[stock] - (following[stock] if stock <= point else 0.0)
        served += chance * table[SERVED + IN_ALL, stock]
        held += chance * table[HELD + IN_ALL, stock]
        reviews += reviewed[stock] * table[WAIT, stock - point - 1] if stock > point else 0.0

    quality = EXACT if overlap < 1e-12 else CLOSE if overlap * in_lead < _RARE_OVERLAP else FAILED
    if review > 1 and len(item.lead_times) > 1:
        quality = min(quality, CLOSE if _cycles_are_plain(item) else FAILED)
    if not settled:
        quality = min(quality, CLOSE if _sells_seldom(item) else FAILED)
    periods = reviews * review
    return Outcome(
        served / (reviews * chance_of_demand(item.demand, review)),
        sold / (periods * item.demand.mean),
        held / periods,
        0.0,
        1.0 / periods,
        quality,
    )
