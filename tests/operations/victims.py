"""Programs that the fault tests run in processes of their own."""

import io
import json
import logging
import os
import resource
import signal
import sys
import threading
from contextlib import redirect_stdout
from pathlib import Path

import duckdb

from flows.cli import main
from flows.prefect_internals import without_events
from flows.shutdown import run_until_stopped
from tasks.backtest import replay
from warehouse import publishing


def run(folder, arguments):
    """As the `onhand` command does, but with no events, which are most of the server's work."""
    os.chdir(folder)
    sys.stderr = Path("stderr.txt").open("w", buffering=1)  # noqa: SIM115
    with without_events(), redirect_stdout(io.StringIO()):
        sys.exit(run_until_stopped(lambda: main(arguments)))


def run_until(point, folder, arguments, number=signal.SIGKILL):
    """Get a signal as a step starts, or before or after a function of `warehouse.publishing`."""

    def stop():
        os.kill(os.getpid(), number)

    if function := getattr(publishing, point.removeprefix("before "), None):

        def fatal(*given):
            if not point.startswith("before "):
                function(*given)
            stop()

        setattr(publishing, function.__name__, fatal)
    else:
        logging.getLogger("onhand").addFilter(lambda line: line.msg != point or stop())
    run(folder, arguments)


def stop_in_an_endless_replay(folder):
    def replay_batch(batch, setup):
        os.kill(os.getpid(), signal.SIGTERM)
        threading.Event().wait()

    replay.replay_batch = replay_batch
    run(folder, ["backtest", "--targets", "none"])


def run_on_a_small_disk(size, folder, arguments):
    """No file can grow past `size`."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    run(folder, arguments)


def keep_reading(published, stop, log):
    """Read both forms as a dashboard would, and log each distinct thing seen."""
    query = """
        SELECT (SELECT max(run_id) FROM {runs}), (SELECT list(DISTINCT run_id) FROM {policy}),
            (SELECT count(*) FROM {policy}), (SELECT sum(quantity) FROM {demand})
    """
    names, seen = ("runs", "policy", "demand"), set()
    while not stop.wait(1):
        with duckdb.connect(str(published / "onhand.duckdb"), read_only=True) as connection:
            seen.add(
                json.dumps(connection.sql(query.format(**{n: n for n in names})).fetchall()[0])
            )
            folder = published.resolve()
            files = {name: f"'{folder / name}.parquet'" for name in names}
            seen.add(json.dumps(connection.sql(query.format(**files)).fetchall()[0]))
    log.write_text("\n".join(seen))
