"""`onhand orders` for items that expire, against the same items and files with no expiry.

python -m benchmarks.perishable_orders [--items 100000] [RUN FLAGS...]
"""

import argparse
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.scale import write_catalogue
from benchmarks.timing import ONHAND, against, measure, print_header, print_row

_TODAY = date(2024, 12, 30)  # the first day after the history that `write_catalogue` writes


def write_inputs(folder: Path, items: int) -> None:
    """Lives are 2 to 5 weeks. Each item has two lots, each of about a week's demand."""
    write_catalogue(folder / "demand.parquet", items, zeros=False)
    sold = pl.read_parquet(folder / "demand.parquet").group_by("sku").agg(pl.sum("quantity"))
    sold, random = sold.sort("sku"), np.random.default_rng(2)
    life = random.integers(2, 6, items)
    terms = sold.select("sku", lead_time=random.integers(1, 3, items), shelf_life_weeks=life)
    stock = pl.concat(
        sold.select(
            "sku",
            lot=lot,
            on_hand=random.poisson(0.5 + sold["quantity"].to_numpy() / 104),
            expiry_date=np.datetime64(_TODAY) + random.integers(0, 7 * life),
        )
        for lot in range(2)
    )
    for name, table, column in (
        ("items", terms, "shelf_life_weeks"),
        ("stock", stock, "expiry_date"),
    ):
        table.write_parquet(folder / f"expire_{name}.parquet")
        table.drop(column).write_parquet(folder / f"keep_{name}.parquet")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=100_000)
    arguments, flags = parser.parse_known_args()
    costs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for items in (200, arguments.items):  # the small run compiles the kernels
            folder = Path(scratch) / str(items)
            folder.mkdir()
            write_inputs(folder, items)
            for goods in ("keep", "expire"):
                commands = {
                    "run": ["demand.parquet", "--items", f"{goods}_items.parquet", *flags],
                    "orders": ["--stock", f"{goods}_stock.parquet", "--output", "orders.csv"],
                }
                for name, words in commands.items():
                    shared = "--warehouse", goods, "--as-of", _TODAY
                    costs[name, goods] = measure([ONHAND, name, *words, *shared], folder)
    print_header("Command", "CPU seconds, keep", "Expire", "Ratio", "Ratio of wall time")
    for name, limit in (("run", None), ("orders", 2)):
        keep, expire = costs[name, "keep"], costs[name, "expire"]
        ratios = expire.cpu_seconds / keep.cpu_seconds, expire.seconds / keep.seconds
        print_row(
            (name, keep.cpu_seconds, expire.cpu_seconds, *(against(r, limit) for r in ratios))
        )


if __name__ == "__main__":
    main()
