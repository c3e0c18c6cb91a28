"""Publishing: write a whole new folder, then point one link at it."""

import json
import logging
import os
import shutil
import uuid
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import OnhandError
from schemas.tables import PUBLISHED_TABLES
from schemas.tables.declaration import Table
from warehouse.carry_over import file_signatures, link_or_copy, unchanged_tables
from warehouse.database import parquet_rows, sql, write_parquet
from warehouse.layout import DATABASE_NAME, MANIFEST_NAME, REPORT_NAME, Layout
from warehouse.migrations import current_format
from warehouse.plan_inputs import PLAN_AGAIN, write_plan_inputs
from warehouse.published_database import write_database
from warehouse.store import Store

_log = logging.getLogger("onhand")

# Readers that opened an earlier version can finish with it.
_VERSIONS_KEPT = 3


def write_tables(store: Store, run_id: int, last_id: int | None) -> Path:
    """Put every published table, as the open transaction sees it, in a scratch folder.

    Tables that have not changed since run `last_id` are carried over from that run's folder.
    """
    folder = store.layout.scratch / "publication"
    folder.mkdir()
    last, publication = store.layout.version(last_id or 0), uuid.uuid4().hex
    kept = unchanged_tables(last, store.changed)
    for number, table in enumerate(PUBLISHED_TABLES, 1):
        name = f"{table.name}.parquet"
        if table.name in kept:
            link_or_copy(last / name, folder / name)
            continue
        _log.debug("%s as Parquet, table %s of %s", table.name, number, len(PUBLISHED_TABLES))
        _write_table(store, table, folder / name, last / name)
    write_plan_inputs(store, folder, last if kept else None)
    write_database(folder, last, kept, store.layout.scratch / "spill-published")
    manifest = {
        "run_id": run_id,
        "id": publication,
        "format": current_format(),
        "tables": [table.name for table in PUBLISHED_TABLES],
        "written_by": {table.name: kept.get(table.name, publication) for table in PUBLISHED_TABLES},
        **file_signatures(folder),
    }
    (folder / MANIFEST_NAME).write_text(json.dumps(manifest, indent=2) + "\n")
    return folder


def _write_table(store: Store, table: Table, file: Path, last_file: Path) -> None:
    columns = ", ".join(f'"{c.name}"::{c.type} AS "{c.name}"' for c in table.published_columns)
    if table.in_working_file:
        source = table.name if table.stored else f"(\n{sql(table.name)}\n)"
        write_parquet(store.connection, f"SELECT {columns} FROM {source}", file)
    elif draft := store.drafts.pop(table.name, None):
        draft.finish().replace(file)
    else:
        rows = f"SELECT {columns} FROM {parquet_rows(last_file)}"
        try:
            store.run_text(f"SELECT sum(hash(*COLUMNS(*))) FROM ({rows})")  # reads every value
        except duckdb.Error:
            raise OnhandError(f"{last_file} is missing or damaged. {PLAN_AGAIN}") from None
        write_parquet(store.connection, rows, file)


def keep_version(layout: Layout, folder: Path, run_id: int) -> None:
    """Flush a finished folder to disk and file it under `versions`."""
    for path in filter(Path.is_file, folder.rglob("*")):
        with path.open("rb+") as file:
            os.fsync(file.fileno())
    layout.versions.mkdir(exist_ok=True)
    folder.replace(layout.version(run_id))


def switch_to(layout: Layout, run_id: int | None) -> None:
    """Make `published` show the last committed run, and drop old and uncommitted versions.

    Every writer starts with this too, which completes a publication that was cut short.
    """
    if run_id is not None and layout.version(run_id).is_dir():
        link = layout.scratch / "link"
        link.symlink_to(layout.version(run_id).relative_to(layout.root), target_is_directory=True)
        if layout.published.is_dir() and not layout.published.is_symlink():
            # A warehouse that was copied with its links followed.
            layout.published.replace(layout.scratch / "displaced")
        link.replace(layout.published)
    numbers = sorted(int(p.name) for p in layout.versions.glob("*") if p.name.isdecimal())
    kept = [number for number in numbers if number <= (run_id or 0)][-_VERSIONS_KEPT:]
    for number in set(numbers) - set(kept):
        shutil.rmtree(layout.version(number), ignore_errors=True)


def read_manifest(folder: Path) -> dict[str, Any]:
    return json.loads((folder / MANIFEST_NAME).read_text())


def is_whole(folder: Path) -> bool:
    """False if someone has deleted files that were published, by this release or an older one."""
    try:
        tables = read_manifest(folder).get("tables", ["policy"])  # format 1 lists none
    except (OSError, ValueError):
        return False
    names = [DATABASE_NAME, REPORT_NAME, *(f"{table}.parquet" for table in tables)]
    return all((folder / name).exists() for name in names)
