"""Find the columns that may give a row's unit of measure, or convert it, by their headers."""

from schemas.inputs import STOCK_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.inputs.receipts import RECEIPTS_FILE
from tasks.ingest.header_names import plain_words
from tasks.ingest.meaning.columns import Columns
from tasks.ingest.meaning.words import is_header, says


def unit_headers(columns: Columns, *, is_remainder: bool) -> dict[str, str]:
    """The header for each role, such as "unit" or "factor"."""
    is_stock = columns.kind is STOCK_FILE
    quantities = columns.fields.get("on_hand" if is_stock else "quantity", [""])
    as_entered = ["entry unit"] * says(quantities[0], "as entered")
    bought = ["order unit", "purchase unit"] * (columns.kind in (OPEN_ORDERS_FILE, RECEIPTS_FILE))
    lists = {
        "unit": ["unit", "any unit", *["sales unit"] * (not is_stock), *as_entered, *bought],
        "base_unit": ["base unit"],
        "factor": ["factor"],
        "divisor": ["divisor"],
        "pack_factor": ["pack factor"],
        "base_quantity": ["base quantity", *["any base quantity"] * (not is_stock)],
    }
    found = {
        role: min(headers, key=lambda header: is_header(header, "any unit", "purchase unit"))
        for role, names in lists.items()
        if (headers := columns.find(role, *names))
    }
    if is_stock and "factor" in found and not columns.is_named("factor"):
        # A list of items may give the factor for buying beside stock that is in base units.
        found["pack_factor"] = found.pop("factor")
    if is_remainder and not columns.is_named("base_quantity"):
        found.pop("base_quantity", None)
    # In a stock file, "Stock qty" is in base units only if the file has two units to tell apart.
    may_be_base = not is_stock or bool(found.keys() & {"base_unit", "pack_factor"})
    is_base = (may_be_base and is_header(quantities[0], "any base quantity")) or any(
        is_header(header, "base quantity") or plain_words(header).endswith(" base")
        for header in quantities
    )
    if is_base or (columns.is_named("unit") and "unit" not in found):
        return {role: header for role, header in found.items() if columns.is_named(role)}
    return found
