"""Decide which dates are history, leaving out future dates and those far from all the others."""

from dataclasses import dataclass

import polars as pl

from schemas.errors import RefusedDataError
from schemas.settings.history import HistorySettings
from schemas.tables.audit import REJECTED_ROWS
from tasks.history.calendar import without_strays
from tasks.runtime.findings import Finding, counted, listed
from warehouse.store import Store


@dataclass(frozen=True)
class Span:
    dates: pl.Series  # the dates that have a row that counts as demand, in order
    sale_dates: pl.Series
    findings: tuple[Finding, ...]


def find_span(store: Store, settings: HistorySettings) -> Span:
    days = store.frame("rows_by_date")
    if days.is_empty():
        raise RefusedDataError(
            "No row of the demand files counts as demand. `onhand inspect FILE` shows why."
        )
    is_past = pl.col("date") <= settings.last_day
    past, future = days.filter(is_past), days.filter(~is_past)
    limit = f"--as-of {settings.as_of}" if settings.as_of else "today"
    if past.is_empty():
        raise RefusedDataError(
            f"Every demand row is dated after {limit}, from {future['date'][0]} on, so there is no "
            "history. Check the date column, or give a later day with --as-of."
        )
    kept = without_strays(past) if settings.stray_dates == "drop" else past
    strays = past.join(kept, "date", "anti").sort("date")
    if strays.height:
        reason = "date is far from all the others"
        store.append_query(REJECTED_ROWS, "stray_rows", strays=strays, reason=reason)
    stray_rows, future_rows = (int(rows["row_count"].sum()) for rows in (strays, future))
    findings = (
        Finding.of(
            "dates are near the others",
            stray_rows,
            f"{counted(stray_rows, 'row')} set aside, dated far from all the others: "
            f"{listed(strays['date'].to_list())}. To count them, set --stray-dates keep.",
            "set_aside",
        ),
        Finding.of(
            "dates are in the past",
            future_rows,
            f"{counted(future_rows, 'row')} dated after {limit} left out, as the future is not "
            f"history: {listed(future['date'].to_list())}.",
            "note" if settings.as_of else "warning",
        ),
    )
    return Span(kept["date"], kept.filter("has_sales")["date"], findings)
