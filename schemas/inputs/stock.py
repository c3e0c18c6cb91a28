"""The stock file: where each item stands today."""

from dataclasses import replace

from schemas.inputs.declaration import HEADERS, InputKind, column_maker
from schemas.inputs.keys import LOCATION, SKU
from schemas.inputs.open_orders import DUE_DATE

_column = column_maker("stock")

# Headers for the stock on hand less what is reserved. Such a column is used as on_hand only if the
# file has nothing better.
AVAILABLE = HEADERS["stock"]["available"]
_ON_HAND = _column("on_hand", "number", "Units on the shelf.", required=True, may_be_negative=True)
# A header with one of these words, such as "In transit date", describes an amount and doesn't hold
# units.
_NO_AMOUNT = (
    r"^(?!.*(date|\beta\b|time|days|cost|price|val|amount|location$|status|code|\b(no|id|uom|out)\b"
    r"|datum|wert|zeit|fecha|importe|data|waarde))"
)

STOCK_FILE = InputKind(
    name="stock",
    help="each item's sku and on_hand; optionally location, on_order, reserved, backorders and "
    "expiry_date",
    use="fresh",
    table="stock_rows",
    columns=(
        SKU,
        LOCATION,
        _column(
            "bin", "text", "The part of the item's stock that the row is about. Such rows add up."
        ),
        replace(_ON_HAND, headers=f"{_ON_HAND.headers},{AVAILABLE}"),
        _column(
            "on_order",
            "number",
            "Units ordered and not yet delivered.",
            summed_headers_pattern=_NO_AMOUNT
            + r".*(transit|^umlme$|unterwegs|onderweg|in viaggio|\bon (purch|prod|assembly) order"
            r"|\b(due|on order|incoming|inbound|arriving|open po) (in )?(week|wk|w|month|m)? ?\d"
            r"|\btotal (on order|incoming|inbound))",
        ),
        _column(
            "reserved",
            "number",
            "Units promised to customers or production, and still counted in on_hand.",
            summed_headers_pattern=_NO_AMOUNT
            + r"(reserved (qty |quantity )?for |allocated to |unavailable"
            r"|^(?!required).*(sales orders|kundenauftrage)$"
            r"|^(ordered reserved|empenho|reserva)$)",
        ),
        _column("backorders", "number", "Units owed to customers."),
        DUE_DATE.optional(),
    ),
    unique=("sku", "location", "bin"),
    roles=("available", "position", "status", "held_for", "expiry_date", "unit", "factor"),
    sheet_setting="sheet",
)
