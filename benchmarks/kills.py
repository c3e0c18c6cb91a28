"""Kill commands at random moments, with a live reader, and check that nothing is harmed.

python -m benchmarks.kills [--kills 200] [--seed 0]

Half of the signals are SIGKILL and half SIGTERM. A moment is drawn as a share of the CPU time that
the command usually takes, and late ones are likelier, because that is when it writes. Each command
starts on whatever the last one left.
"""

import argparse
import json
import multiprocessing
import os
import random
import signal
import sqlite3
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import duckdb
import polars as pl
import psutil

from benchmarks.timing import print_header, print_row
from flows.server import LocalServer
from tests.operations import victims
from tests.support import published_table, weekly
from warehouse.layout import Layout

COMMANDS = ("run", "orders", "decide", "backtest")
ITEMS = ("A", "B", "C")  # those that are ordered. Each `run` adds one more to the catalogue
SALES = [4, 0, 6, 5] * 4
READ_EVERY_SECONDS = 2.0
STATE = """
    SELECT
        (SELECT max(run_id) FROM {runs}),
        (SELECT count(DISTINCT run_id) FROM {policy}),
        (SELECT sum(quantity) FROM {demand}) / (SELECT count(*) FROM {policy}),
        (SELECT max(run_id) FROM {order_proposals}),
        (SELECT sum(order_quantity) FROM {order_proposals}),
        (SELECT list(DISTINCT order_id ORDER BY order_id) FROM {decisions})
"""
TABLES = ("runs", "policy", "demand", "order_proposals", "decisions")


class Reader:
    """Reads as a dashboard and an ERP would, and keeps a list of what was wrong."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.layout = folder, Layout(folder / "onhand-data")
        self.faults: list[str] = []
        self.readings = 0
        #: The orders that a buyer has reason to think are recorded.
        self.placed: set[str] = set()
        self._lock = threading.Lock()

    def read(self) -> None:
        with self._lock:
            self.readings += 1
            try:
                self._check()
            except Exception as error:
                self.faults.append(repr(error))

    def _check(self) -> None:
        # The files come first, so the tables that are read next must be at least as new.
        proposed, bought = (pl.read_csv(self.folder / n) for n in ("orders.csv", "bought.csv"))
        version = self.layout.published.resolve()
        with duckdb.connect(str(version / "onhand.duckdb"), read_only=True) as connection:
            state, in_parquet = (
                connection.sql(STATE.format(**{n: name.format(n) for n in TABLES})).fetchall()[0]
                for name in ("{}", f"'{version}/{{}}.parquet'")
            )
        last_run, plans, units_an_item, orders_run, ordered, published = state
        manifest = json.loads((version / "manifest.json").read_text())
        assert state == in_parquet and manifest["run_id"] == last_run, "a torn publication"
        assert (plans, units_an_item) == (1, sum(SALES)), "a torn plan"
        assert "</html>" in (version / "report.html").read_text(), "a torn report"
        assert set(proposed["sku"]) >= set(ITEMS) == set(bought["sku"]), "a torn file"
        assert proposed["run_id"].max() <= orders_run, "orders ahead of their table"
        if proposed["run_id"].max() == orders_run:
            assert proposed["order_quantity"].sum() == ordered, "orders unlike their table"

        self.placed |= {*bought["order_id"], *published}
        placed = set(self.placed)
        with closing(sqlite3.connect(self.layout.records_file, timeout=60)) as records:
            lines = dict(records.execute("SELECT order_id, count(*) FROM decisions GROUP BY 1"))
        assert placed <= set(lines), "a decision that is lost, or a file ahead of the records"
        assert set(lines.values()) == {len(ITEMS)}, "part of a decision"
        self.placed |= set(lines)


def arguments_for(command: str, number: int, folder: Path) -> list[str]:
    """Write inputs that differ from the last ones, so that every command has work to do."""
    if command == "run":
        codes = ITEMS if number == 0 else [f"N{number}"]
        weekly(dict.fromkeys(codes, SALES)).write_csv(folder / f"demand{number}.csv")
        return ["run", f"demand{number}.csv", "--demand-model", "smoothing"]
    if command == "orders":
        pl.DataFrame({"sku": ITEMS, "on_hand": number % 7}).write_csv(folder / "stock.csv")
        return ["orders", "--stock", "stock.csv", "--output", "orders.csv"]
    if command == "decide":
        lines = {"sku": ITEMS, "quantity": 1, "order_id": f"PO{number}"}
        pl.DataFrame(lines).write_csv(folder / "decided.csv")
        return ["decide", "decided.csv", "--output", "bought.csv"]
    return ["backtest", "--targets", "none"]


def run_command(
    folder: Path, arguments: list[str], cpu_seconds: float = float("inf"), number: int = 0
) -> tuple[int, float, float]:
    """Send a signal after so much CPU time. Returns the status, that time, and the time to stop."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.operations.warmed_up"])
    victim = context.Process(target=victims.run, args=(folder, arguments), daemon=True)
    victim.start()
    used = 0.0
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(victim.pid)
        while victim.is_alive() and (used := sum(process.cpu_times()[:2])) < cpu_seconds:
            time.sleep(0.02)
        if victim.is_alive():
            process.send_signal(number)
    signalled = time.monotonic()
    victim.join()
    return victim.exitcode, used, time.monotonic() - signalled


def kill_commands(folder: Path, kills: int, draws: random.Random) -> list[str]:
    reader, stop, usual = Reader(folder), threading.Event(), {}
    for command in COMMANDS:
        status, usual[command], _ = run_command(folder, arguments_for(command, 0, folder))
        if status:
            return [(folder / "stderr.txt").read_text()]

    def keep_reading() -> None:
        while not stop.wait(READ_EVERY_SECONDS):
            reader.read()

    threading.Thread(target=keep_reading, daemon=True).start()
    killed, finished, published, slowest = Counter(), Counter(), Counter(), 0.0
    while killed.total() < kills:
        command = min(draws.sample(COMMANDS, len(COMMANDS)), key=killed.__getitem__)
        turn, before = killed.total() + finished.total() + 1, reader.layout.published.resolve()
        number = draws.choice([signal.SIGKILL, signal.SIGTERM])
        moment = usual[command] * draws.triangular(0, 1.1, 1)
        arguments = arguments_for(command, turn, folder)
        status, used, seconds = run_command(folder, arguments, moment, number)
        if status == 0:
            finished[command] += 1
            usual[command] = (usual[command] + used) / 2
            reader.placed |= {f"PO{turn}"} if command == "decide" else set()
        else:
            killed[command] += 1
            published[command] += reader.layout.published.resolve() != before
            slowest = max(slowest, seconds)
            said = (folder / "stderr.txt").read_text()
            if status not in (-number, 128 + number) or "Traceback" in said:
                reader.faults.append(f"{command} exited with {status}: {said}")
        reader.read()
        print(f"{killed.total()} kills, {len(reader.faults)} faults", end="\r", file=sys.stderr)

    stop.set()
    status, *_ = run_command(folder, arguments_for("orders", 0, folder))
    reader.read()
    if status or set(published_table(reader.layout.root, "decisions")["order_id"]) != reader.placed:
        reader.faults.append("The run after the last kill did not publish every decision.")
    print_header("Command", "Killed", "Of those, with a new publication", "Finished first")
    for command in COMMANDS:
        print_row([f"`{command}`", killed[command], published[command], finished[command]])
    print(f"\n{reader.readings:,} readings, and {len(reader.placed)} orders recorded.")
    print(f"The slowest stop took {slowest:.1f} s.")
    return reader.faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, closing(LocalServer()) as server:
        server.wait_until_ready()
        os.environ.update(
            PREFECT_API_URL=server.url,
            PREFECT_HOME=scratch,
            PREFECT_LOGGING_TO_API_ENABLED="false",
            PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL",
        )
        faults = kill_commands(Path(scratch), arguments.kills, random.Random(arguments.seed))
    print(f"Faults: {len(faults)}", *faults, sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
