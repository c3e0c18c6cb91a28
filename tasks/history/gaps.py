"""Estimate demand where sales don't show it: stock-outs, blank quantities and silent locations."""

from collections import Counter
from typing import Any

import polars as pl

from tasks.history.calendar import Calendar
from tasks.runtime.findings import Finding, counted, item_name, listed, units
from warehouse.store import Store

# A period that was in stock for at least this share is scaled by its own sales alone.
_TRUSTED_SHARE = 0.25


def fill_gaps(
    store: Store, calendar: Calendar, sale_dates: pl.Series, *, needed: bool
) -> list[Finding]:
    counts: dict[str, Any] = Counter()
    unseen = pl.DataFrame()
    if needed:
        store.execute("gaps", steps=calendar.steps)
        # A weekday with no sales is no closed day if there was nothing to sell.
        mostly_out = calendar.steps.join(store.frame("mostly_out_steps"), "step_no")["step_start"]
        trading = calendar.trading_steps(pl.concat([sale_dates, mostly_out]))
        periods = calendar.whole_periods
        store.execute("fill_gaps", trading=trading, periods=periods, trusted_share=_TRUSTED_SHARE)
        counts, unseen = store.row("gap_counts"), store.frame("unseen_items", periods=periods)
    examples = [item_name(*key) for key in unseen.head().iter_rows()]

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
            "busy periods did not sell out",
            counts["sold_out"],
            f"{cases('sold_out')} ran out of stock but sold no less than usual, and count at "
            "their sales. Demand may have been higher.",
        ),
        Finding.of(
            "items were seen in stock",
            unseen.height,
            f"{counted(unseen.height, 'item')} sold nothing but were mostly out of stock or "
            f"unobserved, so their demand is unknown, not zero: {listed(examples, unseen.height)}. "
            "Set their levels by hand.",
            "warning",
        ),
    ]
