"""Run a large synthetic catalogue from Parquet to published tables, with time per step.

python -m benchmarks.scale [--items 100000 1000000] [--models moments auto] [--zeros]
"""

import argparse
import json
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet as pq

from benchmarks.timing import ONHAND, measure

_WEEKS, _FIRST_WEEK = 104, date(2023, 1, 2)
_ITEMS_AT_ONCE = 50_000


def write_catalogue(path: Path, items: int, *, zeros: bool) -> int:
    """Negative binomial demand, with laws drawn as in the kernel benchmark. Returns the rows."""
    random, writer, rows = np.random.default_rng(1), None, 0
    weeks = np.datetime64(_FIRST_WEEK) + 7 * np.arange(_WEEKS)
    for first in range(0, items, _ITEMS_AT_ONCE):
        count = min(_ITEMS_AT_ONCE, items - first)
        mean = np.minimum(random.lognormal(-1, 1.4, (count, 1)), 100)
        ratio = 1.11 + random.gamma(1.2, 1.2, (count, 1))
        history = random.negative_binomial(mean / (ratio - 1), 1 / ratio, (count, _WEEKS))
        # The first week is always written, so that items that never sell are there too.
        item, week = np.nonzero((history > 0) | zeros | (np.arange(_WEEKS) == 0))
        skus = pl.Series([f"P{number:07d}" for number in range(first, first + count)])
        columns = {"sku": skus[item], "date": weeks[week], "quantity": history[item, week]}
        table = pl.DataFrame(columns).to_arrow()
        writer = writer or pq.ParquetWriter(path, table.schema)
        writer.write_table(table)
        rows += len(item)
    assert writer is not None
    writer.close()
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--models", nargs="+", default=["moments", "auto"])
    parser.add_argument("--zeros", action="store_true", help="write a row for every empty week too")
    arguments = parser.parse_args()
    results: dict[str, dict[str, float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        file = folder / "demand.parquet"
        run = [ONHAND, "run", file, "--review", "2", "--lead-time", "1"]
        write_catalogue(file, 1000, zeros=False)
        measure(run, folder)  # compiles
        for items in arguments.items:
            rows = write_catalogue(file, items, zeros=arguments.zeros)
            for model in arguments.models:
                warehouse = folder / f"{items}-{model}"
                cost = measure([*run, "--demand-model", model, "--warehouse", warehouse], folder)
                record = json.loads((warehouse / "journal.json").read_text())["runs"][0]
                assert record["items"] == items
                steps = record["timings"]
                results[f"{items:,} items, {model}"] = {
                    "Rows, millions": rows / 1e6,
                    **steps,
                    "Starting and stopping": cost.seconds - sum(steps.values()),
                    "Total seconds": cost.seconds,
                    "Peak memory, GB": cost.peak_bytes / 1e9,
                }
    first = next(iter(results.values()))["Total seconds"]
    print(f"| | {' | '.join(results)} |\n|---|{'---:|' * len(results)}")
    for result in results.values():
        result["Total ÷ the first column's"] = result["Total seconds"] / first
    for row in max(results.values(), key=len):
        print(f"| {row} | {' | '.join(f'{r.get(row, 0):.1f}' for r in results.values())} |")


if __name__ == "__main__":
    main()
