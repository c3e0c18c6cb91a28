"""The stock file: where each item stands today."""

from schemas.inputs.declaration import HEADERS, InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU
from schemas.inputs.open_orders import DUE_DATE

_HEADERS = HEADERS["stock"]

# Headers for the stock on hand less what is reserved. Such a column is used as on_hand only if the
# file has nothing better.
AVAILABLE = _HEADERS["available"]
# A header with one of these words, such as "In transit date", describes an amount and doesn't hold
# units.
_NO_AMOUNT = (
    r"^(?!.*(date|\beta\b|time|days|cost|price|val|amount|location$|status|code|\b(no|id|uom|out)\b"
    r"|datum|wert|zeit|fecha|importe|data|waarde))"
)

STOCK_FILE = InputKind(
    name="stock",
    help="each item's sku and on_hand; optionally location, on_order, reserved and backorders",
    use="fresh",
    table="stock_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "bin",
            "text",
            "The part of the item's stock that the row is about. Such rows add up.",
            _HEADERS["bin"],
        ),
        InputColumn(
            "on_hand",
            "number",
            "Units on the shelf.",
            _HEADERS["on_hand"] + "," + AVAILABLE,
            fallback_headers=_HEADERS["on_hand_fallback"],
            required=True,
            may_be_negative=True,
        ),
        InputColumn(
            "on_order",
            "number",
            "Units ordered and not yet delivered.",
            _HEADERS["on_order"],
            summed_headers_pattern=_NO_AMOUNT
            + r".*(transit|^umlme$|unterwegs|onderweg|in viaggio|\bon (purch|prod|assembly) order"
            r"|\b(due|on order|incoming|inbound|arriving|open po) (in )?(week|wk|w|month|m)? ?\d"
            r"|\btotal (on order|incoming|inbound))",
        ),
        InputColumn(
            "reserved",
            "number",
            "Units promised to customers or production, and still counted in on_hand.",
            _HEADERS["reserved"],
            summed_headers_pattern=_NO_AMOUNT
            + r"(reserved (qty |quantity )?for |allocated to |unavailable"
            r"|^(?!required).*(sales orders|kundenauftrage)$"
            r"|^(ordered reserved|empenho|reserva)$)",
        ),
        InputColumn(
            "backorders",
            "number",
            "Units owed to customers.",
            _HEADERS["backorders"],
        ),
        DUE_DATE.optional(),
    ),
    unique=("sku", "location", "bin"),
    roles=("available", "position", "status", "held_for", "expiry_date", "unit", "factor"),
    sheet_setting="sheet",
)
