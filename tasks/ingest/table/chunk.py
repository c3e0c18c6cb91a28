"""A batch of typed rows, together with the cells that they were read from."""

import json
from collections.abc import Callable, Sequence

import polars as pl

from schemas.settings.reading import DecimalMark
from tasks.ingest.formats.grid import NUMBER_CELL_MARK, as_text, key
from tasks.ingest.header_names import positions_named
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.values.numbers import guessed_numbers


class Chunk:
    """Some rows of a source.

    `values` has `line`, and each column of the input kind: null where blank or unreadable, with
    `<name>_readable` false where unreadable, and `<name>_unit` beside a duration. Where a line has
    too many or too few cells, `line_readable` is false, and so is every other `_readable`.
    """

    def __init__(
        self, values: pl.DataFrame, cells: pl.DataFrame, layout: HeaderMap, mark: DecimalMark | None
    ) -> None:
        self.values = values
        self._mark = mark
        self._cells = cells
        self._layout = layout
        # The positions of the remaining rows, once any are dropped.
        self._kept: pl.Series | None = None

    def filter(self, keep: pl.Series) -> "Chunk":
        """Only the rows in `keep`. `values` may have been edited, but not reordered."""
        chunk = Chunk(self.values.filter(keep), self._cells, self._layout, self._mark)
        chunk._kept = keep.arg_true() if self._kept is None else self._kept.filter(keep)
        return chunk

    @staticmethod
    def joined(chunks: "Sequence[Chunk]") -> "Chunk":
        """The unfiltered chunks of a long table as one."""
        values = pl.concat(chunk.values for chunk in chunks)
        cells = pl.concat(chunk._cells for chunk in chunks)
        return Chunk(values, cells, chunks[0]._layout, chunks[0]._mark)

    def use(self, header: str, role: str) -> None:
        """Tell the reader that a later step took a column, so that it isn't listed as unused."""
        for position in positions_named(header, self._layout.header.cells)[:1]:
            self._layout.used_later[position] = role

    @property
    def headers(self) -> dict[str, list[str]]:
        """The header taken for each field that has one; several, if they are summed."""
        layout = self._layout
        return {name: list(map(layout.label, layout.positions(name))) for name in layout.columns}

    @property
    def unused(self) -> list[str]:
        return [self._layout.label(position) for position in self._layout.unused]

    @property
    def all_headers(self) -> list[str]:
        return [self._layout.label(position) for position in range(len(self._layout.header.cells))]

    def is_named_by_user(self, field: str) -> bool:
        return field in self._layout.named_by and self._layout.named_by[field].rank < 0

    def text(self, header: str) -> pl.Series:
        """Any column as trimmed text, null where blank, with a row for each of `values`.

        The header may be spelt as loosely as in an option.
        """
        return self._read(header, as_text, pl.String)

    def numbers(self, header: str) -> pl.Series:
        """Like `text`, but as numbers with the file's decimal mark, and null for other cells."""
        return self._read(header, lambda cells: guessed_numbers(cells, self._mark), pl.Float64)

    def cells(self, header: str) -> pl.Series | None:
        """A column as the file has it, whatever rows have been dropped since."""
        found = positions_named(header, self._layout.header.cells)
        cells = self._cells[key(found[0])] if found else None
        if cells is not None and cells.dtype == pl.Binary:
            try:
                return cells.cast(pl.String)
            except pl.exceptions.ComputeError:  # an image or an id, and no text
                return None
        return None if cells is None or cells.dtype.is_nested() else cells

    def _read(
        self, header: str, convert: Callable[[pl.Series], pl.Series], dtype: type[pl.DataType]
    ) -> pl.Series:
        """All null if there is no such column, or if it holds lists or records."""
        if (cells := self.cells(header)) is None:
            return pl.Series(dtype=dtype).clear(self.values.height)
        cells = pl.concat([convert(cells)] * max(len(self._layout.spread), 1))
        return cells if self._kept is None else cells.gather(self._kept)

    def as_read(self, positions: Sequence[int]) -> list[str]:
        """The original cells of some rows as JSON. A wide sheet gives the item and one period."""
        layout, height = self._layout, self._cells.height
        if self._kept is not None:
            positions = self._kept.gather(list(positions)).to_list() if positions else []
        titles = _distinct_titles(layout)
        spread = list(layout.spread)
        keys = [*layout.columns.values(), *layout.companions.get("date", ())]
        rows = self._cells[[position % height for position in positions]]
        # Dates are cast to text, since a file can hold dates that Python can't represent.
        rows = rows.with_columns(
            (pl.selectors.date() | pl.selectors.datetime()).cast(pl.String),
            pl.col(pl.String).str.strip_prefix(NUMBER_CELL_MARK),
        )
        found = []
        for position, row in zip(positions, rows.iter_rows(named=True), strict=True):
            shown = [*keys, spread[position // height]] if spread else titles
            cells = {titles[column]: row[key(column)] for column in shown}
            cells = {"line": row["ragged"]} if row["ragged"] else cells
            found.append(json.dumps(cells, default=str, ensure_ascii=False))
        return found


def _distinct_titles(layout: HeaderMap) -> dict[int, str]:
    positions: dict[str, int] = {}
    for position in range(len(layout.header.cells)):
        title = layout.title(position)
        positions[f"{title} ({position + 1})" if title in positions else title] = position
    return {position: title for title, position in positions.items()}
