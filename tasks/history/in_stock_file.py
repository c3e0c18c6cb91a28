"""Match the in-stock file to the demand history. One may be daily and the other weekly."""

from pathlib import PurePath

import polars as pl

from schemas.inputs.in_stock import IN_STOCK_FILE
from schemas.units import DAYS_IN
from tasks.history.calendar import Calendar, days_of, finest_period, starts_of, usual_weekday
from tasks.runtime.findings import Finding, counted, listed_items
from warehouse.loads import active_loads
from warehouse.store import Store


def list_gaps(store: Store, calendar: Calendar) -> list[Finding]:
    """Fill the temporary table `listed_gaps`. There are no findings if there is no such file."""
    loads = active_loads(store, IN_STOCK_FILE.name)
    if not loads:
        store.run_text(
            "CREATE OR REPLACE TEMP TABLE listed_gaps "
            "(item_no INT, place VARCHAR, step_no INT, missed DOUBLE)"
        )
        return []
    load, name = loads[0]["load_id"], PurePath(loads[0]["file"]).name
    cover = _cover(store.frame("in_stock_dates", load=load), calendar)
    by_location = store.has_rows("items WHERE location <> ''")
    store.execute("listed_gaps", load=load, by_location=by_location, cover=cover)
    unknown = store.frame("unknown_in_stock_items", load=load, by_location=by_location)
    return [
        Finding.of(
            "the in-stock file's items are known",
            unknown.height,
            f"{name} has {counted(unknown.height, 'item')} that no other file has: "
            f"{listed_items(unknown)}. Check its codes and locations.",
            "warning",
        ),
        Finding.of(
            "the in-stock file's dates are in the history",
            int(cover.is_empty()),
            f"No date of {name} is within the demand history, so it changes nothing.",
            "warning",
        ),
    ]


def _cover(dates: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """The share of each step of the history that each date of the file stands for."""
    listed_dates = dates["date"]
    grain = finest_period(listed_dates)
    if dates.height <= 2:  # Two dates are too few to show whether each is a day or a week.
        are_steps = listed_dates.is_in(calendar.steps["step_start"].implode()).all()
        grain = calendar.step if are_steps else "day"
    # A file that lists only stock-outs skips dates, so they may be a week apart by chance.
    lists_every_date = dates["any_in_stock"].any()
    cover = dates.select("date", day="date", share=pl.lit(1.0))
    if DAYS_IN[grain] > DAYS_IN[calendar.step] and lists_every_date:
        starts = starts_of(listed_dates, grain, usual_weekday(listed_dates))
        cover = cover.with_columns(day=days_of(starts, grain)).explode("day")
        grain = "day"
    cover = cover.join(calendar.days.select("step_no", day="date"), "day")
    if DAYS_IN[grain] >= DAYS_IN[calendar.step]:
        return cover
    # A file that lists every day but Sunday has weeks of six days.
    weekdays = cover["day"].dt.weekday().unique() if lists_every_date else pl.Series(range(1, 8))
    if grain == "week":
        weekdays = pl.Series([usual_weekday(listed_dates) + 1])
    days = calendar.days.filter(pl.col("date").dt.weekday().is_in(weekdays.to_list()))
    return cover.join(days.group_by("step_no").len(), "step_no").with_columns(
        share=1 / pl.col("len")
    )
