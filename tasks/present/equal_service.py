"""Compare onhand's stock with a rival formula's at the same delivered service."""

from typing import Any

import polars as pl

from onhand.backtest.rivals import RIVALS
from onhand.optimise.curves import stock_for

#: Columns of `backtest_summary` to compare, each with the word for what it is counted in.
STOCK = {"mean_on_hand": "units", "mean_stock_value": "value"}
WASTE = {"units_wasted": "units"}
WHAT_RIVALS_DO = (
    "The ERP's rule is exponential smoothing, with safety stock set from its forecast "
    "errors. The textbook formula uses the mean and standard deviation of the whole "
    "history. Neither allows for seasons or promotions."
)


def against_rival(
    rival: dict[str, Any], curve: pl.DataFrame, service: str, amounts: dict[str, str] = STOCK
) -> str | None:
    """Words such as `about 5% less in units (interpolated)`.

    `rival` is a row of `backtest_summary`, and `service` is the column to hold equal. Returns None
    if `curve` does not reach the rival's service.
    """
    parts = []
    for stock, name in amounts.items():
        if rival[service] is None or not rival[stock]:
            continue
        needed = stock_for(rival[service], curve[service].to_numpy(), curve[stock].to_numpy())
        if needed is not None:
            change = round(100 * needed / rival[stock]) - 100
            size = f"{abs(change)}% {'more' if change > 0 else 'less'}" if change else "as much"
            parts.append(f"{size} in {name}")
    return f"about {' and '.join(parts)} (interpolated)" if parts else None


def against_rivals(
    summary: pl.DataFrame, model: str, amounts: dict[str, str] = STOCK
) -> dict[str, tuple[float, str]]:
    """For each rival, its service at the run's target and how the model's stock compares."""
    service = f"delivered_{summary['measure'][0].replace('-', '_')}"
    whole = summary.filter(segment="all")
    curve = whole.filter(model=model).drop_nulls("target")
    return {
        rival["model"]: (rival[service], words)
        for name in RIVALS
        for rival in whole.filter(model=name, is_run_target=True).to_dicts()
        if (words := against_rival(rival, curve, service, amounts))
    }
