"""Check that the quantity column holds units sold, and not money or goods received."""

import re
from collections import Counter

from schemas.errors import RefusedDataError
from tasks.ingest.header_names import split_words
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.passes import Survey
from tasks.ingest.meaning.tally import Tally
from tasks.ingest.meaning.words import is_header, says
from tasks.ingest.vocabulary import CURRENCY

_FRACTIONAL_SHARE = 0.2
_NEARLY_ALL = 0.9
_TYPICAL_WEIGHT_LIMIT = 5  # fractions below this are more likely weights than money


def check_quantity_column(whole_file: Survey, columns: Columns, tally: Tally) -> None:
    """Refuse a column that is clearly not units sold, and warn of one that may not be.

    A column that the user named is never refused.
    """
    header, is_named = columns.quantity, columns.is_named("quantity")
    remedy = "Export the units sold, or name the column that has them with --quantity-column."
    if says(split_words(header), "goods received") and not is_named:
        raise RefusedDataError(f"{columns.file}: {header!r} looks like goods received. {remedy}")
    may_be_money = is_header(header, "sales or money") or re.search(CURRENCY, header)
    if not (is_header(header, "money") or (may_be_money and not is_named)):
        return
    evidence, is_conclusive = _evidence_of_money(whole_file, columns)
    if is_conclusive and not is_named:
        raise RefusedDataError(
            f"{columns.file}: {header!r} looks like money, not units: {evidence}. {remedy}"
        )
    if evidence:
        message = (
            f"{header!r} is read as units, as you asked, but looks like money: {evidence}."
            if is_named
            else f"{header!r} is read as units, but may be money: {evidence}. {remedy}"
        )
        tally.say("the quantity is in units", message)


def _evidence_of_money(whole_file: Survey, columns: Columns) -> tuple[str | None, bool]:
    """The evidence that the quantity is money, if there is any, and whether it is conclusive."""
    header = columns.quantity
    if re.search(CURRENCY, header):
        return "it has a currency", True
    margins = [other for other in columns.others if is_header(other, "margin")][:1]
    prices = [other for other in columns.others if is_header(other, "price")]
    seen, example = Counter[str](), 0.0
    for chunk in whole_file():
        cells = chunk.cells(header)
        is_text = cells is not None and not cells.dtype.is_numeric()
        if is_text and chunk.text(header).str.contains(CURRENCY).any():
            return "it has a currency", True
        chunk = chunk.filter((chunk.values["quantity"] != 0).fill_null(False))
        amounts = chunk.values["quantity"].abs()
        fractions = amounts.filter(amounts != amounts.round())
        example = max([example, *fractions.top_k(1)])
        large = int((amounts >= _TYPICAL_WEIGHT_LIMIT).sum())
        seen.update(rows=amounts.len(), fractions=fractions.len(), large=large)
        for other in margins:
            margin = chunk.numbers(other).abs()
            seen["above the margin"] += int(((amounts > margin) & (margin >= 1)).sum())
        for other in prices:
            counts = amounts / (price := chunk.numbers(other))
            is_multiple = (price > 1) & ((counts - counts.round()).abs() < 1e-6)
            seen[f"multiple of {other}"] += int(is_multiple.sum())
            seen[f"not just {other}"] += int((counts != 1).sum())
    if not (rows := seen["rows"]):
        return None, False
    for other in prices:
        if seen[f"multiple of {other}"] == rows > 3 and seen[f"not just {other}"]:
            return f"every value is a multiple of {other!r}", True
    if seen["fractions"] >= _FRACTIONAL_SHARE * rows and "unit" not in columns.roles.values():
        return f"it has values such as {example:,.2f}", 2 * seen["large"] > rows or bool(margins)
    if seen["above the margin"] >= _NEARLY_ALL * rows:
        return f"it stands beside {margins[0]!r}, and exceeds it as a revenue would", True
    return (f"it stands beside {margins[0]!r}" if margins else None), False
