"""The working database, open for writing: a warehouse's private file, or one in memory."""

import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa

from schemas.errors import OnhandError
from schemas.tables import STORED_TABLES
from schemas.tables.declaration import Table
from warehouse.database import Database, connect, require_usable_path, sql
from warehouse.layout import Layout
from warehouse.lock import writer_lock
from warehouse.migrations import migrate, stamp
from warehouse.parquet_draft import ParquetDraft

# Higher than for other connections, because summing is much slower if it spills to disk.
_MEMORY_LIMIT = "1450MB"
# Merging row groups compresses them again. A few in each run is enough to free deleted rows.
_MOST_VACUUM_TASKS = 4
# DuckDB compresses this many rows at a time, each group on one thread.
ROW_GROUP = 122_880
_WRITTEN_TO = re.compile(
    r"\b(?:INTO|UPDATE|DELETE\s+FROM|TABLE(?:\s+IF\s+(?:NOT\s+)?EXISTS)?|TRUNCATE(?:\s+TABLE)?)"
    r'\s+(?:\w+\.)?"?(\w+)',
    re.IGNORECASE,
)

ItemNumbers = range | pl.Series


class Store(Database):
    """Write through its methods, never its connection: only tables in `changed` are republished."""

    def __init__(self, layout: Layout | None, connection: duckdb.DuckDBPyConnection) -> None:
        super().__init__(connection)
        self._layout = layout
        self.changed: set[str] = set()
        #: The new rows of tables that are not in the working file, by the table's name.
        self.drafts: dict[str, ParquetDraft] = {}

    @property
    def is_in_memory(self) -> bool:
        return self._layout is None

    @property
    def layout(self) -> Layout:
        if self._layout is None:
            raise RuntimeError("a store in memory has no warehouse folder")
        return self._layout

    def run_text(self, text: str, /, **arguments: Any) -> pl.DataFrame:
        self.changed.update(name.lower() for name in _WRITTEN_TO.findall(text))
        return super().run_text(text, **arguments)

    def empty(self, *tables: Table) -> None:
        for table in tables:
            self.changed.add(table.name)
            if table.in_working_file:
                self.run_text(f"CREATE OR REPLACE TABLE {table.name} ({table.definition()})")
            elif not self.is_in_memory:
                columns = ", ".join(f'NULL::{c.type} AS "{c.name}"' for c in table.columns)
                schema = self.run_text(f"SELECT {columns}").schema
                file = self.layout.scratch / f"{uuid.uuid4().hex}.parquet"
                self.drafts[table.name] = ParquetDraft(file, schema, ROW_GROUP)

    def append(self, table: Table, rows: pl.DataFrame) -> None:
        """Columns are matched by name; NaN is stored as null."""
        self.changed.add(table.name)
        if rows.is_empty():
            return
        if draft := self.drafts.get(table.name):
            draft.append(rows.fill_nan(None))
            return
        # DuckDB keeps a registered frame until the transaction ends. A stream is freed once read.
        arrow = rows.fill_nan(None).to_arrow()
        stream = pa.RecordBatchReader.from_batches(arrow.schema, iter(arrow.to_batches(ROW_GROUP)))
        self.connection.register("new_rows", stream)
        self.connection.execute(f"INSERT INTO {table.name} BY NAME FROM new_rows")
        self.connection.unregister("new_rows")

    def append_query(self, table: Table, query: str, /, **arguments: Any) -> None:
        self.run_text(f"INSERT INTO {table.name} BY NAME (\n{sql(query)}\n)", **arguments)

    def rebuild(self, table: Table, /, **arguments: Any) -> None:
        """Replace a table's rows with those of the query of the same name."""
        self.empty(table)
        self.append_query(table, table.name, **arguments)

    def read(self, table: Table, items: ItemNumbers | None = None) -> pl.DataFrame:
        """A small table whole, or the rows of a per-item table for some values of `item_no`."""
        if items is None:
            return self.run_text(f"FROM {table.name}")
        if isinstance(items, range):
            query = f"FROM {table.name} WHERE item_no >= $start AND item_no < $stop"
            rows = self.run_text(query, start=items.start, stop=items.stop)
        else:
            query = f"FROM {table.name} SEMI JOIN wanted USING (item_no)"
            rows = self.run_text(query, wanted=items.to_frame("item_no"))
        return rows if rows["item_no"].is_sorted() else rows.sort("item_no", maintain_order=True)

    def count(self, table: Table) -> int:
        return self.run_text(f"SELECT count(*) FROM {table.name}").item()

    def close(self) -> None:
        for draft in self.drafts.values():
            with suppress(OSError):  # one that is left belongs to a run that has failed
                draft.finish()
        self.connection.close()


@contextmanager
def open_store(layout: Layout, *, wait: float, threads: int) -> Iterator[Store]:
    """Take the writer lock and open the working file, making it first if there is none."""
    require_usable_path(layout.root)
    with storage_faults(layout):
        layout.root.mkdir(parents=True, exist_ok=True)
        with writer_lock(layout, wait):
            shutil.rmtree(layout.scratch, ignore_errors=True)
            layout.scratch.mkdir()
            try:
                if not layout.working_file.exists():
                    _create(layout)
                options = {
                    "threads": threads,
                    "temp_directory": str(layout.scratch / "spill"),
                    "memory_limit": _MEMORY_LIMIT,
                    "max_vacuum_tasks": _MOST_VACUUM_TASKS,
                }
                with closing(Store(layout, connect(layout.working_file, **options))) as store:
                    migrate(store.connection, layout.working_file)
                    yield store
            finally:
                shutil.rmtree(layout.scratch, ignore_errors=True)


@contextmanager
def open_in_memory(*, threads: int) -> Iterator[Store]:
    """An empty store that writes no file, and is gone when the block ends."""
    # With no temporary directory DuckDB can't spill to disk, so its memory is not capped either.
    with closing(connect(threads=threads, temp_directory="")) as connection:
        connection.execute("RESET memory_limit")
        connection.begin()
        store = Store(None, connection)
        store.empty(*STORED_TABLES)
        yield store


def _create(layout: Layout) -> None:
    draft = layout.scratch / layout.working_file.name
    with closing(connect(draft)) as connection:
        connection.begin()
        Store(layout, connection).empty(*STORED_TABLES)
        stamp(connection)
        connection.commit()
        connection.execute("CHECKPOINT")
    draft.replace(layout.working_file)


@contextmanager
def storage_faults(layout: Layout) -> Iterator[None]:
    """Turn what the disk and DuckDB raise into an error for the user."""
    try:
        yield
    except RuntimeError as error:
        if str(error) == "Query interrupted":  # how DuckDB passes on Ctrl-C
            raise KeyboardInterrupt from None
        raise
    except (
        OSError,
        duckdb.IOException,
        duckdb.FatalException,
        duckdb.TransactionException,
        duckdb.OutOfMemoryException,
    ) as error:
        cause = str(error).strip().splitlines()[0]
        raise OnhandError(
            f"The warehouse {layout.root} could not be written: {cause}\n"
            "What was published before is untouched. Check that this is a folder with free space, "
            f"that you may write to it, and that no program has {layout.working_file.name} open; "
            "then run again."
        ) from error
