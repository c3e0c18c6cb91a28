"""Read CSV and other delimited text in blocks, keeping the file's line number for every row.

Polars splits the lines that are clearly well formed. The csv module splits the rest.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import polars as pl

from schemas import limits
from schemas.errors import RefusedDataError
from tasks.ingest.formats.encoding import Encoding, open_text
from tasks.ingest.formats.grid import HEAD_ROWS, Grid, Row, key, trim
from tasks.ingest.formats.sources import Source
from tasks.ingest.header_names import known_name_count

_SEPARATORS = ",;\t|"
_BLOCK_CHARACTERS = 40_000_000
_MOST_LINES_IN_A_ROW = 200


def delimited_grid(source: Source, encoding: Encoding) -> Grid:
    with open_text(source, encoding) as file:
        next_line = partial(file.readline, limits.MAX_LINE_CHARACTERS + 1)
        lines = [_checked(source, line) for line in islice(iter(next_line, ""), HEAD_ROWS)]
    lines = [line.rstrip("\n").lstrip("\ufeff") for line in lines]
    declared = re.fullmatch(r'"?sep=([ -~\t])"?[,;\t]*', lines[0], re.IGNORECASE) if lines else None
    heads = {
        separator: list(_rows(lines.__getitem__, len(lines), range(len(lines)), separator))
        for separator in (declared[1] if declared else _SEPARATORS)
    }
    separator = max(heads, key=lambda separator: _separator_score(heads[separator]))
    head = [Row(first + 1, cells) for first, _, cells in heads[separator]][bool(declared) :]
    ends = {first + 1: last + 1 for first, last, _ in heads[separator]}

    def body(header: Row) -> Iterator[pl.DataFrame]:
        widths = Counter(len(row.cells) for row in head if row.line > header.line)
        usual = max((width for width in widths if width > 1), key=widths.__getitem__, default=0)
        return _frames(source, encoding, _Splitter(separator, header, usual), ends[header.line])

    return Grid(source.name, head, body, decimal_point_is_usual=separator == ",")


def _checked(source: Source, line: str) -> str:
    if len(line) > limits.MAX_LINE_CHARACTERS:
        raise RefusedDataError(
            f"{source.name} has a line of more than {limits.MAX_LINE_CHARACTERS:,} characters, "
            "so it is not a table. Export it again as CSV."
        )
    return line


def _separator_score(rows: list[tuple[int, int, list[str]]]) -> tuple[int, int, int]:
    """Score a separator: by the known headers that it reveals, then by rows of equal width."""
    widths = Counter(len(cells) for _, _, cells in rows if len(cells) > 1)
    width, count = max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))
    split = (cells for _, _, cells in rows if len(cells) > 1 and len(cells) >= width - 1)
    return max(map(known_name_count, islice(split, 30)), default=0), count, width


def _rows(
    line_at: Callable[[int], str], count: int, starts: range | list[int], separator: str
) -> Iterator[tuple[int, int, list[str]]]:
    """The first line, last line and cells of each row that begins at one of `starts`."""
    mark = re.escape(separator)
    closed = rf'(?: *"(?:[^"]|"")*+"[^{mark}\n]*+|(?! *")[^{mark}\n]*+)'
    unfinished = re.compile(rf'(?:{closed}{mark})*+ *"(?:[^"]|"")*+')
    finished = re.compile(rf'(?:(?: *"(?:[^"]|"")*+" *|[^"{mark}\n]*+)(?:{mark}|\Z))++')
    last = -1
    for first in starts:
        if first <= last:
            continue
        last, text = first, line_at(first)
        if '"' not in text:
            yield first, last, [trim(cell) for cell in text.split(separator)]
            continue
        stop = min(count, first + _MOST_LINES_IN_A_ROW) - 1
        while last < stop and unfinished.fullmatch(text):
            last += 1
            text += "\n" + line_at(last)
        # A quote that is never closed, or is closed by a stray one, must not swallow whole rows.
        cells = _split_quoted(text, separator)
        widths = {part.count(separator) + 1 for part in text.split("\n")}
        swallows = last > first and (not finished.fullmatch(text) or widths == {len(cells)})
        if swallows or unfinished.fullmatch(text):
            last, cells = first, line_at(first).split(separator)
        yield first, last, [trim(cell) for cell in cells]


def _split_quoted(text: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=separator != " "))
    except (csv.Error, ValueError):
        return [text]


class _Splitter:
    """Splits lines into as many cells as the header has."""

    def __init__(self, separator: str, header: Row, usual_width: int) -> None:
        self.separator = separator
        self.width = len(header.cells)
        self.min_cells = max((n for n, cell in enumerate(header.cells, 1) if cell), default=1)
        # Some programs end every row but the header with a separator.
        self.max_cells = max(self.width, usual_width)
        self.schema = dict.fromkeys(map(key, range(self.width)), pl.String)

    def split(self, lines: pl.Series, count: int) -> tuple[pl.DataFrame, int]:
        """The rows that start in the first `count` lines, and the number of lines that they take.

        The `line` column counts from 0.
        """
        plain = self._are_well_formed(lines.head(count))
        rows, used = [], count
        continuations: list[int] = []  # the continuation lines of rows that span several lines
        starts = (~plain).arg_true().to_list()
        line_at = lines.to_list().__getitem__ if len(starts) > count / 20 else lines.item
        for first, last, cells in _rows(line_at, lines.len(), starts, self.separator):
            fits = self.min_cells <= len(cells) <= self.max_cells and not any(cells[self.width :])
            ragged = None if fits or not any(cells) else line_at(first)
            rows.append((*cells[: self.width], *[None] * (self.width - len(cells)), first, ragged))
            continuations += range(first + 1, min(last + 1, count))
            used = max(used, last + 1)
        plain = plain.scatter(continuations, False) if continuations else plain
        frame = self._split_well_formed(lines.head(count).filter(plain)).with_columns(
            line=plain.arg_true().cast(pl.Int64), ragged=pl.lit(None, pl.String)
        )
        if rows:
            frame = pl.concat([frame, pl.DataFrame(rows, frame.schema, orient="row")]).sort("line")
        return frame, used

    def _are_well_formed(self, lines: pl.Series) -> pl.Series:
        line = bare = pl.col("text")
        plain = line != ""
        if lines.str.contains('"', literal=True).any():
            mark = f"\\x{ord(self.separator):02x}"
            cell = f'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
            plain &= line.str.contains(f"^{cell}(?:{mark}{cell})*$")
            bare = line.str.replace_all('"[^"]*"', "")
        plain &= bare.str.count_matches(self.separator, literal=True) == self.max_cells - 1
        if self.max_cells > self.width:
            plain &= line.str.ends_with(self.separator * (self.max_cells - self.width))
        return lines.to_frame("text").lazy().select(plain).collect().to_series()

    def _split_well_formed(self, lines: pl.Series) -> pl.DataFrame:
        if lines.is_empty():
            return pl.DataFrame(schema=self.schema)
        buffer = io.BytesIO()
        lines.to_frame().write_csv(buffer, include_header=False, quote_style="never")
        schema = dict.fromkeys(map(key, range(self.max_cells)), pl.String)
        cells = pl.read_csv(
            buffer.getvalue(), has_header=False, separator=self.separator, schema=schema
        )
        return cells.select(list(self.schema))


def _frames(
    source: Source, encoding: Encoding, splitter: _Splitter, lines_before: int
) -> Iterator[pl.DataFrame]:
    with open_text(source, encoding) as file:
        for _ in range(lines_before):
            file.readline()
        lines, more = pl.Series(dtype=pl.String), True
        while more:
            block = file.read(_BLOCK_CHARACTERS)
            more = len(block) == _BLOCK_CHARACTERS
            block += _checked(source, file.readline(limits.MAX_LINE_CHARACTERS + 1))
            if block:
                # Without the leading empty line, Polars could mistake the first bytes for those of
                # a compressed file.
                lines = pl.concat([lines, pl.read_lines(b"\n" + block.encode())[1:, 0]])
            del block
            # Hold the last lines back, because a quoted cell in them may end in the next block.
            count = lines.len() - _MOST_LINES_IN_A_ROW * more
            if count > 0:
                frame, used = splitter.split(lines, count)
                yield frame.with_columns(pl.col("line") + lines_before + 1)
                lines, lines_before = lines.slice(used), lines_before + used
