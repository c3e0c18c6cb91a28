"""The record of what was loaded, which lets a file replace its earlier version or be taken back."""

from typing import Any

import polars as pl

from schemas.tables.audit import LOADS
from schemas.tables.storage import (
    LOAD_ATTRIBUTES,
    LOAD_CHECKS,
    LOAD_REJECTS,
    LOAD_UNITS,
    LOADED_ROWS,
)
from warehouse.store import Store

Load = dict[str, Any]


def active_loads(store: Store, kind: str | None = None) -> list[Load]:
    loads = store.read(LOADS).filter(status="active").sort("load_id").to_dicts()
    return [load for load in loads if kind in (None, load["kind"])]


def next_load_id(store: Store) -> int:
    return store.run_text("SELECT coalesce(max(load_id), 0) + 1 FROM loads").item()


def add_load(store: Store, load: Load) -> None:
    store.append(LOADS, pl.DataFrame([load | {"status": "active"}]))


def retire(store: Store, load: Load) -> None:
    """Mark a load as replaced, and delete the version before it: only one old version is kept."""
    delete(store, load["replaces"])
    store.run_text(
        "UPDATE loads SET status = 'replaced', replaces = NULL WHERE load_id = $id",
        id=load["load_id"],
    )


def take_back(store: Store, load: Load) -> bool:
    """Remove a load. Returns whether an earlier version came back in its place."""
    delete(store, load["load_id"])
    if load["replaces"] is not None:
        store.run_text(
            "UPDATE loads SET status = 'active' WHERE load_id = $id", id=load["replaces"]
        )
    return load["replaces"] is not None


def remove(store: Store, load: Load) -> None:
    """Delete a load, and the version before it."""
    delete(store, load["replaces"])
    delete(store, load["load_id"])


def delete(store: Store, load_id: int | None) -> None:
    if load_id is not None:
        for table in (*LOADED_ROWS, LOAD_REJECTS, LOAD_CHECKS, LOAD_UNITS, LOAD_ATTRIBUTES, LOADS):
            store.run_text(f"DELETE FROM {table.name} WHERE load_id = $id", id=load_id)
