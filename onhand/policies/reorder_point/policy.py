"""(s, Q): check the stock every period, and at or below s order Q."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onhand._arrays import Columns
from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.policy import Outcomes, Parameters, Policy, calculation, if_demand
from onhand.policies.reorder_point.catalogue import SqPlan, evaluate_sq_many, plan_sq
from onhand.policies.reorder_point.lots import NO_FUZZY_WORK
from onhand.policies.reorder_point.one_item import evaluate_sq
from onhand.policies.reorder_point.solver import MAX_POINT
from onhand.policies.terms import Terms

_BACKTEST_POINT = 100  # a higher s is found in lots


class ReorderPoint(Policy):
    parameters = ("reorder_point", "order_quantity")
    continuous = True
    quick_curves = 150

    symbol, level_name = "(s, Q)", "Reorder at"
    brief = "order {order_quantity:,} at or below {reorder_point:,}"
    rule = "At {reorder_point} or fewer, order {order_quantity}"
    habit = "When stock falls to that level a fixed quantity is ordered"

    def _plan(self, laws: Laws, terms: Terms) -> Columns:
        found = _search(laws, terms, terms.target, tolerance=terms.fuzzy_tolerance)
        return self._columns(found, laws, terms)

    def _plan_at(self, laws: Laws, terms: Terms, given: Parameters) -> Columns:
        found = evaluate_sq_many(
            laws,
            given["reorder_point"],
            given["order_quantity"],
            terms.lead_time,
            shortage=terms.shortage,
            tolerance=terms.fuzzy_tolerance,
        )
        return self._columns(found, laws, terms)

    def _with_level(self, planned: Parameters, level: Floats, terms: Terms) -> Parameters:
        # Under lost sales Q must be above s, so a higher s takes the smallest Q that is.
        least = level + 1 if terms.shortage == "lost-sales" else 1
        return {"reorder_point": level, "order_quantity": np.fmax(planned["order_quantity"], least)}

    def _columns(self, found: SqPlan, laws: Laws, terms: Terms) -> Columns:
        fuzzy = found.fuzzy_iterations > 0
        return {
            "reorder_point": np.where(found.solved, found.reorder_point, np.nan),
            "order_quantity": np.where(found.solved, found.order_quantity, np.nan),
            "given_order_quantity": terms.order_quantity,
            "csl": found.csl,
            "fill_rate": found.fill_rate,
            "expected_on_hand": found.on_hand,
            "fuzzy_fill_rate": if_demand(laws, found.fuzzy_fill_rate),
            "fuzzy_error": if_demand(laws, found.fuzzy_fill_rate - found.fill_rate),
            "fuzzy_tolerance": np.where(fuzzy, terms.fuzzy_tolerance, np.nan),
            "fuzzy_iterations": np.where(fuzzy, found.fuzzy_iterations, np.nan),
            "fuzzy_width": found.fuzzy_width,
            "exact": found.exact,
            "status": np.select(
                [~found.solved, found.raised], ["unsolved", "order_quantity_raised"], "ok"
            ),
        }

    def _at_levels(self, laws: Laws, terms: Terms, planned: Parameters, levels: Ints) -> Outcomes:
        item, points = np.indices(levels.shape)[0].ravel(), levels.ravel()
        own = {"order_quantity": planned["order_quantity"][item]}
        quantity = self._with_level(own, points.astype(np.float64), terms)["order_quantity"]
        found = evaluate_sq_many(
            laws.take(item),
            points,
            quantity,
            terms.lead_time[item],
            shortage=terms.shortage,
            tolerance=NO_FUZZY_WORK,
        )
        return Outcomes(found.csl, found.fill_rate, found.on_hand, found.exact, quantity)

    def need(self, planned: Parameters, position: Floats) -> Floats:
        """As many lots of Q as lift the position above s."""
        point, quantity = planned["reorder_point"], planned["order_quantity"]
        lots = np.floor((point - position) / np.maximum(quantity, 1)) + 1
        # An item with no demand has s = Q = 0, and orders only what it owes.
        return np.maximum(np.where(quantity == 0, np.ceil(-position), lots * quantity), 0)

    def for_targets(self, laws: Laws, terms: Terms, targets: Floats) -> NDArray:
        plans = [
            _search(laws, terms, target, tolerance=NO_FUZZY_WORK, max_point=_BACKTEST_POINT)
            for target in targets.T
        ]
        return np.transpose(
            [(plan.reorder_point, plan.order_quantity, plan.csl, plan.fill_rate) for plan in plans]
        )

    def from_level(self, level: Floats, mean: Floats, terms: Terms) -> NDArray:
        usual = np.maximum(np.ceil(terms.horizon * mean - 1e-9), np.fmax(terms.min_order, 1))
        quantity = np.where(np.isnan(terms.order_quantity), usual, terms.order_quantity)
        return np.stack(np.broadcast_arrays(level, quantity[:, np.newaxis]), axis=1)

    def highest_position(self, planned: Parameters) -> Floats:
        return planned["reorder_point"] + planned["order_quantity"]

    def answer(
        self, laws: Laws, terms: Terms, given: Mapping[str, int], max_states: int | None
    ) -> dict[str, Any]:
        point, quantity = given.get("reorder_point"), given.get("order_quantity")
        if quantity is None and point is not None:
            raise ValueError("--reorder-point needs --order-quantity")
        if point is None or quantity is None:
            found = _search(laws, terms, terms.target, max_point=MAX_POINT)
            point, quantity = found.reorder_point.item(), max(found.order_quantity.item(), 1)
        result = evaluate_sq(
            laws[0],
            point,
            quantity,
            terms.lead_time.item(),
            shortage=terms.shortage,
            tolerance=terms.fuzzy_tolerance,
        )
        summary = {
            "reorder_point": point,
            "order_quantity": quantity,
            "given_order_quantity": given.get("order_quantity"),
            "csl": result.csl,
            "fill_rate": result.fill_rate,
            "expected_on_hand": result.on_hand,
            "calculation": calculation(result.exact).item(),
        }
        if terms.shortage == "backorder":
            return summary
        fuzzy = ("fuzzy_fill_rate", "fuzzy_tolerance", "fuzzy_iterations", "fuzzy_width")
        return {
            **summary,
            **{name: getattr(result, name) for name in fuzzy},
            "opening_stock": [state._asdict() for state in result.states],
        }


def _search(laws: Laws, terms: Terms, target: ArrayLike, **options: Any) -> SqPlan:
    return plan_sq(
        laws,
        target=target,
        lead_time=terms.lead_time,
        order_quantity=terms.order_quantity,
        min_order=np.fmax(terms.min_order, 1),
        measure=terms.measure,
        shortage=terms.shortage,
        **options,
    )
