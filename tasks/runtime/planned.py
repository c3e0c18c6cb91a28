"""The plan that a backtest, an optimisation or an order starts from."""

from typing import Any

from schemas.errors import OnhandError
from schemas.settings import Settings
from schemas.settings.planning import PlanSettings
from tasks.runtime.step import Run
from warehouse.runs import last_plan


def require_plan(run: Run) -> dict[str, Any]:
    """The last plan's row of `runs`."""
    plan = last_plan(run.store)
    if plan is None or not plan["items"]:
        raise OnhandError(
            f"There is no demand in {run.store.layout.root}. Start with `onhand run FILE`."
        )
    return plan


def as_planned(run: Run) -> Settings:
    """The run's settings, with the policy settings and the holidays of the stored plan."""
    return with_plan_settings(run.settings, require_plan(run))


def with_plan_settings(settings: Settings, plan: dict[str, Any]) -> Settings:
    kept = Settings(**plan["settings"]).model_dump(include={*PlanSettings.model_fields, "holidays"})
    return settings.model_copy(update=kept)
