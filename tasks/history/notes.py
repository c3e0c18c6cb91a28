"""Say how the calendar and the catalogue came out."""

from collections.abc import Iterator

import polars as pl

from schemas.settings.history import HistorySettings
from tasks.history.calendar import Calendar
from tasks.runtime.findings import Finding, counted, listed
from warehouse.store import Store


def notes(store: Store, settings: HistorySettings, calendar: Calendar) -> Iterator[Finding]:
    period = calendar.period
    partial = calendar.periods.filter(~pl.col("in_fit"))["period_start"].to_list()
    yield Finding.of(
        "first and last periods are whole",
        len(partial),
        f"{counted(len(partial), f'part-covered {period}')} left out of the fit: "
        f"{listed(partial)}. --partial-periods keep counts them.",
    )
    yield Finding.of(
        "weeks start on Monday",
        int(period == "week" and not settings.week_start and calendar.origin.weekday() != 0),
        f"Weeks start on {calendar.origin:%A}, as the dates do. If those are the weeks' last days, "
        "name the first with --week-start.",
    )
    early = store.run_text(
        "SELECT count(*) FROM period_demand JOIN (FROM items WHERE launch_period_no IS NOT NULL) "
        "USING (item_no) WHERE quantity > 0 AND period_no < launch_period_no"
    ).item()
    yield Finding.of(
        "demand follows the launch date",
        early,
        f"{counted(early, f'item-{period}')} with demand before launch_date left out of the fit.",
    )
    alike = [f"{one} and {other}" for one, other in store.frame("codes_alike").iter_rows()]
    yield Finding.of(
        "codes differ in more than case",
        len(alike),
        f"{counted(len(alike), 'code')} also written in another case, and kept apart, such as "
        f"{alike[0] if alike else ''}.",
    )
