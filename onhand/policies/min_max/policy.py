"""Min-max: every R periods, if the position is at or below s, order whole packs up to S."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from onhand._arrays import Columns
from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.limits import ONE_ITEM_STATES
from onhand.policies.min_max.solver import (
    MinMax,
    evaluate_min_max_many,
    least_gap,
    only_item,
    plan_min_max,
)
from onhand.policies.policy import Outcomes, Parameters, Policy, calculation
from onhand.policies.terms import Terms


class MinMaxLevels(Policy):
    """Its level is the maximum. At another level, the minimum keeps its distance."""

    parameters: tuple[str, ...] = ("order_up_to", "reorder_point")
    sizes_orders = True
    quick_curves = 150

    symbol, level_name = "min–max", "Maximum"
    brief = "at or below {reorder_point:,} order up to {order_up_to:,}, review {review}"
    rule = "Every {every}, at {reorder_point} or fewer, order up to {order_up_to}"
    habit = "Every {every}, stock that has fallen to its minimum is topped up to that level"

    def safety_stock(self, planned: Parameters, mean: Floats, terms: Terms) -> Floats:
        # The lowest position that a review leaves is s + 1. The rest, up to S, is cycle stock.
        lowest = np.minimum(planned["reorder_point"] + 1, planned["order_up_to"])
        return lowest - mean * self.covers(terms)

    def _plan(self, laws: Laws, terms: Terms) -> Columns:
        found = best_levels(laws, terms, terms.least_service)
        status = np.where(np.isnan(found.on_hand), "unsolved", "ok")
        return columns_of(found, laws, terms) | {"status": status}

    def _plan_at(self, laws: Laws, terms: Terms, given: Parameters) -> Columns:
        levels = given["reorder_point"], given["order_up_to"]
        return columns_of(evaluate_min_max_many(laws, *levels, **rules_of(terms)), laws, terms)

    def _with_level(self, planned: Parameters, level: Floats, terms: Terms) -> Parameters:
        """A higher maximum takes the minimum with it. A lower one first makes orders smaller."""
        point, least = planned["reorder_point"], least_gap(terms.pack_size, terms.min_order)
        was = planned["order_up_to"]
        raised = np.where(was > 0, point + level - was, level - least)
        point = np.minimum(np.where(level > was, raised, point), level - least)
        lowest = np.where(level > was, 0, np.fmin(planned["reorder_point"], 0))
        return {"order_up_to": level, "reorder_point": np.maximum(point, lowest)}

    def _at_levels(self, laws: Laws, terms: Terms, planned: Parameters, levels: Ints) -> Outcomes:
        level, least = planned["order_up_to"], least_gap(terms.pack_size, terms.min_order)
        gap = np.where(level > 0, np.maximum(level - planned["reorder_point"], 0), least)
        points = levels - gap[:, np.newaxis]
        # No minimum is set below 0, unless the plan's own is.
        points = np.maximum(points, np.fmin(planned["reorder_point"], 0)[:, np.newaxis])
        found = evaluate_min_max_many(laws, points, levels, **rules_of(terms))
        no_quantity = np.full(levels.shape, np.nan)
        return Outcomes(found.csl, found.fill_rate, found.on_hand, found.exact, no_quantity)

    def need(self, planned: Parameters, position: Floats) -> Floats:
        need = np.maximum(np.ceil(planned["order_up_to"] - position), 0)
        return np.where(position > planned["reorder_point"], 0, need)

    def for_targets(self, laws: Laws, terms: Terms, targets: Floats) -> NDArray:
        found = for_backtest(laws, terms, targets)
        rows = (found.order_up_to, found.reorder_point, found.csl, found.fill_rate)
        return np.nan_to_num(np.stack(rows, axis=1))

    def from_level(self, level: Floats, mean: Floats, terms: Terms) -> NDArray:
        """The level becomes s + 1, and S − s is the economic order quantity."""
        with np.errstate(divide="ignore", invalid="ignore"):
            economic = np.rint(np.sqrt(2 * terms.order_cost * mean / terms.holding_cost))
        economic[~(terms.holding_cost > 0)] = np.nan
        gap = np.fmax(economic, least_gap(terms.pack_size, terms.min_order))[:, np.newaxis]
        return np.stack((np.where(level > 0, level - 1 + gap, 0), level - 1), axis=1)

    def answer(
        self, laws: Laws, terms: Terms, given: Mapping[str, int], max_states: int | None
    ) -> dict[str, Any]:
        states = ONE_ITEM_STATES if max_states is None else max_states
        if len(given) == 1:
            raise ValueError("min-max needs both --reorder-point and --order-up-to, or neither")
        if terms.order_cost > 0 and not terms.holding_cost > 0:
            raise ValueError(
                "--order-cost needs a --holding-cost above 0, as money, to weigh it against"
            )
        if given:
            levels = given["reorder_point"], given["order_up_to"]
            found = evaluate_min_max_many(laws, *levels, **rules_of(terms), max_states=states)
        else:
            found = best_levels(laws, terms, terms.least_service, max_states=states)
        one, cost = only_item(found), columns_of(found, laws, terms)["expected_cost"].item()
        return {
            "review": terms.review.item(),
            "reorder_point": one.reorder_point,
            "order_up_to": one.order_up_to,
            "csl": one.csl,
            "fill_rate": one.fill_rate,
            "expected_on_hand": one.on_hand,
            "backlog": one.backlog,
            "orders_per_period": one.orders_per_period,
            **({} if np.isnan(cost) else {"expected_cost": cost}),
            "calculation": calculation(one.exact).item(),
        }


def rules_of(terms: Terms) -> dict[str, Any]:
    """The terms as `plan_min_max` and `evaluate_min_max_many` take them."""
    return {
        "review": terms.review,
        "lead_time": terms.lead_time if terms.lead_times is None else terms.lead_times,
        "shortage": terms.shortage,
        "pack_size": terms.pack,
        "min_order": terms.min_order,
    }


def best_levels(laws: Laws, terms: Terms, target: Floats, **options: Any) -> MinMax:
    """For a target, holding is weighed against ordering, and a shortage has no price."""
    weighs_orders = (terms.holding_cost > 0) & (terms.by_cost or "gap" not in options)
    return plan_min_max(
        laws,
        target=target,
        measure=terms.measure,
        holding_cost=terms.holding_cost,
        shortage_cost=terms.shortage_cost if terms.by_cost else 0,
        order_cost=np.where(weighs_orders, terms.order_cost, 0),
        **rules_of(terms),
        **options,
    )


def for_backtest(laws: Laws, terms: Terms, targets: Floats, **options: Any) -> MinMax:
    """Items × targets. The least cost has one answer, whatever the targets."""
    goals = terms.least_service[:, np.newaxis] if terms.by_cost else targets
    found = best_levels(laws, terms, goals, quick=True, **options)
    return MinMax(*(np.broadcast_to(column, targets.shape) for column in vars(found).values()))


def columns_of(found: MinMax, laws: Laws, terms: Terms) -> Columns:
    short = found.backlog if terms.shortage == "backorder" else laws.mean * (1 - found.fill_rate)
    return {
        "reorder_point": found.reorder_point,
        "order_up_to": found.order_up_to,
        "csl": found.csl,
        "fill_rate": found.fill_rate,
        "expected_on_hand": found.on_hand,
        "orders_per_period": found.orders_per_period,
        "expected_cost": terms.cost(found.on_hand, short, found.orders_per_period),
        "exact": found.exact,
    }
