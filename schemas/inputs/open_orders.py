"""The open orders file: what is on its way, and when it is due."""

from dataclasses import replace

from schemas.inputs.declaration import InputKind, column_maker
from schemas.inputs.keys import LOCATION, SKU
from schemas.inputs.receipts import ORDER_ID

_column = column_maker("open_orders")

DUE_DATE = _column(
    "due_date", "date", "The day on which the units on order are due.", may_be_distant=True
)

OPEN_ORDERS_FILE = InputKind(
    name="open_orders",
    help="each open order's sku, quantity and due_date, in place of the stock file's on_order",
    use="fresh",
    table="open_order_rows",
    columns=(
        SKU,
        LOCATION,
        _column("quantity", "number", "Units still to be delivered.", required=True),
        replace(DUE_DATE, headers=f"{DUE_DATE.headers}, date", required=True, may_be_blank=True),
        ORDER_ID,
    ),
    noun="order",
    roles=(
        "status",
        "type",
        "cancelled",
        "closed",
        "drop_ship",
        "received",
        "unit",
        "factor",
        "base_quantity",
    ),
)
