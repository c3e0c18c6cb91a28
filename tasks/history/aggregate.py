"""Sum the stored rows to demand per item and period."""

from dataclasses import dataclass
from datetime import date

from schemas.errors import RefusedDataError, UsageError
from schemas.tables.audit import REJECTED_ROWS, VALIDATION_RESULTS
from schemas.tables.catalogue import ITEMS, PERIODS
from schemas.units import Period
from tasks.history.calendar import make_calendar
from tasks.history.demand_checks import demand_notes, demand_warnings
from tasks.history.item_checks import item_findings
from tasks.history.reexports import supersede
from tasks.history.span import find_span
from tasks.history.sums import sum_periods
from tasks.history.versions import keep_older_rows, version_findings
from tasks.ingest.load import Loaded
from tasks.runtime.findings import Finding, findings_frame
from tasks.runtime.step import Run, step
from warehouse.loads import Load, active_loads

# Temporary tables that can be large, and would hold their memory for the rest of the run.
_WORKING_TABLES = (
    "row_days",
    "overlapping_days",
    "sold_items",
    "listed_gaps",
    "pooled_gaps",
    "gaps",
    "successor_demand",
)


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
    store = run.store
    loads = active_loads(store, "demand")
    if not loads and refusals:
        raise RefusedDataError("\n".join(finding.message or "" for finding in refusals))
    if not loads:
        raise UsageError(
            f"There is no demand in {store.layout.root} yet. Name a file: onhand run FILE"
        )
    store.rebuild(REJECTED_ROWS)
    store.rebuild(VALIDATION_RESULTS)
    history, findings = build_history(run, loads)
    store.append(VALIDATION_RESULTS, findings_frame([*refusals, *findings]))
    run.facts |= {
        "period": history.period,
        "last_date": history.last_date,
        "items": history.items,
        "rows_read": sum(load["row_count"] for load in active_loads(store)),
        "rows_rejected": store.count(REJECTED_ROWS),
    }
    return history


def build_history(run: Run, loads: list[Load]) -> tuple[History, list[Finding]]:
    """Fill `items`, `period_demand` and `periods` from these loads of demand."""
    store, settings = run.store, run.settings
    if settings.older_rows == "keep":
        keep_older_rows(store, loads)
    numbers = ", ".join(str(load["load_id"]) for load in loads)
    store.run_text(
        f"CREATE OR REPLACE TEMP VIEW active_rows AS FROM demand_rows WHERE load_id IN ({numbers})"
    )
    store.execute("row_days")
    span = find_span(store, settings)
    calendar = make_calendar(span.dates, settings)
    findings = [*span.findings, *version_findings(store, settings, loads, span.dates)]
    findings += supersede(store)
    findings += sum_periods(run, calendar, span)
    store.rebuild(PERIODS, calendar=calendar.periods)
    findings += item_findings(run, calendar)
    findings += demand_notes(store, settings, calendar)
    findings += demand_warnings(store, calendar.period, span.dates)
    for table in _WORKING_TABLES:
        store.run_text(f"DROP TABLE IF EXISTS temp.{table}")
    items = store.count(ITEMS)
    return History(calendar.period, span.dates[-1], items, calendar.whole_periods), findings
