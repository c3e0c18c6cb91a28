"""A stock file's own totals, such as "available", used so that nothing is counted twice.

The position is on hand + on order - reserved - backorders.
"""

import re

import polars as pl

from schemas.inputs.stock import AVAILABLE
from tasks.ingest.meaning.columns import Columns, numbers_of, option, word_set
from tasks.ingest.meaning.interpreter import Tally
from tasks.ingest.read import Chunk
from tasks.ingest.read.names import compact
from tasks.runtime.findings import Finding, counted, quoted

_ON_HAND, _ON_ORDER, _RESERVED, _BACKORDERS = (
    pl.col(name).fill_null(0) for name in ("on_hand", "on_order", "reserved", "backorders")
)
_NEAR = 1e-3


class Totals:
    def __init__(self, columns: Columns, tally: Tally) -> None:
        self._columns = columns
        self._tally = tally
        self._findings: list[Finding] = []

    def apply(self, chunk: Chunk) -> list[Finding]:
        """Corrects the chunk's `reserved` and `backorders`."""
        if self._is_net(chunk):
            self._take_as_net(chunk)
        else:
            self._add_open_demand(chunk)
            self._heed_available(chunk)
        self._compare_with_projected(chunk)
        return self._findings

    def _is_net(self, chunk: Chunk) -> bool:
        """Whether the stock comes from an "available" total. Odoo's `qty_available` is not one."""
        header = chunk.headers["on_hand"][0]
        return header != "qty_available" and _is_available(header)

    def _take_as_net(self, chunk: Chunk) -> None:
        header = chunk.headers["on_hand"][0]
        promised = [*chunk.headers.get("reserved", ()), *self._columns.find(chunk, "open demand")]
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
                self._columns.use(chunk, other, "already in the available total")
            message = (
                f"{header!r} is taken to be net of {quoted(promised[:1])}, which is not taken off "
                f"again. If it isn't, add {option('column', 'reserved', promised[:1])}."
            )
            self._findings.append(Finding("stock is counted once", "note", message, 1))

    def _add_open_demand(self, chunk: Chunk) -> None:
        headers = self._columns.find(chunk, "open demand")
        if not headers or self._columns.is_named("reserved"):
            return
        for header in headers:
            self._columns.use(chunk, header, "reserved")
        demand = pl.sum_horizontal(
            pl.lit(chunk.numbers(header)).abs().alias(header) for header in headers
        )
        reserved = pl.max_horizontal(_RESERVED, demand - _BACKORDERS)
        self._reserve(chunk, reserved, f"reserved by {quoted(headers)}")

    def _heed_available(self, chunk: Chunk) -> None:
        """It gives the reserved units if no column does, and is otherwise a check on them."""
        headers = (
            self._columns.find(chunk, "available")
            if self._columns.is_named("available")
            else [header for header in self._columns.spare(chunk) if _is_available(header)]
        )
        for header in headers[:1]:
            available = numbers_of(chunk, header)
            is_flag = available.drop_nulls().is_in([0.0, 1.0]).all()
            is_flag &= ((available == 1) & (chunk.values["on_hand"] > 1)).any()
            self._columns.use(chunk, header, "available")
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
            if self._columns.is_named("reserved"):
                return
            # Some systems count what is on order as available, and some take backorders off.
            has_orders = (available > chunk.values["on_hand"].clip(lower_bound=0)).any()
            gap = _ON_HAND + _ON_ORDER * int(has_orders) - total
            has_backorders = (total < 0) | (gap == _BACKORDERS)
            reserved = (gap - _BACKORDERS * has_backorders).clip(lower_bound=0)
            self._reserve(chunk, reserved, f"reserved, as on hand but not in {header!r}")
            self._compare(chunk, header)

    def _reserve(self, chunk: Chunk, reserved: pl.Expr, rule: str) -> None:
        before = chunk.values["reserved"].fill_null(0)
        kept = pl.when(_RESERVED < 0).then("reserved").otherwise(reserved)  # to be set aside
        chunk.values = chunk.values.with_columns(reserved=kept.round(6))
        added = chunk.values["reserved"].fill_null(0) - before
        self._tally.add(rule, int((added > 0).sum()), float(added.sum()))

    def _compare_with_projected(self, chunk: Chunk) -> None:
        for header in self._columns.find(chunk, "projected")[:1]:
            self._columns.use(chunk, header, "a check on the position")
            self._compare(chunk, header, is_position=True)

    def _compare(self, chunk: Chunk, header: str, *, is_position: bool = False) -> None:
        """Warn if a total of the file's own follows from no usual sum of the parts."""
        total = numbers_of(chunk, header)
        reserved = [_RESERVED, _RESERVED + _BACKORDERS]
        sums = [_ON_HAND + _ON_ORDER - taken for taken in reserved]
        if not is_position:
            sums += [_ON_HAND - taken for taken in reserved]
            sums += [part.clip(lower_bound=0) for part in sums]
        fits = pl.any_horizontal((part - total).abs() < _NEAR for part in sums)
        if not is_position and "reserved" in self._columns.roles.values():
            fits |= pl.lit(total).is_between(_ON_HAND - _RESERVED, _ON_HAND)  # not all is held yet
        odd = chunk.values.filter(~fits, pl.col("on_hand").is_not_null())
        if odd.height:
            message = (
                f"On {counted(odd.height, 'row')}, such as line {odd['line'][0]}, {header!r} does "
                "not follow from the columns that were read, so a part of the position may be "
                "missing. Name it with --column on_order=HEADER or --column reserved=HEADER."
            )
            self._findings.append(Finding(f"{header} adds up", "warning", message, odd.height))


def _is_available(header: str) -> bool:
    return compact(re.sub(r"[(\[].*", "", header)) in word_set(AVAILABLE)
