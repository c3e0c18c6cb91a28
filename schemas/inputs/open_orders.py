"""The open orders file: what is on its way, and when it is due."""

from dataclasses import replace

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU

DUE_DATE = InputColumn(
    "due_date",
    "date",
    "The day on which the units on order are due.",
    """
    due date, due, eta, expected date, expected delivery date, expected delivery,
    expected receipt date, expected arrival, confirmed delivery date, promised date,
    promised receipt date, promise date, planned receipt date, delivery date, arrival date,
    scheduled date, schedule date, date planned, required by, eindt, liefertermin, lieferdatum,
    fecha de entrega, fecha prevista, date de livraison, date prévue, échéance, data consegna,
    data di consegna, leverdatum, data de entrega
    """,
    may_be_distant=True,
)

OPEN_ORDERS_FILE = InputKind(
    name="open_orders",
    help="each open order's sku, quantity and due_date, in place of the stock file's on_order",
    use="fresh",
    table="open_order_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "quantity",
            "number",
            "Units still to be delivered.",
            """
            outstanding qty base, outstanding quantity base,
            open quantity, open qty, outstanding quantity, outstanding qty, outstanding,
            remaining quantity, remaining qty, pending quantity, pending qty,
            still to be delivered, offene menge, restmenge, cantidad pendiente, quantité restante,
            reste à livrer, quantità residua, quantidade pendente, still to be delivered qty,
            por entregar cantidad, noch zu liefern menge, reste à livrer quantité,
            ancora da consegnare quantità, a ser fornecida quantidade, on order, quantity,
            qty, units, order quantity, order qty, ordered quantity, ordered qty, quantity ordered,
            qty ordered, menge, bestellmenge, cantidad, quantité, qté, quantità, aantal, quantidade,
            qty to receive, te ontvangen
            """,
            required=True,
        ),
        replace(DUE_DATE, headers=f"{DUE_DATE.headers}, date", required=True, may_be_blank=True),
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
