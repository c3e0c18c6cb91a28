"""The in-stock file: when each item could be sold, if the demand file doesn't say."""

from dataclasses import replace

from schemas.inputs.declaration import HEADERS, InputKind
from schemas.inputs.demand import DEMAND_FILE
from schemas.inputs.keys import LOCATION, SKU

_HEADERS = HEADERS["in_stock"]

_DATE, _IN_STOCK = DEMAND_FILE.column("date"), DEMAND_FILE.column("in_stock")

IN_STOCK_FILE = InputKind(
    name="in_stock",
    help="whether each item was in stock on each date, in rows or with a column for each date",
    use="latest",
    table="in_stock_rows",
    columns=(
        SKU,
        LOCATION,
        replace(_DATE, description="The day, week or month."),
        replace(
            _IN_STOCK,
            description="False, or 0 units, if the item was out of stock.",
            headers=_IN_STOCK.headers + "," + _HEADERS["in_stock"],
            required=True,
            may_be_blank=True,
        ),
    ),
    wide="in_stock",
)
