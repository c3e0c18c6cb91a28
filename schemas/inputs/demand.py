"""The demand file: what was asked for, by item and date."""

from schemas.inputs.declaration import HEADERS, InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU

_HEADERS = HEADERS["demand"]

DEMAND_FILE = InputKind(
    name="demand",
    help="demand history",
    use="history",
    table="demand_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "date",
            "date",
            "The day of the demand.",
            _HEADERS["date"],
            required=True,
            keyword_pattern=r"\b(date|fecha)\b|datum\b|^data (d[aeio]|del)\b",
        ),
        InputColumn(
            "quantity",
            "number",
            "Negative for a return; null if not observed.",
            _HEADERS["quantity"],
            required=True,
            may_be_blank=True,
            may_be_negative=True,
            keyword_pattern=r"\b(quantity|qty|cantidad|ctd|quantite|qte|quantita|qta|quantidade|qtd"
            r"|aantal)\b|menge\b",
            fallback_headers=_HEADERS["quantity_fallback"],
        ),
        InputColumn(
            "in_stock",
            "flag",
            "False if the item was out of stock.",
            _HEADERS["in_stock"],
        ),
        InputColumn(
            "promotion",
            "flag",
            "True if the item was on promotion: yes, a discount above 0, or a promotion's name.",
            _HEADERS["promotion"],
            any_text_is_true=True,
        ),
    ),
    roles=("status", "type", "cancelled", "drop_ship", "unit", "factor", "base_quantity"),
    wide="quantity",
    sheet_setting="sheet",
)
