"""Look at the first rows of a column, for decisions that its header alone can't settle."""

import re

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid, as_text, in_blocks, is_plain, key
from tasks.ingest.header_names import split_words
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.table.period_columns import is_period
from tasks.ingest.values.date_parsing import without_time
from tasks.ingest.values.numbers import guessed_numbers

_ROWS = 2000
_NEARLY_ALL = 0.8


class Sample:
    def __init__(self, grid: Grid, layout: HeaderMap) -> None:
        self._layout = layout
        frames = in_blocks(grid.body(layout.header))
        self._rows = next(frames, pl.DataFrame()).head(_ROWS)

    def text(self, position: int) -> pl.Series:
        cells = self._rows.get_column(key(position), default=pl.Series(dtype=pl.String))
        if not is_plain(cells.dtype):
            return pl.repeat(None, cells.len(), dtype=pl.String, eager=True)
        return as_text(cells)

    def filled(self, position: int) -> pl.Series:
        """A column's cells, without blanks, missing values and repeats of the header."""
        cells = self.text(position).drop_nulls()
        is_missing = cells.str.to_lowercase().is_in([*vocabulary.MISSING, "-"])
        return cells.filter((cells != self._layout.header.cells[position]) & ~is_missing)

    def has_numbers(self, position: int) -> bool:
        cells = self.filled(position)
        return guessed_numbers(cells).count() > _NEARLY_ALL * cells.len()

    def has_flags(self, position: int) -> bool:
        cells, words = self.filled(position), vocabulary.TRUE + vocabulary.FALSE
        return cells.str.to_lowercase().is_in(words).sum() > _NEARLY_ALL * cells.len()

    def has_dates(self, position: int) -> bool:
        cells = without_time(self.filled(position).head(50))
        return sum(map(is_period, cells)) > cells.len() / 2

    def header_matches(self, position: int, *patterns: str) -> bool:
        """Whether a word of the column's header matches one of the patterns."""
        words = split_words(self._layout.header.cells[position].replace("#", " no "))
        return any(re.search(rf"\b({pattern})\b", words) for pattern in patterns)
