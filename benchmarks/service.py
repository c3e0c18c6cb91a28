"""The service that each model delivers on public data sets, and the stock that it takes.

python -m benchmarks.service DATA_FOLDER [TABLE...]

TABLE is any of csl, fill-rate and lead-times (default: all). Every figure comes from `onhand run`
and `onhand backtest`, but for the normal formula's curve, which needs targets far beyond 99%.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import ndtr

from benchmarks.timing import ONHAND, measure
from onhand.backtesting import MODELS, Replay, backtest, has_earlier_demand
from onhand.curves import stock_for
from onhand.models import History
from schemas.settings import Settings
from schemas.tables.catalogue import ITEMS
from tasks.present.backtest_text import FILL_RATES
from tasks.present.figures import NOTHING
from tasks.runtime.batch import read_batch
from tasks.runtime.terms import terms_of
from warehouse.layout import Layout
from warehouse.store import open_store

_SETS = ("carparts", "raf", "man", "uci_weekly", "hospital", "online_retail")
_COSTED = ("raf", "man", "online_retail")
_PATTERNS = ("smooth", "erratic", "intermittent", "lumpy")
_TARGETS = (0.9, 0.95)
_FEWEST_CYCLES = 200  # a pattern with fewer is not shown

Row = dict[str, str]


class Case:
    """One data set, planned with R = 2, L = 1 and lost sales, then backtested."""

    def __init__(self, data: Path, name: str, scratch: Path, *flags: str, own_leads: bool) -> None:
        self.folder = Path(tempfile.mkdtemp(dir=scratch))
        options: list[object] = ["--review", 2, "--lead-time", 1, "--comparison-targets", "none"]
        if name == "online_retail":
            options += ["--period", "week"]
        if name in _COSTED:
            columns = ["sku", "unit_cost", *(["lead_time"] if own_leads else [])]
            items = pl.read_csv(data / f"{name}_items.csv", infer_schema=False).select(columns)
            items.write_csv(self.folder / "items.csv")
            options += ["--items", "items.csv"]
        measure([ONHAND, "run", data / f"{name}.parquet", *options], self.folder)
        measure([ONHAND, "backtest", "--targets", "90,95", *flags], self.folder)
        self.layout = Layout(self.folder / "onhand-data")
        self.summary = self.table("backtest_summary")

    def table(self, name: str) -> pl.DataFrame:
        return pl.read_parquet(self.layout.published / f"{name}.parquet")

    def result(self, model: str, target: float) -> dict:
        return self.summary.filter(model=model, target=target, segment="all").row(0, named=True)

    def normal_curve(self) -> pl.DataFrame:
        with open_store(self.layout, wait=0, threads=1) as store:
            batch = read_batch(store, range(store.count(ITEMS)), history=True)
        kept = has_earlier_demand(batch.history())
        items = batch.items.filter(kept)
        replay = Replay(History(batch.history()[kept]), terms_of(items, Settings()))
        targets = ndtr(np.arange(0, 8, 0.1))
        return pl.DataFrame(
            {
                "delivered_csl": found.served_cycles.sum() / found.cycles.sum(),
                "mean_on_hand": np.nansum(found.mean_on_hand),
                "mean_stock_value": np.nansum(found.mean_on_hand * items["unit_cost"].to_numpy()),
            }
            for found in backtest(replay, "normal", np.tile(targets, (items.height, 1)), {})
        )


def delivered(cases: dict[str, Case], column: str) -> Iterator[Row]:
    for target in _TARGETS:
        for model in MODELS:
            figures = {
                name: f"{100 * c.result(model, target)[column]:.1f}" for name, c in cases.items()
            }
            yield {"Target": f"{target:.0%}", "Model": f"`{model}`", **figures}


def stock_at_equal_csl(cases: dict[str, Case]) -> Iterator[Row]:
    curves = {name: case.normal_curve() for name, case in cases.items()}
    for stock, label in (("mean_on_hand", "units"), ("mean_stock_value", "value")):
        for target in _TARGETS:
            row = {"Target": f"{target:.0%}", "Stock in": label}
            for name, curve in curves.items():
                auto = cases[name].result("auto", target)
                normal = stock_for(auto["delivered_csl"], curve["delivered_csl"], curve[stock])
                row[name] = _change(auto[stock], normal)
            yield row


def by_pattern(cases: dict[str, Case]) -> Iterator[Row]:
    for pattern in _PATTERNS:
        row = {"Pattern": pattern}
        for name, case in cases.items():
            found = case.summary.filter(
                pl.col("cycles") >= _FEWEST_CYCLES, model="auto", segment=pattern
            )
            shares = found.sort("target")["delivered_csl"]
            row[name] = ", ".join(f"{100 * share:.1f}" for share in shares) or NOTHING
        yield row


def savings(cases: dict[str, Case]) -> Iterator[Row]:
    for weighting, column in FILL_RATES.items():
        row = {"Fill rate": weighting}
        for name in _COSTED:
            normal = cases[name].result("normal", 0.95)
            curve = cases[name].table("backtest_optimisation").filter(weighting=weighting)
            needed = stock_for(normal[column], curve[column], curve["mean_stock_value"])
            row[name] = f"{_change(needed, normal['mean_stock_value'])} at {normal[column]:.1%}"
        yield row


def _change(stock: float | None, baseline: float | None) -> str:
    return f"{stock / baseline - 1:+.1%}".replace("-", "−") if stock and baseline else NOTHING


def _show(title: str, rows: Iterator[Row]) -> None:
    table = list(rows)
    lines = [list(table[0]), ["---"] * len(table[0]), *(list(row.values()) for row in table)]
    print(f"{title}\n", *(f"| {' | '.join(line)} |" for line in lines), "", sep="\n", flush=True)


def main(data: Path, tables: list[str], scratch: Path) -> None:
    if "csl" in tables:
        cases = {
            name: Case(data, name, scratch, *["--optimise"] * (name in _COSTED), own_leads=False)
            for name in _SETS
        }
        _show("Delivered CSL, %", delivered(cases, "delivered_csl"))
        _show("Stock of `auto` against `normal` at equal delivered CSL", stock_at_equal_csl(cases))
        _show("Delivered CSL of `auto` for 90% and 95%, by pattern", by_pattern(cases))
        _show("Stock value of `optimise` at the fill rate of `normal` for 95%", savings(cases))
    if "fill-rate" in tables:
        cases = {
            n: Case(data, n, scratch, "--measure", "fill-rate", own_leads=False) for n in _SETS
        }
        _show("Delivered fill rate, %", delivered(cases, "delivered_fill_rate"))
    if "lead-times" in tables:
        cases = {name: Case(data, name, scratch, own_leads=True) for name in ("raf", "man")}
        _show("Delivered CSL with each item's own lead time, %", delivered(cases, "delivered_csl"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(
            Path(sys.argv[1]).absolute(),
            sys.argv[2:] or ["csl", "fill-rate", "lead-times"],
            Path(folder),
        )
