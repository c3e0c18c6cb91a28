"""Public holidays, as named events whose effects the demand model learns."""

import polars as pl

from schemas.settings.history import holiday_calendar


def holiday_periods(place: str, days: pl.DataFrame) -> pl.DataFrame:
    """Rows of `holiday_periods`, from each `date` and its `period_no`.

    A period that holds several holidays is named after the first. A day off in place of a holiday
    that falls on a weekend has a name of its own.
    """
    years = days["date"].dt.year().unique().to_list()
    listed = pl.DataFrame(
        list(holiday_calendar(place, years).items()),
        {"date": pl.Date, "name": pl.String},
        orient="row",
    )
    periods = days.join(listed, "date").sort("date").unique("period_no", keep="first")
    return periods.select("period_no", event_name=-pl.col("name").rank("dense").cast(pl.Int64))
