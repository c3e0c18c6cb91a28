"""Copy the published tables to PostgreSQL."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from schemas.errors import OnhandError
from schemas.tables import PUBLISHED_TABLES
from schemas.tables.declaration import Column, Table
from warehouse.layout import Layout
from warehouse.ownership import SchemaContents, WarehouseIdentity, reason_to_refuse
from warehouse.postgres import postgres_connection
from warehouse.published_database import comment_statements
from warehouse.publishing import read_manifest

# This table lists the tables that onhand made and the warehouse that filled them, so that onhand
# never empties anyone else's.
_REGISTER = "onhand_publication"
_REGISTER_COLUMNS = {
    "table_name": "text",
    "publication": "text",
    "run_id": "bigint",
} | dict.fromkeys(WarehouseIdentity._fields, "text")
_TYPES = {"VARCHAR": "text", "DOUBLE": "double precision"}
_PLAIN_SIGNS = str.maketrans("−–×÷", "--x/")


def mirror_to_postgres(
    layout: Layout, url: str, schema: str | None, *, take_over: bool = False
) -> None:
    """Replace the rows of every table that has changed, in one transaction.

    The tables themselves stay, and so do their views and grants. DELETE, unlike TRUNCATE, neither
    blocks readers nor shows an empty table to a transaction that began earlier.
    """
    folder, place = layout.published, WarehouseIdentity.of(layout.root)
    manifest = read_manifest(folder)
    with postgres_connection(url) as connection, connection.cursor() as cursor:
        cursor.execute("SET LOCAL lock_timeout = '60s'")
        cursor.execute("SET LOCAL standard_conforming_strings = on")
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('onhand'))::text")
        schema = _enter_schema(cursor, url, schema)
        present = _columns_by_table(cursor)
        _make_register(cursor, present.get(_REGISTER))
        ours = dict(_rows(cursor, f"SELECT table_name, publication FROM {_REGISTER}"))
        if theirs := [t.name for t in PUBLISHED_TABLES if t.name in present.keys() - ours.keys()]:
            raise OnhandError(
                f"{url}: schema {schema} has tables that onhand did not make, and won't replace: "
                f"{', '.join(theirs)}. Give onhand a schema of its own with --publish-schema."
            )
        filled = ours.keys() & present.keys()
        if filled and not take_over:
            _require_own_schema(_schema_contents(cursor, present), place, folder, url, schema)
        for table in PUBLISHED_TABLES:
            written_by = manifest.get("written_by", {}).get(table.name, manifest["id"])
            if table.name in present and ours[table.name] == written_by:
                continue
            _make_ready(cursor, table.as_published(), present.get(table.name))
            _copy_rows(cursor, folder, table.name, schema)
            cursor.execute(f"DELETE FROM {_REGISTER} WHERE table_name = $1", (table.name,))
            cursor.execute(
                f"INSERT INTO {_REGISTER} (table_name, publication, run_id) VALUES ($1, $2, $3)",
                (table.name, written_by, manifest["run_id"]),
            )
        changes = ", ".join(f"{name} = ${n}" for n, name in enumerate(place._fields, 1))
        cursor.execute(f"UPDATE {_REGISTER} SET {changes}", tuple(place))
        connection.commit()


def _require_own_schema(
    contents: SchemaContents, place: WarehouseIdentity, folder: Path, url: str, schema: str
) -> None:
    if why := reason_to_refuse(contents, place, folder):
        raise OnhandError(
            f"{url}: schema {schema} {why}.\nTo leave it alone, add --publish-to none or "
            "another --publish-schema. To replace its tables with this warehouse's, add "
            "--take-over-schema, once."
        )


def _make_register(cursor: Any, columns: set[str] | None) -> None:
    missing = [f"{n} {kind}" for n, kind in _REGISTER_COLUMNS.items() if n not in (columns or ())]
    if columns is None:
        cursor.execute(f"CREATE TABLE {_REGISTER} ({', '.join(missing)})")
    elif missing:
        cursor.execute(f"ALTER TABLE {_REGISTER} ADD {', ADD '.join(missing)}")
    _allow_deleting(cursor, _REGISTER)


def _allow_deleting(cursor: Any, table: str) -> None:
    """Rows of a table in a logical replication's publication can be deleted only by an identity."""
    query = """
        SELECT 1
        FROM pg_class
        WHERE oid = to_regclass($1) AND relreplident = 'd'
            AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary)
            AND EXISTS (
                SELECT FROM pg_publication_tables
                WHERE schemaname = current_schema() AND tablename = relname
            )
    """
    if _rows(cursor, query, (table,)):
        cursor.execute(f"ALTER TABLE {table} REPLICA IDENTITY FULL")


def _schema_contents(cursor: Any, present: dict[str, set[str]]) -> SchemaContents:
    columns = ", ".join(WarehouseIdentity._fields)
    query = f"SELECT run_id, {columns} FROM {_REGISTER} WHERE table_name = 'runs'"
    run_id, *place = next(iter(_rows(cursor, query)), (0, None))
    query = f"SELECT started_at FROM runs WHERE run_id = {run_id:d}"
    starts = _rows(cursor, query) if "started_at" in present.get("runs", ()) else []
    return SchemaContents(
        run_id, starts[0][0] if starts else None, WarehouseIdentity(*place) if place[0] else None
    )


def _copy_rows(cursor: Any, folder: Path, table: str, schema: str) -> None:
    with (folder / f"{table}.parquet").open("rb") as file:
        parquet = pq.ParquetFile(file)
        rows = pa.RecordBatchReader.from_batches(parquet.schema_arrow, parquet.iter_batches())
        cursor.adbc_ingest(table, rows, mode="append", db_schema_name=schema)


def _enter_schema(cursor: Any, url: str, schema: str | None) -> str:
    if schema:
        quoted = '"' + schema.replace('"', '""') + '"'
        # Even with IF NOT EXISTS, creating takes a right that the user may not have.
        # As a `name`, it is cut to the length that the server keeps, as in any statement.
        if not _rows(cursor, "SELECT 1 FROM pg_namespace WHERE nspname = $1::name", (schema,)):
            cursor.execute(f"CREATE SCHEMA {quoted}")
        cursor.execute(f"SET LOCAL search_path = {quoted}")
    current = _rows(cursor, "SELECT current_schema()::text")[0][0]
    if current is None:
        raise OnhandError(f"{url}: this user can use no schema. Name one with --publish-schema.")
    return current


def _columns_by_table(cursor: Any) -> dict[str, set[str]]:
    columns: dict[str, set[str]] = {}
    query = """
        SELECT relname::text, attname::text
        FROM pg_class
        JOIN pg_namespace ON pg_namespace.oid = relnamespace AND nspname = current_schema()
        JOIN pg_attribute ON attrelid = pg_class.oid
    """
    for table, column in _rows(cursor, query):
        columns.setdefault(table, set()).add(column)
    return columns


def _make_ready(cursor: Any, table: Table, columns: set[str] | None) -> None:
    """Leave the table empty, with every column. Only an upgrade alters it, which takes a lock."""
    missing = [_definition(c) for c in table.columns if c.name not in (columns or ())]
    if columns is None:
        cursor.execute(f"CREATE TABLE {table.name} ({', '.join(missing)})")
    elif missing:
        cursor.execute(f"ALTER TABLE {table.name} ADD {', ADD '.join(missing)}")
    if missing:
        _comment(cursor, table)
    _allow_deleting(cursor, table.name)
    cursor.execute(f"DELETE FROM {table.name}")


def _comment(cursor: Any, table: Table) -> None:
    """Only a UTF-8 database is sure to have every character of the descriptions."""
    is_utf8 = _rows(cursor, "SELECT current_setting('server_encoding')") == [("UTF8",)]
    for statement in comment_statements(table):
        plain = statement.translate(_PLAIN_SIGNS).encode("ascii", "replace").decode()
        cursor.execute(statement if is_utf8 else plain)


def _definition(column: Column) -> str:
    return f'"{column.name}" {_TYPES.get(column.type, column.type)}'


def _rows(cursor: Any, query: str, parameters: tuple[str, ...] | None = None) -> list[tuple]:
    cursor.execute(query, parameters)
    return cursor.fetchall()
