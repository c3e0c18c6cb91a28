"""Take a return off the sale that it reverses, rather than off the period in which it came back."""

from collections import Counter
from typing import Any

from schemas.units import Period
from tasks.runtime.findings import Finding, counted, units
from warehouse.store import Store

_MOST_DAYS_TO_RETURN = 183


def match_returns(store: Store, period: Period, *, needed: bool) -> list[Finding]:
    counts: dict[str, Any] = Counter()
    if needed:
        store.execute("reversed_sales", most_days=_MOST_DAYS_TO_RETURN)
        store.execute("move_returns")
        counts = store.row("return_counts")
    return [
        Finding.of(
            "returns fall in the period of their sale",
            counts["moved"],
            f"{counted(counts['moved'], 'return')} ({units(counts['moved_units'])}) taken off the "
            f"sale in an earlier {period} that each reverses.",
        ),
        Finding.of(
            "returns don't exceed sales",
            counts["below_zero"],
            f"Returns exceeded sales in {counted(counts['below_zero'], f'item-{period}')}, which "
            f"count as zero ({units(counts['unmatched_units'])} not netted).",
        ),
    ]
