"""Programs that the fault tests run in processes of their own."""

import json
import logging
import os
import resource
import signal
import sys
from pathlib import Path

import duckdb

from flows.cli import main
from warehouse import publishing


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def run_until(point, folder, arguments):
    """Be killed as a step starts, or just before or after a function of `warehouse.publishing`."""
    os.chdir(folder)
    if function := getattr(publishing, point.removeprefix("before "), None):

        def fatal(*given):
            if not point.startswith("before "):
                function(*given)
            die()

        setattr(publishing, function.__name__, fatal)
    else:
        logging.getLogger("onhand").addFilter(lambda line: line.msg != point or die())
    sys.exit(main(arguments))


def run_on_a_small_disk(size, folder, arguments):
    """No file can grow past `size`."""
    os.chdir(folder)
    sys.stderr = Path("stderr.txt").open("w", buffering=1)  # noqa: SIM115
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    sys.exit(main(arguments))


def keep_reading(published, stop, log):
    """Read both forms as a dashboard would, and log each distinct thing seen."""
    query = """
        SELECT (SELECT max(run_id) FROM {runs}), (SELECT list(DISTINCT run_id) FROM {policy}),
            (SELECT count(*) FROM {policy}), (SELECT sum(quantity) FROM {demand})
    """
    names, seen = ("runs", "policy", "demand"), set()
    while not stop.wait(0.4):
        with duckdb.connect(str(published / "onhand.duckdb"), read_only=True) as connection:
            seen.add(
                json.dumps(connection.sql(query.format(**{n: n for n in names})).fetchall()[0])
            )
            folder = published.resolve()
            files = {name: f"'{folder / name}.parquet'" for name in names}
            seen.add(json.dumps(connection.sql(query.format(**files)).fetchall()[0]))
    log.write_text("\n".join(seen))
