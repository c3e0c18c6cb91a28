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
from tasks.ingest.read.grid import TRUE_NUMBER, UnclearError, key
from tasks.ingest.read.layout import HeaderMap, describe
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

    def as_read(self, positions: Sequence[int]) -> list[str]:
        """Each row as JSON; of a wide sheet, only the item and the one period."""
        layout, height = self._layout, self._cells.height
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
