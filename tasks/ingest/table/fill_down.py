"""Fill the cells that a file leaves blank because they are as on the row above.

That is done only where the whole column keeps to the habit. A stray blank stays a blank.
"""

import re
from collections.abc import Iterator

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid, key, trimmed
from tasks.ingest.header_names import split_words
from tasks.ingest.table.header_map import HeaderMap
from tasks.runtime.findings import Finding, counted, quoted

_NEARLY_ALL = 0.9
_GLANCE = 1000  # rows


class Carry:
    def __init__(self, grid: Grid, layout: HeaderMap) -> None:
        self._layout = layout
        keys = [n for name in ("sku", "location", "date") for n in layout.positions(name)]
        self._keys = [
            key(n)
            for n in sorted([*keys, *layout.companions.get("date", ())])
            if n not in layout.from_headings
        ]
        self._shared, self._orders = _of_orders(grid, layout, self._keys)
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
        """As in a pivot table, or merged cells: often blank, and seldom the same twice."""
        outer: list[str] = []
        for place, name in enumerate(self._keys[:-1]):
            if not _blanks(rows[name].head(_GLANCE)).any():
                continue
            given = rows.select(_given(rows, one).alias(one) for one in self._keys)
            is_start, inner = given[name].is_not_null(), given[self._keys[-1]]
            starts = int(is_start.sum())
            paths = given.select(pl.col(self._keys[: place + 1]).forward_fill())
            if (
                is_start.head(len(outer) + 1).any()
                and 1 < starts <= min(rows.height * 2 / 3, rows.height - 2)
                and paths.filter(is_start).n_unique() >= _NEARLY_ALL * starts
                and self._stay_apart(paths.hstack(given.select(self._keys[place + 1 :])))
            ):
                outer.append(name)
                if inner.count() and not inner.filter(is_start).count():
                    self._outlined.append(name)
        return outer

    def _stay_apart(self, keys: pl.DataFrame) -> bool:
        """Products that have no code must not be added to the stock of the product above."""
        may_repeat = self._layout.kind.is_history and not self._layout.spread
        return may_repeat or not keys.drop_nulls().is_duplicated().any()

    def _find_order(self, rows: pl.DataFrame) -> None:
        if self._outer or not self._orders:
            return
        blanks = {name: _blanks(rows[name]) for name in self._shared}
        firsts = {name: blank.arg_max() or 0 for name, blank in blanks.items() if blank.any()}
        # A look around each column's first blank spares most files the whole check.
        starts = {first // _GLANCE * _GLANCE for first in firsts.values()}
        glances = [rows.slice(max(start - 1, 0), 2 * _GLANCE) for start in starts]
        for order in [self._order] if self._order else self._orders:
            is_likely = order == self._order or any(
                self._on_first_lines(glance, order, list(firsts)) for glance in glances
            )
            if firsts and is_likely and (names := self._on_first_lines(rows, order, list(firsts))):
                self._order, self._of_order = order, list(dict.fromkeys([*self._of_order, *names]))
                return

    def _on_first_lines(self, rows: pl.DataFrame, order: str, sparse: list[str]) -> list[str]:
        """The columns that no later line of an order has, if every first line has one of them."""
        given = rows.select(
            *(_given(rows, name).is_not_null().alias(name) for name in sparse),
            later=self._is_later(rows, order),
        )
        later, firsts = given.filter(given["later"]), given.filter(~given["later"])
        blank = [name for name in sparse if later.height and not later[name].any()]
        shown = [name for name in blank if firsts[name].sum() >= _NEARLY_ALL * firsts.height]
        # A blank where the order's name would be is a later line only if the date is blank too.
        if order in sparse and not later[order].all():
            shown = [name for name in shown if name == key(self._layout.columns["date"])]
        used = [name for name in blank if name != order and firsts[name].any()]
        return used if shown or order == self._order else []

    @staticmethod
    def _is_later(rows: pl.DataFrame, order: str) -> pl.Expr:
        name = _given(rows, order).forward_fill()
        return (name == name.shift()).fill_null(False)


def _given(rows: pl.DataFrame, name: str) -> pl.Expr:
    is_text = rows.schema[name] == pl.String
    return trimmed(pl.col(name), keep_mark=True) if is_text else pl.col(name)


def _blanks(cells: pl.Series) -> pl.Series:
    """Quicker than trimming every cell."""
    if cells.dtype != pl.String:
        return cells.is_null()
    return (cells <= " ").fill_null(True)


def _of_orders(grid: Grid, layout: HeaderMap, keys: list[str]) -> tuple[list[str], list[str]]:
    """The columns that an order's lines may share, and those of them that may name the order."""
    kind, width = layout.kind, len(layout.header.cells)
    if not kind.is_history or "date" not in layout.columns or layout.spread:
        return [], []
    own = [n for name in ("sku", *kind.names_of("number")) for n in layout.positions(name)]
    types = {n: grid.types.get(key(n), pl.String()) for n in range(width) if n not in own}
    shared = [n for n, dtype in types.items() if not dtype.is_nested() and dtype != pl.Binary]
    names = rf"\b({vocabulary.ORDER})\b|^(name|id)$"
    orders = [n for n in shared if n == 0 or re.search(names, split_words(layout.title(n)))]
    return list(map(key, shared)), [key(n) for n in orders if key(n) not in keys][:3]
