"""The grid of cells that every format is opened as, before any cell is given a meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from schemas.errors import RefusedDataError
from tasks.runtime.findings import Finding

HEAD_ROWS = 200  # the header is looked for in this many rows at the top
CHUNK_ROWS = 2_000_000
_FEWEST_ROWS_IN_A_BLOCK = 10_000
# A prefix for the text of a cell that the source stores as a number. A point in such a cell is
# always a decimal point, whatever the file's text cells use.
NUMBER_CELL_MARK = "\x1f"
_PADDING = " \t\r\n\x00\x1a\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"


class Row(NamedTuple):
    line: int
    cells: list[str]
    # If this is a header of several rows, those rows; `line` is then the last one's.
    parts: tuple["Row", ...] = ()

    @property
    def first_line(self) -> int:
        return self.parts[0].line if self.parts else self.line

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


@dataclass
class Grid:
    """A file, or one sheet of it.

    `body` gives the rows under a header, in frames with `line`, a column for each cell of the
    header (named by `key`), and `ragged`: the text of a line whose cells don't match the header's.
    """

    file: str
    head: list[Row]
    body: Callable[[Row], Iterator[pl.DataFrame]]
    sheet: str | None = None
    types: dict[str, pl.DataType] = field(default_factory=dict)  # text, unless given here
    table: pl.LazyFrame | None = None  # the cells, if one column can be read without the others
    decimal_point_is_usual: bool = False
    guessed_encoding: str | None = None
    findings: list[Finding] = field(default_factory=list)

    def refusal(self, message: str, line: int | None = None) -> RefusedDataError:
        sheet = f", sheet {self.sheet!r}" if self.sheet else ""
        return RefusedDataError(f"{self.file}{sheet}{f', line {line}' if line else ''}: {message}")


class UnclearError(Exception):
    """A column can be read in more than one way. The message names the option that settles it."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


def in_blocks(frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Join short frames, so that a table's structure is never judged from a few of its rows."""
    waiting: list[pl.DataFrame] = []
    for frame in frames:
        waiting.append(frame)
        if sum(map(len, waiting)) >= _FEWEST_ROWS_IN_A_BLOCK:
            yield pl.concat(waiting)
            waiting = []
    if waiting:
        yield pl.concat(waiting)


def key(position: int) -> str:
    """The name of the frame column that holds the cells at this position."""
    return str(position)


def trim(cell: str | None) -> str:
    return (cell or "").strip(_PADDING + NUMBER_CELL_MARK)


def trimmed(cells: pl.Expr, *, keep_mark: bool = False) -> pl.Expr:
    """Text without its padding, and null where there is none."""
    text = cells.str.strip_chars(_PADDING + ("" if keep_mark else NUMBER_CELL_MARK))
    return pl.when(text != "").then(text)


def as_text(cells: pl.Series, *, keep_mark: bool = False) -> pl.Series:
    """Cells of any type as trimmed text. A whole number has no `.0`."""
    if cells.dtype.is_float() or cells.dtype.is_decimal():
        whole = cells.cast(pl.Int64, strict=False)
        text = whole.cast(pl.String).zip_with(
            (whole == cells).fill_null(False), cells.cast(pl.String)
        )
        return text.replace("NaN", None)
    if cells.dtype.is_integer():
        return cells.cast(pl.String)
    return pl.select(trimmed(pl.lit(cells.cast(pl.String)), keep_mark=keep_mark)).to_series()


def is_plain(dtype: pl.DataType) -> bool:
    """Whether every cell of this type can be written as text."""
    return not dtype.is_nested() and dtype != pl.Binary


def run_starts(cells: pl.Series) -> pl.Series:
    """The first cell of each run of equal cells, which includes every distinct value.

    This is much quicker than `unique`, and gives as few cells if the rows are sorted.
    """
    return cells.filter(cells.ne_missing(cells.shift()))


def sheet_grid(file: str, sheet: str, cells: pl.DataFrame) -> Grid:
    """A grid over a frame of text that holds a whole sheet, starting at the sheet's first row."""
    cells = cells.rename({name: key(position) for position, name in enumerate(cells.columns)})
    rows = enumerate(cells.head(HEAD_ROWS).iter_rows(), 1)
    head = [Row(line, [trim(cell) for cell in row]) for line, row in rows]

    def body(header: Row) -> Iterator[pl.DataFrame]:
        numbered = cells.with_columns(
            line=pl.int_range(1, pl.len() + 1), ragged=pl.lit(None, pl.String)
        )
        return numbered.slice(header.line).iter_slices(CHUNK_ROWS)

    return Grid(file, head, body, sheet)
