"""The receipts file: when past orders were placed, and when they came."""

from schemas.inputs.declaration import InputKind, column_maker
from schemas.inputs.items import SUPPLIER
from schemas.inputs.keys import LOCATION, SKU

_column = column_maker("receipts")

ORDER_ID = _column("order_id", "text", "The order's number.")

RECEIPTS_FILE = InputKind(
    name="receipts",
    help="past deliveries, to learn lead times from: order_date, receipt_date, and sku or supplier",
    use="latest",
    table="receipt_rows",
    columns=(
        _column("order_date", "date", "The day on which the order was placed.", required=True),
        _column(
            "receipt_date",
            "date",
            "The day on which it came. Null if it is still open.",
            required=True,
            may_be_blank=True,
        ),
        SKU.optional(),
        LOCATION,
        SUPPLIER,
        ORDER_ID,
        _column(
            "quantity",
            "number",
            "The units that came. A return has the opposite sign.",
            may_be_negative=True,
        ),
    ),
    noun="receipt",
    roles=("status", "type", "cancelled", "drop_ship", "unit", "factor", "base_quantity"),
    one_of=("sku", "supplier"),
    in_order=(("order_date", "receipt_date"),),
)
