"""Read the columns that say how much of a row's quantity was cancelled or returned."""

import re

import polars as pl

from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.interpreter import Tally
from tasks.ingest.meaning.label_columns import LabelColumn
from tasks.ingest.table import Chunk

_TYPO_SHARE = 0.1
_FULFILLED = r"ship|deliver|invoic|bill|sold|done|\bnet|liefer|fakt|entreg|factur|livr|vend|consegn"


def share_not_cancelled(
    chunk: Chunk, columns: Columns, tally: Tally, labels: list[LabelColumn]
) -> pl.Series | None:
    """The share of each row's quantity that was not cancelled. None if nothing is to be subtracted.

    A quantity that was shipped or billed is already net of cancellations. `labels` is needed
    because a column such as "Cancelled" may have turned out to hold quantities.
    """
    others = [label.header for label in labels if label.holds_amounts]
    headers = [*columns.find(chunk, "cancelled quantity"), *others]
    is_off = columns.is_named("cancelled") and not columns.find(chunk, "cancelled")
    if not headers or is_off or re.search(_FULFILLED, _quantity_header_words(chunk)):
        return None
    ordered, cancelled = chunk.values["quantity"], chunk.numbers(headers[0])
    if cancelled is None:
        return None
    # If more than a few rows cancel more than their quantity, the quantity is already net.
    if (cancelled > ordered.abs()).sum() > _TYPO_SHARE * int((cancelled > 0).sum()):
        rule = f"not reduced by {headers[0]!r}, which exceeds some quantities: they are net already"
        tally.add(rule, int((cancelled > 0).sum()))
        return None
    columns.use(chunk, headers[0], "cancelled quantity")
    cancelled = cancelled.fill_null(0).abs()
    rule = f"cancelled in part or whole, and taken off, by {headers[0]!r}"
    tally.add(rule, int((cancelled > 0).sum()), float(cancelled.sum()))
    return (1 - cancelled / ordered.abs()).fill_nan(1).clip(lower_bound=0)


def units_returned(chunk: Chunk, columns: Columns, tally: Tally) -> pl.Series | None:
    """The units returned on each row. None if the quantity is net, or returns have rows too."""
    headers = columns.find(chunk, "returned quantity")
    is_net = re.search(r"\bnet", _quantity_header_words(chunk))
    if not headers or is_net or (returned := chunk.numbers(headers[0])) is None:
        return None
    returned, quantity = returned.fill_null(0).abs(), chunk.values["quantity"]
    if returns_have_own_rows(-float(quantity.clip(upper_bound=0).sum()), float(returned.sum())):
        rule = f"not reduced by {headers[0]!r}, as returns have rows of their own"
        tally.add(rule, int((returned > 0).sum()))
        return None
    columns.use(chunk, headers[0], "returned quantity")
    rule = f"with returns taken off, by {headers[0]!r}; --returns ignore leaves them on"
    tally.add(rule, int((returned > 0).sum()), float(returned.sum()))
    return returned


def returns_have_own_rows(negative_units: float, marked_units: float) -> bool:
    """Whether negative rows repeat the returns that are marked on sales. A few don't prove that."""
    return negative_units > _TYPO_SHARE * marked_units


def _quantity_header_words(chunk: Chunk) -> str:
    return split_words(chunk.headers.get("quantity", [""])[0])
