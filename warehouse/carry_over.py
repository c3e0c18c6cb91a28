"""Which files of the last publication can be carried over to the next, and how."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Collection
from importlib.metadata import version
from pathlib import Path
from typing import Any

from schemas.tables import PUBLISHED_TABLES
from schemas.tables.declaration import Table
from warehouse.database import sql
from warehouse.layout import DATABASE_NAME, MANIFEST_NAME


def file_signatures(folder: Path) -> dict[str, Any]:
    """Entries for the manifest that show later whether the files are still as they were written."""
    declared = repr((version("onhand"), PUBLISHED_TABLES))
    files = [*folder.glob(f"{DATABASE_NAME}*"), *folder.glob("*.parquet")]
    return {
        "declared": hashlib.sha256(declared.encode()).hexdigest(),
        "files": {f.name: [f.stat().st_size, f.stat().st_mtime_ns] for f in sorted(files)},
    }


def unchanged_tables(last: Path, changed: Collection[str]) -> dict[str, str]:
    """Tables that `last` holds as they are now, each with the publication that wrote it.

    There are none if its files have been modified or onhand has been upgraded since.
    """
    try:
        manifest = json.loads((last / MANIFEST_NAME).read_text())
        if any(manifest.get(name) != value for name, value in file_signatures(last).items()):
            return {}
    except (OSError, ValueError):
        return {}
    return {
        table.name: manifest["written_by"][table.name]
        for table in PUBLISHED_TABLES
        if _sources(table).isdisjoint(changed)
    }


def _sources(table: Table) -> set[str]:
    """The tables that a table may depend on: itself if stored, or else any word of its query."""
    return {table.name} if table.stored else set(re.findall(r"\w+", sql(table.name)))


def link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # some file systems have no hard links
        shutil.copyfile(source, target)
