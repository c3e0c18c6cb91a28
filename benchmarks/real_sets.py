"""Time `run` and `backtest` on every demand set in a folder, against an empty Prefect flow.

python -m benchmarks.real_sets DATA_FOLDER [SET...] [--policy NAME]

A set is NAME.parquet with sku, date and quantity. NAME_items.csv is its item file, if there is one.
"""

import argparse
import tempfile
from pathlib import Path

import polars as pl

from benchmarks.timing import (
    USUAL_TERMS,
    against,
    empty_flow_seconds,
    onhand_seconds,
    print_header,
    print_row,
)


def demand_sets(data: Path) -> list[str]:
    files = sorted(data.glob("*.parquet"))
    return [f.stem for f in files if {"sku", "date", "quantity"} <= set(pl.read_parquet_schema(f))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=lambda name: Path(name).absolute())
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--policy", default="rs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        empty = empty_flow_seconds(folder)
        print(f"An empty flow takes {empty:.1f} s.")
        print_header("Data", "Items", "`run`, s", "× empty flow", "`backtest`, s", "× empty flow")
        for name in arguments.sets or demand_sets(arguments.data):
            items = arguments.data / f"{name}_items.csv"
            inputs = [arguments.data / f"{name}.parquet", *["--items", items] * items.exists()]
            terms = (*USUAL_TERMS, "--policy", arguments.policy)
            run = onhand_seconds(folder, "run", *inputs, *terms, from_scratch=True)
            backtest = onhand_seconds(folder, "backtest")
            count = pl.read_parquet(folder / "onhand-data/published/policy.parquet").height
            ratios = against(run / empty, 1.5), against(backtest / empty, 5)
            print_row([name, f"{count:,}", run, ratios[0], backtest, ratios[1]])


if __name__ == "__main__":
    main()
