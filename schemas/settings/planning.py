"""Settings for the stock policy."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator, model_validator

from schemas.choices import MODELS_IN_WORDS, POLICIES_IN_WORDS, ModelName, PolicyName
from schemas.costs import parse_cost
from schemas.limits import MAX_WAIT_PERIODS
from schemas.settings.fields import SettingsGroup, Target, setting
from schemas.units import parse_duration, parse_target, parse_targets


def _tidy_duration(value: object) -> int | str:
    duration = parse_duration(value)
    if duration.amount > MAX_WAIT_PERIODS:
        raise ValueError(f"the most is {MAX_WAIT_PERIODS:,}")
    if duration.unit is None:
        return duration.periods("day")
    return f"{duration.amount:g} {duration.unit}{'' if duration.amount == 1 else 's'}"


def _tidy_cost(value: object) -> float | str | None:
    if value is None or value == "none":
        return None
    cost = parse_cost(value)
    return cost.amount if cost.unit == "money" else f"{cost.amount:.12g}%"


def _target_or_none(value: object) -> float | None:
    return None if value is None or value == "none" else parse_target(value)


Time = Annotated[int | str, BeforeValidator(_tidy_duration)]
Cost = Annotated[float | str | None, BeforeValidator(_tidy_cost)]


def with_floor(values: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Under the cost objective, a target that is `given` is a floor.

    Stored settings hold the default target too, so the floor is kept as a setting of its own.
    """
    if values.get("objective") != "cost" or "service_floor" in given:
        return values
    return values | {"service_floor": given.get("target", values.get("service_floor"))}


class PlanSettings(SettingsGroup):
    """Policy (a value in the item file beats these)"""

    review: Time = setting(1, "periods between reviews, or a time such as '2 weeks'", "R")
    lead_time: Time = setting(1, "periods from order to delivery, or a time such as '10 days'", "L")
    target: Target = setting(0.95, "the service to reach: 0.95, 95 or 95%", "SHARE")
    measure: Literal["csl", "fill-rate"] = setting(
        "csl", "what the target counts: cycles fully served, or units served"
    )
    shortage: Literal["lost-sales", "backorder"] = setting(
        "lost-sales", "whether a customer who finds no stock leaves or waits"
    )
    policy: PolicyName = setting("rs", POLICIES_IN_WORDS)
    objective: Literal["service", "cost"] = setting(
        "service", "meet the target, or have the least expected cost"
    )
    holding_cost: Cost = setting(
        None, "money per unit and period, or a percentage of unit_cost a year", "COST"
    )
    shortage_cost: Cost = setting(
        None,
        "money per unit lost, or per unit owed and period; or a percentage of unit_cost",
        "COST",
    )
    order_cost: Cost = setting(None, "money per order placed for an item", "COST")
    service_floor: Annotated[float | None, BeforeValidator(_target_or_none)] = setting(
        None, "the least service under --objective cost, or none (default: any --target)", "SHARE"
    )
    demand_model: ModelName = setting("auto", MODELS_IN_WORDS)
    comparison_targets: Annotated[tuple[float, ...], BeforeValidator(parse_targets)] = setting(
        (0.6, 0.75, 0.9), "more targets at which to compare the formulas, or none", "A,B,..."
    )
    fuzzy_tolerance: float = setting(
        0.1, "for sq: the interval width at which the fuzzy method stops", "WIDTH", gt=0, lt=1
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
