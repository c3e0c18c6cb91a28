"""The format of the working file, and the steps from each released format to the next."""

from pathlib import Path

import duckdb

from schemas.errors import OnhandError

# STEPS[0] is the SQL that takes format 1 to 2, and so on. Any change to a stored table needs one.
STEPS: list[str] = []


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


def migrate(connection: duckdb.DuckDBPyConnection, file: Path) -> None:
    """Bring a working file up to date, wholly or not at all."""
    try:
        found = connection.sql("SELECT version FROM warehouse_format").fetchall()[0][0]
    except duckdb.CatalogException:
        raise OnhandError(
            f"{file} was not made by onhand. Name another folder with --warehouse."
        ) from None
    require_known(found, file)
    if found == current_format():
        return
    connection.begin()
    try:
        for step in STEPS[found - 1 :]:
            connection.execute(step)
    except duckdb.Error as error:
        raise OnhandError(
            f"{file} could not be upgraded from format {found}: {error}\n"
            "It has not been changed, and the version of onhand that wrote it can still use it."
        ) from None
    stamp(connection)
    connection.commit()
