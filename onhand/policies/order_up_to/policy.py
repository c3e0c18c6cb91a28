"""(R, S): every R periods, raise the stock position to S."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from onhand._arrays import Columns
from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.methods import METHODS, exact_method, true_measures
from onhand.policies.limits import ONE_ITEM_STATES
from onhand.policies.order_up_to import varying_lead_time as varying
from onhand.policies.order_up_to.catalogue import compare_methods, plan, service_curves
from onhand.policies.order_up_to.least_cost import least_cost_levels, price
from onhand.policies.order_up_to.levels import levels_with_service
from onhand.policies.order_up_to.one_item import evaluate
from onhand.policies.policy import Outcomes, Parameters, Policy, calculation
from onhand.policies.terms import Terms

# One item's cost gets a larger exact chain, as the shortage cost multiplies any error in service.
_COST_STATES = 100_000


class OrderUpTo(Policy):
    parameters: tuple[str, ...] = ("order_up_to",)
    optimisable = compares_methods = True

    symbol, level_name = "(R, S)", "Order up to"
    brief = "order up to {order_up_to:,}, review {review}"
    rule = "Every {every}, order up to {order_up_to}"
    habit = "Stock is topped up to that level every {every}"

    def _plan(self, laws: Laws, terms: Terms) -> Columns:
        if terms.lead_times is not None:
            return varying.plan(self._plan, laws, terms)
        levels = least_cost_levels(laws, terms) if terms.by_cost else terms.chosen_level
        chosen = ~np.isnan(levels)
        searched = plan(
            laws.take(~chosen),
            target=terms.target[~chosen],
            review=terms.review[~chosen],
            lead_time=terms.lead_time[~chosen],
            method=exact_method(terms.measure, terms.shortage),
        )
        given = service_curves(
            laws.take(chosen),
            review=terms.review[chosen],
            lead_time=terms.lead_time[chosen],
            shortage=terms.shortage,
            levels=levels[chosen, np.newaxis],
        )

        def merged(name: str) -> NDArray:
            values = np.empty(len(laws), getattr(searched, name).dtype)
            values[~chosen], values[chosen] = getattr(searched, name), getattr(given, name)
            return values

        unsolved = np.isnan(merged("on_hand"))
        level = np.where(unsolved, np.nan, merged("order_up_to"))
        priced = price(laws, terms, level, merged("fill_rate"), merged("on_hand"))
        optimised = ~np.isnan(terms.chosen_level)
        return {
            "order_up_to": level,
            **{name: merged(name) for name in ("csl", "fill_rate")},
            "expected_on_hand": merged("on_hand"),
            "expected_cost": priced.cost,
            "exact": merged("exact") & (priced.exact | np.isnan(priced.cost)),
            "status": np.select([unsolved, optimised], ["unsolved", "optimised"], "ok"),
        }

    def _plan_at(self, laws: Laws, terms: Terms, given: Parameters) -> Columns:
        level = given["order_up_to"]
        return self._plan(laws, replace(terms, chosen_level=level, objective="service"))

    def _at_levels(self, laws: Laws, terms: Terms, planned: Parameters, levels: Ints) -> Outcomes:
        if terms.lead_times is not None:
            return varying.at_levels(self._at_levels, laws, terms, levels)
        found = service_curves(
            laws,
            review=terms.review,
            lead_time=terms.lead_time,
            shortage=terms.shortage,
            levels=levels,
        )
        no_quantity = np.full(levels.shape, np.nan)
        return Outcomes(found.csl, found.fill_rate, found.on_hand, found.exact, no_quantity)

    def need(self, planned: Parameters, position: Floats) -> Floats:
        return np.maximum(np.ceil(planned["order_up_to"] - position), 0)

    def for_targets(self, laws: Laws, terms: Terms, targets: Floats) -> NDArray:
        if terms.lead_times is not None:
            return varying.for_targets(self.for_targets, laws, terms, targets)
        method = exact_method(terms.measure, terms.shortage)
        return levels_with_service(laws, targets, terms.review, terms.lead_time, method)

    def from_level(self, level: Floats, mean: Floats, terms: Terms) -> NDArray:
        return level[:, np.newaxis]

    def answer(
        self, laws: Laws, terms: Terms, given: Mapping[str, int], max_states: int | None
    ) -> dict[str, Any]:
        shortage = terms.shortage
        asked: dict[str, Any] = {
            "review": terms.review.item(),
            "lead_time": terms.lead_time.item(),
            "max_states": ONE_ITEM_STATES if max_states is None else max_states,
        }
        found = compare_methods(laws, targets=terms.target, shortage=shortage, exact=True, **asked)
        methods = {
            name: {
                "order_up_to": found.order_up_to[0, 0, place].item(),
                "deviation": found.deviation[0, 0, place].item(),
                "true_service": found.service[0, 0, place].item(),
                "calculation": calculation(found.exact[0, 0, place]).item(),
            }
            for place, name in enumerate(METHODS)
        }
        least = methods[exact_method(terms.measure, shortage)]["order_up_to"]
        if terms.by_cost and max_states is None:
            asked["max_states"] = _COST_STATES
        if terms.by_cost and not given:
            least = least_cost_levels(
                laws, terms, max_states=asked["max_states"], exact=True
            ).item()
        level = given.get("order_up_to", least)
        values = dict(vars(evaluate(laws[0], level, **asked)))
        csl, fill_rate, on_hand = (values[name] for name in true_measures(shortage))
        priced = price(laws, terms, *np.array([[level], [fill_rate], [on_hand]]))
        cost = {} if np.isnan(priced.cost[0]) else {"expected_cost": priced.cost.item()}
        return {
            "review": asked["review"],
            "order_up_to": level,
            "csl": csl,
            "fill_rate": fill_rate,
            "expected_on_hand": on_hand,
            **cost,
            "calculation": calculation(values.pop("exact") & (priced.exact[0] | (not cost))).item(),
            **values,
            "methods": methods,
        }
