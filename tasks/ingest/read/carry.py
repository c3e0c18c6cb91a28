"""Fill the cells that a file leaves blank because they are as on the row above.

That is done only where the whole column keeps to the habit. A stray blank stays a blank.
"""

import re
from collections.abc import Iterator

import polars as pl

from tasks.ingest.read import vocabulary
from tasks.ingest.read.grid import key, trimmed
from tasks.ingest.read.layout import HeaderMap
from tasks.ingest.read.names import split_words
from tasks.runtime.findings import Finding, counted, quoted

_NEARLY_ALL = 0.9


class Carry:
    def __init__(self, layout: HeaderMap) -> None:
        self._layout = layout
        keys = [n for name in ("sku", "location", "date") for n in layout.positions(name)]
        self._keys = [
            key(n)
            for n in sorted([*keys, *layout.companions.get("date", ())])
            if n not in layout.from_headings
        ]
        self._outer: list[str] | None = None  # keys that are written once for a group of rows
        self._outlined: list[str] = []  # those of them that stand on a row of their own
        self._order: str | None = None  # the column that names an order
        self._of_order: list[str] = []  # the columns that only its first line has
        self._last: pl.DataFrame | None = None
        self._rows = self._headings = 0

    def filled(self, frames: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        kind = self._layout.kind
        for frame in frames:
            # In an item file, a blank location means every location.
            if kind.wide or kind.use != "latest":
                frame = self._filled(frame)
            if not frame.is_empty():
                yield frame

    def findings(self) -> list[Finding]:
        if not self._rows:
            return []
        titles = [self._layout.title(int(name)) for name in (*(self._outer or ()), *self._of_order)]
        source = "the first line of their order" if self._order else "the row above"
        message = f"{counted(self._rows, 'row')} took {quoted(titles, 4)} from {source}."
        if self._headings:
            message += f" Left out: {counted(self._headings, 'heading')}."
        return [Finding("cells filled in", "note", message, self._rows)]

    def _filled(self, frame: pl.DataFrame) -> pl.DataFrame:
        # The last row of the frame before starts this one, so that a group may span the two.
        carried = int(self._last is not None)
        rows = frame if self._last is None else pl.concat([self._last, frame])
        self._find_order(rows)
        if self._outer is None:
            self._outer = [] if self._order else self._find_outer(rows)
        if not (self._order or self._outer):
            self._last = rows.tail(1)
            return frame
        if self._order:
            is_later, names = self._is_later(rows, self._order), [self._order, *self._of_order]
            first = pl.when(~is_later).then(pl.int_range(pl.len())).forward_fill()
            cells = [pl.coalesce(_given(rows, n), pl.col(n).gather(first)).alias(n) for n in names]
            is_heading = pl.lit(False)
        else:
            is_later = pl.any_horizontal(_given(rows, name).is_null() for name in self._outer)
            cells = [_given(rows, name).forward_fill().alias(name) for name in self._outer]
            starts = pl.any_horizontal(
                False, *(_given(rows, n).is_not_null() for n in self._outlined)
            )
            is_heading = starts & _given(rows, self._keys[-1]).is_null()
        rows = rows.with_columns(*cells, later=is_later, heading=is_heading).slice(carried)
        self._rows += int((rows["later"] & ~rows["heading"]).sum())
        self._headings += int(rows["heading"].sum())
        self._last = rows.tail(1).drop("later", "heading")
        return rows.filter(~pl.col("heading")).drop("later", "heading")

    def _find_outer(self, rows: pl.DataFrame) -> list[str]:
        """As in a pivot table, or merged cells: mostly blank, and never the same twice."""
        outer: list[str] = []
        for name in self._keys if self._layout.spread else self._keys[:-1]:
            if not _has_blanks(rows[name].head(1000)):
                continue
            above = [k for k in self._keys if int(k) < int(name)]
            paths = [_given(rows, k).forward_fill().alias(k) for k in above]
            given = rows.select(
                *paths, _given(rows, name).alias(name), inner=_given(rows, self._keys[-1])
            )
            starts = given.filter(pl.col(name).is_not_null())
            is_once = starts.drop("inner").n_unique() >= _NEARLY_ALL * starts.height
            opens = given[name].head(len(outer) + 1).count() > 0
            if (
                name != self._keys[-1]
                and opens
                and is_once
                and 1 < starts.height <= rows.height * 2 / 3
                and rows.height - starts.height > 1
            ):
                outer.append(name)
                if not starts["inner"].count() and given["inner"].count():
                    self._outlined.append(name)
        return outer

    def _find_order(self, rows: pl.DataFrame) -> None:
        """Some column is on the first line of every order, and on no later line."""
        layout = self._layout
        if self._outer or not layout.kind.is_history or "date" not in layout.columns:
            return
        of_line = [
            n for name in ("sku", *layout.kind.names_of("number")) for n in layout.positions(name)
        ]
        names = [
            key(n) for n in range(len(layout.header.cells)) if n not in (*of_line, *layout.spread)
        ]
        orders = (
            [self._order]
            if self._order
            else [
                name
                for name in names
                if name not in self._keys
                and rows.schema[name] != pl.Binary
                and not rows.schema[name].is_nested()
                and (
                    name == "0"
                    or re.search(rf"\b({vocabulary.ORDER})\b", split_words(layout.title(int(name))))
                )
            ]
        )
        sparse = [name for name in names if orders and _has_blanks(rows[name])]
        for order in orders[:3] if sparse else ():
            is_later = rows.select(self._is_later(rows, order)).to_series()
            given = rows.select(_given(rows, name).is_not_null().alias(name) for name in sparse)
            later, firsts = given.filter(is_later), given.filter(~is_later)
            blank = [name for name in sparse if later.height and not later[name].any()]
            shown = [name for name in blank if firsts[name].sum() >= _NEARLY_ALL * firsts.height]
            # A blank where the order's name would be is a later line only if the date is blank too.
            is_unnamed = order in sparse and not later[order].all()
            if self._order or (key(layout.columns["date"]) in shown if is_unnamed else shown):
                used = [name for name in blank if name != order and firsts[name].any()]
                self._order, self._of_order = order, list(dict.fromkeys([*self._of_order, *used]))
                return

    @staticmethod
    def _is_later(rows: pl.DataFrame, order: str) -> pl.Expr:
        name = _given(rows, order).forward_fill()
        return (name == name.shift()).fill_null(False)


def _given(rows: pl.DataFrame, name: str) -> pl.Expr:
    is_text = rows.schema[name] == pl.String
    return trimmed(pl.col(name), keep_mark=True) if is_text else pl.col(name)


def _has_blanks(cells: pl.Series) -> bool:
    return cells.has_nulls() or (cells.dtype == pl.String and bool((cells == "").any()))
