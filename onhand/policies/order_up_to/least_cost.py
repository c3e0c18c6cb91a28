"""What an (R, S) level costs, and the level that costs least."""

from typing import Any, NamedTuple

import numpy as np

from onhand._arrays import offsets_of
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws, cycles_with_demand
from onhand.methods import exact_method, is_backorder
from onhand.policies.order_up_to.catalogue import service_curves
from onhand.policies.order_up_to.levels import levels_for
from onhand.policies.policy import Outcomes
from onhand.policies.terms import Terms

_POINTS = 7  # levels tried in each round of a search


class Priced(NamedTuple):
    cost: Floats  # per period
    # False where the cost depends on the number of orders, and only a bound on that is known.
    exact: Bools


def price(laws: Laws, terms: Terms, level: Floats, fill_rate: Floats, on_hand: Floats) -> Priced:
    """The cost of levels whose fill rate and mean stock are known."""
    orders = cycles_with_demand(laws, terms.review)
    if is_backorder(terms.shortage):
        net_stock = level - laws.mean * (terms.lead_time + (terms.review + 1) / 2)
        owed = np.maximum(on_hand - net_stock, 0)
        return Priced(terms.cost(on_hand, owed, orders), np.ones(len(laws), np.bool_))
    # A review orders only if something was sold. With S = 1 each sale is one order.
    sold = laws.mean * np.where(laws.mean > 0, fill_rate, 0)
    cost = terms.cost(on_hand, laws.mean - sold, np.minimum(orders, sold))
    return Priced(cost, ~(terms.order_cost > 0) | (level <= 1) | (terms.lead_time == 0))


def least_cost_levels(laws: Laws, terms: Terms, **precision: Any) -> Ints:
    """Each item's cheapest S, among those that give any minimum service that is set.

    The cost is convex in S (Janakiraman and Roundy 2004, for lost sales), so the search narrows a
    range that holds the minimum. `precision` is the `max_states` and `exact` of `service_curves`.
    """
    terms.require_costs()
    floor = np.zeros(len(laws), np.int64)
    if (floored := terms.least_service > 0).any():
        own, method = terms.take(floored), exact_method(terms.measure, terms.shortage)
        targets = own.least_service[:, np.newaxis]
        found = levels_for(
            laws.take(floored), targets, own.review, own.lead_time, method, quick=False
        )
        floor[floored] = found[:, 0]
    low, high = np.maximum(_bracket(laws, terms), floor)
    best, cost = low.copy(), np.zeros(len(laws))
    todo = np.arange(len(laws))
    while len(todo):
        spans = (high - low)[todo, np.newaxis]
        steps = np.minimum(np.arange(_POINTS) * np.maximum(spans / (_POINTS - 1), 1), spans)
        levels = low[todo, np.newaxis] + np.rint(steps).astype(np.int64)
        costs = _costs(laws.take(todo), terms.take(todo), levels, precision)
        rows, place = np.arange(len(todo)), costs.argmin(axis=1)
        best[todo], cost[todo] = levels[rows, place], costs[rows, place]
        # The first lower bound is only a guess, so it moves down if the cheapest level lies on it.
        further = np.maximum(low[todo] - np.maximum(2 * spans[:, 0], _POINTS - 2), floor[todo])
        low[todo] = np.where(place > 0, levels[rows, place - 1], further)
        high[todo] = levels[rows, np.minimum(place + 1, _POINTS - 1)]
        is_inside = (place > 0) | (best[todo] == floor[todo])
        floor[todo] = np.where(place > 0, low[todo], floor[todo])
        todo = todo[~(is_inside & (spans[:, 0] < _POINTS)) & np.isfinite(cost[todo])]
    if is_backorder(terms.shortage):
        return best
    # An order cost is saved only by stocking nothing at all, which is outside the convex part.
    return np.where(~floored & (terms.shortage_cost * laws.mean <= cost), 0, best)


def implied_shortage_costs(laws: Laws, terms: Terms, levels: Ints, found: Outcomes) -> Floats:
    """The shortage cost ÷ holding cost at which each step between `levels` breaks even."""
    if is_backorder(terms.shortage):
        saved = np.diff(levels - found.on_hand)
    else:
        saved = np.diff(found.fill_rate) * laws.mean[:, np.newaxis]
    never = np.where(np.diff(levels) > 0, np.inf, 0.0)
    return np.divide(np.diff(found.on_hand), saved, out=never, where=saved > 1e-12)


def _bracket(laws: Laws, terms: Terms) -> Ints:
    """Two quantiles of demand over R + L. The cheapest level is never above the second."""
    holding, horizon = terms.holding_cost, terms.horizon
    tail = holding / (terms.shortage_cost + holding * horizon)
    tails = np.column_stack((tail * (horizon + terms.review), tail)).clip(1e-12, 0.99)
    return levels_for(laws, 1 - tails, terms.review, terms.lead_time, "csl_classic", quick=False).T


def _costs(laws: Laws, terms: Terms, levels: Ints, precision: dict[str, Any]) -> Floats:
    """The costs of items × levels, which rise along a row. A repeated or unsolved level costs ∞."""
    distinct = np.diff(levels, prepend=-1) > 0
    item = np.nonzero(distinct)[0]
    found = service_curves(
        laws,
        review=terms.review,
        lead_time=terms.lead_time,
        shortage=terms.shortage,
        levels=levels[distinct],
        offsets=offsets_of(distinct.sum(axis=1)),
        **precision,
    )
    figures = levels[distinct].astype(np.float64), found.fill_rate, found.on_hand
    costs = np.full(levels.shape, np.inf)
    costs[distinct] = price(laws.take(item), terms.take(item), *figures).cost
    return np.where(np.isnan(costs), np.inf, costs)
