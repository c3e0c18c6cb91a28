"""A DuckDB connection that runs the project's SQL files."""

import glob
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from schemas.errors import UsageError

_SQL = Path(__file__).parent / "sql"
_OPTIONS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    # Larger work spills to disk, which bounds memory whatever the size of the catalogue.
    "memory_limit": "600MB",
    "python_enable_replacements": False,
}
# Snappy, because every reader of Parquet has it. Looking for repeats among more values than this
# would take a third of the time, and save little space.
_PARQUET_OPTIONS = "COMPRESSION snappy, DICTIONARY_SIZE_LIMIT 1024"


@cache
def sql(name: str) -> str:
    """The text of the query in `sql/<stage>/<name>.sql`. No two stages share a name."""
    (file,) = _SQL.glob(f"*/{name}.sql")
    return file.read_text(encoding="utf-8")


def connect(path: Path | str = ":memory:", **options: Any) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(str(path), config={**_OPTIONS, **options})
    connection.execute("SET enable_progress_bar = false")
    return connection


def require_usable_path(folder: Path) -> None:
    """DuckDB reads `?` as the start of options and `\\` as `/`, even behind a link."""
    for path in map(str, (folder, os.path.realpath(folder))):
        if found := re.search(r"[?\\\ud800-\udfff]", path.replace(os.sep, "/")):
            what = f"a '{found[0]}'" if found[0].isascii() else "bytes that are not UTF-8"
            raise UsageError(
                f"The path {path.encode(errors='replace').decode()} has {what} in it, and DuckDB "
                "can't keep a database there. Rename that folder, or name another with --warehouse."
            )


def literal(text: object) -> str:
    """Quote text for the few statements that take no parameters: ATTACH, COPY and COMMENT."""
    return "'" + str(text).replace("'", "''") + "'"


def parquet_rows(file: Path, options: str = "") -> str:
    """SQL for the rows of a Parquet file, in whose path `[`, `*` and `=` have no meaning."""
    return f"read_parquet({literal(glob.escape(str(file)))}, hive_partitioning = false{options})"


def write_parquet(connection: duckdb.DuckDBPyConnection, query: str, file: Path) -> None:
    connection.execute(f"COPY ({query}) TO {literal(file)} ({_PARQUET_OPTIONS})")


class Database:
    """Runs queries by the name of their file. A data frame argument can be queried as a table."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def frame(self, query: str, /, **arguments: Any) -> pl.DataFrame:
        return self.run_text(sql(query), **arguments)

    def row(self, query: str, /, **arguments: Any) -> dict[str, Any]:
        """The first row of a query that always has one."""
        return self.frame(query, **arguments).row(0, named=True)

    def has_rows(self, source: str) -> bool:
        """`source` is whatever may follow FROM, such as `items WHERE active`."""
        return self.run_text(f"SELECT EXISTS (FROM {source})").item()

    def execute(self, query: str, /, **arguments: Any) -> None:
        self.frame(query, **arguments)

    def run_text(self, text: str, /, **arguments: Any) -> pl.DataFrame:
        frames = {name: v for name, v in arguments.items() if isinstance(v, pl.DataFrame)}
        parameters = {name: v for name, v in arguments.items() if name not in frames}
        for name, frame in frames.items():
            self.connection.register(name, frame.to_arrow())
        relation = self.connection.sql(text, params=parameters or None)
        result = pl.DataFrame() if relation is None else relation.pl()
        for name in frames:
            self.connection.unregister(name)
        return result
