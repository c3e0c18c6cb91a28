"""Share a centre's stock among its stores, in whole packs."""

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine
from onhand.laws.kernels.demand import LawArrays
from onhand.network.kernels.ladder import (
    RUNGS,
    Stores,
    ladder_of,
    levels_of,
    service_tables,
    some_stores,
)
from onhand.stock.kernels.packs import in_packs

#: The share of its target's shortfall that a store's level usually allows. The rest is left for
#: the centre's shortages.
USUAL_SHARE = 0.4


@subroutine
def _to_reach(
    rung: Floats, position: Floats, stores: Stores, given: Floats, most: Floats, out: Floats
) -> float:
    """Fill `out` with what lifts each store to a rung, between `given` and `most`."""
    total, pack, least = 0.0, stores.pack, stores.least
    for store in range(len(out)):
        units = in_packs(rung[store] - position[store], pack[store], least[store])
        units = max(min(units, most[store]), given[store])
        out[store] = units
        total += units
    return total


@subroutine
def allocate(
    ladder: Floats, position: Floats, stores: Stores, stock: float, given: Floats, work: Floats
) -> None:
    """Cut `given`, which is what the stores want, to what the `stock` allows.

    Every store is lifted to the highest rung that can be afforded, and the rest is shared in
    proportion to the steps to the next rung. If a store's pack is larger than what is then left,
    the others climb on without it. `work` has three rows as long as `given`.
    """
    most, lower, upper, wanted = work[0], work[1], work[2], 0.0
    for store in range(len(given)):
        wanted += given[store]
    if wanted <= stock:
        return
    for store in range(len(given)):
        most[store], given[store] = given[store], 0.0
    left = stock
    while True:
        may_climb = False
        for store in range(len(given)):
            step = stores.pack[store] if given[store] else stores.least[store]
            if step > left or given[store] + step > most[store]:
                most[store] = given[store]
            else:
                may_climb = True
        if not may_climb:
            return
        low, high = 0, RUNGS - 1
        while high - low > 1:
            middle = (low + high) // 2
            if _to_reach(ladder[middle], position, stores, given, most, lower) <= stock:
                low = middle
            else:
                high = middle
        spent = _to_reach(ladder[low], position, stores, given, most, lower)
        steps = _to_reach(ladder[high], position, stores, given, most, upper) - spent
        left = stock - spent
        share = min(left / steps, 1.0) if steps else 0.0
        for store in range(len(given)):
            pack = stores.pack[store]
            more = np.floor(share * (upper[store] - lower[store]) / pack) * pack
            more = more if lower[store] + more >= stores.least[store] else 0.0
            given[store] = lower[store] + more
            left -= more
        for store in range(len(given)):  # the largest stores get what rounding has left
            step = stores.pack[store] if given[store] else stores.least[store]
            if given[store] < upper[store] and step <= left:
                given[store] += step
                left -= step


@kernel
def allocate_echelons(
    laws: LawArrays,
    members: Stores,
    offsets: Ints,
    measure: int,
    position: Floats,
    wanted: Floats,
) -> Floats:
    """What each member gets. A centre's `position` is the free stock that it has to share.

    A centre gets what is kept back for its own customers.
    """
    given = wanted.copy()
    for echelon in range(len(offsets) - 1):
        first, stop = offsets[echelon], offsets[echelon + 1]
        stores, own = some_stores(members, first, stop), position[first:stop].copy()
        tables = service_tables(laws, stores, stores.review, stores.lead_time, measure)
        stock, own[0] = max(own[0], 0.0), 0.0
        given[first] = levels_of(tables, stores.score, USUAL_SHARE)[0]
        ladder, work = ladder_of(tables, stores.score), np.empty((3, stop - first))
        allocate(ladder, own, stores, stock, given[first:stop], work)
    return given
