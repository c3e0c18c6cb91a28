"""The suppliers file: the terms that hold for all of a supplier's items."""

from dataclasses import replace

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.items import CURRENCY, LEAD_TIME, REVIEW, SUPPLIER
from schemas.limits import MAX_MONEY

SUPPLIERS_FILE = InputKind(
    name="suppliers",
    help="each supplier's lead_time, review, order_days or next_order_date, and min_order_value",
    use="latest",
    table="supplier_rows",
    columns=(
        replace(SUPPLIER, required=True, fallback_headers="code, no, nr, id, name"),
        LEAD_TIME,
        REVIEW,
        InputColumn(
            "order_days",
            "weekdays",
            "The days of the week on which the supplier takes orders, such as `Mon Thu`.",
            """
            order day, ordering days, ordering day, order weekday, order weekdays, bestelltag,
            bestelltage, día de pedido, días de pedido, jour de commande, jours de commande,
            giorno ordine, giorni ordine, besteldag, besteldagen, dia de pedido, dias de pedido
            """,
        ),
        InputColumn(
            "next_order_date",
            "date",
            "A day on which the supplier takes an order. Others follow every review period.",
            """
            next order, next order day, next review, next review date, next po date,
            nächste bestellung, nächster bestelltermin, nächstes bestelldatum, próximo pedido,
            fecha del próximo pedido, prochaine commande, prossimo ordine, volgende bestelling
            """,
        ),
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
        InputColumn(
            "shared_minimum",
            "flag",
            "Whether the orders of all locations count together towards min_order_value.",
            "shared min, combined minimum, joint minimum, minimum is shared, minimum shared",
        ),
        CURRENCY,
    ),
    unique=("supplier",),
    noun="supplier",
)
