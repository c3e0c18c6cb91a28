"""What the records cost, in weeks of refresh, orders and decide with every proposal placed.

python -m benchmarks.records [--items 100000] [--weeks 3]
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from benchmarks.scale import write_catalogue
from schemas.settings import Settings
from tasks.ingest.load import load_inputs
from tasks.ordering.needs import find_needs
from tasks.ordering.positions import load_stock
from tasks.ordering.proposals import propose_orders
from tasks.planning.sequence import plan_stored_demand
from tasks.publish import record_end
from tasks.records.decisions import record_decisions
from tasks.records.past_proposals import proposals_of_run
from tasks.records.reconcile import keep_what_orders_saw
from tasks.records.scorecard import score_plans
from tasks.runtime.step import Run
from warehouse.layout import Layout
from warehouse.records import open_records
from warehouse.runs import start_run
from warehouse.store import Store, open_store

_LAST_DAY = date(2024, 12, 29)  # of the history that `write_catalogue` writes


def play_week(store: Store, folder: Path, last_day: date) -> dict[str, float]:
    """The CPU seconds of each part. The stock file never shows an order, so all are followed."""
    seconds: dict[str, float] = {}

    @contextmanager
    def timed(part: str) -> Iterator[None]:
        started = time.process_time()
        yield
        seconds[part] = round(time.process_time() - started, 1)

    def start(command: str, day: date) -> Run:
        settings = Settings(as_of=day, review="1", lead_time="2")
        run_id = start_run(store, command=command, settings=settings.model_dump_json())
        return Run(run_id, store, settings)

    run = start("run", last_day)
    with timed("plan"):
        plan_stored_demand(run, load_inputs(run, [str(folder / "demand.parquet")], None, []))
    with timed("score"):
        score_plans(run)
    record_end(run, "published")

    day = last_day + timedelta(1)
    run = start("orders", day)
    store.run_text("SELECT sku, 1 AS on_hand FROM items").write_parquet(folder / "stock.parquet")
    with timed("read and reconcile"):
        positions = load_stock(run, str(folder / "stock.parquet"))
    with timed("propose"):
        propose_orders(run, find_needs(run, positions))
    with timed("keep"):
        keep_what_orders_saw(run, day)
    record_end(run, "published")

    with timed("decide"), open_records(store.layout) as records:
        proposals = proposals_of_run(records, store, run.id)
        lines = proposals.lines.select("sku", "location", quantity=pl.col("order_quantity"))
        record_decisions(records, store, lines, day, proposals)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=100_000)
    parser.add_argument("--weeks", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, layout, size = Path(scratch), Layout(Path(scratch) / "warehouse"), 0
        write_catalogue(folder / "demand.parquet", arguments.items, zeros=False)
        with open_store(layout, wait=0, threads=2) as store:
            for weeks_left in reversed(range(arguments.weeks)):
                seconds = play_week(store, folder, _LAST_DAY - timedelta(weeks=weeks_left))
                before, size = size, layout.records_file.stat().st_size
                print(
                    f"{seconds}; score ÷ plan: {seconds['score'] / seconds['plan']:.2f}; "
                    f"{(size - before) / arguments.items:.0f} bytes an item",
                    flush=True,
                )


if __name__ == "__main__":
    main()
