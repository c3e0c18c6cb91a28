"""Answer a question about one item, given its demand distribution. This needs no warehouse."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import onhand
from onhand.policies.policy import PARAMETERS
from onhand.policies.terms import COSTS, RULES, Terms
from onhand.registry import POLICIES, policy_named
from schemas.errors import UsageError
from schemas.settings import Settings, flag_of
from schemas.units import parse_cost
from tasks.runtime.combinations import PACKS_TO_EVALUATE, refuse_combinations


@dataclass(frozen=True)
class Question:
    mean: float | None
    variance: float | None
    pmf: list[float] | None
    review: int
    lead_time: int
    given: Mapping[str, int]  # parameters of the policy
    max_states: int | None
    pack_size: int | None = None
    min_order: int | None = None


def given_parameters(flags: Mapping[str, Any]) -> dict[str, int]:
    return {name: flags[name] for name in PARAMETERS if flags.get(name) is not None}


def implied_policy(given: Mapping[str, int]) -> str:
    """The first policy that has the most of these parameters."""
    return max(POLICIES, key=lambda name: len(given.keys() & policy_named(name).parameters))


def refuse_conflicts(name: str, given: Mapping[str, int], review_given: bool) -> None:
    policy = policy_named(name)
    if given.keys() - policy.parameters or (policy.continuous and review_given):
        inapplicable = [flag_of(other) for other in PARAMETERS if other not in policy.parameters]
        checks = " checks stock every period and" if policy.continuous else ""
        raise UsageError(
            f"--policy {name}{checks} is set by {' and '.join(map(flag_of, policy.parameters))}. "
            f"Leave {' and '.join(inapplicable + ['--review'] * policy.continuous)} out."
        )


def answer(question: Question, settings: Settings) -> dict[str, Any]:
    """The policy asked about, or the smallest that meets the target, with every measure."""
    packs = [PACKS_TO_EVALUATE] if question.pack_size or question.min_order else []
    refuse_combinations(settings.without_goal(), None, *packs)
    try:
        if question.pmf is not None:
            laws = onhand.Laws.of([onhand.Discrete(question.pmf)])
        else:
            mean, variance = np.array([question.mean, question.variance], dtype=np.float64)
            laws = onhand.Laws.from_moments(mean, variance, poisson_band=0.0)
        if laws.mean[0] == 0:
            raise UsageError("With no demand there is nothing to serve. Give a mean above 0.")
        terms = Terms.of(
            1,
            review=question.review,
            lead_time=question.lead_time,
            pack_size=question.pack_size or np.nan,
            min_order=question.min_order or np.nan,
            order_quantity=question.given.get("order_quantity", np.nan),
            **settings.model_dump(include={"target", "service_floor", *RULES}),
            **_costs(settings),
        )
        if terms.by_cost:
            terms.require_costs()
            terms = replace(terms, target=terms.implied_target.round(4).clip(max=0.9999))
        found = terms.policy.answer(laws, terms, question.given, question.max_states)
    except ValueError as error:
        raise UsageError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None
    return {
        "distribution": str(laws.names()[0]),
        "mean": laws.mean.item(),
        "variance": laws.variance.item(),
        "policy": settings.policy,
        "lead_time": question.lead_time,
        "target": terms.target.item(),
        **{name: getattr(settings, name) for name in ("measure", "shortage", "objective")},
        "service_floor": settings.service_floor,
        **found,
    }


def _costs(settings: Settings) -> dict[str, Any]:
    costs = {}
    for name in COSTS:
        given = getattr(settings, name)
        if given is not None and parse_cost(given).unit == "money":
            costs[name] = given
        elif settings.objective == "cost" and (given is not None or name != "order_cost"):
            raise UsageError(f"--objective cost needs {flag_of(name)}, here as money.")
    return costs
