"""The in-stock file: when each item could be sold, if the demand file doesn't say."""

from dataclasses import replace

from schemas.inputs.declaration import InputKind
from schemas.inputs.demand import DEMAND_FILE
from schemas.inputs.keys import LOCATION, SKU

_DATE, _IN_STOCK = (
    next(column for column in DEMAND_FILE.columns if column.name == name)
    for name in ("date", "in_stock")
)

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
            headers=f"""
            {_IN_STOCK.headers}, available, is available, availability, on shelf, verfügbar,
            verfügbarkeit, lieferbar, vorrätig, disponible, disponibilidad, disponibilité,
            disponibile, disponível, em estoque, op voorraad, on hand, quantity on hand,
            qty on hand, stock on hand, closing stock, stock level, stock, inventory, lagerbestand,
            bestand, existencias, giacenza, voorraad, estoque, out of stock, is out of stock,
            stockout, oos, sold out, ausverkauft, agotado, rupture
            """,
            required=True,
            may_be_blank=True,
        ),
    ),
    wide="in_stock",
)
