"""A laid-out grid as the columns of its kind of input, whether it is long or wide."""

import re
from collections.abc import Iterator
from datetime import date

import polars as pl

from schemas.inputs import InputColumn
from schemas.settings.reading import ReadSettings
from tasks.ingest.read import values
from tasks.ingest.read.dates import DateColumn
from tasks.ingest.read.grid import CHUNK_ROWS, Grid, as_text, key, trimmed
from tasks.ingest.read.layout import HeaderMap
from tasks.ingest.read.names import period_named
from tasks.ingest.read.numbers import CostColumn, Hints, NumberColumn, mark_shown_by
from tasks.runtime.findings import Finding, counted

_DOTTED_DATE = re.compile(r"\d\d\.\d\d\.\d{4}\b")


def _summed(read: dict[str, pl.Series], height: int) -> dict[str, pl.Series]:
    """Blank only where every part is, and unreadable where any part is."""

    def parts(cells: pl.Series) -> pl.DataFrame:
        return pl.DataFrame({key(n): cells.slice(n, height) for n in range(0, len(cells), height)})

    given = pl.any_horizontal(pl.all().is_not_null())
    totals = {"": pl.when(given).then(pl.sum_horizontal(pl.all()))}
    return {
        suffix: parts(cells).select(totals.get(suffix, pl.all_horizontal(pl.all()))).to_series()
        for suffix, cells in read.items()
    }


class Converter:
    """Shown every row with `survey`, and then settled, it can `convert` them."""

    def __init__(self, grid: Grid, layout: HeaderMap, settings: ReadSettings) -> None:
        self._grid = grid
        self._layout = layout
        self._settings = settings
        self._wide = layout.kind.wide
        self._hints = self._find_hints()
        self._readers = {column.name: self._reader(column) for column in layout.kind.columns}
        self._findings: list[Finding] = []
        self._blanks = 0
        self._periods = self._read_periods()
        self.surveyed = [
            name
            for name in self._readers
            if any(self._readers[name].needs_survey(dtype) for dtype in self._types(name))
        ]

    def pieces(self, frame: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Slices that each make one chunk."""
        return frame.iter_slices(max(CHUNK_ROWS // max(len(self._periods), 1), 1))

    def survey(self, frame: pl.DataFrame) -> None:
        frame = frame.filter(pl.col("ragged").is_null())
        for name in self.surveyed:
            copies = len(self._positions(name))
            self._readers[name].survey(
                self._cells(frame, name), pl.concat([frame["line"]] * copies)
            )

    def settle(self) -> None:
        for name in self.surveyed:
            self._findings += self._readers[name].settle()

    def convert(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows of a wide sheet come once for each period, a period at a time."""
        whole = frame["ragged"].is_null()
        per_row = {"line": frame["line"], "line_readable": whole}
        per_cell: dict[str, pl.Series] = {}
        for column in self._layout.kind.columns:
            name = column.name
            if self._periods and name == "date":
                days = pl.Series(list(self._periods.values()))
                read = {
                    "": days.gather(
                        pl.int_range(days.len() * frame.height, eager=True) // frame.height
                    )
                }
            elif self._types(name):
                read = self._readers[name].convert(self._cells(frame, name))
                if self._layout.added.get(name):
                    read = _summed(read, frame.height)
            else:
                one = self._readers[name].convert(pl.Series([None], dtype=pl.String))
                read = {
                    suffix: cells.new_from_index(0, frame.height) for suffix, cells in one.items()
                }
            if column.kind not in ("code", "text") and "_readable" not in read:
                read["_readable"] = pl.repeat(True, read[""].len(), eager=True)
            target = per_cell if self._periods and name in ("date", self._wide) else per_row
            target |= {name + suffix: cells for suffix, cells in read.items()}
        rows = pl.DataFrame(per_row)
        if self._periods:
            rows = pl.concat([rows] * len(self._periods), rechunk=True).with_columns(**per_cell)
            if self._layout.kind.is_history:
                rows = self._fill_blanks(rows, frame)
        if whole.all():
            return rows
        return rows.with_columns(pl.col("^.*_readable$") & pl.col("line_readable"))

    def findings(self) -> list[Finding]:
        if not self._blanks:
            return self._findings
        zero = self._settings.blank_cells == "zero"
        meaning = "zero; --blank-cells unobserved leaves them out" if zero else "not observed"
        message = f"{counted(self._blanks, 'blank cell')} taken as {meaning}."
        return [*self._findings, Finding("blank cells", "note", message, self._blanks)]

    def _fill_blanks(self, rows: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
        cells = self._cells(frame, "quantity")
        text = cells.dtype == pl.String
        blank = pl.select(trimmed(pl.lit(cells))).to_series() if text else rows["quantity"]
        blank = blank.is_null() & rows["line_readable"]
        self._blanks += int(blank.sum())
        if self._settings.blank_cells == "zero":
            return rows.with_columns(quantity=rows["quantity"].set(blank, 0.0))
        return rows

    def _positions(self, name: str) -> list[int]:
        """The grid's columns that hold this one. Empty if none does."""
        spread = list(self._layout.periods) if name == self._wide else []
        return spread or self._layout.positions(name)

    def _types(self, name: str) -> list[pl.DataType]:
        positions = self._positions(name)
        types = [self._grid.types.get(key(position), pl.String()) for position in positions]
        for position, dtype in zip(positions, types, strict=True):
            if dtype.is_nested():
                raise self._grid.refusal(
                    f"column {self._layout.title(position)!r} holds lists or records, not single "
                    "values. Flatten it, or name another column."
                )
        return types

    def _cells(self, frame: pl.DataFrame, name: str) -> pl.Series:
        """Where several columns hold the field, they follow one another."""
        if name not in self._layout.columns or self._layout.added.get(name):
            columns = [frame[key(position)] for position in self._positions(name)]
            dtype = pl.Float64 if all(cells.dtype.is_numeric() for cells in columns) else pl.String
            return pl.concat([cells.cast(dtype) for cells in columns], rechunk=True)
        position = self._layout.columns[name]
        cells = frame[key(position)]
        if name not in self._layout.companions or cells.dtype.is_temporal():
            return cells.cast(pl.String) if cells.dtype == pl.Binary else cells
        own, other = as_text(cells), as_text(frame[key(self._layout.companions[name])])
        if name != "date":
            return (own + " " + other).zip_with(own.str.contains(r"\d$") & other.is_not_null(), own)
        # Only a bare month or week takes the year beside it.
        bare = own.str.contains(r"^(\p{L}+\.?|\p{L}*\s?\d{1,2})$") & ~own.str.contains(
            r"^\p{L}{3}\s?\d\d$"
        )
        return (other + " " + own).zip_with(bare.fill_null(False), own)

    def _read_periods(self) -> dict[int, date]:
        layout, line = self._layout, self._layout.header.line
        if not layout.periods:
            return {}
        reader, text = self._readers["date"], pl.Series(list(layout.periods.values()))
        reader.survey(text, pl.repeat(line, text.len(), eager=True))
        self._findings += reader.settle()
        positions: dict[date, int] = {}
        for position, day in zip(layout.periods, reader.convert(text)[""], strict=True):
            title = layout.title(position)
            if day is None:
                fault = f"{title!r} is not written like the other periods"
            elif day in positions:
                fault = f"{layout.title(positions[day])!r} and {title!r} are the same period"
            else:
                positions[day] = position
                continue
            raise self._grid.refusal(f"{fault}. Correct that header, or remove the column.", line)
        return {position: day for day, position in positions.items()}

    def _reader(self, column: InputColumn) -> values.Column:
        layout, settings = self._layout, self._settings
        is_history = layout.kind.is_history
        position = layout.columns.get(column.name)
        match column.kind:
            case "code":
                return values.CodeColumn(self._grid.guessed_encoding)
            case "text":
                return values.TextColumn()
            case "date":
                named = None if position is None else period_named(layout.title(position))
                return DateColumn(settings.date_format, named, is_history=is_history)
            case "number":
                return NumberColumn(
                    column.name, settings.decimal, self._hints, is_history=is_history
                )
            case "cost":
                header = "" if position is None else layout.title(position)
                return CostColumn(column.name, settings.decimal, self._hints, header)
            case "flag":
                return values.flag_column()
            case "target":
                return values.TargetColumn()
            case "duration":
                match = layout.named_by.get(column.name)
                return values.duration_column(match.unit if match else None)

    def _find_hints(self) -> Hints:
        """From the first rows: the mark of their prices, or else of the file's format."""
        layout = self._layout
        labels = {
            layout.columns.get(name) for name in ("date", *layout.kind.names_of("code", "text"))
        }
        rows = [row.cells for row in self._grid.head if row.line > layout.header.line]
        cells = (cell for row in rows for n, cell in enumerate(row[:50]) if n not in labels)
        # A workbook's number cells have a point whatever its text cells have.
        shown = None if self._grid.sheet else mark_shown_by(cells)
        dotted = any(_DOTTED_DATE.match(cell) for row in rows for cell in row[:50])
        return Hints(shown or ("point" if self._grid.decimal_point_is_usual else None), dotted)
