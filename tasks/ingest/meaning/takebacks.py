"""Columns beside the quantity that say how much of it was cancelled, or came back."""

import re

import polars as pl

from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.interpreter import Tally
from tasks.ingest.read import Chunk
from tasks.ingest.read.names import split_words

_FULFILLED = r"ship|deliver|invoic|bill|sold|done|\bnet|liefer|fakt|entreg|factur|livr|vend|consegn"


def share_not_cancelled(
    chunk: Chunk, columns: Columns, tally: Tally, others: list[str]
) -> pl.Series | None:
    """A quantity that was shipped or billed is net of cancellations already.

    `others` are headers such as "Cancelled" that turned out to hold quantities.
    """
    headers = [*columns.find(chunk, "cancelled quantity"), *others]
    is_off = columns.is_named("cancelled") and not columns.find(chunk, "cancelled")
    if not headers or is_off or re.search(_FULFILLED, _own_words(chunk)):
        return None
    ordered, cancelled = chunk.values["quantity"], chunk.numbers(headers[0])
    if cancelled is None or (cancelled > ordered.abs()).any():
        return None
    columns.use(chunk, headers[0], "cancelled quantity")
    cancelled = cancelled.fill_null(0).abs()
    rule = f"cancelled in part or whole, and taken off, by {headers[0]!r}"
    tally.add(rule, int((cancelled > 0).sum()), float(cancelled.sum()))
    return (1 - cancelled / ordered.abs()).fill_nan(1)


def units_returned(chunk: Chunk, columns: Columns, tally: Tally) -> pl.Series | None:
    """None if the quantity is net already, or returns have rows of their own."""
    headers = columns.find(chunk, "returned quantity")
    is_net = re.search(r"\bnet|\bnetto", _own_words(chunk)) or (chunk.values["quantity"] < 0).any()
    if not headers or is_net or (returned := chunk.numbers(headers[0])) is None:
        return None
    columns.use(chunk, headers[0], "returned quantity")
    returned = returned.fill_null(0).abs()
    rule = f"with returns taken off, by {headers[0]!r}; --returns ignore leaves them on"
    tally.add(rule, int((returned > 0).sum()), float(returned.sum()))
    return returned


def _own_words(chunk: Chunk) -> str:
    return split_words(chunk.headers.get("quantity", [""])[0])
