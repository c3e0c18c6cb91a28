"""Suppliers' order days and closures, and public holidays, from dates to a `Schedule`."""

import math
from datetime import date
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from onhand._compiler import Floats
from onhand.buying.schedule import Schedule
from onhand.forecast.model import MOST_COMING
from schemas.settings import Settings
from schemas.settings.history import holiday_calendar
from schemas.units import DAYS_IN, INTERVAL, Duration, Period, parse_duration

Days = NDArray[np.datetime64]

_WORKING_WEEK, _EVERY_DAY = "Mon Tue Wed Thu Fri", "Mon Tue Wed Thu Fri Sat Sun"
# A closure can move an order day this far, so order days are listed for this long on either side.
_MARGIN_DAYS = 400
_FAR_DAYS = 4_000_000  # beyond any date


class Timeline:
    """Converts between dates and times, which are in periods from `first_day`."""

    def __init__(self, first_day: date, period: Period, periods: int = MOST_COMING) -> None:
        self.first_day, self.period = np.datetime64(first_day), period
        steps = [f"{count}{INTERVAL[period][1:]}" for count in range(periods + 1)]
        starts = pl.Series([first_day] * len(steps)).dt.offset_by(pl.Series(steps)).to_numpy()
        #: The days until each period starts.
        self.starts = (starts - self.first_day).astype(np.int64)
        self._days = np.append(self.starts, self.starts[-1] + _FAR_DAYS)
        self._times = np.append(np.arange(periods + 1), periods + _FAR_DAYS / DAYS_IN[period])

    def times(self, days: Days) -> Floats:
        return np.interp((days - self.first_day).astype(np.int64), self._days, self._times).round(6)

    def dates(self, times: Floats) -> pl.Series:
        """A time within a day counts as the next day. NaN gives null."""
        days = np.ceil(np.interp(times, self._times, self._days).round(3))
        return (pl.Series(days).fill_nan(None) + self.first_day.astype(int)).cast(int).cast(pl.Date)


def schedule_of(
    items: pl.DataFrame, timeline: Timeline, settings: Settings, *, replayed: bool = False
) -> Schedule | None:
    """From rows of `items`. None if every supplier is always open and takes orders on any day.

    No order day comes before a supplier's `next_order_date`, unless the past is `replayed`.
    """
    usual_review = parse_duration(settings.review).periods(timeline.period)
    review = pl.col("own_review").fill_null(usual_review).clip(1).cast(pl.String)
    # Named order days need no review period to repeat by.
    by_review = pl.when(pl.col("next_order_date").is_not_null() & pl.col("order_days").is_null())
    terms = items.select(
        pl.col("supplier_closed", "holidays").fill_null(""),
        *("next_order_date", "order_days"),
        pl.col("order_cycle").fill_null(by_review.then(review)),
    )
    calendars = terms.unique(maintain_order=True).with_row_index("row")
    starts, first_day = timeline.starts, timeline.first_day
    span = first_day + np.arange(-_MARGIN_DAYS, starts[-1] + _MARGIN_DAYS)
    is_open = np.ones((calendars.height, starts[-1] + 1), np.bool_)
    order_times = {}
    for row, closures, place, anchor, weekdays, cycle in calendars.iter_rows():
        closed = _closed_days(closures, span)
        holidays = _holidays(place, span)
        lost = np.concatenate((closed, holidays[np.is_busday(holidays)]))
        is_open[row, :-1] = ~np.isin(span[_MARGIN_DAYS:][: starts[-1]], lost)
        if anchor or weekdays:
            days = _order_days(anchor, weekdays, cycle, timeline.period, span)
            if anchor and not replayed:
                days = days[days >= np.datetime64(anchor)]
            closed = np.concatenate((closed, _holidays(settings.holidays, span)))
            days = _moved_to_open_days(days, closed, weekdays)
            order_times[row] = timeline.times(days[days >= first_day])
    if is_open.all() and not order_times:
        return None
    open_days = np.add.reduceat(is_open, starts, axis=1, dtype=np.float64)
    shares = open_days / np.diff(starts, append=starts[-1] + 1)
    last_closed = np.flatnonzero((shares < 1).any(axis=0)).max(initial=-1)
    times = np.full((calendars.height, max(map(len, order_times.values()), default=0)), np.nan)
    for row, own in order_times.items():
        times[row, : len(own)] = own
    rows = terms.join(calendars, terms.columns, "left", nulls_equal=True, maintain_order="left")
    return Schedule(shares[:, : last_closed + 2], times, rows["row"].cast(pl.Int64).to_numpy())


def _closed_days(closures: str, span: Days) -> Days:
    """From the text of `supplier_closed`."""
    is_closed = np.zeros(len(span), np.bool_)
    for closure in closures.split():
        first, last = np.array(closure.split("/"), "datetime64[D]")
        is_closed |= (span >= first) & (span <= last)
    return span[is_closed]


def _holidays(place: str | None, span: Days) -> Days:
    return _holidays_in(place, span[0].item().year, span[-1].item().year) if place else span[:0]


@cache
def _holidays_in(place: str, first_year: int, last_year: int) -> Days:
    days = holiday_calendar(place, list(range(first_year, last_year + 1)))
    return np.array(list(days), "datetime64[D]")


def _order_days(
    anchor: date | None, weekdays: str | None, cycle: str | None, period: Period, span: Days
) -> Days:
    """The order days within the span and around the anchor, as if there were no closures."""
    every = None if cycle is None else parse_duration(cycle)
    if every and not every.unit:
        every = Duration(every.amount, period)
    if anchor and every and (not weekdays or _in_days(every) > DAYS_IN["week"]):
        days = _repeated(anchor, every, span)
    else:
        days = span if anchor is None else np.union1d(span, _week_from(anchor))
    return np.unique(np.busday_offset(days, 0, "forward", weekdays or _EVERY_DAY))


def _week_from(day: date) -> Days:
    return np.datetime64(day, "D") + np.arange(7)


def _in_days(time: Duration) -> float:
    return round(time.amount * DAYS_IN[time.unit or "day"], 6)


def _repeated(anchor: date, every: Duration, span: Days) -> Days:
    """The anchor, and every date that is a whole number of cycles from it, to beyond the span."""
    start = np.datetime64(anchor)
    # Working days and months keep to their own calendar. Any other cycle is a number of days.
    keeps_unit = every.unit in ("working day", "month") and every.amount % 1 == 0
    length = _in_days(every) if keeps_unit else math.ceil(_in_days(every))
    first, last = (span[[0, -1]] - start).astype(np.int64) // length
    cycles = np.union1d(np.arange(first, last + 3), [0, 1]).astype(np.int64)
    if not keeps_unit:
        return start + cycles * int(length)
    steps = cycles * int(every.amount)
    if every.unit == "working day":
        return np.busday_offset(start, steps, "forward")
    months = start.astype("datetime64[M]") + steps
    return np.minimum(
        months.astype(start.dtype) + anchor.day - 1, (months + 1) - np.timedelta64(1, "D")
    )


def _moved_to_open_days(days: Days, closed: Days, weekdays: str | None) -> Days:
    """An order day on which no order can be placed moves to the next working day that is open."""
    week = " ".join({*_WORKING_WEEK.split(), *(weekdays or "").split()})
    moved = np.busday_offset(days, 0, "forward", week, closed)
    return np.unique(np.where(np.isin(days, closed), moved, days))
