"""Read a source in two passes: one to decide each column's format, and one to convert it."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats.grid import Grid, Row, UnclearError
from tasks.ingest.formats.sources import Source
from tasks.ingest.table.chunk import Chunk
from tasks.ingest.table.converter import Converter
from tasks.ingest.table.fill_down import FillDown
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.table.non_data_rows import NonDataRows
from tasks.ingest.table.sheets import find_table
from tasks.ingest.table.suspect_rows import SuspectRows
from tasks.runtime.findings import Finding, counted, quoted

_KEPT_BYTES = 100_000_000  # smaller files stay in memory for the second pass
_DAMAGED_FILE_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    pl.exceptions.PolarsError,
    pl.exceptions.PanicException,
)


class UnclearFormatError(RefusedDataError):
    """A file's dates or numbers can be read in two ways, and no option says which."""


@dataclass
class Reading:
    """A source that is being read. Its other fields are complete once `chunks` is exhausted."""

    chunks: Iterator[Chunk]
    findings: list[Finding] = field(default_factory=list)  # what the reader decided or left out
    layout: HeaderMap | None = None
    # The settings that would repeat the reader's decisions.
    settled: dict[str, str] = field(default_factory=dict)
    is_whole: bool = True
    grid: Grid | None = None

    def describe_columns(self) -> None:
        """Bring the note on the columns up to date, since a later step may have used more."""
        if self.grid and self.layout:
            note = _describe_layout(self.grid, self.layout)
            self.findings = [note if one.check_name == "columns" else one for one in self.findings]


def read(
    source: Source, kind: InputKind, settings: ReadSettings, max_rows: int | None = None
) -> Reading:
    """Start reading a source. Nothing is read, or refused, until the first chunk is asked for."""

    def chunks() -> Iterator[Chunk]:
        with refuse_if_damaged(source):
            grid, reading.layout = find_table(source, kind, settings)
            grid = _first_rows_only(grid, max_rows, reading) if max_rows else grid
            reading.grid = grid
            yield from _chunks(grid, reading.layout, settings, reading)
        if others := source.passed_over:
            message = f"Passed over in the same folder: {quoted(others)}."
            reading.findings.append(Finding("other files", "note", message, len(others)))

    reading = Reading(chunks())
    return reading


@contextmanager
def refuse_if_damaged(source: Source) -> Iterator[None]:
    """Turn the errors that a damaged file causes into a refusal that names the file."""
    try:
        yield
    except _DAMAGED_FILE_ERRORS as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise RefusedDataError(
            f"{source.name} can't be read: {cause}. It may be damaged or half written: "
            "export it again."
        ) from None


def _first_rows_only(grid: Grid, max_rows: int, reading: Reading) -> Grid:
    def body(header: Row) -> Iterator[pl.DataFrame]:
        assert reading.layout
        left = max(max_rows // max(len(reading.layout.spread), 1), 1)
        for frame in grid.body(header):
            yield frame.head(left)
            left -= frame.height
            if left < 0:
                reading.is_whole = False
                return

    return replace(grid, body=body)


def _chunks(
    grid: Grid, layout: HeaderMap, settings: ReadSettings, reading: Reading
) -> Iterator[Chunk]:
    non_data, fill_down, kept = NonDataRows(grid, layout), FillDown(grid, layout), None
    try:
        table = Converter(grid, layout, settings)
        if table.surveyed:
            kept = _survey(table, fill_down.filled(non_data.data_rows()))
            table.settle(has_totals=non_data.has_totals)
    except UnclearError as error:
        raise UnclearFormatError(str(grid.refusal(str(error), error.line))) from None
    if kept is None:
        non_data, fill_down = NonDataRows(grid, layout), FillDown(grid, layout)
    suspects = SuspectRows(layout)
    for frame in fill_down.filled(non_data.data_rows()) if kept is None else kept:
        for piece in table.pieces(frame):
            values = table.convert(piece)
            suspects.note(values.head(piece.height))
            chunk = Chunk(values.drop("exists", strict=False), piece, layout, table.decimal_mark)
            yield chunk.filter(values["exists"]) if "exists" in values else chunk
    suspects.require_real_codes(grid)
    reading.findings += [_describe_layout(grid, layout), *grid.findings, *table.findings()]
    reading.findings += [*non_data.findings(), *fill_down.findings(), *suspects.findings()]
    if grid.sheet and layout.kind.sheet_setting and layout.kind.use != "fresh":
        reading.settled[layout.kind.sheet_setting] = grid.sheet
    # These settings always apply to the demand file, so they aren't suggested for other files.
    if layout.kind.is_history:
        reading.settled |= table.formats()
        reading.settled |= {"shape": "column-per-item"} if layout.items else {}


def _survey(table: Converter, frames: Iterator[pl.DataFrame]) -> list[pl.DataFrame] | None:
    """Show every row to the converter. Returns the frames, if they are small enough to keep."""
    kept: list[pl.DataFrame] = []
    size = 0.0
    for frame in frames:
        for piece in table.pieces(frame):
            table.survey(piece)
        size += frame.estimated_size()
        kept = [*kept, frame] if size <= _KEPT_BYTES else []
    return kept if size <= _KEPT_BYTES else None


def _describe_layout(grid: Grid, layout: HeaderMap) -> Finding:
    """A note that says which column was used for each field."""
    parts = []
    for name, position in layout.columns.items():
        part = _field_from(name, layout.title(position))
        part = f"{name} from the headings" if position in layout.from_headings else part
        part += "".join(f" + {layout.title(n)!r}" for n in layout.added.get(name, ()))
        if name in layout.companions:
            part += f" with {quoted(list(map(layout.title, layout.companions[name])))}"
        if unit := layout.named_by[name].unit:
            part += f" in {unit}s"
        if rivals := [n for n in layout.rivals.get(name, ()) if n not in layout.taken]:
            part += f" (not {quoted([layout.title(n) for n in rivals], 2)})"
        parts.append(part)
    for position, role in sorted(layout.used_later.items()):
        if (name := role.replace(" ", "_")) in layout.kind.roles:
            parts.append(_field_from(name, layout.title(position)))
    if layout.spread:
        part = f"{layout.kind.wide} from {counted(len(layout.spread), 'column')} of "
        part += "periods" if layout.periods else f"items ({quoted(list(layout.items.values()), 3)})"
        if layout.periods and "date" in layout.companions:
            part += f" with {quoted(list(map(layout.title, layout.companions['date'])))}"
        parts.append(part)
    parts += ["one unit a row"] * layout.has_row_per_unit
    sheet = f" of sheet {grid.sheet!r}" if grid.sheet else ""
    if layout.header.parts:
        sheet += f" (headed by lines {layout.header.first_line} to {layout.header.line})"
    message = f"Columns{sheet}: {', '.join(parts)}."
    # A long demand table usually has many other columns, so they aren't listed. In other tables an
    # unused column may be one that the user meant to be read.
    unused = [layout.title(n) for n in layout.unused if layout.header.cells[n]]
    if unused and (layout.spread or layout.has_row_per_unit or not layout.kind.is_history):
        message += f" Not used: {quoted(unused)}."
    return Finding("columns", "note", message)


def _field_from(name: str, title: str) -> str:
    return name if title == name else f"{name} from {title!r}"
