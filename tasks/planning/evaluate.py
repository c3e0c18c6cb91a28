"""Answer a question about one item, given its demand law. Needs no warehouse and no Prefect."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import onhand
from onhand.one_item import ONE_ITEM_STATES
from onhand.one_item_sq import MAX_POINT
from schemas.errors import UsageError

Answer = dict[str, Any]


@dataclass(frozen=True)
class Question:
    mean: float | None
    variance: float | None
    pmf: list[float] | None
    policy: str
    review: int
    lead_time: int
    target: float
    measure: str
    shortage: str
    order_up_to: int | None
    reorder_point: int | None
    order_quantity: int | None
    fuzzy_tolerance: float
    max_states: int | None


def answer(question: Question) -> Answer:
    """The policy asked about, or the smallest that meets the target, with every measure."""
    try:
        if question.pmf is not None:
            laws = onhand.Laws.of([onhand.Discrete(question.pmf)])
        else:
            mean, variance = np.array([question.mean, question.variance], dtype=np.float64)
            laws = onhand.Laws.from_moments(mean, variance, poisson_band=0.0)
        if laws.mean[0] == 0:
            raise UsageError("With no demand there is nothing to serve. Give a mean above 0.")
        policy = (_reorder if question.policy == "sq" else _order_up_to)(laws, question)
    except ValueError as error:
        raise UsageError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None
    asked = ("policy", "lead_time", "target", "measure", "shortage")
    return {
        "distribution": str(laws.names()[0]),
        "mean": laws.mean.item(),
        "variance": laws.variance.item(),
        **{name: getattr(question, name) for name in asked},
        **policy,
    }


def _calculation(exact: bool) -> str:
    return "exact" if exact else "approximate"


def _order_up_to(laws: onhand.Laws, question: Question) -> Answer:
    asked: dict[str, Any] = {
        "review": question.review,
        "lead_time": question.lead_time,
        "max_states": ONE_ITEM_STATES if question.max_states is None else question.max_states,
    }
    found = onhand.compare_methods(
        laws, targets=[question.target], shortage=question.shortage, **asked
    )
    methods = {
        name: {
            "order_up_to": found.order_up_to[0, 0, place].item(),
            "deviation": found.deviation[0, 0, place].item(),
            "true_service": found.service[0, 0, place].item(),
            "calculation": _calculation(found.exact[0, 0, place]),
        }
        for place, name in enumerate(onhand.METHODS)
    }
    level = question.order_up_to
    if level is None:
        level = methods[onhand.exact_method(question.measure, question.shortage)]["order_up_to"]
    values = dict(vars(onhand.evaluate(laws[0], level, **asked)))
    exact, shortage = values.pop("exact"), question.shortage
    return {
        "review": question.review,
        "order_up_to": level,
        "csl": values[onhand.exact_method("csl", shortage)],
        "fill_rate": values[onhand.exact_method("fill-rate", shortage)],
        "expected_on_hand": values[f"on_hand_{shortage.replace('-', '_')}"],
        "calculation": _calculation(exact),
        **values,
        "methods": methods,
    }


def _reorder(laws: onhand.Laws, question: Question) -> Answer:
    point, quantity = question.reorder_point, question.order_quantity
    if point is None or quantity is None:
        found = onhand.plan_sq(
            laws,
            target=question.target,
            lead_time=question.lead_time,
            order_quantity=quantity or np.nan,
            measure=question.measure,
            shortage=question.shortage,
            max_point=MAX_POINT,
        )
        point, quantity = found.reorder_point.item(), max(found.order_quantity.item(), 1)
    result = onhand.evaluate_sq(
        laws[0],
        point,
        quantity,
        question.lead_time,
        shortage=question.shortage,
        tolerance=question.fuzzy_tolerance,
    )
    summary = {
        "reorder_point": point,
        "order_quantity": quantity,
        "given_order_quantity": question.order_quantity,
        "csl": result.csl,
        "fill_rate": result.fill_rate,
        "expected_on_hand": result.on_hand,
        "calculation": _calculation(result.exact),
    }
    if question.shortage == "backorder":
        return summary
    fuzzy = ("fuzzy_fill_rate", "fuzzy_tolerance", "fuzzy_iterations", "fuzzy_width")
    return {
        **summary,
        **{name: getattr(result, name) for name in fuzzy},
        "opening_stock": [state._asdict() for state in result.states],
    }
