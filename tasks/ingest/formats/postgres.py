"""Copy a PostgreSQL table or query to a Parquet file, which is then read like any other."""

import hashlib
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, unquote_plus

import polars as pl

from schemas.errors import RefusedDataError, TransientError, UsageError
from schemas.secrets import scrub
from schemas.units import DAYS_IN
from tasks.ingest.formats.grid import NUMBER_CELL_MARK
from warehouse.postgres import postgres_connection

# The driver converts these types without loss. A type that is not in _CONVERSIONS is read as text.
_UNCONVERTED_TYPES = (
    "bool",
    "int2",
    "int4",
    "int8",
    "float4",
    "float8",
    "numeric",
    "bpchar",
    "bytea",
)
# 'infinity' becomes a value that Arrow can hold, and that the checks set aside.
_CLIPPED_DATE = (
    "CASE WHEN {0} > '9999-12-31' THEN '9999-12-31' "
    "WHEN {0} < '0001-01-02' THEN '0001-01-02' ELSE {0} END"
)
_CONVERSIONS = {
    **dict.fromkeys(_UNCONVERTED_TYPES, "{0}"),
    **dict.fromkeys(("date", "timestamp", "timestamptz"), _CLIPPED_DATE),
    "interval": "CASE WHEN abs(extract(epoch FROM {0})) > 9e9 THEN '1000 years' ELSE {0} END",
    "time": "CASE WHEN {0} = '24:00' THEN '23:59:59' ELSE {0} END",
    "money": "{0}::numeric",  # only the server knows how many decimals lc_monetary gives it
    # This stays a list, so that the reader refuses the column if it is needed and ignores it
    # otherwise.
    "nested": "ARRAY[{0}::text]",
}


class _Column(NamedTuple):
    name: str
    type: str  # a domain's base type, or "nested" for an array or a record


def copy_to_parquet(url: str, scratch: Path) -> tuple[Path, str]:
    """Returns the file, and a hash of its content that doesn't depend on the order of the rows."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    address, table, query = _split_url(url)
    scratch.mkdir(parents=True, exist_ok=True)
    path = scratch / f"postgres-{hashlib.sha256(url.encode()).hexdigest()[:16]}.parquet"
    with postgres_connection(address) as connection, connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION READ ONLY")
        cursor.execute("SELECT current_setting('TimeZone')")
        zone = cursor.fetchone()[0]
        query = query or f"SELECT * FROM {_table_name(cursor, url, table)}"
        columns = _columns(cursor, url, query)
        names = [column.name for column in columns]
        values = ", ".join(
            f"{_CONVERSIONS.get(column.type, '{0}::text').format(f'c{n}')} AS c{n}"
            for n, column in enumerate(columns)
        )
        cursor.execute(f"{_with_numbered_columns(query, len(names))} SELECT {values} FROM source")
        batches = cursor.fetch_record_batch()
        no_rows = pa.RecordBatch.from_pylist([], batches.schema)
        schema = _storable_frame(no_rows, columns, zone).to_arrow().schema
        rows = total = 0
        try:
            with pq.ParquetWriter(path, schema) as writer:
                for batch in batches:
                    frame = _storable_frame(batch, columns, zone)
                    writer.write_table(frame.to_arrow())
                    rows += frame.height
                    total += int(frame.hash_rows().cast(pl.Int128).sum())
        except (OSError, pa.ArrowException) as error:
            # Once rows are being fetched, the driver's errors are raised as Arrow errors.
            cause = " ".join(scrub(str(error)).split())
            if re.search("connect|server closed", cause):
                raise TransientError(f"{url}: {cause}\nCheck the server, and run again.") from None
            raise RefusedDataError(f"{url}: {cause}\nCheck the query.") from None
    return path, hashlib.sha256(repr((names, rows, total)).encode()).hexdigest()


def _split_url(url: str) -> tuple[str, str, str]:
    """The address to connect to, and the table or the query. A query runs to the URL's end."""
    address, _, options = url.partition("?")
    options, _, query = f"&{options}".partition("&query=")
    kept = [option for option in options.split("&") if option]
    tables = [option for option in kept if option.startswith("table=")]
    if len(tables) + bool(query) != 1:
        raise UsageError(
            f"{url} must say what to read, once: end it with ?table=NAME or ?query=SELECT ..."
        )
    kept = [option for option in kept if option not in tables]
    query = query if re.search(r"\s", query) else unquote_plus(query)
    table = unquote(tables[0].removeprefix("table=")) if tables else ""
    return address + "?" * bool(kept) + "&".join(kept), table, query.strip().rstrip(";")


def _table_name(cursor: Any, url: str, table: str) -> str:
    """The name as the server quotes it. It is tried as typed, then by SQL's rules on case."""
    as_typed = ".".join('"{}"'.format(part.replace('"', '""')) for part in table.split("."))
    for name in (as_typed, table):
        cursor.execute("SELECT to_regclass($1)::text", (name,))
        if found := cursor.fetchone()[0]:
            return str(found)
    raise RefusedDataError(f"{url}: there is no table or view {table!r}. Give it as SCHEMA.NAME.")


def _columns(cursor: Any, url: str, query: str) -> list[_Column]:
    """Ask the server for the query's column names and types.

    The driver can't describe every type, so the server is asked about a row of nulls.
    """
    nulls = "(SELECT) AS one LEFT JOIN (SELECT * FROM source LIMIT 0) AS nothing ON true"
    cursor.execute(
        f"WITH source AS (\n{query}\n) "
        f"SELECT json_object_keys(to_json(blank.*)) FROM (SELECT * FROM {nulls}) AS blank"
    )
    names = [name for (name,) in cursor.fetchall()]
    if len(set(names)) < len(names) or not names:
        raise RefusedDataError(f"{url}: give each column of the query a name of its own.")
    # Coalescing with an untyped null turns a domain into its base type.
    types = ", ".join(f"pg_typeof(coalesce(c{n}, NULL))" for n in range(len(names)))
    cursor.execute(
        f"{_with_numbered_columns(query, len(names))} "
        "SELECT CASE WHEN typcategory IN ('A', 'C', 'P') THEN 'nested' ELSE typname::text END "
        f"FROM unnest((SELECT ARRAY[{types}] FROM {nulls})) WITH ORDINALITY AS found (id, place) "
        "JOIN pg_catalog.pg_type ON pg_type.oid = found.id::oid ORDER BY place"
    )
    return [_Column(name, type_) for name, (type_,) in zip(names, cursor.fetchall(), strict=True)]


def _with_numbered_columns(query: str, count: int) -> str:
    """The query as `source`, with columns c0, c1 and so on."""
    return f"WITH source ({', '.join(f'c{n}' for n in range(count))}) AS (\n{query}\n)"


def _storable_frame(batch: Any, columns: list[_Column], zone: str) -> pl.DataFrame:
    """The batch in types that Parquet can store, with timestamps in the server's time zone."""
    import pyarrow as pa

    plain = {}
    for (name, type_name), cells in zip(columns, batch.columns, strict=True):
        cells = getattr(cells, "storage", cells)
        if pa.types.is_interval(cells.type):
            column = pl.Series([_days(span) for span in cells.to_pylist()], dtype=pl.String)
        else:
            column = pl.Series(cells)
        if type_name in ("numeric", "money"):
            column = NUMBER_CELL_MARK + column.str.replace(r"\.0+$", "")
        elif getattr(column.dtype, "time_zone", None):
            column = _as_local_time(column, zone)
        plain[name] = column
    return pl.DataFrame(plain)


def _as_local_time(timestamps: pl.Series, zone: str) -> pl.Series:
    try:
        return timestamps.dt.convert_time_zone(zone).dt.replace_time_zone(None)
    except pl.exceptions.PolarsError:
        raise RefusedDataError(
            f"The server's time zone, {zone!r}, has no standard name. "
            "Use ?query=, and cast the timestamp to a date."
        ) from None


def _days(span: Any) -> str | None:
    if span is None:
        return None
    return f"{span.months * DAYS_IN['month'] + span.days + span.nanoseconds / 86_400e9:f} days"
