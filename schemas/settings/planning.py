"""Settings for the stock policy."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator, model_validator

from schemas.choices import MODELS_IN_WORDS, POLICIES_IN_WORDS, ModelName, PolicyName
from schemas.limits import MAX_WAIT_PERIODS
from schemas.settings.fields import SettingsGroup, Target, setting
from schemas.settings.rules import Rules
from schemas.units import parse_cost, parse_duration, parse_target, parse_targets


def _normalise_duration(value: object) -> int | str:
    duration = parse_duration(value)
    if duration.amount > MAX_WAIT_PERIODS:
        raise ValueError(f"the most is {MAX_WAIT_PERIODS:,}")
    if duration.unit is None:
        return duration.periods("day")
    return f"{duration.amount:g} {duration.unit}{'' if duration.amount == 1 else 's'}"


def _normalise_cost(value: object) -> float | str | None:
    if value is None or value == "none":
        return None
    cost = parse_cost(value)
    return cost.amount if cost.unit == "money" else f"{cost.amount:.12g}%"


def _target_or_none(value: object) -> float | None:
    return None if value is None or value == "none" else parse_target(value)


Time = Annotated[int | str, BeforeValidator(_normalise_duration)]
Cost = Annotated[float | str | None, BeforeValidator(_normalise_cost)]


def with_floor(values: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Under the cost objective, treat a target that the user gave as a minimum service.

    Stored settings always hold a target, if only the default, so the minimum is kept in a setting
    of its own, `service_floor`.
    """
    if values.get("objective") != "cost" or "service_floor" in given:
        return values
    return values | {"service_floor": given.get("target", values.get("service_floor"))}


class PlanSettings(SettingsGroup):
    """Policy (a value in the item file overrides these)"""

    review: Time = setting(1, "periods between reviews, or a time such as '2 weeks'", "R")
    lead_time: Time = setting(1, "periods from order to delivery, or a time such as '10 days'", "L")
    target: Target = setting(0.95, "the service to reach: 0.95, 95 or 95%", "SHARE")
    measure: Literal["csl", "fill-rate"] = setting(
        "csl",
        "what the target measures: the share of order cycles served in full (csl), or of "
        "units served from stock (fill-rate)",
    )
    shortage: Literal["lost-sales", "backorder"] = setting(
        "lost-sales", "whether a customer who finds no stock leaves or waits"
    )
    policy: PolicyName = setting("rs", POLICIES_IN_WORDS)
    objective: Literal["service", "cost"] = setting(
        "service", "whether levels should meet the service target or minimise expected cost"
    )
    holding_cost: Cost = setting(
        None,
        "the cost of holding stock: money per unit per period, or a percentage of unit_cost "
        "per year",
        "COST",
    )
    shortage_cost: Cost = setting(
        None,
        "the cost of a shortage: money per unit lost, or per unit backordered per period; or "
        "a percentage of unit_cost",
        "COST",
    )
    order_cost: Cost = setting(None, "the cost of placing one order for an item", "COST")
    service_floor: Annotated[float | None, BeforeValidator(_target_or_none)] = setting(
        None,
        "the minimum service under --objective cost, or none (default: --target, if it is given)",
        "SHARE",
    )
    rule: Rules = setting((), "settings for groups of items. Only the config file gives them")
    demand_model: ModelName = setting("auto", MODELS_IN_WORDS)
    comparison_targets: Annotated[tuple[float, ...], BeforeValidator(parse_targets)] = setting(
        (0.6, 0.75, 0.9), "more targets at which to compare the formulas, or none", "A,B,..."
    )
    fuzzy_tolerance: float = setting(
        0.1,
        "with --policy sq, the interval width at which the fuzzy method stops",
        "WIDTH",
        gt=0,
        lt=1,
    )

    @model_validator(mode="before")
    @classmethod
    def _a_target_is_a_floor(cls, values: Any) -> Any:
        return with_floor(values, values) if isinstance(values, dict) else values

    @field_validator("review")
    @classmethod
    def _review_takes_time(cls, value: int | str) -> int | str:
        if parse_duration(value).amount == 0:
            raise ValueError("the review period must be at least 1")
        return value
