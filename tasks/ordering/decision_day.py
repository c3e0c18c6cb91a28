"""The day on which orders are decided, and how far the plan lags behind it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from onhand.forecast.model import Calendar
from schemas.units import DAYS_IN, Period
from tasks.runtime.findings import Finding, counted
from tasks.runtime.planned import first_forecast_day, require_plan
from tasks.runtime.step import Run
from warehouse.database import Database

# A plan is stale once this many whole periods, and at least a week, are missing from its history.
_STALE_PERIODS, _STALE_DAYS = 2, 7
QUARTER_DAYS, YEAR_DAYS = 91, 365


@dataclass(frozen=True)
class DecisionDay:
    day: date
    period: Period
    periods_passed: int  # whole ones, since the first period that the plan forecasts
    days_passed: int  # of the period that holds the day
    share_passed: float  # the same, as a share of that period
    findings: tuple[Finding, ...]

    def periods_in(self, days: float) -> int:
        return round(days / DAYS_IN[self.period])

    @property
    def periods_per_year(self) -> int:
        return self.periods_in(YEAR_DAYS)


def decision_day(run: Run, today: date, *, for_today: bool = False) -> DecisionDay:
    """`--as-of`, or else the first day after the history.

    A refresh decides `for_today`, unless its history is stale, as its stock may then be stale too.
    """
    plan, as_of = require_plan(run), run.settings.as_of
    period, planned_on = plan["period"], plan["settings"].get("as_of")
    forecast_from, then = Calendar(first_forecast_day(run.store, period), period).starts(2).tolist()
    # The history may go on into a period that is only part covered.
    query = "SELECT max(date) FROM demand_rows SEMI JOIN (FROM loads WHERE status = 'active') "
    query += "USING (load_id) WHERE date >= $start AND date < $stop"
    last_day = date.fromisoformat(planned_on) if planned_on else today
    latest = run.store.run_text(query, start=forecast_from, stop=min(then, last_day)).item()
    # With --partial-periods keep, the last period of the fit may still be running.
    after = latest + timedelta(1) if latest else min(forecast_from, last_day + timedelta(1))
    doubts = _if_far_apart(after, as_of, today, period)
    day = as_of or (max(today, after) if for_today and not doubts else after)
    return replace(day_in_plan(run.store, day, period), findings=doubts)


def day_in_plan(database: Database, day: date, period: Period) -> DecisionDay:
    forecast_from = first_forecast_day(database, period)
    days = max((day - forecast_from).days, 0)
    starts = Calendar(forecast_from, period).starts(int(days / DAYS_IN[period]) + 3)
    opens = (starts - starts[0]).astype(int)
    passed = int(np.searchsorted(opens, days, "right")) - 1
    within = int(days - opens[passed])
    return DecisionDay(day, period, passed, within, within / np.diff(opens)[passed], ())


def _if_far_apart(
    after: date, as_of: date | None, today: date, period: Period
) -> tuple[Finding, ...]:
    missing = ((as_of or today) - after).days
    too_far = max(_STALE_PERIODS * DAYS_IN[period] - 2 * (period == "month"), _STALE_DAYS)
    end, gap = after - timedelta(1), counted(round(abs(missing) / DAYS_IN[period]), period)
    if as_of and missing <= -too_far:
        message = (
            f"--as-of {as_of} is {gap} before the end of the history, {end}. Open orders are timed "
            "from that day, but the forecast is for later ones. Check the date, or give it to "
            "`onhand run` as well."
        )
        return (Finding("the decision follows the history", "warning", message, 1),)
    if missing < too_far:
        return ()
    message = (
        f"The plan is stale: its history ends on {end}, {gap} before "
        f"{f'--as-of {as_of}' if as_of else 'today'}. Load the demand since then with `onhand run`."
    )
    if not as_of:
        message += f" These orders are as of {after}; --as-of names another day."
    return (Finding("the plan is fresh", "warning", message, 1),)
