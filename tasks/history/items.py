"""List the catalogue: every item that was sold or is in the item file, with its own settings."""

from datetime import date, timedelta
from functools import partial

from schemas.inputs import ITEM_FILE, InputColumn, InputKind
from schemas.inputs.locations import LOCATIONS_FILE
from schemas.inputs.suppliers import SUPPLIERS_FILE
from schemas.tables.catalogue import ITEM_ATTRIBUTES, ITEMS
from schemas.units import DAYS_IN, Period, parse_duration
from tasks.history.calendar import Calendar
from tasks.history.centres import with_centres
from tasks.history.currencies import keep_one_currency
from tasks.history.successors import link_items
from tasks.runtime.findings import Finding
from tasks.runtime.step import Run
from warehouse.store import Store

# It is null where the row gives no lead time, so that the next source of one decides.
_IN_WORKING_DAYS = (
    "if(lead_time IS NULL, NULL, lead_time_unit IS NOT DISTINCT FROM 'working day') "
    "AS in_working_days"
)


def list_items(run: Run, calendar: Calendar, last_date: date) -> list[Finding]:
    period, settings = calendar.period, run.settings
    _create_view(run.store, "listed_items", ITEM_FILE, period, _IN_WORKING_DAYS)
    _create_view(run.store, "listed_suppliers", SUPPLIERS_FILE, period, _IN_WORKING_DAYS, "line")
    _create_view(run.store, "listed_locations", LOCATIONS_FILE, period, _IN_WORKING_DAYS)
    run.store.execute("supplier_key")
    run.store.execute("supplier_terms", period_days=DAYS_IN[period])
    review = parse_duration(settings.review).periods(period)
    lead_time = parse_duration(settings.lead_time).periods(period)
    today = settings.as_of or last_date + timedelta(days=1)
    findings = link_items(
        run.store, today, period_days=DAYS_IN[period], review=review, lead_time=lead_time
    )
    usual = {"review": review, "lead_time": lead_time, "holidays": settings.holidays}
    build_items = partial(
        run.store.rebuild,
        ITEMS,
        **usual,
        period=period,
        origin=calendar.origin,
        in_working_days=parse_duration(settings.lead_time).unit == "working day",
        target=settings.target,
        periods_per_year=365.25 / DAYS_IN[period],
    )
    findings += with_centres(run.store, build_items, usual)
    run.store.rebuild(ITEM_ATTRIBUTES)
    return [*findings, *keep_one_currency(run)]


def _create_view(store: Store, name: str, kind: InputKind, period: Period, *others: str) -> None:
    columns = ", ".join([*others, *(_in_periods(column, period) for column in kind.columns)])
    store.run_text(
        f"CREATE OR REPLACE TEMP VIEW {name} AS SELECT {columns} FROM {kind.table} "
        "WHERE load_id IN (SELECT load_id FROM loads WHERE status = 'active')"
    )


def _in_periods(column: InputColumn, period: Period) -> str:
    """SQL for a column of a file; a duration becomes a number of periods, not yet whole."""
    if column.kind == "cost":
        return f'"{column.name}", "{column.name}_unit"'
    if column.kind != "duration":
        return f'"{column.name}"'
    scales = " ".join(
        f"WHEN '{unit}' THEN '{days / DAYS_IN[period]!r}'::DOUBLE" for unit, days in DAYS_IN.items()
    )
    name = column.name
    return f'round("{name}" * CASE "{name}_unit" {scales} ELSE 1 END, 6) AS "{name}"'
