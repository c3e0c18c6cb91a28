"""The stock file: where each item stands today."""

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU
from schemas.inputs.open_orders import DUE_DATE

# Headers for the stock on hand less what is reserved. Such a column is used as on_hand only if the
# file has nothing better.
AVAILABLE = """
    available, qty available, quantity available, available qty, available quantity,
    available stock, stock available, location available, available physical, total available,
    available to sell, available to promise, atp, free to use, free to use quantity, free qty,
    free stock, verfügbar, verfügbarer bestand, verfügbare menge, freier bestand, disponible,
    disponibles, stock disponible, cantidad disponible, quantité disponible, qté disponible,
    disponibile, disponibilità, quantità disponibile, beschikbaar, beschikbare voorraad,
    vrije voorraad, disponível, estoque disponível, quantidade disponível
    """
# A header with one of these words, such as "In transit date", describes an amount and doesn't hold
# units.
_NO_AMOUNT = (
    r"^(?!.*(date|\beta\b|time|days|cost|price|val|amount|location$|status|code|\b(no|id|uom|out)\b"
    r"|datum|wert|zeit|fecha|importe|data|waarde))"
)

STOCK_FILE = InputKind(
    name="stock",
    help="each item's sku and on_hand; optionally location, on_order, reserved and backorders",
    use="fresh",
    table="stock_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "bin",
            "text",
            "The part of the item's stock that the row is about. Such rows add up.",
            """
            bin, bin code, bin no, bin number, bin name, bin location, storage bin, shelf, shelf no,
            rack, slot, lgpla, lagerplatz, lagerplatzcode, lagerfach, fach, estante, casier,
            scaffale, collocazione, ubicazione, locatie, opslaglocatie, vak, endereço, localização,
            prateleira
            """,
        ),
        InputColumn(
            "on_hand",
            "number",
            "Units on the shelf.",
            """
            on hand current, on hand, quantity on hand, qty on hand, on hand quantity, on hand qty,
            stock on hand, location on hand, actual qty, actual quantity, balance qty, bal qty,
            physical inventory, physical stock, inventory quantity, variant inventory qty, soh, qoh,
            unrestricted, unrestricted stock, unrestricted use, labst, frei verwendbar,
            lagerbestand, bestand, existencias, stock actual, cantidad a mano, libre utilización,
            quantité en stock, stock physique, vorrätige menge, vorrätig, existencia,
            utilisation libre, utilizzo libero, giacenza, esistenza, vrij beschikbaar, voorraad,
            fysieke voorraad, op voorraad, utilização livre, estoque, estoque atual,
            saldo em estoque, quantidade em estoque, quantidade em mãos, existências, current stock,
            inventoried quantity, auf lager, a la mano, stock réel, huidige voorraad, saldo atual,
            stock quantity, stock qty, stock level, stock, inventory, in stock, en stock,
            inventario, stocks, quantity, qty, menge, cantidad, quantité, qté, quantità, qtà,
            aantal, quantidade, qtd
            """
            + f",{AVAILABLE}",
            fallback_headers="""
            endbestand, schlussbestand, eindvoorraad, остаток, конечный остаток
            """,
            required=True,
            may_be_negative=True,
        ),
        InputColumn(
            "on_order",
            "number",
            "Units ordered and not yet delivered.",
            """
            ordered in total, on order, quantity on order, qty on order, on order quantity,
            on order qty, location on order, ordered, ordered qty, ordered quantity, qty ordered,
            quantity ordered, on po, qty on po, quantity on po, on purchase order,
            qty on purchase order, purchase orders, inbound, incoming quantity, due in, open po,
            open po quantity, open po qty, open purchase orders, incoming, incoming qty,
            on order stock, bestellbestand, offene bestellungen, bestellt, en pedido,
            pendiente de recibir, pte recibir, pendiente recibir, en commande, bestellte menge,
            menge in bestellung, im zulauf, zulauf, eingehend, pedido, cantidad pedida,
            stock en pedido, stock en curso, cant en pedidos compra, cantidad en pedidos compra,
            por recibir, entrante, entrantes, commandé, quantité commandée, qté commandée,
            qté sur commande achat, à recevoir, entrant, ordinato, in ordine, quantità ordinata,
            ordinato a fornitore, in arrivo, in entrata, qtà in ordine acquisto, besteld,
            in bestelling, aantal in inkooporder, inkomend, te ontvangen, em pedido, encomendado,
            a receber, pedidos de compra, in transit, en tránsito
            """,
            summed_headers_pattern=_NO_AMOUNT
            + r".*(transit|^umlme$|unterwegs|onderweg|in viaggio|\bon (purch|prod|assembly) order"
            r"|\b(due|on order|incoming|inbound|arriving|open po) (in )?(week|wk|w|month|m)? ?\d"
            r"|\btotal (on order|incoming|inbound))",
        ),
        InputColumn(
            "reserved",
            "number",
            "Units promised to customers or production, and still counted in on_hand.",
            """
            reserved, reserved qty, reserved quantity, qty reserved, quantity reserved,
            reserved qty on inventory, committed, committed qty, committed quantity, qty committed,
            quantity committed, location committed, is commited, allocated, allocated qty,
            allocated quantity, qty allocated, quantity allocated, physical reserved,
            reserved stock, reservations, reserviert, reservierte menge, reservierter bestand,
            reservierungen, reservado, reservada, reservados, reservas, cantidad reservada,
            stock reservado, comprometido, réservé, réservée, quantité réservée, qté réservée,
            stock réservé, riservato, quantità riservata, impegnato, impegnata, quantità impegnata,
            prenotato, gereserveerd, gereserveerde voorraad, gereserveerd aantal, toegewezen,
            quantidade reservada, estoque reservado, empenhado
            """,
            summed_headers_pattern=_NO_AMOUNT
            + r"(reserved (qty |quantity )?for |allocated to |unavailable"
            r"|^(?!required).*(sales orders|kundenauftrage)$"
            r"|^(ordered reserved|empenho|reserva)$)",
        ),
        InputColumn(
            "backorders",
            "number",
            "Units owed to customers.",
            """
            backorders, backorder, backordered, backorder quantity, backorder qty, qty backordered,
            quantity backordered, backordered qty, backordered quantity, location back ordered,
            on backorder, qty on backorder, backlog, rückstand, rückstände, lieferrückstand,
            pendiente de servir, pte servir, pendiente servir, pedidos atrasados, reliquat,
            reliquats, auftragsrückstand, pendiente de entregar, arretrati, ordini arretrati,
            inevaso, nalevering, naleveringen, pedidos em atraso
            """,
        ),
        DUE_DATE.optional(),
    ),
    unique=("sku", "location", "bin"),
    roles=("available", "position", "status", "held_for", "expiry_date", "unit", "factor"),
    sheet_setting="sheet",
)
