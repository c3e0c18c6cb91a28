"""Sum the stored rows to demand per item and period."""

from dataclasses import dataclass
from datetime import date

from schemas.errors import RefusedDataError, UsageError
from schemas.tables.audit import REJECTED_ROWS, VALIDATION_RESULTS
from schemas.tables.catalogue import ITEMS, PERIODS
from schemas.tables.history import PERIOD_DEMAND, SUPERSEDED_DAYS
from schemas.units import Period
from tasks.history.calendar import make_calendar, without_strays
from tasks.history.items import list_items
from tasks.history.notes import rules_applied
from tasks.history.warnings import warnings
from tasks.ingest.load import Loaded
from tasks.runtime.findings import findings_frame
from tasks.runtime.step import Run, step
from warehouse.loads import active_loads


@dataclass(frozen=True)
class History:
    """The shape of the demand per period that is now in the warehouse."""

    period: Period
    last_date: date
    items: int
    whole_periods: int


@step("Summing to periods")
def aggregate(run: Run, loaded: Loaded | None = None) -> History:
    """`loaded` is what this run loaded, if it loaded anything."""
    refusals = loaded.refusals if loaded else run.refusals
    store, settings = run.store, run.settings
    loads = [load["load_id"] for load in active_loads(store, "demand")]
    if not loads and refusals:
        raise RefusedDataError("\n".join(finding.message or "" for finding in refusals))
    if not loads:
        raise UsageError(
            f"There is no demand in {store.layout.root} yet. Name a file: onhand run FILE"
        )
    store.rebuild(REJECTED_ROWS)
    store.rebuild(VALIDATION_RESULTS)
    days = store.frame("rows_by_date", loads=loads)
    kept = without_strays(days) if settings.stray_dates == "drop" else days
    dates = kept["date"]
    if kept.height < days.height:
        store.append_query(REJECTED_ROWS, "stray_rows", first=dates[0], last=dates[-1])
    store.rebuild(SUPERSEDED_DAYS, shared=kept.filter("in_several_loads"))
    calendar = make_calendar(dates, settings)
    list_items(run, calendar, loads)
    store.rebuild(
        PERIOD_DEMAND,
        calendar=calendar.dates,
        loads=loads,
        periods=calendar.whole_periods,
        round_up=settings.fractions == "up",
    )
    store.rebuild(PERIODS, calendar=calendar.periods)
    strays = days.join(kept, "date", "anti")
    findings = [*rules_applied(store, calendar, strays), *warnings(store, calendar.period, dates)]
    store.append(VALIDATION_RESULTS, findings_frame([*refusals, *findings]))
    history = History(calendar.period, dates[-1], store.count(ITEMS), calendar.whole_periods)
    run.facts |= {
        "period": history.period,
        "last_date": history.last_date,
        "items": history.items,
        "rows_read": sum(load["row_count"] for load in active_loads(store)),
        "rows_rejected": store.count(REJECTED_ROWS),
    }
    return history
