"""The plan that a backtest, an optimisation or an order starts from."""

from datetime import date
from typing import Any

from schemas.errors import OnhandError
from schemas.settings import Settings
from schemas.settings.planning import PlanSettings
from schemas.units import INTERVAL, Period
from tasks.runtime.step import Run
from warehouse.database import Database
from warehouse.runs import last_plan


def require_plan(run: Run) -> dict[str, Any]:
    """The last plan's row of `runs`."""
    return plan_with_demand(run.store)


def plan_with_demand(database: Database) -> dict[str, Any]:
    """The last plan's row of `runs`. After all demand is unloaded, there is nothing to use."""
    plan = last_plan(database)
    if plan is None or not plan["items"]:
        raise OnhandError("There is no demand in this warehouse. Start with `onhand run FILE`.")
    return plan


def first_forecast_day(database: Database, period: Period) -> date:
    """The day after the last period that the plan was fitted to."""
    last = database.run_text("SELECT max(period_start) FROM periods WHERE in_fit").to_series()
    return last.dt.offset_by(INTERVAL[period]).item()


def as_planned(run: Run) -> Settings:
    """The run's settings, with the policy settings and the holidays of the stored plan."""
    return with_plan_settings(run.settings, require_plan(run))


def with_plan_settings(settings: Settings, plan: dict[str, Any]) -> Settings:
    kept = Settings(**plan["settings"]).model_dump(include={*PlanSettings.model_fields, "holidays"})
    return settings.model_copy(update=kept)
