"""Decide the periods of a history from the dates in it."""

from dataclasses import dataclass
from datetime import date
from typing import cast

import numpy as np
import polars as pl

from schemas.errors import RefusedDataError
from schemas.limits import MAX_PERIODS
from schemas.settings.history import HistorySettings
from schemas.units import DAYS_IN, Period

_LENGTH: dict[Period, str] = {"day": "1d", "week": "1w", "month": "1mo"}
# A stray date lies beyond a silence this long, in days and in usual gaps between dates...
_SHORTEST_SILENCE, _SILENCE_IN_GAPS = 120, 12
# ...with at most this share of the rows, or this many.
_STRAY_SHARE, _STRAY_ROWS = 0.01, 3
# A period is part covered if it lacks most of a trading day, and more than a holiday in a month.
_MISSED_DAYS, _MISSED_SHARE = 0.7, 0.05


@dataclass(frozen=True)
class Calendar:
    period: Period
    periods: pl.DataFrame  # period_start, period_no, in_fit
    dates: pl.DataFrame  # date, period_no

    @property
    def whole_periods(self) -> int:
        return int(self.periods["in_fit"].sum())

    @property
    def origin(self) -> date:
        """The start of period 0."""
        return self.periods.filter(period_no=0)["period_start"].item()


def finest_period(dates: pl.Series) -> Period:
    """The period that the rows already stand for; `dates` are distinct and sorted."""
    if dates.len() == 1:
        return "month" if dates[0].day == 1 else "week" if dates[0].weekday() == 0 else "day"
    same_day = dates.dt.day().n_unique() == 1 or (dates == dates.dt.month_end()).all()
    same_weekday = dates.dt.weekday().n_unique() == 1
    one_a_month = dates.dt.month_start().is_unique().all()
    # Such as the first or the last working day of each month.
    near_an_end = (dates.dt.day() <= 4).all() or (dates.dt.day() >= 26).all()
    if one_a_month and (same_day or (near_an_end and not same_weekday)):
        return "month"
    # A week that is cut in two at New Year leaves a few dates on other weekdays.
    usual = np.bincount(dates.dt.weekday()).max()
    return "week" if usual >= 0.9 * dates.len() else "day"


def without_strays(days: pl.DataFrame) -> pl.DataFrame:
    """Drop small groups of dates, at either end, that a long silence parts from all the rest.

    `days` has `date` and `row_count`, in date order.
    """
    gaps = days["date"].diff().dt.total_days()
    if days.height < 3:
        return days
    silence = max(_SHORTEST_SILENCE, _SILENCE_IN_GAPS * cast(float, gaps.median()))
    days = days.with_columns(group=(gaps > silence).fill_null(False).cum_sum())
    rows, all_rows = pl.col("row_count").sum().over("group"), int(days["row_count"].sum())
    small = (rows <= _STRAY_SHARE * all_rows) | ((rows <= _STRAY_ROWS) & (4 * rows < all_rows))
    kept = days.filter(~small)["date"]
    if kept.is_empty():
        return days.drop("group")
    return days.filter(pl.col("date").is_between(kept[0], kept[-1])).drop("group")


def make_calendar(dates: pl.Series, settings: HistorySettings) -> Calendar:
    """`dates` are distinct and sorted."""
    finest = finest_period(dates)
    period = settings.period or finest
    length = _LENGTH[period]
    starts = dates.dt.truncate(length)
    every_start = pl.date_range(starts[0], starts[-1], length, eager=True)
    if every_start.len() > MAX_PERIODS:
        raise RefusedDataError(
            f"The history runs from {dates[0]} to {dates[-1]}: {every_start.len():,} {period}s, "
            f"and the limit is {MAX_PERIODS:,}. Choose a longer --period, or export less."
        )
    whole = np.full(every_start.len(), True)
    if settings.partial_periods == "drop" and DAYS_IN[period] > DAYS_IN[finest]:
        ends = every_start.dt.offset_by(length)
        for edge in (0, -1):
            whole[edge] = _is_covered(dates, every_start[edge], ends[edge])
        whole |= not whole.any()  # a little history is better than none
    periods = pl.DataFrame({"period_start": every_start, "in_fit": whole}).with_columns(
        period_no=pl.int_range(pl.len(), dtype=pl.Int32) - int(whole.argmax())
    )
    numbered = pl.DataFrame({"date": dates, "period_start": starts}).join(periods, "period_start")
    return Calendar(period, periods, numbered.select("date", "period_no"))


def _is_covered(dates: pl.Series, start: date, end: date) -> bool:
    """Whether the data spans a period's trading days: a week that ends on Friday may be whole."""
    span = pl.date_range(dates[0], dates[-1], eager=True)
    traded, passed = (np.bincount(d.dt.weekday(), minlength=8) for d in (dates, span))
    # A weekday that the data never reaches is taken for a trading day.
    chance = np.divide(traded, passed, out=np.ones(8), where=passed > 0)
    days = pl.date_range(start, end, closed="left", eager=True)
    expected = chance[days.dt.weekday().to_numpy()]
    missed = expected[~days.is_between(dates[0], dates[-1]).to_numpy()].sum()
    return missed < max(_MISSED_DAYS, _MISSED_SHARE * expected.sum())
