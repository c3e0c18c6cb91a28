"""`onhand orders` against `onhand run`, for slow movers with lead times of 1 to 12 weeks.

python -m benchmarks.orders [--items 1000000] [RUN FLAGS...]
"""

import argparse
import json
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.scale import write_catalogue
from benchmarks.timing import ONHAND, against, measure

_DAY_AFTER = date(2024, 12, 30)  # the first day after the history that `write_catalogue` writes
STOCK_FLAGS = ("--stock", "stock.parquet", "--open-orders", "open.parquet")


def write_inputs(folder: Path, items: int, weeks: int = 104) -> None:
    """Each item has about half its lead time's demand on the shelf, and the rest in two orders."""
    write_catalogue(folder / "demand.parquet", items, periods=weeks)
    sold = pl.read_parquet(folder / "demand.parquet").group_by("sku").agg(pl.sum("quantity"))
    sold, random = sold.sort("sku"), np.random.default_rng(2)
    lead_time = random.integers(1, 13, items)
    cover = sold["quantity"].to_numpy() / weeks * lead_time
    sold.select("sku", lead_time=lead_time).write_parquet(folder / "items.parquet")
    sold.select("sku", on_hand=random.poisson(1 + cover / 2)).write_parquet(
        folder / "stock.parquet"
    )
    lines = (
        sold.select(
            "sku",
            quantity=random.poisson(cover / 3),
            due_date=np.datetime64(_DAY_AFTER) + random.integers(0, 7 * lead_time),
        )
        for _ in range(2)
    )
    pl.concat(lines).filter(pl.col("quantity") > 0).write_parquet(folder / "open.parquet")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=1_000_000)
    arguments, flags = parser.parse_known_args()
    commands = {
        "run": ["demand.parquet", "--items", "items.parquet", "--policy", "projected", *flags],
        "orders": list(STOCK_FLAGS),
    }
    seconds = {}
    with tempfile.TemporaryDirectory() as scratch:
        for items in (200, arguments.items):  # the small run compiles the kernels
            folder = Path(scratch) / str(items)
            folder.mkdir()
            write_inputs(folder, items)
            for name, words in commands.items():
                cost = measure([ONHAND, name, *words], folder, memory=True)
                runs = json.loads((folder / "onhand-data" / "journal.json").read_text())["runs"]
                steps = max(runs, key=lambda run: run["run_id"])["timings"]
                print(
                    f"{name}, {items:,} items: {cost.seconds:.0f} s, {cost.cpu_seconds:.0f} s of "
                    f"CPU, {cost.peak_bytes / 1e9:.1f} GB; {steps}",
                    flush=True,
                )
                seconds[name] = cost.seconds
    print(f"orders ÷ run: {against(seconds['orders'] / seconds['run'], 1)}")


if __name__ == "__main__":
    main()
