"""Which units to add to an order that is short of its supplier's minimum."""

from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.laws.expected_demand import ExpectedDemand
from onhand.policies.terms import Terms

_HALVINGS = 32
_SLACK = 1e-7  # of a unit, or of money: what rounding may have lost


class TopUp(NamedTuple):
    added: Floats
    first_needed: Floats  # the periods until the policy would have ordered the first added unit
    last_needed: Floats  # and the last


def top_up(
    order: Ints,
    missing: Floats,
    *,
    demand: ExpectedDemand,
    above_safety: Floats,
    ordered: Floats,
    unit_cost: Floats,
    terms: Terms,
    within: float,
    most_added: Floats | float = np.inf,
) -> TopUp:
    """Add the units that will be needed soonest, until each order has gained its `missing` value.

    Item i may join `order[i]`, which must not fall with i. `above_safety` is its position with
    what is `ordered`, less its safety stock. Its j-th further unit is needed at the time t when the
    demand expected until t, and in the periods that its level covers, reaches above_safety + j.

    A pack, or a minimum order, is needed when its first unit is, and ties go to the earlier item.
    It isn't added unless its last unit is needed `within` so many periods, and no item gains more
    than `most_added`. An order that can't be filled in that way gains nothing.
    """
    covers, pack = terms.policy.covers(terms), terms.pack
    least = np.where(ordered > 0, pack, terms.smallest_order)

    def needed_by(time: Floats | float) -> Floats:
        return np.floor(demand.until(time + covers) - above_safety + _SLACK)

    def in_packs(units: Floats) -> Floats:
        return np.where(units > 0, np.maximum(np.ceil(units / pack) * pack, least), 0)

    def reaches(added: Floats) -> Bools:
        return np.bincount(order, added * unit_cost, len(missing)) >= missing - _SLACK

    most = np.floor(np.minimum(needed_by(within), most_added) / pack) * pack
    most[most < least] = 0
    most[~reaches(most)[order]] = 0
    # Bisect each order's time, between one that is too early and one that is late enough.
    early, late = np.full(len(missing), -1.0), np.full(len(missing), within)
    np.minimum.at(early, order, -1.0 - covers)
    too_few, enough = np.zeros(len(order)), most
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        added = np.minimum(in_packs(needed_by(middle[order])), most)
        reached = reaches(added)
        early, late = np.where(reached, early, middle), np.where(reached, middle, late)
        too_few = np.where(reached[order], too_few, added)
        enough = np.where(reached[order], added, enough)

    # What lies between them is needed at the same time, and is taken item by item.
    left = missing - np.bincount(order, too_few * unit_cost, len(missing))
    added, tied = too_few.copy(), np.flatnonzero(enough > too_few)
    while len(tied):
        is_next = np.diff(order[tied], prepend=-1) != 0
        item, own = tied[is_next], order[tied[is_next]]
        wanted = np.ceil((left[own] - _SLACK) / unit_cost[item] / pack[item]) * pack[item]
        added[item] = np.clip(too_few[item] + wanted, least[item], enough[item])
        left[own] -= (added[item] - too_few[item]) * unit_cost[item]
        tied = tied[~is_next & (left[order[tied]] > _SLACK)]
    first, last = (
        np.maximum(demand.time_to(above_safety + unit - _SLACK) - covers, 0) for unit in (1, added)
    )
    return TopUp(added, first, last)
