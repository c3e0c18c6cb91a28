"""The record of runs."""

import json
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import polars as pl

from schemas.tables.audit import RUNS
from warehouse.database import Database
from warehouse.store import Store


def now() -> datetime:
    """UTC with no zone attached, which every BI tool reads the same way."""
    return datetime.now(UTC).replace(tzinfo=None)


def start_run(store: Store, **values: Any) -> int:
    # Only the holder of the writer lock gets here, so any other unfinished run has died.
    store.run_text("UPDATE runs SET status = 'interrupted' WHERE status = 'running'")
    run_id = store.run_text("SELECT coalesce(max(run_id), 0) + 1 FROM runs").item()
    row = {"run_id": run_id, "status": "running", "started_at": now(), **values}
    store.append(RUNS, pl.DataFrame([row | {"version": version("onhand")}]))
    return run_id


def update_run(store: Store, run_id: int, **values: Any) -> None:
    changes = ", ".join(
        f'"{column.name}" = ${column.name}' for column in RUNS.columns_named(*values)
    )
    store.run_text(f"UPDATE runs SET {changes} WHERE run_id = $run_id", run_id=run_id, **values)


def last_published_id(database: Database) -> int | None:
    return database.run_text("SELECT max(run_id) FROM runs WHERE status = 'published'").item()


def last_plan(database: Database) -> dict[str, Any] | None:
    """The last run that planned the catalogue, with its settings parsed."""
    rows = database.frame("last_plan").to_dicts()
    return rows[0] | {"settings": json.loads(rows[0]["settings"])} if rows else None
