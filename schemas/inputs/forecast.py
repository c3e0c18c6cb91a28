"""The forecast file: the demand that the user expects."""

from dataclasses import replace

from schemas.inputs.declaration import HEADERS, InputKind, column_maker
from schemas.inputs.demand import DEMAND_FILE
from schemas.inputs.keys import LOCATION, SKU

_column = column_maker("forecast")
_HEADERS = HEADERS["forecast"]

_DATE, _QUANTITY = DEMAND_FILE.column("date"), DEMAND_FILE.column("quantity")

FORECAST_FILE = InputKind(
    name="forecast",
    help="your own expected demand, for some or all items and periods",
    use="latest",
    table="forecast_rows",
    columns=(
        SKU,
        LOCATION,
        _column("made_on", "date", "The day on which the forecast was made."),
        replace(
            _DATE,
            description="A day of the period that is forecast.",
            headers=_HEADERS["date"] + "," + _DATE.headers.replace("created on,", ""),
        ),
        replace(
            _QUANTITY,
            description="The units expected. Null if there is no forecast.",
            headers=_HEADERS["quantity"] + "," + _QUANTITY.headers,
            may_be_negative=False,
        ),
    ),
    roles=("unit", "factor", "base_quantity"),
    wide="quantity",
    period_marker_pattern="forecast|fcst|prognose|previsi[oó]ne?|pron[oó]stico|prévisions?|previsão",
)
