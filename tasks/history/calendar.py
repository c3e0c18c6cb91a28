"""Decide the periods of a history from the dates in it."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import cast

import numpy as np
import polars as pl

from schemas.errors import RefusedDataError
from schemas.limits import MAX_PERIODS
from schemas.settings.history import HistorySettings
from schemas.units import DAYS_IN, INTERVAL, WEEKDAYS, Period

# Dates are strays if a gap separates them from the rest that exceeds both this many days and this
# many times the usual gap between dates.
_STRAY_GAP_DAYS, _STRAY_GAP_MULTIPLE = 120, 12
# Strays must also hold at most this share of the rows, or at most this many rows.
_STRAY_SHARE, _STRAY_ROWS = 0.01, 3
# A period is only partly covered if the data misses at least this many of its trading days and
# this share of them. The share lets a month miss one holiday.
_MISSED_DAYS, _MISSED_SHARE = 0.7, 0.05
# A weekday is closed if it trades less than this share as often as the busiest one.
_CLOSED_SHARE = 0.25


@dataclass(frozen=True)
class Calendar:
    """A step is the time that one row stands for: a day, a week or a month, within a period."""

    period: Period
    step: Period
    periods: pl.DataFrame  # period_start, period_no, in_fit
    days: pl.DataFrame  # date, step_no, period_no: every day of every step
    steps: pl.DataFrame  # step_no, step_start, period_no

    @property
    def whole_periods(self) -> int:
        return int(self.periods["in_fit"].sum())

    @property
    def origin(self) -> date:
        """The start of period 0."""
        return self.periods.filter(period_no=0)["period_start"].item()

    def trading_steps(self, traded: pl.Series) -> pl.DataFrame:
        """The steps on which trade is possible: all but weekdays that are rare in `traded`."""
        if self.step != "day" or self.period == "day":
            return self.steps
        weekday = pl.col("step_start").dt.weekday()
        often = pl.col("step_start").is_in(traded.implode()).mean().over(weekday)
        is_open = pl.col("often") >= _CLOSED_SHARE * pl.col("often").max()
        steps = self.steps.with_columns(often=often).with_columns(is_open=is_open)
        # A period at an end of the history may have closed days only.
        kept = pl.col("is_open") | ~pl.col("is_open").any().over("period_no")
        return steps.filter(kept).select(self.steps.columns)


def finest_period(dates: pl.Series) -> Period:
    """The period that the rows already stand for; `dates` are distinct and sorted."""
    if dates.len() == 1:
        return "month" if dates[0].day == 1 else "week" if dates[0].weekday() == 0 else "day"
    same_day = dates.dt.day().n_unique() == 1 or (dates == dates.dt.month_end()).all()
    same_weekday = dates.dt.weekday().n_unique() == 1
    one_a_month = dates.dt.month_start().is_unique().all()
    # Monthly rows may be dated on the first or the last working day of each month.
    near_an_end = (dates.dt.day() <= 4).all() or (dates.dt.day() >= 26).all()
    if one_a_month and (same_day or (near_an_end and not same_weekday)):
        return "month"
    # A week that is cut in two at New Year leaves a few dates on other weekdays.
    usual = np.bincount(dates.dt.weekday()).max()
    return "week" if usual >= 0.9 * dates.len() else "day"


def without_strays(days: pl.DataFrame) -> pl.DataFrame:
    """Drop small groups of dates, at either end, that a long gap separates from all the rest.

    `days` has `date` and `row_count`, in date order.
    """
    gaps = days["date"].diff().dt.total_days()
    if days.height < 3:
        return days
    long_gap = max(_STRAY_GAP_DAYS, _STRAY_GAP_MULTIPLE * cast(float, gaps.median()))
    days = days.with_columns(group=(gaps > long_gap).fill_null(False).cum_sum())
    rows, all_rows = pl.col("row_count").sum().over("group"), int(days["row_count"].sum())
    small = (rows <= _STRAY_SHARE * all_rows) | ((rows <= _STRAY_ROWS) & (4 * rows < all_rows))
    kept = days.filter(~small)["date"]
    if kept.is_empty():
        return days.drop("group")
    return days.filter(pl.col("date").is_between(kept[0], kept[-1])).drop("group")


def usual_weekday(dates: pl.Series) -> int:
    """0 for Monday."""
    return int(np.bincount(dates.dt.weekday()).argmax()) - 1


def starts_of(dates: pl.Series, period: Period, first_weekday: int) -> pl.Series:
    """The first day of the period that each date is in."""
    shift = timedelta(days=first_weekday if period == "week" else 0)
    return (dates - shift).dt.truncate(INTERVAL[period]) + shift


def days_of(starts: pl.Series, period: Period) -> pl.Series:
    """For each start, the list of the days of its period."""
    ends = starts.dt.offset_by(INTERVAL[period])
    return pl.date_ranges(starts, ends, closed="left", eager=True)


def make_calendar(dates: pl.Series, settings: HistorySettings) -> Calendar:
    """`dates` are distinct and sorted."""
    finest = finest_period(dates)
    period = settings.period or finest
    step = min(finest, period, key=DAYS_IN.__getitem__)
    length = INTERVAL[period]
    first_weekday = usual_weekday(dates) if finest == "week" else 0
    if settings.week_start and period == "week":
        first_weekday = WEEKDAYS.index(settings.week_start)
    starts = starts_of(dates, period, first_weekday)
    every_start = pl.date_range(starts[0], starts[-1], length, eager=True)
    if every_start.len() > MAX_PERIODS:
        raise RefusedDataError(
            f"The history runs from {dates[0]} to {dates[-1]}: {every_start.len():,} {period}s, "
            f"and the limit is {MAX_PERIODS:,}. Choose a longer --period, or export less."
        )
    whole = np.full(every_start.len(), True)
    if settings.partial_periods == "drop":
        ends = every_start.dt.offset_by(length)
        for edge in (0, -1) if step != period else ():
            whole[edge] = _is_covered(dates, every_start[edge], ends[edge])
        if step == period:  # The last period's row is incomplete if that period is not over.
            whole[-1] = ends[-1] <= settings.last_day + timedelta(days=1)
        whole |= not whole.any()  # If no period is whole, use them all.
    periods = pl.DataFrame({"period_start": every_start, "in_fit": whole}).with_columns(
        period_no=pl.int_range(pl.len(), dtype=pl.Int32) - int(whole.argmax())
    )
    first, last = starts_of(dates[[0, -1]], step, first_weekday)
    step_starts = pl.date_range(first, last, INTERVAL[step], eager=True)

    def period_of(days: pl.Series) -> pl.Series:
        # A week may begin before the first month does.
        place = every_start.search_sorted(days, "right").cast(pl.Int32) - 1
        return periods["period_no"][place.clip(0)]

    steps = pl.DataFrame({"step_start": step_starts, "period_no": period_of(step_starts)})
    steps = steps.with_columns(step_no=pl.int_range(pl.len(), dtype=pl.Int32))
    days = steps.select("step_no", date=days_of(step_starts, step)).explode("date")
    days = days.with_columns(period_of(days["date"]))
    return Calendar(period, step, periods, days, steps)


def _is_covered(dates: pl.Series, start: date, end: date) -> bool:
    """Whether the data spans a period's trading days: a week that ends on Friday may be whole."""
    span = pl.date_range(dates[0], dates[-1], eager=True)
    traded, passed = (np.bincount(d.dt.weekday(), minlength=8) for d in (dates, span))
    # A weekday that the data never reaches is assumed to be a trading day.
    chance = np.divide(traded, passed, out=np.ones(8), where=passed > 0)
    days = pl.date_range(start, end, closed="left", eager=True)
    expected = chance[days.dt.weekday().to_numpy()]
    missed = expected[~days.is_between(dates[0], dates[-1]).to_numpy()].sum()
    return missed < max(_MISSED_DAYS, _MISSED_SHARE * expected.sum())
