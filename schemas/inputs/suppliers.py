"""The suppliers file: the terms that hold for all of a supplier's items."""

from dataclasses import replace

from schemas.inputs.declaration import InputKind, column_maker
from schemas.inputs.items import CURRENCY, LEAD_TIME, REVIEW, SUPPLIER
from schemas.inputs.keys import ANY_CODE
from schemas.limits import MAX_MONEY

_column = column_maker("suppliers")

SUPPLIERS_FILE = InputKind(
    name="suppliers",
    help="each supplier's lead_time, review, order_days or next_order_date, and min_order_value",
    use="latest",
    table="supplier_rows",
    columns=(
        replace(SUPPLIER, required=True, fallback_headers=ANY_CODE),
        LEAD_TIME,
        REVIEW,
        _column(
            "order_days",
            "weekdays",
            "The days of the week on which the supplier takes orders, such as `Mon Thu`.",
        ),
        _column(
            "next_order_date",
            "date",
            "A day on which the supplier takes an order. Others follow every review period.",
        ),
        _column(
            "min_order_value",
            "number",
            "The least that an order to the supplier may be worth, in money.",
            most=MAX_MONEY,
        ),
        _column(
            "shared_minimum",
            "flag",
            "Whether the orders of all locations count together towards min_order_value.",
        ),
        CURRENCY,
    ),
    unique=("supplier",),
    noun="supplier",
)
