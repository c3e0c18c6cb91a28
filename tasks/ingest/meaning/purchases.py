"""Interpret lists of purchase orders, which often include cancelled, closed or part-delivered
lines.
"""

import re

import polars as pl

from schemas.inputs import InputKind
from schemas.settings import Settings
from tasks.ingest.header_names import compact, split_words
from tasks.ingest.meaning.cancelled_and_returned import share_not_cancelled
from tasks.ingest.meaning.columns import numbers_of, option, word_set
from tasks.ingest.meaning.interpreter import Interpreter
from tasks.ingest.meaning.label_columns import find_labels
from tasks.ingest.meaning.row_words import CLOSED_ORDER, LEFT_OUT
from tasks.ingest.meaning.units import UNIT_CHECK, Units
from tasks.ingest.table import Chunk
from tasks.runtime.findings import Finding, quoted

_STILL_OPEN = r"open|outstand|remain|pend|to receive|still|offen|rest|on order|resid|ontvangen"
# The types of line that bring no goods in, unlike a purchase or a transfer.
_NO_DELIVERY = {
    **{meaning: LEFT_OUT[meaning] for meaning in ("cancelled", "quote", "not goods")},
    "return": "returns",
}


class ReceiptInterpreter(Interpreter):
    """Leaves out orders that were cancelled or never placed, so that they don't look overdue."""

    _closed: frozenset[str] = frozenset()

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        self._labels = find_labels(chunk, self.columns, is_movement_file=False)
        for label in self._labels:
            if label.is_last_resort or self.selection.includes(label.header):
                continue
            text = label.read(chunk)
            closed, words = ((), _NO_DELIVERY) if label.is_type else (self._closed, LEFT_OUT)
            reasons = {
                value: "closed" if compact(value) in closed else words.get(meaning or "")
                for value, meaning in label.meanings.items()
            }
            for reason in sorted(set(filter(None, reasons.values()))):
                dropped = text.is_in([v for v in reasons if reasons[v] == reason]).fill_null(False)
                self.columns.use(chunk, label.header, label.role)
                self.tally.add(f"left out as {reason}, by {label.header!r}", int(dropped.sum()))
                chunk, text = chunk.filter(~dropped), text.filter(~dropped)
            unknown = [v for v in reasons if not (reasons[v] or label.meanings[v])]
            if unknown and not label.is_type:
                message = (
                    f"{label.header!r} has values that onhand doesn't know, whose orders count: "
                    f"{quoted(unknown)}. Leave out any that won't come, as in "
                    f"{option('exclude', f'{self.kind.name}.{label.header}', unknown[-1:])}."
                )
                self._report(Finding(f"{label.header} is known", "warning", message, len(unknown)))
        return chunk


class OpenOrderInterpreter(ReceiptInterpreter):
    """Also leaves out closed orders, and reduces each quantity to what is still to come."""

    _closed = word_set(CLOSED_ORDER)

    def __init__(self, file: str, kind: InputKind, settings: Settings) -> None:
        super().__init__(file, kind, settings)
        self._units = Units(self.columns, self.tally)

    def apply(self, chunk: Chunk) -> Chunk:
        chunk = super().apply(chunk)
        is_remainder = bool(re.search(_STILL_OPEN, split_words(chunk.headers["quantity"][0])))
        given = chunk.values["quantity"]
        converted = self._units.convert(chunk, is_remainder=is_remainder) if given.len() else None
        if not is_remainder:
            self._subtract_cancelled_and_received(chunk)
        if converted:
            ratio = (converted[0] / given).fill_nan(1)
            chunk.values = chunk.values.with_columns((pl.col("quantity") * ratio).round(9))
            self._check(chunk, UNIT_CHECK, converted[1])
        elif self.checks:
            self._check(chunk, UNIT_CHECK, pl.repeat(True, given.len(), eager=True))
        return chunk

    def _subtract_cancelled_and_received(self, chunk: Chunk) -> None:
        kept = share_not_cancelled(chunk, self.columns, self.tally, self._labels)
        if kept is not None:
            chunk.values = chunk.values.with_columns((pl.col("quantity") * kept).round(9))
        for header in self.columns.find(chunk, "received")[:1]:
            received = numbers_of(chunk, header).fill_null(0).abs()
            self.columns.use(chunk, header, "received")
            left = (pl.col("quantity") - received).clip(lower_bound=0).round(9)
            chunk.values = chunk.values.with_columns(
                quantity=pl.when(received > 0).then(left).otherwise("quantity")
            )
            rule = f"already received in part or whole, and taken off, by {header!r}"
            self.tally.add(rule, int((received > 0).sum()), float(received.sum()))
