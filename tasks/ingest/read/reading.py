"""Read a source in two passes: one to decide each column's format, and one to convert it."""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs import InputKind
from schemas.settings.reading import ReadSettings
from tasks.ingest.read.clutter import Clutter
from tasks.ingest.read.converter import Converter
from tasks.ingest.read.grid import TRUE_NUMBER, UnclearError, as_text, key
from tasks.ingest.read.layout import HeaderMap, describe
from tasks.ingest.read.names import positions_named
from tasks.ingest.read.numbers import guessed_numbers
from tasks.ingest.read.oddities import Oddities
from tasks.ingest.read.sheets import find_table
from tasks.ingest.read.sources import Source
from tasks.runtime.findings import Finding, quoted

_KEPT_BYTES = 100_000_000  # a file smaller than this is split into cells only once
_DAMAGE = (OSError, EOFError, zlib.error, pl.exceptions.PolarsError, pl.exceptions.PanicException)


class Chunk:
    """Some rows of a source.

    `values` has `line`, and each column of the input kind: null where blank or unreadable, with
    `<name>_readable` false where unreadable, and `<name>_unit` beside a duration. Where a line has
    too many or too few cells, `line_readable` is false, and so is every other `_readable`.
    """

    def __init__(self, values: pl.DataFrame, cells: pl.DataFrame, layout: HeaderMap) -> None:
        self.values = values
        self._cells = cells
        self._layout = layout
        self._kept: pl.Series | None = None  # of the rows as read, once some are dropped

    def filter(self, keep: pl.Series) -> "Chunk":
        """Only some rows of `values`, which may have been changed but not reordered."""
        chunk = Chunk(self.values.filter(keep), self._cells, self._layout)
        chunk._kept = keep.arg_true() if self._kept is None else self._kept.filter(keep)
        return chunk

    def use(self, header: str, role: str) -> None:
        """Tell the reader that a later step took a column, so that it isn't listed as unused."""
        for position in positions_named(header, self._layout.header.cells)[:1]:
            self._layout.used_later[position] = role

    @property
    def headers(self) -> dict[str, list[str]]:
        """The header taken for each field that has one; several, if they are summed."""
        layout = self._layout
        return {name: list(map(layout.title, layout.positions(name))) for name in layout.columns}

    @property
    def unused(self) -> list[str]:
        return [self._layout.title(position) for position in self._layout.unused]

    @property
    def all_headers(self) -> list[str]:
        return [self._layout.title(position) for position in range(len(self._layout.header.cells))]

    def is_named_by_user(self, field: str) -> bool:
        return field in self._layout.named_by and self._layout.named_by[field].rank < 0

    def text(self, header: str) -> pl.Series | None:
        """Any column as trimmed text, null where blank, with a row for each of `values`.

        The header may be spelt as loosely as in an option. None if there is no such column.
        """
        cells = self._column(header)
        return None if cells is None else self._repeated(as_text(cells))

    def numbers(self, header: str) -> pl.Series | None:
        """The same as numbers, null where a cell isn't one. 1.234 is a guess if nothing shows."""
        cells = self._column(header)
        return None if cells is None else self._repeated(guessed_numbers(cells))

    def _column(self, header: str) -> pl.Series | None:
        found = positions_named(header, self._layout.header.cells)
        cells = self._cells[key(found[0])] if found else None
        return None if cells is None or cells.dtype.is_nested() else cells

    def _repeated(self, cells: pl.Series) -> pl.Series:
        cells = pl.concat([cells] * max(len(self._layout.periods), 1))
        return cells if self._kept is None else cells.gather(self._kept)

    def as_read(self, positions: Sequence[int]) -> list[str]:
        """Each row as JSON; of a wide sheet, only the item and the one period."""
        layout, height = self._layout, self._cells.height
        if self._kept is not None:
            positions = self._kept.gather(list(positions)).to_list() if positions else []
        titles = _distinct_titles(layout)
        periods = list(layout.periods)
        rows = self._cells[[position % height for position in positions]]
        # Through text, since Python has no date for some that a file can hold.
        rows = rows.with_columns(
            (pl.selectors.date() | pl.selectors.datetime()).cast(pl.String),
            pl.col(pl.String).str.strip_prefix(TRUE_NUMBER),
        )
        found = []
        for position, row in zip(positions, rows.iter_rows(named=True), strict=True):
            shown = [*layout.columns.values(), periods[position // height]] if periods else titles
            cells = {titles[column]: row[key(column)] for column in shown}
            cells = {"line": row["ragged"]} if row["ragged"] else cells
            found.append(json.dumps(cells, default=str, ensure_ascii=False))
        return found


@dataclass
class Reading:
    chunks: Iterator[Chunk]
    # What the reader decided or left out. Complete once the chunks are used up.
    findings: list[Finding] = field(default_factory=list)


def read(source: Source, kind: InputKind, settings: ReadSettings) -> Reading:
    """Nothing is read, or refused, until the first chunk is asked for."""
    findings: list[Finding] = []

    def chunks() -> Iterator[Chunk]:
        try:
            yield from _chunks(source, kind, settings, findings)
        except _DAMAGE as error:
            cause = str(error).partition("\n")[0].rstrip(".")
            raise RefusedDataError(
                f"{source.name} can't be read: {cause}. It may be damaged or half written: "
                "export it again."
            ) from None

    return Reading(chunks(), findings)


def _chunks(
    source: Source, kind: InputKind, settings: ReadSettings, findings: list[Finding]
) -> Iterator[Chunk]:
    grid, layout = find_table(source, kind, settings)
    clutter, kept = Clutter(grid, layout), None
    try:
        table = Converter(grid, layout, settings)
        if table.surveyed:
            kept = _survey(table, clutter.data_rows())
            table.settle()
    except UnclearError as error:
        raise grid.refusal(str(error), error.line) from None
    if kept is None:
        clutter = Clutter(grid, layout)
    oddities = Oddities(layout)
    for frame in clutter.data_rows() if kept is None else kept:
        for piece in table.pieces(frame):
            values = table.convert(piece)
            oddities.note(values.head(piece.height))
            yield Chunk(values, piece, layout)
    findings += [describe(grid, layout), *grid.findings, *table.findings()]
    findings += [*clutter.findings(), *oddities.findings()]
    if source.passed_over:
        message = f"Passed over in the same folder: {quoted(source.passed_over)}."
        findings.append(Finding("other files", "note", message, len(source.passed_over)))


def _survey(table: Converter, frames: Iterator[pl.DataFrame]) -> list[pl.DataFrame] | None:
    """Returns the frames, if they are small enough to keep."""
    kept: list[pl.DataFrame] = []
    size = 0.0
    for frame in frames:
        for piece in table.pieces(frame):
            table.survey(piece)
        size += frame.estimated_size()
        kept = [*kept, frame] if size <= _KEPT_BYTES else []
    return kept if size <= _KEPT_BYTES else None


def _distinct_titles(layout: HeaderMap) -> dict[int, str]:
    positions: dict[str, int] = {}
    for position in range(len(layout.header.cells)):
        title = layout.title(position)
        positions[f"{title} ({position + 1})" if title in positions else title] = position
    return {position: title for title, position in positions.items()}
