"""Fill the cells that a file leaves blank because they repeat the row above.

Two layouts do this: pivot tables and merged cells, which write a key once for a group of rows, and
lists of orders, which write an order's details on its first line only. Cells are filled only if the
whole column follows the layout, so an occasional blank stays blank.
"""

import re
from collections.abc import Iterator

import polars as pl

from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid, is_plain, key, trimmed
from tasks.ingest.header_names import split_words
from tasks.ingest.table.header_map import HeaderMap
from tasks.runtime.findings import Finding, counted, quoted

_NEARLY_ALL = 0.9
_SAMPLE_ROWS = 1000  # how many rows are tried before the whole column is checked


class FillDown:
    def __init__(self, grid: Grid, layout: HeaderMap) -> None:
        self._layout = layout
        keys = [n for name in ("sku", "location", "date") for n in layout.positions(name)]
        self._keys = [
            key(n)
            for n in sorted([*keys, *layout.companions.get("date", ())])
            if n not in layout.from_headings
        ]
        self._shared, self._orders = _order_columns(grid, layout, self._keys)
        # The key columns that are written once for a group of rows.
        self._group_keys: list[str] | None = None
        self._heading_keys: list[str] = []  # the group keys that have a row to themselves
        self._order_column: str | None = None  # the column that identifies an order
        # The columns that are filled only on an order's first line.
        self._first_line_columns: list[str] = []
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
        titles = [
            self._layout.title(int(name))
            for name in (*(self._group_keys or ()), *self._first_line_columns)
        ]
        source = "the first line of their order" if self._order_column else "the row above"
        message = f"{counted(self._rows, 'row')} took {quoted(titles, 4)} from {source}."
        if self._headings:
            message += f" Left out: {counted(self._headings, 'heading')}."
        return [Finding("cells filled in", "note", message, self._rows)]

    def _filled(self, frame: pl.DataFrame) -> pl.DataFrame:
        # Start with the last row of the previous frame, because a group may span both frames.
        carried = int(self._last is not None)
        rows = frame if self._last is None else pl.concat([self._last, frame])
        self._find_order(rows)
        if self._group_keys is None:
            self._group_keys = [] if self._order_column else self._find_group_keys(rows)
        if not (self._order_column or self._group_keys):
            self._last = rows.tail(1)
            return frame
        if self._order_column:
            is_continuation = self._continues_order(rows, self._order_column)
            names = [self._order_column, *self._first_line_columns]
            first = pl.when(~is_continuation).then(pl.int_range(pl.len())).forward_fill()
            cells = [pl.coalesce(_given(rows, n), pl.col(n).gather(first)).alias(n) for n in names]
            is_heading = pl.lit(False)
        else:
            is_continuation = pl.any_horizontal(
                _given(rows, name).is_null() for name in self._group_keys
            )
            cells = [_given(rows, name).forward_fill().alias(name) for name in self._group_keys]
            starts = pl.any_horizontal(
                False, *(_given(rows, n).is_not_null() for n in self._heading_keys)
            )
            is_heading = starts & _given(rows, self._keys[-1]).is_null()
        rows = rows.with_columns(*cells, later=is_continuation, heading=is_heading).slice(carried)
        self._rows += int((rows["later"] & ~rows["heading"]).sum())
        self._headings += int(rows["heading"].sum())
        self._last = rows.tail(1).drop("later", "heading")
        return rows.filter(~pl.col("heading")).drop("later", "heading")

    def _find_group_keys(self, rows: pl.DataFrame) -> list[str]:
        """The key columns that are written once per group: they have blanks, and few repeats."""
        group_keys: list[str] = []
        for place, name in enumerate(self._keys[:-1]):
            if not _blanks(rows[name].head(_SAMPLE_ROWS)).any():
                continue
            given = rows.select(_given(rows, one).alias(one) for one in self._keys)
            is_start, inner = given[name].is_not_null(), given[self._keys[-1]]
            starts = int(is_start.sum())
            paths = given.select(pl.col(self._keys[: place + 1]).forward_fill())
            if (
                is_start.head(len(group_keys) + 1).any()
                and 1 < starts <= min(rows.height * 2 / 3, rows.height - 2)
                and paths.filter(is_start).n_unique() >= _NEARLY_ALL * starts
                and self._keeps_rows_distinct(paths.hstack(given.select(self._keys[place + 1 :])))
            ):
                group_keys.append(name)
                if inner.count() and not inner.filter(is_start).count():
                    self._heading_keys.append(name)
        return group_keys

    def _keeps_rows_distinct(self, keys: pl.DataFrame) -> bool:
        """Whether filling down would keep the rows distinct, in a file where they have to be.

        Otherwise the stock of a product with no code would be added to the product above it.
        """
        may_repeat = self._layout.kind.is_history and not self._layout.spread
        return may_repeat or not keys.drop_nulls().is_duplicated().any()

    def _find_order(self, rows: pl.DataFrame) -> None:
        """Look for a column that identifies orders whose details are on their first line only."""
        if self._group_keys or not self._orders:
            return
        blanks = {name: _blanks(rows[name]) for name in self._shared}
        firsts = {name: blank.arg_max() or 0 for name, blank in blanks.items() if blank.any()}
        # Try the rows around each column's first blank, so that most files skip the full check.
        starts = {first // _SAMPLE_ROWS * _SAMPLE_ROWS for first in firsts.values()}
        samples = [rows.slice(max(start - 1, 0), 2 * _SAMPLE_ROWS) for start in starts]
        for order in [self._order_column] if self._order_column else self._orders:
            is_likely = order == self._order_column or any(
                self._on_first_lines(sample, order, list(firsts)) for sample in samples
            )
            if firsts and is_likely and (names := self._on_first_lines(rows, order, list(firsts))):
                self._order_column = order
                self._first_line_columns = list(dict.fromkeys([*self._first_line_columns, *names]))
                return

    def _on_first_lines(self, rows: pl.DataFrame, order: str, sparse: list[str]) -> list[str]:
        """The columns that are filled only on the first line of each order.

        Empty unless one of them is filled on nearly every first line.
        """
        given = rows.select(
            *(_given(rows, name).is_not_null().alias(name) for name in sparse),
            later=self._continues_order(rows, order),
        )
        later, firsts = given.filter(given["later"]), given.filter(~given["later"])
        blank = [name for name in sparse if later.height and not later[name].any()]
        shown = [name for name in blank if firsts[name].sum() >= _NEARLY_ALL * firsts.height]
        # A row with a blank order number continues the order above only if its date is blank too.
        if order in sparse and not later[order].all():
            shown = [name for name in shown if name == key(self._layout.columns["date"])]
        used = [name for name in blank if name != order and firsts[name].any()]
        return used if shown or order == self._order_column else []

    @staticmethod
    def _continues_order(rows: pl.DataFrame, order: str) -> pl.Expr:
        """Whether each row belongs to the same order as the row above."""
        name = _given(rows, order).forward_fill()
        return (name == name.shift()).fill_null(False)


def _given(rows: pl.DataFrame, name: str) -> pl.Expr:
    is_text = rows.schema[name] == pl.String
    return trimmed(pl.col(name), keep_mark=True) if is_text else pl.col(name)


def _blanks(cells: pl.Series) -> pl.Series:
    """Whether each cell is blank, by a test that is quicker than trimming every cell."""
    if cells.dtype != pl.String:
        return cells.is_null()
    return (cells <= " ").fill_null(True)


def _order_columns(grid: Grid, layout: HeaderMap, keys: list[str]) -> tuple[list[str], list[str]]:
    """The columns that an order's lines may share, and those that may identify the order."""
    kind, width = layout.kind, len(layout.header.cells)
    if not kind.is_history or "date" not in layout.columns or layout.spread:
        return [], []
    own = [n for name in ("sku", *kind.names_of("number")) for n in layout.positions(name)]
    types = {n: grid.types.get(key(n), pl.String()) for n in range(width) if n not in own}
    shared = [n for n, dtype in types.items() if is_plain(dtype)]
    names = rf"\b({vocabulary.ORDER})\b|^(name|id)$"
    orders = [n for n in shared if n == 0 or re.search(names, split_words(layout.title(n)))]
    return list(map(key, shared)), [key(n) for n in orders if key(n) not in keys][:3]
