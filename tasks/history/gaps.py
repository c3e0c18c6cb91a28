"""Estimate demand where sales don't show it: stock-outs, blank quantities and silent locations."""

from collections import Counter
from typing import Any

import polars as pl

from schemas.tables.declaration import ITEM_KEY
from schemas.units import DAYS_IN
from tasks.history.calendar import Calendar
from tasks.runtime.findings import Finding, counted, listed, listed_items, units
from warehouse.store import Store

# A period that was in stock for at least this share is scaled by its own sales alone.
_TRUSTED_SHARE = 0.25
# A location is silent when it has no rows for so long that the probability of this is below
# `chance`. At the end of the history that takes at least `least_days_at_end`. Earlier it takes
# `least_days`, to rule out a holiday, and `least_rows` rows a step, to rule out one item's season.
_SILENCE = {"chance": 1e-3, "least_days_at_end": 3, "least_days": 7, "least_rows": 3}


def fill_gaps(
    store: Store, calendar: Calendar, sale_dates: pl.Series, *, needed: bool
) -> list[Finding]:
    counts: dict[str, Any] = Counter()
    unseen, pooled = pl.DataFrame(schema=ITEM_KEY), 0.0
    if needed:
        store.execute("pooled_gaps")
        store.execute("gaps", steps=calendar.steps)
        # A day on which most items were out of stock does not show that the shop was closed.
        step_numbers = store.frame("mostly_unobserved_steps")
        mostly_out = calendar.steps.join(step_numbers, "step_no")["step_start"]
        trading = calendar.trading_steps(pl.concat([sale_dates, mostly_out]))
        periods = calendar.whole_periods
        store.execute("fill_gaps", trading=trading, periods=periods, trusted_share=_TRUSTED_SHARE)
        counts, unseen = store.row("gap_counts"), store.frame("unobserved_items", periods=periods)
        pooled = store.run_text("SELECT coalesce(sum(lost), 0) FROM pooled_gaps").item()
        if pooled:
            store.execute("fill_pooled_gaps", trading=trading, periods=periods)

    def cases(name: str) -> str:
        return counted(counts[name], f"item-{calendar.period}")

    return [
        Finding.of(
            "periods are observed",
            counts["unobserved"],
            f"{cases('unobserved')} with a blank quantity, no stock or a silent location left out "
            "of the fit.",
        ),
        Finding.of(
            "periods are observed in full",
            counts["scaled"],
            f"{cases('scaled')} partly out of stock or unobserved scaled to the days in stock, "
            f"which adds an estimated {units(round(counts['lost']))}.",
        ),
        Finding.of(
            "pooled locations were all in stock",
            round(pooled),
            "Where only some of the pooled locations were out of stock, each is given its usual "
            f"sales, which adds an estimated {units(round(pooled))}.",
        ),
        Finding.of(
            "busy periods did not sell out",
            counts["sold_out"],
            f"{cases('sold_out')} ran out of stock but sold no less than usual, and count at "
            "their sales. Demand may have been higher.",
        ),
        Finding.of(
            "items were seen in stock",
            unseen.height,
            f"{counted(unseen.height, 'item')} sold nothing but were mostly out of stock or "
            f"unobserved, so their demand is unknown, not zero: {listed_items(unseen)}. "
            "Set their levels by hand.",
            "warning",
        ),
    ]


def find_silences(store: Store, calendar: Calendar) -> list[Finding]:
    """Fill the temporary table `silences`. Sending no rows is not the same as selling nothing."""
    store.execute("silences", step_days=DAYS_IN[calendar.step], **_SILENCE)
    silences = store.run_text(
        "SELECT coalesce(nullif(location, ''), '(none)'), after_date, before_date "
        "FROM silences ORDER BY ALL"
    )
    ongoing = pl.col("before_date").is_null()
    late = [f"{place} (last row {after})" for place, after, _ in silences.filter(ongoing).rows()]
    past = [
        f"{place} between {after} and {before}" if after else f"{place} before {before}"
        for place, after, before in silences.filter(~ongoing).rows()
    ]
    return [
        Finding.of(
            "no location has gone silent",
            len(late),
            f"{counted(len(late), 'location')} went silent while others still sent rows: "
            f"{listed(late)}. The silence is left out of the fit, not taken as zero demand. Check "
            "for a missing export; if a location has closed, leave it out with --exclude.",
            "warning",
        ),
        Finding.of(
            "locations sent rows throughout",
            len(past),
            f"A location's time with no rows is left out of the fit: {listed(past)}.",
        ),
    ]
