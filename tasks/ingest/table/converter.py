"""Convert the cells of a long or wide table to the typed columns of its kind of input."""

from collections.abc import Iterator

import polars as pl

from schemas.settings.reading import DecimalMark, ReadSettings
from tasks.ingest.formats.grid import CHUNK_ROWS, Grid, as_text, key, trimmed
from tasks.ingest.header_names import plain_words
from tasks.ingest.table.choose_readers import number_hints, reader_for
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.values.column_readers import LocationColumn
from tasks.ingest.values.date_parsing import MONTH_NUMBERS, is_non_iso_week_53
from tasks.ingest.values.dates import DateColumn, share_order
from tasks.ingest.values.numbered_periods import in_sequence
from tasks.ingest.values.numbers import NumberColumn, StockColumn
from tasks.runtime.findings import Finding, counted


def _summed(read: dict[str, pl.Series], height: int) -> dict[str, pl.Series]:
    """Add up a field's columns. A sum is blank if all its parts are, and unreadable if any is."""

    def parts(cells: pl.Series) -> pl.DataFrame:
        return pl.DataFrame({key(n): cells.slice(n, height) for n in range(0, len(cells), height)})

    given = pl.any_horizontal(pl.all().is_not_null())
    totals = {"": pl.when(given).then(pl.sum_horizontal(pl.all()))}
    return {
        suffix: parts(cells).select(totals.get(suffix, pl.all_horizontal(pl.all()))).to_series()
        for suffix, cells in read.items()
    }


def _date_part_text(cells: pl.Series) -> pl.Series:
    """The cells as text, with a year that was saved as 2024.0 written as 2024."""
    return as_text(cells).str.replace(r"^(\d+)[.,]0$", "$1")


class Converter:
    """Call `survey` on every row, then `settle` to decide the formats, and then `convert`."""

    def __init__(self, grid: Grid, layout: HeaderMap, settings: ReadSettings) -> None:
        self._grid = grid
        self._layout = layout
        self._settings = settings
        self._wide = layout.kind.wide
        self._hints = number_hints(grid, layout)
        self._readers = {
            column.name: reader_for(column, grid, layout, settings, self._hints)
            for column in layout.kind.columns
        }
        self._findings: list[Finding] = []
        self._blanks = 0
        # How many output rows each row of the grid becomes.
        self._periods_per_row = max(len(layout.spread), 1)
        self._is_dated_by_row = bool(layout.periods) and "date" in layout.companions
        self._headers = self._read_headers()
        self.surveyed = [
            name
            for name in self._readers
            if any(self._readers[name].needs_survey(dtype) for dtype in self._types(name))
        ]

        if grid.table is not None and "location" in self.surveyed:
            self._survey_locations_alone(grid.table)

    def pieces(self, frame: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Slices of the frame, each small enough to become one chunk."""
        return frame.iter_slices(max(CHUNK_ROWS // self._periods_per_row, 1))

    def survey(self, frame: pl.DataFrame) -> None:
        frame = frame.filter(pl.col("ragged").is_null())
        for name in self.surveyed:
            copies = len(self._positions(name))
            self._readers[name].survey(
                self._cells(frame, name), pl.concat([frame["line"]] * copies)
            )

    def settle(self, *, has_totals: bool) -> None:
        if isinstance(stock := self._readers.get("on_hand"), StockColumn):
            stock.is_from_report = has_totals
        dates = [one for one in self._readers.values() if isinstance(one, DateColumn)]
        if len(dates) > 1:
            share_order(dates)
        for name in self.surveyed:
            self._findings += self._readers[name].settle()

    def convert(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The typed rows. A wide sheet gives all its rows for one period, then for the next.

        If the result has an `exists` column, the rows where it is false are to be dropped.
        """
        layout, whole = self._layout, frame["ragged"].is_null()
        per_row = {"line": frame["line"], "line_readable": whole}
        per_cell: dict[str, pl.Series] = {}
        for column in layout.kind.columns:
            name = column.name
            if name == layout.across and not self._is_dated_by_row:
                columns = (
                    pl.int_range(self._periods_per_row * frame.height, eager=True) // frame.height
                )
                read = {"": self._headers.gather(columns)}
            elif name == "quantity" and layout.has_row_per_unit:
                read = {"": pl.repeat(1.0, frame.height, eager=True)}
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
            target = per_cell if layout.spread and name in (layout.across, self._wide) else per_row
            target |= {name + suffix: cells for suffix, cells in read.items()}
        rows = pl.DataFrame(per_row)
        if layout.spread:
            rows = pl.concat([rows] * self._periods_per_row, rechunk=True).with_columns(**per_cell)
            rows = self._fill_blanks(rows, frame)
        if whole.all():
            return rows
        return rows.with_columns(pl.col("^.*_readable$") & pl.col("line_readable"))

    @property
    def decimal_mark(self) -> DecimalMark | None:
        """The decimal mark of the file as a whole, if anything shows it."""
        used = (one.mark_in_use for one in self._readers.values() if isinstance(one, NumberColumn))
        return next(filter(None, (*used, self._settings.decimal, self._hints.mark)), None)

    def formats(self) -> dict[str, str]:
        """The date format and the decimal mark as settings, if the file needed them decided."""
        dates, amounts = self._readers["date"], self._readers["quantity"]
        assert isinstance(dates, DateColumn)
        assert isinstance(amounts, NumberColumn)
        formats = {"date_format": next(iter(dates.formats), None), "decimal": amounts.mark_in_use}
        return {name: value for name, value in formats.items() if value}

    def findings(self) -> list[Finding]:
        if not self._blanks:
            return self._findings
        zero = self._settings.blank_cells != "unobserved"
        meaning = "zero; --blank-cells unobserved leaves them out" if zero else "not observed"
        message = f"{counted(self._blanks, 'blank cell')} taken as {meaning}."
        return [*self._findings, Finding("blank cells", "note", message, self._blanks)]

    def _survey_locations_alone(self, table: pl.LazyFrame) -> None:
        """Read this one column, which spares most Parquet files a second pass."""
        reader, name = self._readers["location"], key(self._layout.columns["location"])
        assert isinstance(reader, LocationColumn)
        counts = table.group_by(name).len().collect(engine="streaming")
        reader.count(*counts.get_columns())
        self._findings += reader.settle()
        self.surveyed.remove("location")

    def _fill_blanks(self, rows: pl.DataFrame, frame: pl.DataFrame) -> pl.DataFrame:
        assert self._wide
        cells = self._cells(frame, self._wide)
        text = cells.dtype == pl.String
        blank = pl.select(trimmed(pl.lit(cells))).to_series() if text else rows[self._wide]
        blank = blank.is_null() & rows["line_readable"]
        if self._is_dated_by_row:
            # A sheet with a row for each year or month has blank cells for 30 February, and for the
            # rest of the current year. They are not periods without demand.
            days = pl.col("date").filter(~blank)
            span = pl.col("date").is_between(days.min(), days.max())
            within = rows.select(span.fill_null(False)).to_series()
            rows, blank = rows.with_columns(exists=~blank | within), blank & within
        if not self._layout.kind.is_history:
            return rows
        self._blanks += int(blank.sum())
        if self._settings.blank_cells != "unobserved":
            return rows.with_columns(quantity=rows["quantity"].set(blank, 0.0))
        return rows

    def _positions(self, name: str) -> list[int]:
        """The positions of the grid's columns that hold a field. Empty if none does."""
        spread = list(self._layout.spread) if self._is_spread(name) else []
        return spread or self._layout.positions(name)

    def _is_spread(self, name: str) -> bool:
        return name == self._wide or (name == "date" and self._is_dated_by_row)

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
        """The cells of a field. If several columns hold it, they are joined end to end."""
        if name == "date" and self._is_dated_by_row:
            return self._dates_by_row(frame)
        if name not in self._layout.columns or self._layout.added.get(name):
            columns = [frame[key(position)] for position in self._positions(name)]
            dtype = pl.Float64 if all(cells.dtype.is_numeric() for cells in columns) else pl.String
            return pl.concat([cells.cast(dtype) for cells in columns], rechunk=True)
        position = self._layout.columns[name]
        cells = frame[key(position)]
        if name not in self._layout.companions or cells.dtype.is_temporal():
            return cells.cast(pl.String) if cells.dtype == pl.Binary else cells
        own = _date_part_text(cells) if name == "date" else as_text(cells)
        other = self._companion_text(frame, name)
        if name != "date":
            return (own + " " + other).zip_with(own.str.contains(r"\d$") & other.is_not_null(), own)
        # The year column is added only to a month or week that has no year of its own.
        bare = own.str.contains(r"^(\p{L}+\.?|\p{L}*\s?\d{1,2})$") & ~own.str.contains(
            r"^\p{L}{3}\s?\d\d$"
        )
        return (other + " " + own).zip_with(bare.fill_null(False), own)

    def _dates_by_row(self, frame: pl.DataFrame) -> pl.Series:
        """The dates of a wide sheet that has the year in a column and the rest in its headers."""
        known = self._companion_text(frame, "date")
        letters = {"week": "w", "month": "m"}
        rests = (
            f" {letters.get(unit or '', '')} {number}" for unit, number in self._layout.numbers
        )
        return pl.concat([known + rest for rest in rests], rechunk=True)

    def _companion_text(self, frame: pl.DataFrame, name: str) -> pl.Series:
        parts = [
            _date_part_text(frame[key(position)]) for position in self._layout.companions[name]
        ]
        return pl.select(pl.concat_str(parts, separator=" ")).to_series()

    def _read_headers(self) -> pl.Series:
        """The item or the date of each column of a wide sheet."""
        layout, line = self._layout, self._layout.header.line
        texts = list(layout.spread.values())
        if not layout.across or self._is_dated_by_row:
            return pl.Series(dtype=pl.String)
        reader = self._readers[layout.across]
        text = pl.Series(in_sequence(texts) if layout.numbers else texts)
        if reader.needs_survey(text.dtype):
            reader.survey(text, pl.repeat(line, text.len(), eager=True))
            self._findings += reader.settle()
        found = reader.convert(text)[""]
        titles: dict[object, str] = {}
        for (position, written), value in zip(layout.spread.items(), found, strict=True):
            title, month = layout.title(position), MONTH_NUMBERS.get(plain_words(written))
            if value is None:
                fault = f"{title!r} is not written like the other periods"
            elif layout.numbers and month not in (None, value.month):
                message = f"by --first-date, {title!r} would start on {value}. Correct that option."
                raise self._grid.refusal(message, line)
            elif layout.periods and is_non_iso_week_53(written, value):
                continue
            elif value in titles:
                noun = "item" if layout.items else "period"
                fault = f"{titles[value]!r} and {title!r} are the same {noun}"
            else:
                titles[value] = title
                continue
            raise self._grid.refusal(f"{fault}. Correct that header, or remove the column.", line)
        return found
