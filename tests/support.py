"""Driving onhand as its users do."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import psutil
from polars.testing import assert_frame_equal

from flows.cli import main
from schemas.tables import PUBLISHED_TABLES

COMMAND = str(Path(sys.executable).parent / "onhand")
REPOSITORY = Path(__file__).parent.parent
MONDAY = date(2024, 1, 1)
_ABOUT_THE_PAST = {"runs", "loads", "policy_changes", "policy_history", "scorecard"}
_CHECKS_OF_THE_PAST = (
    "total stock moves with demand",
    "history doesn't shrink",
    "the export reads as before",
)


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def text(self):
        """All output on one line, so that wrapping doesn't matter."""
        return " ".join((self.out + self.err).split())


class Onhand:
    def __init__(self, folder, capsys):
        self.folder = folder
        self._capsys = capsys

    def __call__(self, *arguments, status=0):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        result = Result(code, *self._capsys.readouterr())
        assert code == status, result.text
        return result

    def write(self, name, content):
        """Write text, or a data frame in the format that the name ends in."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        elif path.suffix == ".parquet":
            content.write_parquet(path)
        else:
            content.write_csv(path)
        return path

    def table(self, name, warehouse="onhand-data"):
        return published_table(self.folder / warehouse, name)

    def by_sku(self, name, column, warehouse="onhand-data"):
        return dict(self.table(name, warehouse).select("sku", column).iter_rows())


def published_table(warehouse, name):
    file = (Path(warehouse) / "published" / "onhand.duckdb").resolve()
    with duckdb.connect(str(file), read_only=True) as connection:
        return connection.sql(f"FROM {name} ORDER BY ALL").pl()


def weekly(histories, start=MONDAY):
    """A demand table from {sku: quantities, one a week}."""
    rows = [
        (sku, start + timedelta(weeks=week), quantity)
        for sku, quantities in histories.items()
        for week, quantity in enumerate(quantities)
    ]
    return pl.DataFrame(rows, ["sku", "date", "quantity"], orient="row", infer_schema_length=None)


def random_catalogue(items=40, weeks=30, seed=0):
    random = np.random.default_rng(seed)
    means = random.lognormal(0, 1.2, items)
    counts = random.negative_binomial(means[:, None] / 2, 1 / 3, (items, weeks))
    return weekly({f"P{number:04d}": row.tolist() for number, row in enumerate(counts)})


def run_command(*arguments, cwd, env=None, timeout=240, command=COMMAND):
    """Run the installed command in a process of its own."""
    done = subprocess.run(
        [command, *map(str, arguments)],
        cwd=cwd,
        env=env,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return Result(done.returncode, done.stdout, done.stderr)


def without_prefect(home):
    """The environment of someone who has never set Prefect up."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return kept | {"PREFECT_HOME": str(home)}


def wait_for(condition, what, seconds=180, every=0.2):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(every)
    return value


def processes_marked(mark):
    """Live processes that inherited ONHAND_TEST_MARK."""
    every = psutil.process_iter(["environ"])
    return [p for p in every if (p.info["environ"] or {}).get("ONHAND_TEST_MARK") == mark]


def assert_same_results(warehouse, other):
    """Every published table is equal, but for those that tell how the warehouse got there."""
    left, right = _results(warehouse), _results(other)
    for name in left:
        try:
            assert_frame_equal(left[name], right[name], rel_tol=1e-9, abs_tol=1e-9)
        except AssertionError as error:
            raise AssertionError(f"{name} differs: {error}") from None


def _results(warehouse):
    """The tables of the DuckDB file, once each is known to equal its Parquet file."""
    folder, tables = (Path(warehouse) / "published").resolve(), {}
    with duckdb.connect(str(folder / "onhand.duckdb"), read_only=True) as connection:
        for name in sorted({table.name for table in PUBLISHED_TABLES} - _ABOUT_THE_PAST):
            table = connection.sql(f"FROM {name}").pl().sort(pl.all())
            parquet = pl.read_parquet(folder / f"{name}.parquet", glob=False)
            assert table.equals(parquet.sort(pl.all())), f"{name}.parquet differs from its table"
            if name == "validation_results":
                table = table.filter(~pl.col("check_name").is_in(_CHECKS_OF_THE_PAST))
            tables[name] = table.drop("run_id", strict=False)
    return tables
