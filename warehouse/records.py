"""The records file: what can't be rebuilt from the inputs. No record is ever changed.

It is a SQLite file of its own, so that a buyer can save while a refresh holds the writer lock. It
has the decisions, and a snapshot of what each plan promised and each `orders` run saw. The
app's drafts are kept beside them.
"""

import io
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import polars as pl

from schemas.errors import OnhandError
from schemas.tables.records import DECISION_COLUMNS, DECISIONS
from warehouse.database import Database
from warehouse.drafts import Drafts
from warehouse.layout import Layout
from warehouse.store import Store

SnapshotKind = Literal["plan", "orders"]

_FORMAT = 1
_WAIT_SECONDS = 120
_NUMBERS = {"BIGINT": pl.Int64, "DOUBLE": pl.Float64, "BOOLEAN": pl.Int64}
_AS_STORED = {column.name: _NUMBERS.get(column.type, pl.String) for column in DECISION_COLUMNS}
_DATES = [column.name for column in DECISION_COLUMNS if column.type == "DATE"]
_DEFINITIONS = (
    """CREATE TABLE decisions (
        decision_id INTEGER PRIMARY KEY, line_id INTEGER NOT NULL, sku TEXT NOT NULL,
        location TEXT NOT NULL, proposed REAL, quantity REAL NOT NULL, decided_at TEXT NOT NULL,
        due_date TEXT, order_id TEXT, note TEXT, hold_until TEXT, supplier TEXT,
        supplied_from TEXT, unit_cost REAL, stopped INTEGER, proposals_run_id INTEGER,
        recorded_at TEXT NOT NULL
    )""",
    "CREATE INDEX decisions_by_day ON decisions (decided_at)",
    "CREATE INDEX decisions_by_order ON decisions (order_id)",
    """CREATE TABLE snapshots (
        snapshot_id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, run_id INTEGER NOT NULL,
        started_at TEXT NOT NULL, day TEXT NOT NULL, facts TEXT NOT NULL
    )""",
    """CREATE TABLE snapshot_tables (
        snapshot_id INTEGER, name TEXT, parquet BLOB NOT NULL, PRIMARY KEY (snapshot_id, name)
    )""",
    "CREATE TABLE committed (snapshot_id INTEGER PRIMARY KEY)",
    f"PRAGMA user_version = {_FORMAT}",
)


@dataclass(frozen=True)
class Snapshot:
    """Some tables as one run left them. `day` is the first day that they speak of."""

    id: int
    run_id: int
    day: date
    facts: dict[str, Any]


class Records:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """No other process writes from its start to its end, so what it reads stays true."""
        self._connection.execute("BEGIN IMMEDIATE")
        with self._connection:
            yield

    def drafts(self) -> Drafts:
        return Drafts(self._connection)

    def last_decision_id(self) -> int:
        return self._connection.execute("SELECT max(decision_id) FROM decisions").fetchone()[0] or 0

    def decisions_after(self, decision_id: int) -> pl.DataFrame:
        return self._decisions("decision_id > ?", decision_id)

    def current_decisions(self, day: date, after: int | None, order_ids: list[str]) -> pl.DataFrame:
        """The lines of a day, after a `decision_id` or in these orders, as they now stand."""
        # Whole days are read, because a correction keeps a line's day but may change its number.
        in_orders = "order_id IN (SELECT value FROM json_each(?))"
        days = f"SELECT ? UNION SELECT decided_at FROM decisions WHERE {in_orders}"
        condition = f"decided_at IN ({days}) OR decision_id > ?"
        rows = self._decisions(condition, str(day), json.dumps(order_ids), after)
        return rows.unique("line_id", keep="last", maintain_order=True)

    def add_decisions(self, rows: pl.DataFrame) -> None:
        stored = rows.select(pl.col(name).cast(dtype) for name, dtype in _AS_STORED.items())
        names, places = ", ".join(_AS_STORED), ", ".join("?" * len(_AS_STORED))
        insert = f"INSERT INTO decisions ({names}) VALUES ({places})"
        self._connection.executemany(insert, stored.iter_rows())

    def add_snapshot(
        self,
        store: Store,
        run_id: int,
        kind: SnapshotKind,
        day: date,
        facts: Mapping[str, Any],
        tables: Mapping[str, pl.DataFrame],
    ) -> None:
        """Call it before the run commits. The snapshot counts only if the run then does."""
        query = "SELECT started_at FROM runs WHERE run_id = $run_id"
        started_at = store.run_text(query, run_id=run_id).item()
        files = {name: io.BytesIO() for name in tables}
        for name, rows in tables.items():
            rows.write_parquet(files[name], statistics=False)
        with self.transaction():
            number = self._connection.execute(
                "INSERT INTO snapshots VALUES (NULL, ?, ?, ?, ?, ?)",
                (kind, run_id, str(started_at), str(day), json.dumps(facts, default=str)),
            ).lastrowid
            self._connection.executemany(
                "INSERT INTO snapshot_tables VALUES (?, ?, ?)",
                [(number, name, file.getbuffer()) for name, file in files.items()],
            )

    def snapshots(self, database: Database, kind: SnapshotKind) -> list[Snapshot]:
        """Those of the runs that were committed, the oldest first."""
        left_out = {number for number, kept in self._unconfirmed(database).items() if not kept}
        query = "SELECT snapshot_id, run_id, day, facts FROM snapshots WHERE kind = ? ORDER BY 1"
        return [
            Snapshot(number, run_id, date.fromisoformat(day), json.loads(facts))
            for number, run_id, day, facts in self._connection.execute(query, (kind,)).fetchall()
            if number not in left_out
        ]

    def table(self, snapshot: Snapshot, name: str) -> pl.DataFrame:
        query = "SELECT parquet FROM snapshot_tables WHERE snapshot_id = ? AND name = ?"
        return pl.read_parquet(self._connection.execute(query, (snapshot.id, name)).fetchone()[0])

    def confirm_snapshots(self, store: Store) -> None:
        """After a commit, note which runs were committed, in case the working file is ever lost.

        The snapshots of the others never became records, and are dropped.
        """
        with self.transaction():
            for number, is_committed in self._unconfirmed(store).items():
                if is_committed:
                    self._connection.execute("INSERT INTO committed VALUES (?)", (number,))
                    continue
                for table in ("snapshots", "snapshot_tables"):
                    self._connection.execute(f"DELETE FROM {table} WHERE snapshot_id = {number:d}")

    def _unconfirmed(self, database: Database) -> dict[int, bool]:
        """Whether the run of each unconfirmed snapshot was committed."""
        rows = self._connection.execute(
            "SELECT snapshot_id, run_id, started_at FROM snapshots "
            "WHERE snapshot_id NOT IN committed"
        ).fetchall()
        # Run numbers repeat in a rebuilt warehouse. Start times do not.
        runs = database.run_text("SELECT run_id, started_at FROM runs WHERE status = 'published'")
        committed = {(run_id, str(started_at)) for run_id, started_at in runs.iter_rows()}
        return {number: (run_id, started_at) in committed for number, run_id, started_at in rows}

    def _decisions(self, condition: str, *values: object) -> pl.DataFrame:
        query = f"SELECT {', '.join(_AS_STORED)} FROM decisions WHERE {condition}"
        rows = pl.DataFrame(
            self._connection.execute(query, values).fetchall(), _AS_STORED, orient="row"
        )
        return rows.sort("decision_id").with_columns(
            pl.col("stopped").cast(pl.Boolean),
            pl.col(_DATES).str.to_date("%F"),
            pl.col("recorded_at").str.to_datetime("%F %T%.f"),
        )


@contextmanager
def open_records(layout: Layout) -> Iterator[Records]:
    """Open the records file, making it first if there is none. This takes no writer lock."""
    file = layout.records_file
    try:
        with closing(sqlite3.connect(file, _WAIT_SECONDS, isolation_level=None)) as connection:
            records = Records(connection)
            if not _format_of(connection):
                with records.transaction():
                    # Another process may have made it while this one waited.
                    for statement in () if _format_of(connection) else _DEFINITIONS:
                        connection.execute(statement)
            if _format_of(connection) > _FORMAT:
                raise OnhandError(f"{file} was written by a newer onhand. Upgrade onhand.")
            yield records
    except sqlite3.Error as error:
        raise OnhandError(
            f"{file} could not be used: {error}. Check that its folder has free space and that you "
            "may write there. If it is damaged, restore it from a backup: it holds the decisions "
            "and the past plans, which can't be rebuilt."
        ) from None


def _format_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def last_copied_id(database: Database) -> int:
    return database.run_text("SELECT coalesce(max(decision_id), 0) FROM decisions").item()


def has_uncopied_decisions(database: Database, layout: Layout) -> bool:
    """Also refuses records that lack some of the decisions in the database."""
    with open_records(layout) as records:
        recorded, copied = records.last_decision_id(), last_copied_id(database)
    if recorded < copied:
        raise OnhandError(
            f"{layout.records_file} is missing, or lacks decisions that this warehouse has "
            "published. Without them, orders could be placed twice. Restore it from a backup, or "
            "start again in another --warehouse."
        )
    return recorded > copied


def copy_decisions(store: Store) -> None:
    """Bring the table `decisions` up to date with the records."""
    if not has_uncopied_decisions(store, store.layout):
        return
    with open_records(store.layout) as records:
        new = records.decisions_after(last_copied_id(store))
    store.append(DECISIONS, new.with_columns(is_current=True))
    if (new["line_id"] != new["decision_id"]).any():
        store.execute("mark_corrected")
