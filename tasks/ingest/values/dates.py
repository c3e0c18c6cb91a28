"""Read a column of dates: see all its values, decide their format, and then convert them."""

import re
from collections.abc import Callable
from datetime import date

import polars as pl

from schemas.settings.reading import DateFormat
from schemas.units import Period
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import UnclearError, as_text
from tasks.ingest.values.column_readers import ColumnReader
from tasks.ingest.values.date_format import (
    NUMBERED,
    ORDERS,
    Decision,
    WrittenDate,
    decide_numbered,
    decide_order,
    proven_order,
    require_unswapped,
    require_years,
)
from tasks.ingest.values.date_parsing import Form, is_non_iso_week_53, readings, without_time
from tasks.ingest.values.numbered_periods import dates_of_numbered_periods, numbered
from tasks.runtime.findings import Finding, quoted

# This is over 500 years of days, so a column with more distinct values does not hold dates.
_MAX_DISTINCT_DATES = 200_000
_NO_DATE = (*vocabulary.MISSING, "-", "00.00.0000", "00/00/0000", "0000-00-00", "00000000")


class DateColumn(ColumnReader):
    def __init__(
        self,
        chosen: DateFormat | None,
        named: Period | None,
        *,
        is_history: bool,
        may_be_numbered: bool = False,
        first_date: str | None = None,
    ) -> None:
        """`chosen` is --date-format, and `named` is the period that the header mentions.

        In a demand file (`is_history`), `chosen` overrides whatever the dates suggest.
        """
        self._may_be_numbered = may_be_numbered
        self._first_date = first_date
        self._chosen = chosen
        self._named = named
        self._is_history = is_history
        self._values: dict[str, WrittenDate] = {}
        self._timed = False
        # The order that this column, or another in its file, proves.
        self._proven: DateFormat | None = None
        self.formats: list[DateFormat] = []  # the formats decided on, if the dates needed any
        self._days: dict[str, date] = {}

    def needs_survey(self, dtype: pl.DataType) -> bool:
        return dtype not in (pl.Date, pl.Datetime)

    def survey(self, cells: pl.Series, lines: pl.Series) -> None:
        seen = pl.DataFrame({"cell": cells, "line": lines})
        seen = seen.group_by("cell").agg(pl.min("line"), rows=pl.len())
        seen = seen.with_columns(cell=as_text(seen["cell"])).drop_nulls()
        days = seen.group_by(text=without_time(seen["cell"])).agg(pl.min("line"), pl.sum("rows"))
        self._timed |= seen["cell"].n_unique() > 1.5 * days.height
        for text, line, rows in days.sort("line", "text").iter_rows():
            if text in self._values:
                self._values[text].rows += rows
            elif len(self._values) < _MAX_DISTINCT_DATES:
                self._values[text] = WrittenDate(text, readings(text), line, rows)

    def settle(self) -> list[Finding]:
        counted = [v for v in self._values.values() if not v.readings and numbered(v.text)]
        rows = sum(value.rows for value in self._values.values())
        if self._may_be_numbered and sum(value.rows for value in counted) > rows / 2:
            self._days, finding = dates_of_numbered_periods(counted, self._named, self._first_date)
            return [finding]
        decisions = []
        if ordered := self._written_as(*ORDERS):
            if self._is_history and not self._chosen:
                require_unswapped(self._written_as("day"), ordered)
            order = (
                Decision(self._proven)
                if self._proven
                else self._decide(ORDERS, lambda: decide_order(ordered, self._named, self._timed))
            )
            decisions.append((order, ordered))
        if yearly := self._written_as(*NUMBERED):
            period = self._decide(NUMBERED, lambda: decide_numbered(yearly, self._named))
            decisions.append((period, yearly))
        forms: list[Form] = ["day", "month", "short-month", *(d.format for d, _ in decisions)]
        self._days = {
            value.text: value.readings[form] for form in forms for value in self._written_as(form)
        }
        if self._is_history:
            self._drop_stray_months([form for form in forms if form.endswith("month")])
            short = [v for v in self._written_as("short-month") if v.text in self._days]
            if short and self._chosen != "year-month":
                require_years(short)
        self.formats = [decision.format for decision, _ in decisions]
        findings = [
            _format_note(decision, values) for decision, values in decisions if decision.why
        ]
        if extra_weeks := [
            text
            for text, day in self._days.items()
            if "53" in text and is_non_iso_week_53(text, day)
        ]:
            message = (
                f"The ISO calendar has no week {quoted(extra_weeks, 2)}, "
                "so it joins the next week 1."
            )
            findings.append(Finding("week 53", "note", message, len(extra_weeks)))
        return findings

    def convert(self, cells: pl.Series) -> dict[str, pl.Series]:
        if not self.needs_survey(cells.dtype):
            return {"": cells.dt.date()}
        distinct = cells.unique().drop_nulls()
        text = as_text(distinct)
        days = without_time(text).replace_strict(self._days, default=None, return_dtype=pl.Date)
        blank = text.is_null() | text.str.to_lowercase().is_in(_NO_DATE)
        unreadable = distinct.filter(days.is_null() & ~blank)
        return {
            "": cells.replace_strict(distinct, days, default=None, return_dtype=pl.Date),
            "_readable": ~cells.is_in(unreadable.implode()).fill_null(False),
        }

    def _written_as(self, *forms: Form) -> list[WrittenDate]:
        return [v for v in self._values.values() if any(form in v.readings for form in forms)]

    def _decide(self, formats: tuple[DateFormat, ...], decide: Callable[[], Decision]) -> Decision:
        if self._chosen not in formats:
            return decide()
        assert self._chosen is not None
        # The option may have been meant for the demand file, so in any other file the dates
        # override it if they fit only one format.
        if not self._is_history:
            try:
                if not (proven := decide()).why:
                    return proven
            except UnclearError:
                pass
        return Decision(self._chosen)

    def _drop_stray_months(self, month_forms: list[Form]) -> None:
        """Treat a few months in a column of days or weeks as unreadable.

        Such a value is a subtotal or a truncated date, and doesn't mean the first of the month.
        """
        months = {value.text: value.rows for value in self._written_as(*month_forms)}
        within = sum(self._values[text].rows for text, day in self._days.items() if day.day != 1)
        if within > sum(months.values()):
            self._days = {text: day for text, day in self._days.items() if text not in months}


def share_order(columns: list[DateColumn]) -> None:
    """Let the date columns of one file settle each other's order of day and month.

    An end date of 16/02/2025 shows how to read a start date of 03/02/2025, if the two use the same
    separators.
    """
    found = [
        (column, re.sub(r"\d", "", values[0].text), proven_order(values))
        for column in columns
        if (values := column._written_as(*ORDERS))
    ]
    for column, separators, own in found:
        orders = {order for _, others, order in found if order and others == separators}
        column._proven = own or (orders.pop() if len(orders) == 1 else None)


def _format_note(decision: Decision, values: list[WrittenDate]) -> Finding:
    how = {"year-month": "months", "year-week": "ISO weeks"}.get(decision.format, decision.format)
    message = f"Dates are read as {how}, since {decision.why}. If that is wrong, set --date-format."
    return Finding("date format", "note", message, sum(value.rows for value in values))
