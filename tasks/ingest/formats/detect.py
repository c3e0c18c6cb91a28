"""Open a file by what is in it, whatever its name ends in."""

import codecs
import re
from collections.abc import Iterator

import polars as pl

from schemas.errors import RefusedDataError
from tasks.ingest.formats.content import is_packed, open_content, whole_content
from tasks.ingest.formats.delimited import delimited_grid
from tasks.ingest.formats.encoding import find_encoding, open_text
from tasks.ingest.formats.grid import CHUNK_ROWS, Grid, Row, key, trim
from tasks.ingest.formats.markup import markup_grids, web_archive_grids
from tasks.ingest.formats.sources import Source
from tasks.ingest.formats.workbook import workbook_grids

_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    rb"%PDF-": "a PDF",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a|(?s:.{257})ustar": "an archive",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': "JSON",
    rb"SQLite format|(?s:.{8})DUCK[\x00-\xff]\x00": "a database file",
}
_WEB_ARCHIVE = rb"(?i)(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?MIME-Version:"
_MARKUP = r"(?i)[\s\ufeff]*<(\?xml|!doctype|!--|html|head|body|meta|style|table|div|workbook)"
_CHUNK_CELLS = 5 * CHUNK_ROWS


def open_grids(source: Source, sheet: str | None, chosen_encoding: str | None) -> list[Grid]:
    """A grid for each sheet of a workbook, or the one grid of any other file."""
    if source.grids:
        return list(source.grids)
    if source.frame is not None:
        return [_typed_grid(source, source.frame.lazy())]
    with open_content(source) as file:
        start = file.read(4096)
    if not start:
        raise RefusedDataError(f"{source.name} is empty. Export it again.")
    if start.startswith(b"PAR1"):
        return [_parquet_grid(source)]
    if start.startswith(_WORKBOOKS):
        return workbook_grids(source, sheet, chosen_encoding)
    if re.match(_WEB_ARCHIVE, start.removeprefix(codecs.BOM_UTF8).lstrip()):
        return web_archive_grids(source, chosen_encoding)
    for pattern, name in _OTHER_FORMATS.items():
        if re.match(pattern, start):
            raise RefusedDataError(
                f"{source.name} is {name}. Give the table as CSV, Parquet or a workbook."
            )
    encoding = find_encoding(source, start, chosen_encoding)
    with open_text(source, encoding) as text:
        is_markup = re.match(_MARKUP, text.read(1000))
    grids = markup_grids(source, encoding) if is_markup else [delimited_grid(source, encoding)]
    return [encoding.noted_in(grid) for grid in grids]


def _parquet_grid(source: Source) -> Grid:
    content = whole_content(source) if is_packed(source) else source.path
    return _typed_grid(source, pl.scan_parquet(content, glob=False, hive_partitioning=False))


def _typed_grid(source: Source, table: pl.LazyFrame) -> Grid:
    schema = table.collect_schema()
    table = table.select(
        _plain(pl.nth(position), dtype).alias(key(position))
        for position, dtype in enumerate(schema.dtypes())
    )

    def body(header: Row) -> Iterator[pl.DataFrame]:
        line = 1
        rows = min(CHUNK_ROWS, _CHUNK_CELLS // len(schema))
        for frame in table.collect_batches(chunk_size=rows):
            lines = pl.int_range(line, line + frame.height)
            yield frame.with_columns(line=lines, ragged=pl.lit(None, pl.String))
            line += frame.height

    head = [Row(0, [trim(name) for name in schema])]
    types = dict(table.collect_schema())
    return Grid(source.name, head, body, types=types, table=table, decimal_point_is_usual=True)


def _plain(cells: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """The cells in a type that every later step can read."""
    if dtype == pl.Duration:
        return pl.format("{} days", cells.dt.total_seconds() / 86_400)
    return cells.cast(pl.String) if dtype in (pl.Categorical, pl.Enum, pl.Null) else cells
