"""The format of the working file, and how an older one is brought up to date.

A table or column that is declared in `schemas.tables` is added to any file that lacks it, empty or
null. Only other changes, such as a removal or a new name or type, need SQL here.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import duckdb

from schemas.errors import OnhandError
from schemas.tables import STORED_TABLES

# STEPS[0] holds the statements that take format 1 to 2, and so on. They run before anything is
# added. A release that changes any table starts a new format, so that older ones refuse the file.
STEPS: list[list[str]] = [
    [
        "DROP TABLE stock_risks",
        "ALTER TABLE stock_positions DROP COLUMN horizon",
        "ALTER TABLE items ADD COLUMN active BOOLEAN DEFAULT true",
        "ALTER TABLE items ADD COLUMN stopped BOOLEAN DEFAULT false",
    ],
    [
        # These are empty between runs. A file of format 1 never had them.
        *(f"DROP TABLE IF EXISTS {name}" for name in ("item_needs", "supplier_needs", "top_ups")),
        "DROP TABLE service_metrics",  # its rows stay in the published files
    ],
]


def current_format() -> int:
    return len(STEPS) + 1


def require_known(found: int, place: Path) -> None:
    if found > current_format():
        raise OnhandError(
            f"{place} was written by a newer onhand, in format {found}; this one knows formats up "
            f"to {current_format()}. Upgrade onhand. The warehouse has not been changed."
        )


def stamp(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute(
        f"CREATE OR REPLACE TABLE warehouse_format AS SELECT {current_format()} AS version"
    )


def columns_by_table(connection: duckdb.DuckDBPyConnection) -> dict[str, set[str]]:
    """The column names of each table in the current database."""
    query = """
        SELECT table_name, column_name FROM duckdb_columns()
        WHERE database_name = current_database() AND schema_name = 'main'
    """
    columns = defaultdict(set)
    for table, column in connection.execute(query).fetchall():
        columns[table].add(column)
    return dict(columns)


def migrate(connection: duckdb.DuckDBPyConnection, file: Path) -> None:
    """Bring a working file up to date, wholly or not at all."""
    try:
        found = connection.sql("SELECT version FROM warehouse_format").fetchall()[0][0]
    except duckdb.CatalogException:
        raise OnhandError(
            f"{file} was not made by onhand. Name another folder with --warehouse."
        ) from None
    require_known(found, file)
    if found == current_format() and not any(_additions(connection)):
        return
    connection.begin()
    try:
        for step in STEPS[found - 1 :]:
            for statement in step:
                connection.execute(statement)
        for statement in _additions(connection):
            connection.execute(statement)
    except duckdb.Error as error:
        raise OnhandError(
            f"{file} could not be upgraded from format {found}: {error}\n"
            "It has not been changed, and the version of onhand that wrote it can still use it."
        ) from None
    stamp(connection)
    connection.commit()


def _additions(connection: duckdb.DuckDBPyConnection) -> Iterator[str]:
    present = columns_by_table(connection)
    for table in STORED_TABLES:
        if table.name not in present:
            yield f"CREATE TABLE {table.name} ({table.definition()})"
            continue
        for column in table.columns:
            if column.name not in present[table.name]:
                yield f'ALTER TABLE {table.name} ADD COLUMN "{column.name}" {column.type}'
