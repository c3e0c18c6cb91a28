"""The days on which a lead time doesn't run: suppliers' closures, and public holidays."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from onhand.buying.closures import Closures
from onhand.forecast.model import MOST_COMING
from schemas.settings.history import holiday_calendar
from schemas.units import DAYS_IN, Period

_SATURDAY = 5


def closures_of(
    items: pl.DataFrame, first_day: date, period: Period, periods: int = MOST_COMING
) -> Closures | None:
    """From rows of `items`, for so many periods from `first_day`. None if no day is lost."""
    terms = items.select(pl.col("supplier_closed", "holidays").fill_null(""))
    calendars = terms.unique(maintain_order=True).with_row_index("row")
    starts = np.rint(np.arange(periods + 1) * DAYS_IN[period]).astype(np.int64)
    is_open = np.ones((calendars.height, starts[-1] + 1), np.bool_)
    years = list(range(first_day.year, (first_day + timedelta(int(starts[-1]))).year + 1))
    for row, spans, place in calendars.iter_rows():
        closed = [tuple(map(date.fromisoformat, span.split("/"))) for span in spans.split()]
        if place:
            holidays = holiday_calendar(place, years)
            closed += [(day, day) for day in holidays if day.weekday() < _SATURDAY]
        for first, last in closed:
            is_open[row, max((first - first_day).days, 0) : max((last - first_day).days + 1, 0)] = 0
    is_open[:, -1] = True
    if is_open.all():
        return None
    open_days = np.add.reduceat(is_open, starts, axis=1, dtype=np.float64)
    shares = open_days / np.diff(starts, append=starts[-1] + 1)
    last_closed = np.flatnonzero((shares < 1).any(axis=0))[-1]
    rows = terms.join(calendars, terms.columns, "left", maintain_order="left")["row"]
    return Closures(shares[:, : last_closed + 2], rows.cast(pl.Int64).to_numpy())
