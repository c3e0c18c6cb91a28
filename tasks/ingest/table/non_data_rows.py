"""Take out the rows that are not data: titles, totals, repeated headers, rules and notes."""

import re
from collections import Counter
from collections.abc import Iterator

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid, as_text, in_blocks, is_plain, key, trimmed
from tasks.ingest.table.header_map import HeaderMap
from tasks.runtime.findings import Finding, counted, listed

_TOTAL = rf"(?i)^(?:{vocabulary.TOTAL})\s*:?$"
# Matches "North Total" and "Total for A". A product could have such a name too.
_TOTAL_OF = rf"(?i)^(?:{vocabulary.TOTAL}):?\s+(?:for |de |für )?|\s+(?:{vocabulary.TOTAL}):?$"
_RULED_LINE = r"^[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*$|^```\w*$"
_GROUP_HEADING = r"\S \(\d+\)$"  # Odoo heads a group of 8 rows with "Widget (8)" and their total
_PAGE_NUMBER = rf"(?i)^(?:{vocabulary.PAGE})"
_LINES_SHOWN = 3
_LONGEST_FOOTER = 100  # rows


class NonDataRows:
    def __init__(self, grid: Grid, layout: HeaderMap) -> None:
        self._grid = grid
        self._layout = layout
        self._label = key(layout.columns["date" if layout.items else layout.kind.label])
        self._added = set(map(key, layout.from_headings))
        dates = [c.name for c in layout.kind.columns if c.kind == "date" and c.required]
        self._date = next((key(layout.columns[d]) for d in dates if d in layout.columns), None)
        self._date = None if self._date in self._added else self._date
        titles = [r.line for r in grid.head if r.line < layout.header.first_line and any(r.cells)]
        self._counts = Counter({"title row": len(titles)})
        self._lines = {"title row": list(titles)}
        self._titles = titles

    @property
    def has_totals(self) -> bool:
        return self._counts["totals row"] > 0

    def data_rows(self) -> Iterator[pl.DataFrame]:
        for frame in self._frames():
            suspects = self._suspects(frame)
            if not suspects.is_empty():
                non_data = self._classified(frame, suspects).drop_nulls()
                for (what,), rows in non_data.group_by("what", maintain_order=True):
                    self._counts[what] += rows.height
                    self._lines.setdefault(what, []).extend(rows["line"].head(_LINES_SHOWN))
                frame = frame.filter(~pl.col("line").is_in(non_data["line"].implode()))
            if not frame.is_empty():
                yield frame

    def findings(self) -> list[Finding]:
        findings, parts = [], []
        for what, count in (+self._counts).items():
            if what == "empty row":
                message = f"Left out: {counted(count, what)}."
                findings.append(Finding("empty rows", "passed", message, count))
            else:
                lines = listed(self._lines[what], count, _LINES_SHOWN)
                parts.append(f"{counted(count, what)} (line{'s' * (count > 1)} {lines})")
        if parts:
            found = self._counts.total() - self._counts["empty row"]
            message = f"Left out: {', '.join(parts)}."
            findings.append(Finding("rows that are not data", "note", message, found))
        return findings

    def _frames(self) -> Iterator[pl.DataFrame]:
        """The frames, cut after a row of data, so that only the file's end can pass for its end."""
        rest = None
        for frame in in_blocks(self._grid.body(self._layout.header)):
            frame = frame if rest is None else pl.concat([rest, frame])
            tail = frame.tail(_LONGEST_FOOTER)
            is_data = ~tail["line"].is_in(self._suspects(tail)["line"].implode())
            if frame.height > tail.height and is_data.any():
                held = int(is_data.reverse().arg_max() or 0)
                frame, rest = frame.head(frame.height - held), frame.tail(held) if held else None
            else:
                rest = None
            yield frame
        if rest is not None:
            yield rest

    def _suspects(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows that might not be data, by a quick test that spares the rest the full one."""
        if self._date and frame.schema[self._date] != pl.String:
            dates = frame[self._date]
            return frame.filter(dates.is_null()) if dates.has_nulls() else frame.clear()
        if self._date:
            undated = ~pl.col(self._date).str.contains(r"^\s*\d[\d\s./-]*($|[TW:])")
            return frame.filter(undated.fill_null(True))
        sku = as_text(frame[self._label])
        if self._label in self._added:
            return frame
        odd = sku.str.contains(rf"\s|^#|{_TOTAL}|{_RULED_LINE}") | (
            sku == self._header_of(self._label)
        )
        if "location" in self._layout.columns:
            location = as_text(frame[key(self._layout.columns["location"])])
            odd |= location.str.contains(_TOTAL).fill_null(False)
        return frame.filter(odd.fill_null(True) | frame["ragged"].is_not_null())

    def _classified(self, frame: pl.DataFrame, suspects: pl.DataFrame) -> pl.DataFrame:
        """The `line` of each suspect row, and `what` it is. That is null for data, valid or not."""
        own = frame.drop("line", "ragged", *self._added)
        names = [name for name, dtype in own.schema.items() if is_plain(dtype)]
        rows = suspects.with_columns(trimmed(pl.col(names).cast(pl.String)))
        cells, sku = pl.col(names), pl.col(self._label)
        filled = pl.sum_horizontal(cells.is_not_null())
        first = pl.coalesce(cells)
        labelled = pl.any_horizontal(cells.str.contains(f"{_TOTAL}|{_TOTAL_OF}"))
        sentence = pl.lit(False)
        if self._date:
            date = pl.col(self._date)
            undated = date.is_null() | ~date.str.contains(r"\d")
            total = (undated & labelled) | date.str.contains(_TOTAL_OF)
            total |= (undated | (date == first)) & first.str.contains(_GROUP_HEADING)
            lone = (filled == 1) & (undated | sku.is_null())
        else:
            codes = as_text(frame[self._label]).implode()
            subtotal = sku.str.contains(_TOTAL_OF) & sku.str.replace(_TOTAL_OF, "").is_in(codes)
            total = sku.str.contains(_TOTAL) | subtotal | (sku.is_null() & labelled)
            if self._label in self._added:
                total = first.str.contains(f"{_TOTAL}|{_TOTAL_OF}")
            if "location" in self._layout.columns:
                total |= pl.col(key(self._layout.columns["location"])).str.contains(_TOTAL)
            # A code alone on its row is an item, unless it reads as a sentence.
            lone = (filled == 1) & (sku.is_null() | sku.str.contains(r"^#\s|:\s|^\(\d+ \w+.*\)$"))
            lone |= (filled == 1) & pl.col("ragged").is_not_null()
            sentence = (filled == 1) & sku.str.contains(r"\s\S+\s") & self._has_one_word_codes()
            lone |= sentence
        last_data = frame["line"].filter(~frame["line"].is_in(rows["line"].implode())).max() or 0
        is_below_data = pl.col("line") > last_data
        is_last = pl.col("line") == pl.col("line").filter(filled > 0).max()
        unlabelled = is_below_data & is_last & self._has_only_amounts()
        note = lone & (first.str.starts_with("#") | (is_below_data & first.str.contains(r"\s")))
        note |= sentence
        summed = first.filter(total.fill_null(False)).str.replace(_TOTAL_OF, "").implode()
        titles = [
            next(filter(None, r.cells), "") for r in self._grid.head if r.line in self._titles
        ]
        what = (
            pl.when((filled == 0) & pl.col("ragged").is_null())
            .then(pl.lit("empty row"))
            .when(pl.all_horizontal(cells.str.contains(_RULED_LINE).fill_null(True)) & (filled > 0))
            .then(pl.lit("ruled line"))
            .when(self._repeats_header(rows))
            .then(pl.lit("repeated header"))
            .when(total.fill_null(False) | unlabelled)
            .then(pl.lit("totals row"))
            .when((filled == 1) & (lone | bool(self._date)) & first.is_in(summed))
            .then(pl.lit("heading"))
            .when((lone & first.is_in(titles)) | ((filled == 1) & first.str.contains(_PAGE_NUMBER)))
            .then(pl.lit("title row"))
            .when(note)
            .then(pl.lit("note"))
        )
        return rows.select("line", what=what)

    def _has_one_word_codes(self) -> bool:
        """Whether the first rows that have more than a code show that codes have no spaces."""
        rows = [r for r in self._grid.head if r.line > self._layout.header.line and r.filled > 1]
        codes = [cell for row in rows for cell in row.cells[int(self._label) :][:1] if cell]
        codes = [code for code in codes if not re.search(_TOTAL_OF, code)]
        return len(codes) > 2 and not any(" " in code for code in codes)

    def _has_only_amounts(self) -> pl.Expr:
        columns = self._layout.columns
        amounts = [columns["quantity"]] if "quantity" in columns else list(self._layout.spread)
        if not amounts:
            return pl.lit(False)
        labels = [key(position) for name, position in columns.items() if name != "quantity"]
        labels = [name for name in labels if name not in self._added]
        if not labels:
            return pl.lit(False)
        numbers = pl.col(map(key, amounts)).str.contains(r"^[-\d\s.,']+$").fill_null(False)
        return pl.all_horizontal(pl.col(labels).is_null(), numbers)

    def _repeats_header(self, rows: pl.DataFrame) -> pl.Series:
        """Whether each row repeats the header.

        A second table with different columns is refused, as it would be read under the wrong
        headers.
        """
        keys = [key(n) for n in self._layout.taken if key(n) not in self._added]
        same = [pl.col(name).fill_null("") == self._header_of(name) for name in keys]
        repeats = rows.select(pl.all_horizontal(same)).to_series()
        for part in self._layout.header.parts:
            cells = (pl.col(key(n)).fill_null("") == cell for n, cell in enumerate(part.cells))
            repeats |= rows.select(pl.all_horizontal(cells)).to_series()
        if self._layout.periods or self._date:
            title = self._header_of(self._label)
            starts = pl.any_horizontal(pl.col(keys) == title) & ~repeats
            if self._date:
                starts &= pl.any_horizontal(pl.col(keys) == self._header_of(self._date))
            for line in rows.filter(starts)["line"].head(1):
                raise self._grid.refusal(
                    "a second table starts here, with other columns. "
                    "Put each table in a file of its own.",
                    line,
                )
        return repeats

    def _header_of(self, name: str) -> str:
        return self._layout.header.cells[int(name)]
