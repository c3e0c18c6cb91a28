"""The demand file: what was asked for, by item and date."""

from schemas.inputs.declaration import InputKind, column_maker
from schemas.inputs.keys import LOCATION, SKU

_column = column_maker("demand")

DEMAND_FILE = InputKind(
    name="demand",
    help="demand history",
    use="history",
    table="demand_rows",
    columns=(
        SKU,
        LOCATION,
        _column(
            "date",
            "date",
            "The day of the demand.",
            required=True,
            keyword_pattern=r"\b(date|fecha)\b|datum\b|^data (d[aeio]|del)\b",
        ),
        _column(
            "quantity",
            "number",
            "Negative for a return; null if not observed.",
            required=True,
            may_be_blank=True,
            may_be_negative=True,
            keyword_pattern=r"\b(quantity|qty|cantidad|ctd|quantite|qte|quantita|qta|quantidade|qtd"
            r"|aantal)\b|menge\b",
        ),
        _column("in_stock", "flag", "False if the item was out of stock."),
        _column(
            "promotion",
            "flag",
            "True if the item was on promotion: yes, a discount above 0, or a promotion's name.",
            any_text_is_true=True,
        ),
    ),
    roles=("status", "type", "cancelled", "drop_ship", "unit", "factor", "base_quantity"),
    wide="quantity",
    sheet_setting="sheet",
)
