"""Decide the periods of a history from the dates in it."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.errors import RefusedDataError
from schemas.limits import MAX_PERIODS
from schemas.units import Period

_LENGTH: dict[Period, str] = {"day": "1d", "week": "1w", "month": "1mo"}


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
    usual = dates.dt.weekday().value_counts()["count"].max()
    return "week" if usual >= 0.9 * dates.len() else "day"  # type: ignore[operator]


def make_calendar(dates: pl.Series, period: Period | None) -> Calendar:
    period = period or finest_period(dates)
    starts = dates.dt.truncate(_LENGTH[period])
    every_start = pl.date_range(starts[0], starts[-1], _LENGTH[period], eager=True)
    if every_start.len() > MAX_PERIODS:
        raise RefusedDataError(
            f"The history runs from {dates[0]} to {dates[-1]}: {every_start.len():,} {period}s, "
            f"and the limit is {MAX_PERIODS:,}. Choose a longer --period, or export less."
        )
    periods = pl.DataFrame({"period_start": every_start}).with_columns(
        period_no=pl.int_range(pl.len(), dtype=pl.Int32), in_fit=True
    )
    numbered = pl.DataFrame({"date": dates, "period_start": starts}).join(periods, "period_start")
    return Calendar(period, periods, numbered.select("date", "period_no"))
