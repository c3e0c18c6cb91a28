"""Stock against the textbook formula's at the same service, for the terminal and the report."""

from typing import Any

import polars as pl

from onhand.curves import stock_for


def against_textbook(textbook: dict[str, Any], curve: pl.DataFrame, service: str) -> str | None:
    """Words such as `about 5% less in units (interpolated)`, if the curve delivers as much.

    `textbook` is a row of `backtest_summary`, and `service` the column to hold equal.
    """
    parts = []
    for stock, name in (("mean_on_hand", "units"), ("mean_stock_value", "value")):
        if textbook[service] is None or not textbook[stock]:
            continue
        needed = stock_for(textbook[service], curve[service].to_numpy(), curve[stock].to_numpy())
        if needed is not None:
            change = round(100 * needed / textbook[stock]) - 100
            size = f"{abs(change)}% {'more' if change > 0 else 'less'}" if change else "as much"
            parts.append(f"{size} in {name}")
    return f"about {' and '.join(parts)} (interpolated)" if parts else None


def model_against_textbook(summary: pl.DataFrame, model: str) -> tuple[float, str] | None:
    """The service that the textbook delivered at the run's target, and the words for a model."""
    service = f"delivered_{summary['measure'][0].replace('-', '_')}"
    whole = summary.filter(segment="all")
    textbook = whole.filter(model="normal", is_run_target=True).row(0, named=True)
    words = against_textbook(textbook, whole.filter(model=model).drop_nulls("target"), service)
    return (textbook[service], words) if words else None
