"""Columns beside the quantity that say how much of it was cancelled, or came back."""

import re

import polars as pl

from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.interpreter import Tally
from tasks.ingest.meaning.label_columns import Label
from tasks.ingest.table import Chunk

_STRAY_SHARE = 0.1
_FULFILLED = r"ship|deliver|invoic|bill|sold|done|\bnet|liefer|fakt|entreg|factur|livr|vend|consegn"


def share_not_cancelled(
    chunk: Chunk, columns: Columns, tally: Tally, labels: list[Label]
) -> pl.Series | None:
    """A quantity that was shipped or billed is net of cancellations already.

    One of the `labels`, such as "Cancelled", may have turned out to hold quantities.
    """
    others = [label.header for label in labels if label.holds_amounts]
    headers = [*columns.find(chunk, "cancelled quantity"), *others]
    is_off = columns.is_named("cancelled") and not columns.find(chunk, "cancelled")
    if not headers or is_off or re.search(_FULFILLED, _own_words(chunk)):
        return None
    ordered, cancelled = chunk.values["quantity"], chunk.numbers(headers[0])
    if cancelled is None:
        return None
    # More cancelled than ordered shows a net quantity, unless it is a stray slip.
    if (cancelled > ordered.abs()).sum() > _STRAY_SHARE * int((cancelled > 0).sum()):
        rule = f"not reduced by {headers[0]!r}, which exceeds some quantities: they are net already"
        tally.add(rule, int((cancelled > 0).sum()))
        return None
    columns.use(chunk, headers[0], "cancelled quantity")
    cancelled = cancelled.fill_null(0).abs()
    rule = f"cancelled in part or whole, and taken off, by {headers[0]!r}"
    tally.add(rule, int((cancelled > 0).sum()), float(cancelled.sum()))
    return (1 - cancelled / ordered.abs()).fill_nan(1).clip(lower_bound=0)


def units_returned(chunk: Chunk, columns: Columns, tally: Tally) -> pl.Series | None:
    """None if the quantity is net already, or returns have rows of their own."""
    headers = columns.find(chunk, "returned quantity")
    is_net = re.search(r"\bnet", _own_words(chunk))
    if not headers or is_net or (returned := chunk.numbers(headers[0])) is None:
        return None
    returned, quantity = returned.fill_null(0).abs(), chunk.values["quantity"]
    if are_own_rows(-float(quantity.clip(upper_bound=0).sum()), float(returned.sum())):
        rule = f"not reduced by {headers[0]!r}, as returns have rows of their own"
        tally.add(rule, int((returned > 0).sum()))
        return None
    columns.use(chunk, headers[0], "returned quantity")
    rule = f"with returns taken off, by {headers[0]!r}; --returns ignore leaves them on"
    tally.add(rule, int((returned > 0).sum()), float(returned.sum()))
    return returned


def are_own_rows(negative_units: float, marked_units: float) -> bool:
    """Whether negative rows repeat the returns that are marked on sales. A stray one doesn't."""
    return negative_units > _STRAY_SHARE * marked_units


def _own_words(chunk: Chunk) -> str:
    return split_words(chunk.headers.get("quantity", [""])[0])
