"""CPU time of the summing step, against DuckDB alone summing the same stored rows.

python -m benchmarks.summing [--items 100000] [--untidy]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

from benchmarks.scale import write_catalogue
from schemas.settings import Settings
from tasks.history.aggregate import aggregate
from tasks.runtime.step import Run
from warehouse.layout import Layout
from warehouse.loads import add_load
from warehouse.store import open_store

_ALONE = """
CREATE OR REPLACE TABLE alone AS
SELECT sku, location, date, sum(quantity) FROM demand_rows GROUP BY ALL
"""
_REPEATS = 3


def _least_cpu(work: Callable[[], object]) -> float:
    times = []
    for _ in range(_REPEATS):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def time_step(file: Path) -> dict[str, float]:
    """The rows are stored as they are, without the reader and its checks."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        open_store(Layout(Path(scratch)), wait=0, threads=2) as store,
    ):
        store.connection.begin()
        store.run_text(
            "INSERT INTO demand_rows BY NAME "
            "SELECT *, 1 AS load_id, 1 AS line, '' AS location FROM read_parquet($file)",
            file=str(file),
        )
        load = {"load_id": 1, "file": file.name, "kind": "demand", "overlap": "replace"}
        add_load(store, load | {"precedence": 1, "row_count": 0})
        run = Run(1, store, Settings())
        step = _least_cpu(lambda: aggregate(run))
        return {"step": step, "alone": _least_cpu(lambda: store.run_text(_ALONE))}


def _make_untidy(file: Path) -> None:
    """Of the rows, 1% each are repeated, returned a week later, fractional and out of stock."""
    rows = pl.read_parquet(file).cast({"quantity": pl.Float64})
    lot, quantity = pl.int_range(pl.len()) % 100, pl.col("quantity")
    returned = rows.filter(lot == 0).with_columns(-quantity, pl.col("date").dt.offset_by("1w"))
    rows = pl.concat([rows, returned, rows.filter(lot == 1)])
    rows.with_columns(quantity + 0.5 * (lot == 2), in_stock=lot != 3).write_parquet(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=100_000)
    parser.add_argument(
        "--untidy", action="store_true", help="add returns, fractions and stock-outs"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "demand.parquet"
        print(f"{write_catalogue(file, arguments.items, zeros=False):,} rows; CPU seconds")
        if arguments.untidy:
            _make_untidy(file)
        seconds = time_step(file)
    print(f"Summing step  {seconds['step']:6.2f}")
    print(f"DuckDB alone  {seconds['alone']:6.2f}")
    print(f"Ratio         {seconds['step'] / seconds['alone']:6.2f}")


if __name__ == "__main__":
    main()
