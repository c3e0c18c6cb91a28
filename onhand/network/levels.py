"""Plan a centre's echelon level and its stores' levels together.

The search assumes steady demand, with the distributions that each store has today. The echelon
level is then moved by a formula, because today's order reaches the stores only later.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from onhand._arrays import owners, ratio
from onhand._compiler import Bools, Floats
from onhand.laws.catalogue import Laws, cycles_with_demand
from onhand.laws.expected_demand import ExpectedDemand
from onhand.methods import is_backorder
from onhand.network.demand import dispersion_of, in_window, laws_in_window
from onhand.network.kernel_inputs import demand_waited, measure_of, members_of, waits_of
from onhand.network.kernels.estimate import estimate_echelons
from onhand.network.kernels.search import Echelons, search_echelons
from onhand.network.structure import Network
from onhand.policies.limits import MAX_PERIODS
from onhand.policies.terms import Terms

# An echelon with many stores is simulated for fewer periods, as their errors average out.
_STORE_PERIODS, _FEWEST_PERIODS, _MOST_PERIODS = 40_000, 800, 4000
_USUAL_ORDER_GAP, _MOST_STRETCH = 4, 4
_QUICK_SHARE = 1 / 8
_MOST_UNITS = 1e13  # of an echelon's demand over its horizon


class Levels(NamedTuple):
    """An entry for each item, NaN outside the echelons and in one that is beyond the limits.

    The service of a centre is that of its own customers. Service is NaN where there is no demand.
    """

    order_up_to: Floats  # a centre has its echelon level
    csl: Floats
    fill_rate: Floats
    on_hand: Floats
    short: Floats  # the units lost in a period, or owed at its end
    orders: Floats  # per period
    estimate: Floats  # for a centre, the formula's level, by which a later day moves its own


def plan_echelons(
    network: Network, laws: Laws, terms: Terms, means: Floats | None = None, *, quick: bool = False
) -> Levels:
    """The levels for the stores' pooled target or the least cost, and what they give.

    `means` is items × coming periods, in which the last stands for all later ones. `quick` makes
    the simulations shorter.

    >>> network, laws = Network.of(np.array([0, 0, 0, 0])), Laws.from_moments([0, 3, 3, 3], np.nan)
    >>> found = plan_echelons(network, laws, Terms.of(4, review=1, lead_time=[4, 1, 1, 1]))
    >>> found.order_up_to.tolist(), found.csl[1:].mean().round(2).item()
    ([70.0, 12.0, 12.0, 12.0], 0.97)
    """
    horizon = network.horizon(terms)
    too_large = (horizon > MAX_PERIODS) | (network.totals(laws.mean) * horizon > _MOST_UNITS)
    solvable = network.is_member & ~network.whole_echelons(too_large)
    found = _search(network, laws, terms, solvable, quick)
    if terms.by_cost:
        # An echelon whose cheapest levels miss a minimum service is planned for that service.
        floor = replace(terms, objective="service", target=np.fmax(terms.service_floor, 1e-6))
        served = found.fill_rate if terms.measure == "fill-rate" else found.csl
        missed = pooled(network, laws, terms, served - floor.target) < 0
        missed &= network.whole_echelons(~np.isnan(terms.service_floor))
        if missed.any():
            missed = network.whole_echelons(missed)
            raised = _search(network, laws, floor, missed, quick)
            found = Levels._make(np.where(missed, raised, found))
    solved = ~np.isnan(found.order_up_to)
    steady = coming = estimated_levels(network, laws, terms, laws.mean[:, np.newaxis], solved)
    if means is not None:
        moving = solved & network.whole_echelons(np.any(means != laws.mean[:, np.newaxis], axis=1))
        coming = np.where(moving, estimated_levels(network, laws, terms, means, moving), steady)
    level = moved_levels(found.order_up_to, steady, coming, terms)
    return found._replace(order_up_to=level, estimate=coming)


def moved_levels(level: Floats, before: Floats, after: Floats, terms: Terms) -> Floats:
    """Move echelon levels as far as their estimates move. Any other level, with none, stays.

    What the simulation added to the estimate is kept, but shrinks if demand falls.
    """
    scale = np.fmin(ratio(after, before), 1)
    moved = np.maximum(np.rint(after + (level - before) * scale), 0)
    moved = moved if terms.by_cost else np.maximum(moved, np.ceil(after))
    return np.where(np.isnan(after) | (after == before), level, moved)


def estimated_levels(
    network: Network, laws: Laws, terms: Terms, means: Floats, chosen: Bools
) -> Floats:
    """The formula's level for each `chosen` centre, and NaN for all other items.

    The stores are judged on the last shipment that relies on today's order.
    """
    levels, centres = np.full(len(network), np.nan), np.flatnonzero(chosen & network.is_centre)
    if not len(centres):
        return levels
    offsets, waits = waits_of(network, terms, centres)
    last, horizon = np.zeros(len(network), np.int64), network.customer_terms(terms).horizon
    last[centres] = waits[offsets[1:] - 1]
    then = laws_in_window(laws, means, last[network.buyer], horizon)
    mean = then.mean
    members = members_of(network, then, terms, chosen)

    # An earlier shipment covers other periods than the last, and the difference is added to its
    # wait.
    own = centres[owners(offsets)]
    reach = np.rint(ratio(network.totals(mean * horizon), network.totals(mean)))
    reach = np.nan_to_num(reach, nan=1).astype(np.int64)[own]
    total = ExpectedDemand.of(network.totals(means)[own])
    waited = np.maximum(total.until(waits + reach) - in_window(total, last[own], reach), 0)
    rate = (waited / waits)[offsets[1:] - 1]
    dispersion = dispersion_of(network, laws)[centres]
    levels[centres] = estimate_echelons(
        members.laws._arrays,
        members.stores,
        members.offsets,
        demand_waited(offsets, waited, dispersion, rate, terms.take(centres)),
        measure_of(terms),
    )
    return levels


def pooled(network: Network, laws: Laws, terms: Terms, service: Floats) -> Floats:
    """For each centre, its echelon's service, weighted by cycles with demand or by units."""
    review = network.customer_terms(terms).review
    weights = laws.mean if terms.measure == "fill-rate" else cycles_with_demand(laws, review)
    weights = np.where(laws.mean > 0, weights, 0)
    totals = network.totals(np.where(weights > 0, weights * service, 0))
    return np.where(network.is_centre, ratio(totals, network.totals(weights)), np.nan)


def _search(network: Network, laws: Laws, terms: Terms, chosen: Bools, quick: bool) -> Levels:
    found = np.full((len(Levels._fields), len(network)), np.nan)
    if not chosen.any():
        return Levels._make(found)
    members = members_of(network, laws, terms, chosen)
    items, centres = members.items, members.centres
    buying, rate = terms.take(centres), network.totals(laws.mean)[centres]
    least = buying.smallest_order
    dispersion = dispersion_of(network, laws)[centres]
    independent = network.totals(laws.variance)[centres]
    in_step = network.totals(np.sqrt(laws.variance))[centres] ** 2
    correlation = np.nan_to_num(ratio(rate * dispersion - independent, in_step - independent))
    selling = network.totals((laws.mean > 0).astype(np.float64))[centres].clip(min=1)
    periods = (_STORE_PERIODS // selling).clip(_FEWEST_PERIODS, _MOST_PERIODS)
    # Orders that are far apart need a longer run.
    between_orders = np.nan_to_num(ratio(least, rate))
    periods = periods * (between_orders / _USUAL_ORDER_GAP).clip(1, _MOST_STRETCH)
    costs = np.column_stack((terms.holding_cost, terms.shortage_cost, terms.order_cost))
    echelons = Echelons(
        members.offsets,
        buying.review,
        buying.lead_time,
        buying.pack,
        least,
        correlation.clip(0, 1).round(6),
        np.sqrt(rate * dispersion * network.horizon(terms)[centres]),
        (periods * (_QUICK_SHARE if quick else 1)).astype(np.int64),
        terms.seeds[items],
        np.nan_to_num(costs[items]),
    )
    offsets, waits = waits_of(network, terms, centres)
    waited = demand_waited(offsets, waits * rate[owners(offsets)], dispersion, rate, buying)
    found[0, items], found[1:-1, items] = search_echelons(
        members.laws._arrays,
        members.stores,
        echelons,
        waited,
        measure_of(terms),
        is_backorder(terms.shortage),
    )
    found[1:3, laws.mean == 0] = np.nan
    found[0, np.isinf(found[0])] = np.nan
    return Levels._make(found)
