"""Reading what was published. This takes no lock and never blocks a run."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import OnhandError
from schemas.settings.ordering import OrderSettings
from schemas.settings.reading import DEMAND_FILE_ONLY
from schemas.settings.running import NEVER_INHERITED
from schemas.tables import PUBLISHED_TABLES
from warehouse.database import Database, connect, literal, require_usable_path
from warehouse.layout import DATABASE_NAME, Layout
from warehouse.migrations import columns_by_table, require_known
from warehouse.publishing import read_manifest
from warehouse.runs import last_plan


@contextmanager
def open_published(folder: Path) -> Iterator[Database]:
    """Open a folder of published tables. Later publications do not change what it shows."""
    file = folder.resolve() / DATABASE_NAME
    try:
        found = read_manifest(file.parent)["format"] if file.exists() else None
    except (OSError, ValueError):  # `onhand run` replaces a damaged publication.
        found = None
    if found is None:
        raise OnhandError(
            f"Nothing is published in {folder.parent}. "
            "Start with `onhand run FILE`, or name the right folder with --warehouse."
        )
    require_known(found, folder)
    with closing(connect()) as connection:
        try:
            connection.execute(f"ATTACH {literal(file)} AS published (READ_ONLY); USE published")
        except duckdb.Error as error:
            require_usable_path(folder.parent)
            raise OnhandError(
                f"{file} could not be opened: {error}\n"
                "Close any program that has it open for writing, and try again."
            ) from None
        _show_as_declared(connection)
        yield Database(connection)


def another_reader(published: Database) -> Database:
    """The same tables, for another thread."""
    connection = published.connection.cursor()
    connection.execute("USE published")
    _show_as_declared(connection)
    return Database(connection)


def _show_as_declared(connection: duckdb.DuckDBPyConnection) -> None:
    """Tables and columns that an older release did not publish are seen as empty and null."""
    present = columns_by_table(connection)
    for table in PUBLISHED_TABLES:
        found = present.get(table.name, set())
        if all(column.name in found for column in table.published_columns):
            continue
        columns = ", ".join(
            f'"{c.name}"' if c.name in found else f'NULL::{c.type} AS "{c.name}"'
            for c in table.published_columns
        )
        rows = f"FROM published.main.{table.name}" if found else "WHERE false"
        connection.execute(f"CREATE TEMP VIEW {table.name} AS SELECT {columns} {rows}")


def last_settings(warehouse: Path) -> dict[str, Any]:
    """The settings of the last plan, which other commands on a warehouse start from."""
    with open_published(Layout(warehouse).published) as database:
        run = last_plan(database)
    assert run is not None
    dropped = DEMAND_FILE_ONLY | NEVER_INHERITED | set(OrderSettings.model_fields)
    return {name: value for name, value in run["settings"].items() if name not in dropped}
