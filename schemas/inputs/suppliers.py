"""The suppliers file: the terms that hold for all of a supplier's items."""

from dataclasses import replace

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.items import CURRENCY, LEAD_TIME, REVIEW, SUPPLIER
from schemas.limits import MAX_MONEY

SUPPLIERS_FILE = InputKind(
    name="suppliers",
    help="each supplier's lead_time, review and min_order_value",
    use="latest",
    table="supplier_rows",
    columns=(
        replace(SUPPLIER, required=True, fallback_headers="code, no, nr, id, name"),
        LEAD_TIME,
        REVIEW,
        InputColumn(
            "min_order_value",
            "number",
            "The least that an order to the supplier may be worth, in money.",
            """
            min order value, minimum order value, mov, min order amount, minimum order amount,
            min value, minimum value, min po value, minimum po value, min purchase amount,
            minimum purchase amount, minimum spend, min spend, order minimum, minbw,
            mindestbestellwert, mindestauftragswert, importe mínimo, importe mínimo de pedido,
            valor mínimo de pedido, valor mínimo del pedido, montant minimum,
            montant minimum de commande, valeur minimale de commande, importo minimo ordine,
            valore minimo ordine, minimale orderwaarde, minimum orderbedrag, valor mínimo do pedido,
            min order, minimum order, pedido mínimo, minimum de commande, ordine minimo
            """,
            most=MAX_MONEY,
        ),
        CURRENCY,
    ),
    unique=("supplier",),
    noun="supplier",
)
