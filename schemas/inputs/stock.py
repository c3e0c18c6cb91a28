"""The stock file: where each item stands today."""

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU

STOCK_FILE = InputKind(
    name="stock",
    help="each item's sku and on_hand; optionally location, on_order and backorders",
    use="fresh",
    table="stock_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "on_hand",
            "number",
            "Units on the shelf.",
            """
            on hand, quantity on hand, qty on hand, on hand quantity, on hand qty, stock on hand,
            soh, qoh, qty available, unrestricted, unrestricted stock, unrestricted use, labst,
            frei verwendbar, lagerbestand, bestand, existencias, stock actual, cantidad a mano,
            libre utilización, quantité en stock, stock physique, current stock, stock quantity,
            stock qty, stock level, stock, inventory, in stock, en stock, quantity, qty, menge,
            cantidad, quantité, qté
            """,
            required=True,
            may_be_negative=True,
        ),
        InputColumn(
            "on_order",
            "number",
            "Units ordered and not yet delivered.",
            """
            on order, quantity on order, qty on order, on order quantity, on order qty, open po,
            open po quantity, open po qty, open purchase orders, incoming, incoming qty,
            on order stock, bestellbestand, offene bestellungen, bestellt, en pedido,
            pendiente de recibir, en commande, in transit, en tránsito
            """,
        ),
        InputColumn(
            "reserved",
            "number",
            "Units promised to customers or production, and still counted in on_hand.",
            "reserved, reserved qty, reserved quantity",
        ),
        InputColumn(
            "backorders",
            "number",
            "Units owed to customers.",
            """
            backorders, backorder, backordered, backorder quantity, backorder qty, backlog,
            rückstand, rückstände, lieferrückstand, pendiente de servir, pedidos atrasados,
            reliquat, reliquats
            """,
        ),
    ),
    unique=("sku", "location"),
    sheet_setting="sheet",
)
