"""Copy a PostgreSQL table or query to a Parquet file, which is then read like any other."""

import hashlib
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, unquote_plus

import polars as pl

from schemas.errors import PassingError, RefusedDataError, UsageError
from schemas.secrets import scrub
from schemas.units import DAYS_IN
from tasks.ingest.read.grid import TRUE_NUMBER
from warehouse.postgres import postgres_connection


def copy_to_parquet(url: str, scratch: Path) -> tuple[Path, str]:
    """The file, and a hash of its content that the order of the rows does not change."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    address, table, query = _parts(url)
    scratch.mkdir(parents=True, exist_ok=True)
    path = scratch / f"postgres-{hashlib.sha256(url.encode()).hexdigest()[:16]}.parquet"
    with postgres_connection(address) as connection, connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION READ ONLY")
        cursor.execute("SELECT current_setting('TimeZone')")
        zone = cursor.fetchone()[0]
        cursor.execute(query or f"SELECT * FROM {_table_name(cursor, url, table)}")
        batches = cursor.fetch_record_batch()
        names = batches.schema.names
        if len(set(names)) < len(names) or not names:
            raise RefusedDataError(f"{url}: give each column of the query a name of its own.")
        schema = _plain(pa.RecordBatch.from_pylist([], batches.schema), zone).to_arrow().schema
        rows = total = 0
        try:
            with pq.ParquetWriter(path, schema) as writer:
                for batch in batches:
                    frame = _plain(batch, zone)
                    writer.write_table(frame.to_arrow())
                    rows += frame.height
                    total += int(frame.hash_rows().cast(pl.Int128).sum())
        except (OSError, pa.ArrowException) as error:
            # Once rows are flowing, the driver's faults arrive as Arrow's.
            cause = " ".join(scrub(str(error)).split())
            if re.search("connect|server closed", cause):
                raise PassingError(f"{url}: {cause}\nCheck the server, and run again.") from None
            raise RefusedDataError(f"{url}: {cause}\nCheck the query.") from None
    return path, hashlib.sha256(repr((names, rows, total)).encode()).hexdigest()


def _parts(url: str) -> tuple[str, str, str]:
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


def _plain(batch: Any, zone: str) -> pl.DataFrame:
    """The batch in types that Parquet holds, with moments as the server shows them."""
    import pyarrow as pa

    columns = {}
    for field, cells in zip(batch.schema, batch.columns, strict=True):
        type_name = (field.metadata or {}).get(b"ADBC:postgresql:typname")
        cells = getattr(cells, "storage", cells)
        if pa.types.is_interval(cells.type):
            column = pl.Series([_days(span) for span in cells.to_pylist()], dtype=pl.String)
        else:
            column = pl.Series(cells)
        if type_name == b"numeric":
            column = TRUE_NUMBER + column.str.replace(r"\.0+$", "")
        elif type_name == b"uuid":
            groups = r"(.{8})(.{4})(.{4})(.{4})"
            column = column.bin.encode("hex").str.replace(groups, "$1-$2-$3-$4-")
        elif getattr(column.dtype, "time_zone", None):
            column = _on_the_clock(column, zone)
        columns[field.name] = column
    return pl.DataFrame(columns)


def _on_the_clock(moments: pl.Series, zone: str) -> pl.Series:
    try:
        return moments.dt.convert_time_zone(zone).dt.replace_time_zone(None)
    except pl.exceptions.PolarsError:
        raise RefusedDataError(
            f"The server's time zone, {zone!r}, has no standard name. "
            "Use ?query=, and cast the timestamp to a date."
        ) from None


def _days(span: Any) -> str | None:
    if span is None:
        return None
    return f"{span.months * DAYS_IN['month'] + span.days + span.nanoseconds / 86_400e9:f} days"
