"""Count what each rule did to the rows on their way to demand per period."""

from collections.abc import Iterator
from pathlib import PurePath

import polars as pl

from tasks.history.calendar import Calendar
from tasks.runtime.findings import Finding, counted, listed, units
from warehouse.store import Store


def rules_applied(store: Store, calendar: Calendar, strays: pl.DataFrame) -> Iterator[Finding]:
    period = calendar.period
    stray_rows = int(strays["row_count"].sum())
    yield Finding.of(
        "dates are near the others",
        stray_rows,
        f"{counted(stray_rows, 'row')} set aside, dated far from all the others: "
        f"{listed(strays['date'].to_list())}. --stray-dates keep counts them.",
        "set_aside",
    )
    replaced = store.frame("superseded_totals")
    rows = int(replaced["row_count"].sum())
    yield Finding.of(
        "files don't overlap",
        rows,
        f"A later file replaced {counted(rows, 'row')} ({units(replaced['units'].sum())}) of "
        f"{listed([PurePath(file).name for file in replaced['file']])} for the same item and day. "
        "If they are separate sales channels, load them with --overlap add.",
    )
    partial = calendar.periods.filter(~pl.col("in_fit"))["period_start"].to_list()
    yield Finding.of(
        "first and last periods are whole",
        len(partial),
        f"{counted(len(partial), f'part-covered {period}')} left out of the fit: "
        f"{listed(partial)}. --partial-periods keep counts them.",
    )
    counts = store.row("rule_counts")

    def cases(name: str) -> str:
        return counted(counts[name], f"item-{period}")

    yield Finding.of(
        "returns don't exceed sales",
        counts["below_zero"],
        f"Returns exceeded sales in {cases('below_zero')}, which count as zero "
        f"({units(counts['unmatched_units'] or 0)} not netted).",
    )
    yield Finding.of(
        "sums are whole units",
        counts["rounded"],
        f"Fractions were rounded to whole units in {cases('rounded')}, a change of "
        f"{units(counts['units_added'] or 0)} (see --fractions).",
    )
    yield Finding.of(
        "periods are observed",
        counts["unobserved"],
        f"{cases('unobserved')} with a blank quantity or no stock left out of the fit.",
    )
    yield Finding.of(
        "demand follows the launch date",
        counts["before_launch"],
        f"{cases('before_launch')} with demand before launch_date left out of the fit.",
    )
    alike = [f"{one} and {other}" for one, other in store.frame("codes_alike").iter_rows()]
    yield Finding.of(
        "codes differ in more than case",
        len(alike),
        f"{counted(len(alike), 'code')} also written in another case, and kept apart, such as "
        f"{alike[0] if alike else ''}.",
    )
