"""Round each period's demand to whole units."""

from collections import Counter
from typing import Any

from schemas.units import Period
from tasks.runtime.findings import Finding, counted, units
from warehouse.store import Store

_MOST_ADDED = 0.05


def round_fractions(store: Store, period: Period, rule: str, *, needed: bool) -> list[Finding]:
    counts: dict[str, Any] = Counter()
    if needed:
        store.execute("round_fractions", rule=rule)
        counts = store.row("rounding_counts", most_share=_MOST_ADDED)
    cases = counted(counts["rounded"], f"item-{period}")
    return [
        Finding.of(
            "sums are whole units",
            counts["rounded"],
            f"Fractions were rounded to whole units in {cases}, a change of "
            f"{units(counts['units_added'])} (see --fractions).",
        ),
        Finding.of(
            "rounding keeps each item's total",
            counts["inflated"],
            f"--fractions {rule} added more than {_MOST_ADDED:.0%} to the demand of "
            f"{counted(counts['inflated'], 'item')}. --fractions carry keeps each total.",
            "warning",
        ),
    ]
