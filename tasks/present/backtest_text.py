"""The lines that end a backtest."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from onhand.backtesting import MODELS
from schemas.tables.backtest import BACKTEST_OPTIMISATION, BACKTEST_SUMMARY
from tasks.backtest.equal_service import stock_for
from tasks.backtest.replay import Trial
from tasks.present.figures import amount, money, percent
from tasks.present.terminal import labelled, shown, text_table
from tasks.runtime.findings import counted
from tasks.runtime.step import Run

FILL_RATES = {"volume": "delivered_fill_rate", "value": "delivered_value_fill_rate"}
_LEFT_OUT = {
    "no_earlier_demand": "with no demand before the replay",
    "too_short": "not observed for a whole cycle",
}


def describe_backtest(run: Run, trial: Trial) -> str:
    summary = run.store.read(BACKTEST_SUMMARY).filter(segment="all")
    at_target = {row["model"]: row for row in summary.filter("is_run_target").to_dicts()}
    first, settings = at_target["auto"], run.settings
    measure = "CSL" if settings.measure == "csl" else "fill rate"
    column = f"delivered_{settings.measure.replace('-', '_')}"
    target = "at each item's own target" if first["target"] is None else _asked(first["target"])
    policy = "(R, S)" if settings.policy == "rs" else "(s, Q)"
    head = [
        (
            "Backtest",
            f"{counted(first['items'], 'item')} over the last "
            f"{counted(first['periods'], trial.period)}, from {first['first_period']}, planned "
            "at each review from earlier periods only",
        ),
        *_left_out(run),
        ("Asked", f"{measure} {target}, {policy}, {settings.shortage.replace('-', ' ')}"),
    ]
    tables = [text_table([_figures(at_target[model]) for model in MODELS])]
    ranged = summary.drop_nulls("target").sort("target")
    if ranged["target"].n_unique() > 1:
        across = [
            {f"{measure} asked": model}
            | {_asked(row["target"]): percent(row[column]) for row in rows.to_dicts()}
            for model, rows in ((model, ranged.filter(model=model)) for model in MODELS)
        ]
        tables.append(text_table(across))
    tail = [
        *_at_equal_service(ranged, column),
        *_savings(at_target["normal"], run.store.read(BACKTEST_OPTIMISATION)),
        ("Results", shown(run.store.layout.published)),
    ]
    return "\n\n".join([labelled(head), *tables, labelled(tail)])


def _left_out(run: Run) -> list[tuple[str, str]]:
    counts = dict(run.store.frame("backtest_statuses").iter_rows())
    parts = [f"{counted(counts[s], 'item')} {why}" for s, why in _LEFT_OUT.items() if s in counts]
    return [("Left out", "; ".join(parts))] if parts else []


def _at_equal_service(ranged: pl.DataFrame, column: str) -> Iterator[tuple[str, str]]:
    auto = ranged.filter(model="auto")
    for normal in ranged.filter(model="normal", is_run_target=True).to_dicts():
        if changes := _changes(normal, auto, column):
            yield "Stock", f"for the {normal[column]:.1%} that normal delivers, auto {changes}"


def _savings(normal: dict[str, Any], frontier: pl.DataFrame) -> Iterator[tuple[str, str]]:
    for weighting, column in FILL_RATES.items():
        if changes := _changes(normal, frontier.filter(weighting=weighting), column):
            service = f"{weighting} fill rate of {normal[column]:.1%}"
            yield "Optimise", f"for the {service} that normal delivers, optimise {changes}"


def _changes(normal: dict[str, Any], curve: pl.DataFrame, column: str) -> str | None:
    """How the stock of a curve differs from normal's, where it delivers the same."""
    parts = []
    for stock, name in (("mean_on_hand", "units"), ("mean_stock_value", "value")):
        needed = normal[column] and stock_for(normal[column], curve[column], curve[stock])
        if needed and normal[stock]:
            change = needed / normal[stock] - 1
            parts.append(f"{abs(change):.0%} {'more' if change > 0 else 'less'} in {name}")
    return f"would hold about {' and '.join(parts)} (interpolated)" if parts else None


def _figures(row: dict[str, Any]) -> dict[str, str]:
    return {
        "Model": row["model"],
        "CSL": percent(row["delivered_csl"]),
        "Fill rate": percent(row["delivered_fill_rate"]),
        "Units on hand": amount(row["mean_on_hand"]),
        "Stock value": money(row["mean_stock_value"]),
    }


def _asked(target: float) -> str:
    return f"{target * 100:.10g}%"
