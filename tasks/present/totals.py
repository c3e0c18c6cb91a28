"""Totals in words, for the summaries."""

from typing import Any

from tasks.present.figures import money
from tasks.runtime.findings import counted


def worth(total: dict[str, Any]) -> str:
    """The ending that gives the `value` of some units, and the `items_without_cost` left out."""
    if total["value"] is None:
        return ""
    gaps = total["items_without_cost"]
    return f", worth {money(total['value'])}" + (
        f" (no cost for {counted(gaps, 'item')})" if gaps else ""
    )


def approximate_for(total: dict[str, Any]) -> str:
    """`; approximate for 3 items`, or nothing if every item's figure is exact."""
    items = total["approximate_items"]
    return f"; approximate for {counted(items, 'item')}" if items else ""
