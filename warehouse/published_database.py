"""Write the DuckDB file of a publication from its Parquet files.

This is the slowest part of publishing, so what the last publication's file holds is used again.
"""

import logging
import shutil
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path

import pyarrow.parquet as pq

from schemas.tables import PUBLISHED_TABLES
from schemas.tables.declaration import Table
from warehouse.database import Database, connect, literal, parquet_rows
from warehouse.layout import DATABASE_NAME
from warehouse.store import ROW_GROUP

_log = logging.getLogger("onhand")

# The format that DuckDB 1.0 and later can all open.
_STORAGE_VERSION = "v1.0.0"
# Deleted rows still take space, so a table in which they pass this share is written afresh.
_MOST_DELETED = 0.25


def write_database(folder: Path, last: Path, kept: Collection[str], spill: Path) -> None:
    """`kept` names the unchanged tables. If there are none, nothing is taken from `last`."""
    changed = [table for table in PUBLISHED_TABLES if table.name not in kept]
    growing = [table for table in changed if kept and _is_worth_amending(table, last)]
    from_last = bool(growing) or _is_mostly_kept(last, kept)
    if from_last:
        shutil.copyfile(last / DATABASE_NAME, folder / DATABASE_NAME)
    else:
        changed = list(PUBLISHED_TABLES)
    with closing(connect(temp_directory=str(spill))) as connection:
        connection.execute(
            f"ATTACH {literal(folder / DATABASE_NAME)} AS published "
            f"(STORAGE_VERSION '{_STORAGE_VERSION}'); USE published"
        )
        # Trying FSST compression on every text column takes a tenth of the time, and saves little.
        connection.execute("SET disabled_compression_methods = 'fsst'")
        # Merging row groups that are not full would compress most tables a second time.
        connection.execute("SET max_vacuum_tasks = 0")
        database = Database(connection)
        amended = [table for table in growing if _amend(database, table, folder)]
        replaced = [table.as_published() for table in changed if table not in amended]
        if from_last:  # the space of a dropped table is free only after a checkpoint
            drops = "".join(f"DROP TABLE {table.name};" for table in replaced)
            connection.execute(f"BEGIN; {drops} COMMIT; CHECKPOINT published")
        connection.begin()
        for number, table in enumerate(replaced, 1):
            _log.debug("%s in %s, table %s of %s", table.name, DATABASE_NAME, number, len(replaced))
            create = f"CREATE TABLE {table.name} ({table.definition()})"
            connection.execute(";".join([create, *comment_statements(table)]))
            connection.execute(f"INSERT INTO {table.name} FROM {_new_rows(table, folder)}")
        connection.commit()
        # Closing would do this too, but would not report a full disk.
        connection.execute("CHECKPOINT published")


def comment_statements(table: Table) -> Iterator[str]:
    yield f"COMMENT ON TABLE {table.name} IS {literal(table.description)}"
    for column in table.columns:
        yield f'COMMENT ON COLUMN {table.name}."{column.name}" IS {literal(column.description)}'


def _is_worth_amending(table: Table, last: Path) -> bool:
    if table.grows_by is None:
        return False
    with (last / f"{table.name}.parquet").open("rb") as file:
        return pq.read_metadata(file).num_rows >= ROW_GROUP


def _is_mostly_kept(last: Path, kept: Collection[str]) -> bool:
    sizes = {file.stem: file.stat().st_size for file in last.glob("*.parquet")}
    return 2 * sum(sizes[name] for name in kept) > sum(sizes.values())


def _amend(database: Database, table: Table, folder: Path) -> bool:
    """Replace only the periods or runs whose rows differ. False, and no change, if many do.

    Comparing checksums takes a sixth of the time that writing the rows does.
    """
    name, part, new_rows = table.name, table.grows_by, _new_rows(table, folder)
    checksums = f"SELECT {part}, count(*) AS row_count, sum(hash(hash(*COLUMNS(*)))) AS checksum"
    intact = database.run_text(
        f"SELECT * EXCLUDE (checksum) FROM ({checksums} FROM {name} GROUP BY {part} "
        f"INTERSECT {checksums} FROM {new_rows} GROUP BY {part})"
    )
    # A deleted row keeps its number, so this counts those of earlier amendments too.
    written = database.run_text(f"SELECT max(rowid) + 1 FROM {name}").item()
    if intact["row_count"].sum() < (1 - _MOST_DELETED) * written:
        return False
    differing = f"WHERE {part} NOT IN (SELECT {part} FROM intact)"
    database.run_text(f"DELETE FROM {name} {differing}", intact=intact)
    database.run_text(f"INSERT INTO {name} FROM {new_rows} {differing}", intact=intact)
    return True


def _new_rows(table: Table, folder: Path) -> str:
    return parquet_rows(folder / f"{table.name}.parquet")
