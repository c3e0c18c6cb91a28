"""Run a large synthetic catalogue from Parquet to published tables.

Each case is compared with the time that DuckDB alone takes to read, sum and write the same rows.
The default case is then given one more week.

python -m benchmarks.scale [--items 1000000] [--zeros] [--cases CASE...]
"""

import argparse
import json
import shutil
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow.parquet as pq

from benchmarks.timing import ONHAND, USUAL_TERMS, against, measure, print_header, print_row

_WEEKS, _END = 104, date(2024, 12, 30)
_ITEMS_AT_ONCE, _ITEMS_TO_COMPILE = 50_000, 1000
_MOMENTS = ("--demand-model", "moments")
_CASES = {
    "moments": (*USUAL_TERMS, *_MOMENTS),
    "lead-times": ("--review", 1, "--items", "items.parquet", *_MOMENTS),
    "min-max": (*USUAL_TERMS, *_MOMENTS, "--policy", "min-max", "--items", "packs.parquet"),
    "default": USUAL_TERMS,
}
_TIME, _MEMORY = "Total seconds", "Peak memory with the Prefect server, MB"
_FOLDER, _NEXT_WEEK = "Warehouse folder, MB", "next week"
# How many times as long as `moments` these cases may take.
_LIMITS = {"lead-times": 2, "min-max": 2}
_DUCKDB_REPEATS = 3


def write_catalogue(
    path: Path, items: int, *, zeros: bool = False, periods: int = _WEEKS, days: int = 7
) -> int:
    """Negative binomial demand, drawn as in `benchmarks.kernels`, in periods of so many days.

    Returns the number of rows.
    """
    random, writer, rows = np.random.default_rng(1), None, 0
    dates = np.datetime64(_END) + days * np.arange(-periods, 0)
    for first in range(0, items, _ITEMS_AT_ONCE):
        count = min(_ITEMS_AT_ONCE, items - first)
        mean = np.minimum(random.lognormal(-1, 1.4, (count, 1)), 100)
        ratio = 1.11 + random.gamma(1.2, 1.2, (count, 1))
        history = random.negative_binomial(mean / (ratio - 1), 1 / ratio, (count, periods))
        # The first period is always written, so that items that never sell are there too.
        item, period = np.nonzero((history > 0) | zeros | (np.arange(periods) == 0))
        skus = pl.Series([f"P{number:07d}" for number in range(first, first + count)])
        columns = {"sku": skus[item], "date": dates[period], "quantity": history[item, period]}
        table = pl.DataFrame(columns).to_arrow()
        writer = writer or pq.ParquetWriter(path, table.schema)
        writer.write_table(table)
        rows += len(item)
    assert writer is not None
    writer.close()
    return rows


def write_inputs(folder: Path, items: int, *, zeros: bool) -> int:
    """Write demand and two item files, of lead times and of packs. Returns demand's row count."""
    folder.mkdir()
    random = np.random.default_rng(2)
    lead_times = random.integers(1, 13, items)
    skus = [f"P{number:07d}" for number in range(items)]
    pl.DataFrame({"sku": skus, "lead_time": lead_times}).write_parquet(folder / "items.parquet")
    packs = {"pack_size": [1, 6, 12], "min_order": [0, 10, 50]}
    drawn = {name: random.choice(sizes, items) for name, sizes in packs.items()}
    pl.DataFrame({"sku": skus, **drawn}).write_parquet(folder / "packs.parquet")
    rows = write_catalogue(folder / "demand.parquet", items, zeros=zeros)
    middle = pl.scan_parquet(folder / "demand.parquet").filter(date=_END - timedelta(weeks=52))
    middle.with_columns(date=_END).sink_parquet(folder / "week.parquet")
    return rows


def run_case(case: str, folder: Path, items: int) -> dict[str, dict[str, float]]:
    results = {case: _run("demand.parquet", case, folder, items)}
    if case == "default":
        results[_NEXT_WEEK] = _run("week.parquet", case, folder, items)
    shutil.rmtree(folder / "onhand-data")
    return results


def _run(file: str, case: str, folder: Path, items: int) -> dict[str, float]:
    cost = measure([ONHAND, "run", file, *_CASES[case]], folder, memory=True)
    warehouse = folder / "onhand-data"
    record = json.loads((warehouse / "journal.json").read_text())["runs"][0]
    assert record["items"] == items
    files = (path.lstat() for path in warehouse.rglob("*"))
    sizes = {file.st_ino: file.st_size for file in files}  # hard links share their space
    steps = record["timings"]
    return steps | {
        "Starting and stopping": cost.seconds - sum(steps.values()),
        _TIME: cost.seconds,
        "CPU seconds": cost.cpu_seconds,
        _MEMORY: cost.peak_bytes / 1e6,
        _FOLDER: sum(sizes.values()) / 1e6,
    }


def duckdb_alone_seconds(folder: Path) -> float:
    """Read the rows, sum them by item and week, and write the sums as a table and as Parquet."""
    started = time.perf_counter()
    with duckdb.connect(folder / "alone.duckdb") as connection:
        connection.execute("SET enable_progress_bar = false")
        rows = connection.read_parquet(str(folder / "demand.parquet"))
        rows.aggregate("sku, date_trunc('week', date) AS week, sum(quantity)::BIGINT").create(
            "sums"
        )
        connection.table("sums").write_parquet(str(folder / "alone.parquet"))
    seconds = time.perf_counter() - started
    (folder / "alone.duckdb").unlink()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=1_000_000)
    parser.add_argument("--cases", nargs="+", choices=list(_CASES), default=list(_CASES))
    parser.add_argument("--zeros", action="store_true", help="write a row for every empty week too")
    arguments = parser.parse_args()
    results = {}
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small"), Path(scratch, "large")
        write_inputs(small, _ITEMS_TO_COMPILE, zeros=False)
        rows = write_inputs(large, arguments.items, zeros=arguments.zeros)
        print(f"{arguments.items:,} items in {rows:,} rows.")
        alone = min(duckdb_alone_seconds(large) for _ in range(_DUCKDB_REPEATS))
        print(f"DuckDB alone reads, sums and writes them in {alone:.2f} s.")
        for case in arguments.cases:
            run_case(case, small, _ITEMS_TO_COMPILE)
            results |= run_case(case, large, arguments.items)
            print(f"{case}: {results[case][_TIME]:.1f} s", flush=True)
    print_header("Seconds", *results)
    for row in max(results.values(), key=len):
        print_row([row, *(result.get(row, "") for result in results.values())])
    print_header("Figure", "Ratio")
    for case, result in results.items():
        print_row([f"{case} ÷ DuckDB alone", result[_TIME] / alone])
        if case in _LIMITS and "moments" in results:
            ratio = result[_TIME] / results["moments"][_TIME]
            print_row([f"{case} ÷ moments", against(ratio, _LIMITS[case])])
    if week := results.get(_NEXT_WEEK):
        for figure, words in ((_TIME, "time"), (_FOLDER, "folder")):
            print_row(
                [f"{_NEXT_WEEK} ÷ default, {words}", week[figure] / results["default"][figure]]
            )


if __name__ == "__main__":
    main()
