"""Check that the quantity column holds units sold, and not money or goods received."""

import re
import shlex

import polars as pl

from schemas.errors import RefusedDataError
from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.columns import is_header
from tasks.ingest.table import Chunk
from tasks.ingest.vocabulary import CURRENCY
from tasks.runtime.findings import Finding

_RECEIVED = (
    r"\b(received|receipts?|purchased|gr|recibidas?|recue?s?|ricevut[ae]|ontvangen|recebidas?)\b"
    r"|eingang|^we menge$"
)
_SAMPLE_ROWS = 10_000
_FRACTIONAL_SHARE = 0.2
_TYPICAL_WEIGHT_LIMIT = 5  # fractions below this are more likely weights than money


def check_quantity_column(file: str, chunk: Chunk, *, has_units: bool) -> Finding | None:
    """Refuse a column that is clearly not units sold, and warn of one that may not be.

    A column that the user named is never refused.
    """
    if "quantity" not in chunk.headers:
        return None
    header, is_named = chunk.headers["quantity"][0], chunk.is_named_by_user("quantity")
    remedy = (
        "Name the column of units sold with --quantity-column, or export one. If this is it, "
        f"add --quantity-column {shlex.quote(header)}."
    )
    if is_named:
        if is_header(header, "money") and (
            evidence := _evidence_of_money(chunk, header, has_units)[0]
        ):
            message = (
                f"{header!r} is read as units, as you asked, but looks like money: {evidence}."
            )
            return Finding("the quantity is in units", "warning", message, 1)
        return None
    if re.search(_RECEIVED, split_words(header)):
        raise RefusedDataError(f"{file}: {header!r} looks like goods received. {remedy}")
    if not (is_header(header, "sales or money", "money") or re.search(CURRENCY, header)):
        return None
    evidence, is_conclusive = _evidence_of_money(chunk, header, has_units)
    if is_conclusive:
        raise RefusedDataError(
            f"{file}: {header!r} looks like money, not units: {evidence}. {remedy}"
        )
    message = f"{header!r} is read as units, but may be money: {evidence}. {remedy}"
    return Finding("the quantity is in units", "warning", message, 1) if evidence else None


def _evidence_of_money(chunk: Chunk, header: str, has_units: bool) -> tuple[str | None, bool]:
    """The evidence that a column holds money, if there is any, and whether it is conclusive."""
    chunk = chunk.filter(pl.int_range(chunk.values.height, eager=True) < _SAMPLE_ROWS)
    text = chunk.text(header)
    if re.search(CURRENCY, header) or (text is not None and text.str.contains(CURRENCY).any()):
        return "it has a currency", True
    chunk = chunk.filter((chunk.values["quantity"] != 0).fill_null(False))
    amounts = chunk.values["quantity"].abs()
    if amounts.is_empty():
        return None, False
    margins = [other for other in chunk.unused if is_header(other, "margin")]
    for other in (other for other in chunk.unused if is_header(other, "price")):
        prices = chunk.numbers(other)
        if prices is not None and prices.count() == amounts.len() > 3 and (prices > 1).all():
            counts = amounts / prices
            if ((counts - counts.round()).abs() < 1e-6).all() and (counts != 1).any():
                return f"every value is a multiple of {other!r}", True
    fractions = amounts.filter(amounts != amounts.round())
    if fractions.len() >= _FRACTIONAL_SHARE * amounts.len() and not has_units:
        is_large = 2 * (amounts >= _TYPICAL_WEIGHT_LIMIT).sum() > amounts.len()
        return f"it has values such as {fractions[0]:,.2f}", is_large or bool(margins)
    return (f"it stands beside {margins[0]!r}" if margins else None), False
