"""What every format is opened as: rows of cells, with no meaning given to them yet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from schemas.errors import RefusedDataError
from tasks.runtime.findings import Finding

HEAD_ROWS = 200  # the header is looked for in these
CHUNK_ROWS = 2_000_000
# Starts the text of a cell that its source holds as a number, whose point is a decimal point.
TRUE_NUMBER = "\x1f"
_PADDING = " \t\r\n\x00\x1a\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"


class Row(NamedTuple):
    line: int
    cells: list[str]
    parts: tuple["Row", ...] = ()  # of a header of several rows, whose `line` is the last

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


def key(position: int) -> str:
    return str(position)


def trim(cell: str | None) -> str:
    return (cell or "").strip(_PADDING + TRUE_NUMBER)


def trimmed(cells: pl.Expr, *, keep_mark: bool = False) -> pl.Expr:
    """Text without its padding, and null where there is none."""
    text = cells.str.strip_chars(_PADDING + ("" if keep_mark else TRUE_NUMBER))
    return pl.when(text != "").then(text)


def as_text(cells: pl.Series, *, keep_mark: bool = False) -> pl.Series:
    """Cells of any type as trimmed text. A whole number has no `.0`."""
    if cells.dtype == pl.Duration:
        cells = (cells.dt.total_seconds() / 86_400).cast(pl.String) + " days"
    elif cells.dtype.is_float() or cells.dtype.is_decimal():
        whole = cells.cast(pl.Int64, strict=False)
        text = whole.cast(pl.String).zip_with(
            (whole == cells).fill_null(False), cells.cast(pl.String)
        )
        return text.replace("NaN", None)
    elif cells.dtype.is_integer():
        return cells.cast(pl.String)
    return pl.select(trimmed(pl.lit(cells.cast(pl.String)), keep_mark=keep_mark)).to_series()


def run_starts(cells: pl.Series) -> pl.Series:
    """Every value at least once. Far quicker than `unique`, and as short where rows are sorted."""
    return cells.filter(cells.ne_missing(cells.shift()))


def sheet_grid(file: str, sheet: str, cells: pl.DataFrame) -> Grid:
    """A grid that is all in memory: a frame of text whose first row is the sheet's first."""
    cells = cells.rename({name: key(position) for position, name in enumerate(cells.columns)})
    rows = enumerate(cells.head(HEAD_ROWS).iter_rows(), 1)
    head = [Row(line, [trim(cell) for cell in row]) for line, row in rows]

    def body(header: Row) -> Iterator[pl.DataFrame]:
        numbered = cells.with_columns(
            line=pl.int_range(1, pl.len() + 1), ragged=pl.lit(None, pl.String)
        )
        return numbered.slice(header.line).iter_slices(CHUNK_ROWS)

    return Grid(file, head, body, sheet)
