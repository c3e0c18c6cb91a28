"""Settings for the stock policy."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, field_validator

from schemas.choices import MODELS_IN_WORDS, POLICIES_IN_WORDS, ModelName, PolicyName
from schemas.limits import MAX_WAIT_PERIODS
from schemas.settings.fields import SettingsGroup, Target, setting
from schemas.units import parse_duration, parse_targets


def _tidy_duration(value: object) -> int | str:
    duration = parse_duration(value)
    if duration.amount > MAX_WAIT_PERIODS:
        raise ValueError(f"the most is {MAX_WAIT_PERIODS:,}")
    if duration.unit is None:
        return duration.periods("day")
    return f"{duration.amount:g} {duration.unit}{'' if duration.amount == 1 else 's'}"


Time = Annotated[int | str, BeforeValidator(_tidy_duration)]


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
    demand_model: ModelName = setting("auto", MODELS_IN_WORDS)
    comparison_targets: Annotated[tuple[float, ...], BeforeValidator(parse_targets)] = setting(
        (0.6, 0.75, 0.9), "more targets at which to compare the formulas, or none", "A,B,..."
    )
    fuzzy_tolerance: float = setting(
        0.1, "for sq: the interval width at which the fuzzy method stops", "WIDTH", gt=0, lt=1
    )

    @field_validator("review")
    @classmethod
    def _review_takes_time(cls, value: int | str) -> int | str:
        if parse_duration(value).amount == 0:
            raise ValueError("the review period must be at least 1")
        return value
