"""Publishing: write a whole new folder, then point one link at it."""

import glob
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from schemas.tables import PUBLISHED_TABLES
from schemas.tables.declaration import Table
from warehouse.database import connect, literal, sql
from warehouse.layout import DATABASE_NAME, MANIFEST_NAME, REPORT_NAME, Layout
from warehouse.migrations import current_format
from warehouse.store import Store

# Readers that opened an earlier version can finish with it.
_VERSIONS_KEPT = 3
# The format that DuckDB 1.0 and later can all open.
_STORAGE_VERSION = "v1.0.0"


def write_tables(store: Store, run_id: int) -> Path:
    """Write every published table, as the open transaction sees it, to a folder nobody reads."""
    folder = store.layout.scratch / "publication"
    folder.mkdir()
    for table in PUBLISHED_TABLES:
        columns = ", ".join(f'"{c.name}"::{c.type} AS "{c.name}"' for c in table.published_columns)
        source = table.name if table.stored else f"(\n{sql(table.name)}\n)"
        store.connection.execute(
            f"COPY (SELECT {columns} FROM {source}) TO {literal(folder / f'{table.name}.parquet')}"
        )
    _write_database(folder, store.layout)
    manifest = {
        "run_id": run_id,
        "id": uuid.uuid4().hex,
        "format": current_format(),
        "tables": [table.name for table in PUBLISHED_TABLES],
    }
    (folder / MANIFEST_NAME).write_text(json.dumps(manifest, indent=2) + "\n")
    return folder


def keep_version(layout: Layout, folder: Path, run_id: int) -> None:
    """Flush a finished folder to disk and file it under `versions`."""
    for path in folder.iterdir():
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


def _write_database(folder: Path, layout: Layout) -> None:
    with closing(connect(temp_directory=str(layout.scratch / "spill-published"))) as connection:
        connection.execute(
            f"ATTACH {literal(folder / DATABASE_NAME)} AS published "
            f"(STORAGE_VERSION '{_STORAGE_VERSION}'); USE published"
        )
        connection.begin()
        for table in map(Table.as_published, PUBLISHED_TABLES):
            create = f"CREATE TABLE {table.name} ({table.definition()})"
            connection.execute(";".join([create, *comment_statements(table)]))
            with_rows = (
                f"INSERT INTO {table.name} FROM read_parquet($file, hive_partitioning = false)"
            )
            connection.execute(with_rows, {"file": _unglobbed(folder / f"{table.name}.parquet")})
        connection.commit()
        # Closing would do this too, but would not report a full disk.
        connection.execute("CHECKPOINT published")


def comment_statements(table: Table) -> Iterator[str]:
    yield f"COMMENT ON TABLE {table.name} IS {literal(table.description)}"
    for column in table.columns:
        yield f'COMMENT ON COLUMN {table.name}."{column.name}" IS {literal(column.description)}'


def _unglobbed(path: Path) -> str:
    """DuckDB reads `[`, `*` and `?` in a folder's name as a pattern."""
    return glob.escape(str(path))
