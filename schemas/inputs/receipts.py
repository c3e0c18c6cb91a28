"""The receipts file: when past orders were placed, and when they came."""

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.items import SUPPLIER
from schemas.inputs.keys import LOCATION, SKU

ORDER_ID = InputColumn(
    "order_id",
    "text",
    "The order's number.",
    """
    order id, order number, order no, po number, po no, po id, po, purchase order,
    purchase order number, purchasing document, ebeln, order reference, order,
    bestellnummer, einkaufsbeleg, número de pedido, pedido, numéro de commande, commande
    """,
)

RECEIPTS_FILE = InputKind(
    name="receipts",
    help="past deliveries, to learn lead times from: order_date, receipt_date, and sku or supplier",
    use="latest",
    table="receipt_rows",
    columns=(
        InputColumn(
            "order_date",
            "date",
            "The day on which the order was placed.",
            """
            order date, po date, purchase order date, date ordered, ordered, ordered on,
            order placed, date order, purchase date, document date, bedat, bestelldatum, belegdatum,
            fecha de pedido, fecha pedido, fecha del pedido, date de commande, date commande,
            data ordine, orderdatum, data do pedido
            """,
            required=True,
        ),
        InputColumn(
            "receipt_date",
            "date",
            "The day on which it came. Null if it is still open.",
            """
            receipt date, goods receipt date, gr date, date received, received date, received,
            received on, actual delivery date, delivered date, date delivered, delivered,
            delivered on, effective date, wareneingangsdatum, wareneingang, eingangsdatum,
            fecha de recepción, fecha recepción, date de réception, date réception,
            data ricevimento, ontvangstdatum, data de recebimento, arrival date, posting date,
            budat, buchungsdatum, delivery date, lieferdatum, fecha de entrega, date de livraison
            """,
            required=True,
            may_be_blank=True,
        ),
        SKU.optional(),
        LOCATION,
        SUPPLIER,
        ORDER_ID,
        InputColumn(
            "quantity",
            "number",
            "The units that came. A return has the opposite sign.",
            """
            quantity received, qty received, received quantity, received qty, receipt quantity,
            receipt qty, gr quantity, gr qty, quantity delivered, qty delivered, delivered quantity,
            delivered qty, accepted quantity, accepted qty, quantity done, gelieferte menge,
            liefermenge, eingangsmenge, wareneingangsmenge, we menge, cantidad recibida,
            cantidad entregada, quantité reçue, qté reçue, quantité livrée, quantità ricevuta,
            ontvangen aantal, aantal ontvangen, quantidade recebida, quantity, qty, units, menge,
            cantidad, quantité, qté, quantità, qta, aantal, quantidade, qtd, ilość, antal
            """,
            may_be_negative=True,
        ),
    ),
    noun="receipt",
    roles=("status", "type", "cancelled", "drop_ship", "unit", "factor", "base_quantity"),
    one_of=("sku", "supplier"),
    in_order=(("order_date", "receipt_date"),),
)
