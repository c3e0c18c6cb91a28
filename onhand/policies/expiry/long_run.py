"""The service, stock and waste that a periodic policy gives in the long run, if its goods expire.

No formula gives these, so they are simulated, and are approximate. The lead time is taken as fixed.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.laws.sampling import quantiles
from onhand.methods import is_backorder
from onhand.policies.expiry.kernels import long_run as kernel
from onhand.policies.expiry.short_life import over_whole_cycle
from onhand.policies.projected.kernel_inputs import coming_of, goals_of, pipeline_of
from onhand.policies.terms import Terms
from onhand.policies.threads import in_parts
from onhand.stock.state import Stock

# Primes p, each with a primitive root a whose powers modulo p visit the quantiles of demand in an
# order that spreads every few consecutive draws evenly (a Korobov lattice). That gives a far
# smaller error than random draws do.
_LATTICES = {127: 14, 251: 37, 1021: 65, 4093: 209, 16381: 572}
_CELLS = 128
_LEAST_MEAN = 1e-5  # the chance of a shortage of a rarer demand would be lost in the rounding
_DRAWS_IN_MEMORY = 2_000_000


class LongRun(NamedTuple):
    """The amounts are per period."""

    csl: Floats
    fill_rate: Floats
    on_hand: Floats
    short: Floats  # lost, or owed at the end of a period
    waste: Floats
    orders: Floats


class Simulator:
    """Some items with their draws of demand, which are the same for every level that is tried."""

    def __init__(self, laws: Laws, terms: Terms, prime: int) -> None:
        if (is_rare := laws.mean < _LEAST_MEAN).any():
            mean = np.full(is_rare.sum(), _LEAST_MEAN)
            variance = mean * laws.variance[is_rare] / laws.mean[is_rare]
            laws = laws.replacing(is_rare, Laws.from_moments(mean, variance))
        self.laws, self.terms = laws, replace(terms, lead_times=None)
        self._order = _powers(prime)
        self._demand = quantiles(laws, np.full(len(laws), 0.5), prime - 1)

    def run(
        self,
        items: Ints,
        level: Floats,
        point: Floats,
        *,
        projects: Bools | bool = False,
        with_waste: bool = True,
    ) -> LongRun:
        """The figures of the periods that a delivery can serve. The arrays are for all the items.

        At or below `point`, an item orders up to `level`, unless it `projects` its stock. Without
        `with_waste` the waste is only counted, which is quicker and less precise.
        """
        terms, count = self.terms, len(self.terms)
        review, life = terms.check_every, np.ceil(terms.shelf_life).astype(np.int64)
        is_projected = (life <= kernel.LONGEST_PROJECTED) & with_waste
        is_projected |= terms.by_cost & np.asarray(projects)
        warm_up = -(-3 * (terms.lead_time + life) // review) * review
        columns = level, point, np.broadcast_to(projects, count), review, life, warm_up
        rules = kernel.Rules._make(map(np.array, columns))
        coming, goals = coming_of([self.laws]), goals_of(terms, judged=True)
        room, totals = int((terms.lead_time + life).max()) + 2, np.zeros((count, 7))

        def simulate(part: Ints) -> None:
            empty = Stock.with_pipeline(np.zeros(count), np.zeros((count, 0)))
            state = pipeline_of(empty, terms)._replace(
                due=np.zeros(room, np.int64),
                units=np.zeros(room),
                lives=np.zeros(room, np.int64),
                expiring=np.zeros(room),
                review=terms.stocked_periods,
                shelf_life=life * is_projected,
            )
            totals[part] = kernel.long_runs(
                coming, state, goals, rules, part, self._demand, self._order, _CELLS
            )

        in_parts(items, simulate)
        csl, fill_rate, held, short, waste, orders, counted = totals[items].T
        waste = np.where(is_projected[items], waste, counted)
        amounts = (amount.clip(min=0) / review[items] for amount in (held, short, waste, orders))
        return LongRun(csl.clip(0, 1), fill_rate.clip(0, 1), *amounts)

    def over_whole_cycles(self, found: LongRun) -> LongRun:
        """Add the periods of each cycle that come after its delivery has expired."""
        terms, mean = self.terms, self.laws.mean
        empty = terms.check_every - terms.stocked_periods
        unserved = empty * (empty + 1) / 2 if is_backorder(terms.shortage) else empty
        csl, fill_rate = over_whole_cycle(found.csl, found.fill_rate, [self.laws], terms)
        short = found.short + mean * unserved / terms.check_every
        return found._replace(csl=csl, fill_rate=fill_rate, short=short)


def simulators(laws: Laws, terms: Terms) -> Iterator[tuple[Ints, Simulator]]:
    """Split the items into groups that are simulated for equally long, and yield each group."""
    # A slow item needs more periods to see as many sales, and a long life to see as many lots.
    sales = np.minimum(laws.mean**2 / np.maximum(laws.variance, 1e-9), laws.mean)
    lives = np.where(terms.shelf_life > kernel.LONGEST_PROJECTED, 150, 25) * terms.shelf_life
    for_sales = np.minimum(250 * terms.check_every / sales, 200 * terms.shelf_life)
    wanted = np.max([60 * terms.check_every, 25 * terms.lead_time, lives, for_sales], axis=0)
    primes = np.array(list(_LATTICES))
    chosen = primes[np.searchsorted(primes, wanted).clip(max=len(primes) - 1)]
    for prime in np.unique(chosen).tolist():
        items = np.flatnonzero(chosen == prime)
        for part in np.array_split(items, -(-len(items) * prime // _DRAWS_IN_MEMORY)):
            yield part, Simulator(laws.take(part), terms.take(part), prime)


@cache
def _powers(prime: int) -> Ints:
    return np.array([pow(_LATTICES[prime], power, prime) - 1 for power in range(prime - 1)])
