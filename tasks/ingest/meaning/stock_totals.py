"""Use a stock file's own totals, such as "available", without counting any units twice.

The inventory position is on hand + on order - reserved - backorders.
"""

import re

import polars as pl

from schemas.inputs.stock import AVAILABLE
from tasks.ingest.header_names import compact, without_quantity
from tasks.ingest.meaning.columns import Columns, option
from tasks.ingest.meaning.tally import Tally
from tasks.ingest.meaning.words import is_header, word_set
from tasks.ingest.table import Chunk
from tasks.runtime.findings import counted, quoted

_ON_HAND, _ON_ORDER, _RESERVED, _BACKORDERS = (
    pl.col(name).fill_null(0) for name in ("on_hand", "on_order", "reserved", "backorders")
)
_TOLERANCE = 1e-3


class StockTotals:
    def __init__(self, columns: Columns, tally: Tally) -> None:
        self._columns = columns
        self._tally = tally

    def apply(self, chunk: Chunk) -> None:
        """Corrects the chunk's `reserved` and `backorders`."""
        if self._is_net(chunk):
            self._take_as_net(chunk)
        else:
            self._add_open_demand(chunk)
            self._use_available_total(chunk)
        self._compare_with_projected(chunk)

    def _is_net(self, chunk: Chunk) -> bool:
        """Whether `on_hand` was read from an "available" total, which excludes reserved units.

        Odoo's `qty_available` is the physical stock, despite its name.
        """
        header = chunk.headers["on_hand"][0]
        return header != "qty_available" and _is_available(header)

    def _take_as_net(self, chunk: Chunk) -> None:
        header = chunk.headers["on_hand"][0]
        promised = [*chunk.headers.get("reserved", ()), *self._columns.find("open demand")]
        if chunk.is_named_by_user("reserved") or not (promised or "backorders" in chunk.headers):
            return
        if "reserved" in chunk.headers:
            # Demand beyond what is reserved is not yet in the total.
            held = chunk.values["reserved"].fill_null(0)
            self._add_open_demand(chunk)
            chunk.values = chunk.values.with_columns(reserved=_RESERVED - held)
        # A total below zero has the backorders in it.
        owed = (_BACKORDERS + _ON_HAND.clip(upper_bound=0)).clip(lower_bound=0)
        chunk.values = chunk.values.with_columns(
            backorders=pl.when(_BACKORDERS > 0).then(owed).otherwise("backorders")
        )
        if promised:
            for other in promised:
                self._columns.use(other, "already in the available total")
            message = (
                f"{header!r} is taken to be net of {quoted(promised[:1])}, which is not taken off "
                f"again. If it isn't, add {option('column', 'reserved', promised[:1])}."
            )
            self._tally.say("stock is counted once", message, outcome="note")

    def _add_open_demand(self, chunk: Chunk) -> None:
        headers = self._columns.find("open demand")
        if not headers or self._columns.is_named("reserved"):
            return
        for header in headers:
            self._columns.use(header, "reserved")
        demand = pl.sum_horizontal(
            pl.lit(chunk.numbers(header)).abs().alias(header) for header in headers
        )
        reserved = pl.max_horizontal(_RESERVED, demand - _BACKORDERS)
        self._reserve(chunk, reserved, f"reserved by {quoted(headers)}")

    def _use_available_total(self, chunk: Chunk) -> None:
        """Derive the reserved units from an "available" total, or check them if they are given."""
        headers = (
            self._columns.named("available")
            if self._columns.is_named("available")
            else [header for header in self._columns.others if _is_available(header)]
        )
        for header in headers:
            self._columns.use(header, "available")
        # If there are several, prefer a header with "total" in it, which covers the most.
        for header in sorted(headers, key=lambda header: "total" not in header.lower())[:1]:
            available = chunk.numbers(header)
            is_flag = available.drop_nulls().is_in([0.0, 1.0]).all()
            is_flag &= ((available == 1) & (chunk.values["on_hand"] > 1)).any()
            if not available.count() or is_flag:
                return
            total = pl.lit(available)
            if "reserved" in {*chunk.headers, *self._columns.roles.values()}:
                # Where more is reserved than is on hand, the backorders may be that shortfall.
                twice = (total == _ON_HAND - _RESERVED) & (total == -_BACKORDERS)
                once = pl.when(twice & (total < 0)).then(_RESERVED + total).otherwise("reserved")
                chunk.values = chunk.values.with_columns(reserved=once)
                self._compare(chunk, header)
                return
            if self._columns.is_named("reserved") or self._are_customers_orders(chunk, header):
                return
            # Some systems count what is on order as available, and some take backorders off.
            has_orders = (available > chunk.values["on_hand"].clip(lower_bound=0)).any()
            gap = _ON_HAND + _ON_ORDER * int(has_orders) - total
            has_backorders = (total < 0) | (gap == _BACKORDERS)
            reserved = (gap - _BACKORDERS * has_backorders).clip(lower_bound=0)
            self._reserve(chunk, reserved, f"reserved, as on hand but not in {header!r}")
            self._compare(chunk, header)

    def _are_customers_orders(self, chunk: Chunk, header: str) -> bool:
        """Move `on_order` to `reserved` if it holds customers' orders, and return whether it did.

        It does if it equals the stock on hand less the available stock on every row.
        """
        gap = _ON_HAND - pl.lit(chunk.numbers(header))
        rows = chunk.values.filter((_ON_ORDER > 0) | (gap != 0))
        fits = chunk.values.select(((gap - _ON_ORDER).abs() < _TOLERANCE).all()).item()
        if not fits or rows.height < 2 or chunk.is_named_by_user("on_order"):
            return False
        chunk.values = chunk.values.with_columns(reserved="on_order", on_order=0.0)
        ordered = chunk.headers["on_order"]
        message = (
            f"{header!r} is the stock less {quoted(ordered)} on every row, so those are taken as "
            f"customers' orders. If not, add {option('column', 'on_order', ordered[:1])}."
        )
        self._tally.say("on_order is coming in", message, rows.height)
        return True

    def _reserve(self, chunk: Chunk, reserved: pl.Expr, rule: str) -> None:
        before = chunk.values["reserved"].fill_null(0)
        # A negative value is kept, so that validation sets its row aside.
        kept = pl.when(_RESERVED < 0).then("reserved").otherwise(reserved)
        chunk.values = chunk.values.with_columns(reserved=kept.round(6))
        added = chunk.values["reserved"].fill_null(0) - before
        self._tally.add(rule, int((added > 0).sum()), float(added.sum()))

    def _compare_with_projected(self, chunk: Chunk) -> None:
        for header in self._columns.find("position", "position", "any position")[:1]:
            self._columns.use(header, "a check on the position")
            if is_header(header, "position") or self._columns.is_named("position"):
                self._fill_from_position(chunk, header)
            self._compare(chunk, header, is_position=True)

    def _fill_from_position(self, chunk: Chunk, header: str) -> None:
        """Derive `on_order` or `reserved` from the file's own position, if no column gives it."""
        given = {*chunk.headers, *self._columns.roles.values()}
        gap = pl.lit(chunk.numbers(header)) - (_ON_HAND + _ON_ORDER - _RESERVED - _BACKORDERS)
        for name, part in (("on_order", gap), ("reserved", -gap)):
            units = chunk.values.select(part.clip(lower_bound=0).round(6)).to_series()
            if name in given or self._columns.is_named(name) or not (units > _TOLERANCE).any():
                continue
            chunk.values = chunk.values.with_columns(units.alias(name))
            self._columns.use(header, "position")
            message = (
                f"{header!r} is taken as the position, which makes {units.sum():,.10g} units "
                f"{name}. If it is something else, add --column position=none."
            )
            self._tally.say(f"{name} is given", message)

    def _compare(self, chunk: Chunk, header: str, *, is_position: bool = False) -> None:
        """Warn if a total in the file is none of the usual sums of the columns that were read."""
        total = chunk.numbers(header)
        reserved = [_RESERVED, _RESERVED + _BACKORDERS]
        sums = [_ON_HAND + _ON_ORDER - taken for taken in reserved]
        if not is_position:
            sums += [_ON_HAND - taken for taken in reserved]
            sums += [part.clip(lower_bound=0) for part in sums]
        fits = pl.any_horizontal((part - total).abs() < _TOLERANCE for part in sums)
        if not is_position and "reserved" in self._columns.roles.values():
            # Some open demand may not be reserved yet.
            fits |= pl.lit(total).is_between(_ON_HAND - _RESERVED, _ON_HAND)
        mismatched = chunk.values.filter(~fits, pl.col("on_hand").is_not_null())
        if mismatched.height:
            message = (
                f"On {counted(mismatched.height, 'row')}, such as line {mismatched['line'][0]}, "
                f"{header!r} does not follow from the columns that were read, so a part of the "
                "position may be missing. Name it with --column on_order=HEADER or "
                "--column reserved=HEADER."
            )
            self._tally.say(f"{header} adds up", message, mismatched.height)


def _is_available(header: str) -> bool:
    bare = re.sub(r"[(\[].*", "", header)
    return bool({compact(bare), compact(without_quantity(bare))} & word_set(AVAILABLE))
