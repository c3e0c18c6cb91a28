"""List the catalogue: every item that was sold or is in the item file, with its own settings."""

from schemas.inputs import ITEM_FILE, InputColumn
from schemas.tables.catalogue import ITEMS
from schemas.units import DAYS_IN, Period, parse_duration
from tasks.history.calendar import Calendar
from tasks.runtime.step import Run


def list_items(run: Run, calendar: Calendar) -> None:
    period, settings = calendar.period, run.settings
    columns = ", ".join(_in_periods(column, period) for column in ITEM_FILE.columns)
    run.store.run_text(
        f"CREATE OR REPLACE TEMP VIEW listed_items AS SELECT {columns} FROM {ITEM_FILE.table} "
        "WHERE load_id IN (SELECT load_id FROM loads WHERE status = 'active')"
    )
    run.store.rebuild(
        ITEMS,
        period=period,
        origin=calendar.origin,
        review=parse_duration(settings.review).periods(period),
        lead_time=parse_duration(settings.lead_time).periods(period),
        target=settings.target,
        periods_per_year=365.25 / DAYS_IN[period],
    )


def _in_periods(column: InputColumn, period: Period) -> str:
    """SQL for a column of the item file; a duration becomes a number of periods, not yet whole."""
    if column.kind == "cost":
        return f'"{column.name}", "{column.name}_unit"'
    if column.kind != "duration":
        return f'"{column.name}"'
    scales = " ".join(
        f"WHEN '{unit}' THEN '{days / DAYS_IN[period]!r}'::DOUBLE" for unit, days in DAYS_IN.items()
    )
    name = column.name
    return f'round("{name}" * CASE "{name}_unit" {scales} ELSE 1 END, 6) AS "{name}"'
