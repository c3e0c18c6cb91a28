"""What the values of a status or type column mean. Case, accents and spaces are ignored."""

# The meanings whose rows are left out, each with the words that the summary uses for them.
LEFT_OUT = {
    "cancelled": "cancelled",
    "quote": "quotes or drafts",
    "not goods": "lines that move no goods",
    "receipt": "receipts or purchases",
    "transfer": "transfers",
    "adjustment": "adjustments or scrap",
}
# One sale may be listed at each of these stages.
STAGES = ("invoice", "delivery", "sales order")
SALES = ("sale", "order", *STAGES)

# CANCELLED may match anywhere in a value, as in "Cancelled by customer". It doesn't count if
# NEGATED_OR_PARTIAL matches too, as in "Not cancelled" or "Partly cancelled".
CANCELLED = (
    r"\b(cancell?ed|voided|storniert|annulee?s?|an+ul+a[dt][oaie]s?|cancell?a[dt][oaie]s?"
    r"|geannuleerd)\b"
)
NEGATED_OR_PARTIAL = (
    r"\b(not|non|no|nicht|niet|nao|part\w*|par[cz]ial\w*|teil\w*|deels|gedeeltelijk)\b"
)
# Within a type, these show that the other party is a supplier.
SUPPLIER_WORDS = (
    r"\b(suppliers?|vendors?|purchasing|lieferant\w*|einkauf\w*|proveedor(es)?|fournisseurs?"
    r"|fornitor[ei]|leveranciers?|inkoop\w*|fornecedor(es)?)\b"
)

STATUSES = {
    "cancelled": """
        cancel, cancellation, void, deleted, rejected, declined, failed, aborted, abandoned, trash,
        fraud, suspected fraud, storno, abgebrochen, abgelehnt, abgesagt, gelöscht, fehlgeschlagen,
        rechazado, rechazada, eliminado, fallido, refusé, refusée, rejeté, rejetée, supprimé,
        échouée, stornato, rifiutato, eliminato, fallito, vervallen, afgewezen, verwijderd, mislukt,
        rejeitado, recusado, estornado, estornada, excluído
        """,
    "quote": """
        draft, checkout draft, rfq, rfq sent, quote, quoted, quotation, quotation sent, estimate,
        pro forma, cart, entwurf, angebot, angebot gesendet, borrador, presupuesto,
        presupuesto enviado, cotización, cotización enviada, brouillon, devis, devis envoyé, bozza,
        preventivo, preventivo inviato, concept, offerte, offerte verzonden, rascunho, orçamento,
        em digitação, cotação, cotação enviada
        """,
    "returned": """
        returned, return, refunded, fully refunded, retourniert, retoure, erstattet, rückerstattet,
        zurückgegeben, devuelto, devuelta, reembolsado, reembolsada, retourné, retournée,
        remboursé, remboursée, reso, restituito, rimborsato, geretourneerd, terugbetaald,
        devolvido, devolvida
        """,
    # Statuses of the product, not of the sale. In a column with these, "draft" is about the product
    # too.
    "listed": """
        active, inactive, archived, published, discontinued, obsolete, aktiv, inaktiv, activo,
        inactivo, actif, inactif, attivo, actief, ativo, inativo
        """,
    "counts": """
        shipped, delivered, complete, completed, closed, done, open, released, confirmed, approved,
        posted, submitted, invoiced, billed, paid, unpaid, overdue, authorized, pending, processing,
        in process, in progress, on hold, fulfilled, unfulfilled, partial, partially fulfilled,
        partially shipped, partially delivered, partially paid, partly paid, partially refunded,
        backorder, backordered, new, ok, sale, sold, sales order, locked, sent, dispatched, picked,
        packed, ready, assigned, waiting, available, accepted, success, resolved, in transit,
        unshipped, to deliver, to bill, to deliver and bill, to invoice, fully invoiced,
        nothing to invoice, not paid, in payment, pending fulfillment, pending billing,
        pending approval, pending prepayment, pending payment, paid in full, awaiting payment,
        fully applied, open order, ordered, issued, purchase, purchase order, to receive,
        to receive and bill, pending receipt, received, partially received, fully received,
        fully billed, bestellt, deposited, credit note issued, return issued, offen, geliefert,
        versendet, versandt, abgeschlossen, erledigt, bestätigt, freigegeben, gebucht, bezahlt,
        fakturiert, berechnet, in bearbeitung, teilgeliefert, verkaufsauftrag, auftrag, gesperrt,
        abierto, entregado, entregada, enviado, enviada, completado, confirmado, facturado,
        facturada, pagado, pagada, pendiente, vigente, cerrado, servido, hecho, lanzado, publicado,
        en proceso, pedido de venta, orden de venta, ouvert, livré, livrée, expédié, expédiée,
        terminé, terminée, confirmé, confirmée, validé, validée, facturé, facturée, payé, payée,
        en cours, en attente, fait, clôturé, comptabilisé, bon de commande, aperto, consegnato,
        spedito, evaso, completato, confermato, fatturato, pagato, chiuso, in lavorazione,
        in attesa, ordine di vendita, geleverd, verzonden, voltooid, afgerond, bevestigd,
        gefactureerd, betaald, gereed, volledig, vrijgegeven, in behandeling, verkooporder, aberto,
        em aberto, entregue, concluído, faturado, pago, aprovado, pendente, atendido, finalizado,
        pedido de venda
        """,
}

TYPES = {
    "sale": """
        sale, sales, sold, cash sale, sales receipt, pos invoice, issue, goods issue, stock issue,
        material issue, consumption, assembly consumption, usage, out, outgoing, outbound,
        stock out, delivery, delivery order, delivery orders, pos orders, shipment, sales shipment,
        service shipment, material consumption for manufacture, production line, verkauf, verbrauch,
        warenausgang, abgang, ausgang, entnahme, lieferung, lieferaufträge, verkaufslieferung,
        barverkauf, montageverbrauch, venta, ventas, salida, consumo, entrega, órdenes de entrega,
        albarán venta, vente, ventes, sortie, consommation, livraison, livraisons,
        bons de livraison, expédition vente, vendita, vendite, uscita, scarico, consegna,
        spedizione vendita, verkoop, verbruik, uitgifte, uit, levering, verkoopverzending, venda,
        vendas, saída
        """,
    "order": "order, auftrag, pedido, commande, ordine, encomenda",
    "sales order": """
        sales order, customer order, kundenauftrag, auftragsbestätigung, pedido de venta,
        commande client, ordine cliente, ordine di vendita, verkooporder, pedido de venda
        """,
    "delivery": """
        delivery note, item fulfillment, item fulfilment, packing slip, lieferschein, albarán,
        remisión, bon de livraison, ddt, documento di trasporto, pakbon, guia de remessa
        """,
    "invoice": """
        invoice, sales invoice, customer invoice, out invoice, tax invoice, rechnung,
        verkaufsrechnung, ausgangsrechnung, factura, factura venta, factura de venta,
        factura de cliente, facture, facture vente, facture client, fattura, fattura vendita,
        factuur, verkoopfactuur, fatura, nota fiscal
        """,
    "return": """
        return, returns, sales return, customer return, return order, sales return receipt, refund,
        cash refund, refund receipt, credit memo, credit note, sales credit memo, out refund,
        customer credit note, retoure, retouren, kundenretoure, rückgabe, rücksendung, reklamation,
        gutschrift, verkaufsgutschrift, rechnungskorrektur, verkaufsrücksendung, devolución,
        devoluciones, devolución de venta, devolución de cliente, abono, abono venta,
        nota de crédito, retour, retours, retour client, avoir, avoir vente, remboursement, reso,
        resi, reso cliente, reso da cliente, nota di credito, nota credito, creditnota,
        creditfactuur, retourorder, verkoopretour, devolução, devolução de venda,
        devolução de cliente
        """,
    "reversal": """
        reversal, cancellation, storno, stornierung, stornorechnung, anulación, annulation,
        annullamento, annulering, estorno, cancelamento
        """,
    "cancelled": "void",
    "quote": """
        quote, quotation, sales quote, estimate, opportunity, inquiry, pro forma, pro forma invoice,
        blanket order, return authorization, angebot, anfrage, kostenvoranschlag, rahmenauftrag,
        presupuesto, cotización, pedido abierto, devis, commande cadre, commande ouverte,
        preventivo, ordine programmato, offerte, raamcontract, orçamento, cotação
        """,
    "not goods": """
        g l account, charge item, fixed asset, sachkonto, zu abschlag artikel, compte général,
        conto c g, grootboekrekening
        """,
    "receipt": """
        goods receipt, stock receipt, item receipt, material receipt, purchase receipt,
        purchase order, purchase invoice, purchase return, purchase return shipment,
        purchase credit memo, subcontracting receipt, vendor bill, vendor credit, bill credit,
        vendor return, supplier return, return to vendor, return to supplier, in invoice, in refund,
        assembly output, stock in, goods in, wareneingang, einkaufslieferung, einkaufsrechnung,
        eingangsrechnung, lieferantenretoure, istmeldung, entrada de mercancías, albarán compra,
        factura de compra, devolución a proveedor, devolución de compra, entrée de marchandises,
        réception achat, retour fournisseur, entrata merci, arrivo merce, carico acquisto,
        reso a fornitore, reso fornitore, goederenontvangst, inkoopontvangst, inkooporder,
        entrada de mercadorias, devolução de compra, devolução a fornecedor
        """,
    "transfer": """
        stock transfer, inventory transfer, internal transfer, internal transfers, transfer order,
        transfer in, transfer out, transfer shipment, transfer receipt, transfer posting,
        material transfer, material transfer for manufacture, send to subcontractor, bin transfer,
        umlagerung, umbuchung, interne transfers, umlagerungsausgang, umlagerungseingang, traslado,
        traspaso, transferencias internas, transfert interne, transferts internes,
        transfert de stock, trasferimenti interni, interne verplaatsingen, overboeking magazijn
        """,
    "adjustment": """
        inventory adjustment, stock adjustment, inventory adjust, inventory qty adjust,
        positive adjmt, negative adjmt, positive adjustment, negative adjustment,
        stock reconciliation, inventory worksheet, physical inventory, inventory count, stock count,
        cycle count, stocktake, opening stock, opening balance, inventory starting value, write off,
        shrinkage, inventur, inventurdifferenz, inventurkorrektur, bestandskorrektur,
        anfangsbestand, verschrottung, schwund, ajuste de inventario, ajuste positivo,
        ajuste negativo, merma, positif ajust, négatif ajust, ajustement positif,
        ajustement négatif, mise au rebut, rettifica positiva, rettifica negativa,
        rettifica inventariale, voorraadcorrectie, positieve correctie, negatieve correctie,
        neg correctie, pos correctie, ajuste de estoque
        """,
    # These don't affect their own row, but show that the column separates goods from other lines.
    "goods": "item, artikel, producto, article, articolo, artigo, produto",
}

# These words have other senses: a transfer may be a payment, and a purchase may be the customer's.
# They count only in a column that is known to hold movements, or that also has a word for a sale.
AMBIGUOUS_TYPES = {
    "quote": "draft, offer, oferta, offerta, offre, entwurf, borrador, brouillon, bozza",
    "not goods": "resource, comment, payment, journal, deposit, ressource, recurso, risorsa",
    "receipt": """
        receipt, receipts, received, receive, receiving, purchase, purchases, bill, in, incoming,
        inbound, restock, output, build assembly, assembly build, einkauf, zugang, eingang,
        wareneingänge, compra, compras, entrada, recepción, recepciones, achat, achats, entrée,
        réception, réceptions, acquisto, acquisti, carico, entrata, ricezioni, inkoop, ontvangst,
        ontvangsten, recebimento, recebimentos
        """,
    "transfer": """
        transfer, transfers, internal, transferencia, transfert, trasferimento, verplaatsing,
        overboeking
        """,
    "adjustment": """
        adjustment, adjust, correction, count, counting, scrap, waste, damaged, korrektur,
        ausschuss, ajuste, regularización, inventario, desecho, ajustement, inventaire, rebut,
        casse, rettifica, scarto, correctie, telling, afschrijving, perda, sucata
        """,
}

# Codes that mean something only under certain headers: see `headers`.
CODES = {
    # SAP's movement types. Each is undone by the next number.
    "movement": {
        "sale": "201, 221, 231, 241, 251, 261, 281, 291, 543, 601, 633",
        "reversal": "202, 222, 232, 242, 252, 262, 282, 292, 544, 602, 634",
        "return": "451, 651, 653, 655, 657",
        "return undone": "452, 652, 654, 656, 658",
        "receipt": """
            101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 121, 122, 123, 124, 125, 131, 132,
            161, 162, 501, 502, 503, 504, 505, 506, 511, 512, 521, 522, 523, 524, 525, 526, 531,
            532, 545, 546, 581, 582
            """,
        "transfer": """
            301, 302, 303, 304, 305, 306, 309, 310, 311, 312, 313, 314, 315, 316, 321, 322, 323,
            324, 325, 326, 341, 342, 343, 344, 349, 350, 351, 352, 411, 412, 413, 414, 415, 416,
            453, 454, 455, 456, 457, 458, 459, 460, 541, 542, 631, 632, 641, 642, 643, 644, 645,
            646, 647, 648, 671, 672, 673, 674, 675, 676, 677, 678
            """,
        "adjustment": """
            331, 332, 333, 334, 335, 336, 551, 552, 553, 554, 555, 556, 561, 562, 563, 564, 565,
            566, 701, 702, 703, 704, 707, 708, 711, 712, 713, 714, 715, 716, 717, 718
            """,
    },
    # SAP's order and billing types, in English and German.
    "sales document": {
        "sale": "OR, TA, SO, BV, CS, KE, CI, F1, F2, standard order, terminauftrag, rush order",
        "return": "RE",
        "reversal": "S1",
        "quote": "QT, AG, IN, AF, F5, F8",
        "not goods": "CR, DR, G2, L2",
    },
    "docstatus": {"quote": "0", "counts": "1", "cancelled": "2"},
    "reference": {"sale": "POS", "return": "RET", "transfer": "INT, PICK, PACK"},
    "direction": {"sale": "H", "receipt": "S"},
}

# Words whose meaning changes if the column also has certain other words. Each entry gives the new
# meaning and those other words.
CONTEXT_DEPENDENT: dict[str, tuple[str | None, str]] = {
    "sent": ("quote", "sale"),  # Odoo's state of a quotation
    "abgang": ("adjustment", "verkauf, verbrauch"),  # Business Central's negative adjustment
    # Business Central's production output, in Spanish.
    "salida": ("receipt", "ajuste positivo, ajuste negativo"),
    "receipt": ("sale", "invoice"),  # a till receipt, unless the column also has stock movements
    "cancelado": (None, "anulado"),  # paid, in much of Latin America
    "cancelada": (None, "anulada"),
    # Sage 50: goods, adjustments, damages and assemblies, in and out.
    "go": ("sale", "gi, gr, ai, ao"),
    "mo": ("sale", "go"),
    "gr": ("return", "go"),
    **dict.fromkeys(("gi", "mi"), ("receipt", "go")),
    **dict.fromkeys(("ai", "ao", "di", "do", "wo"), ("adjustment", "go")),
}

# The kind of move, in a reference such as Odoo's WH/OUT/00012.
REFERENCE = r"^\w+/(OUT|IN|INT|POS|RET|PICK|PACK)/\d+$"

# The kinds of place that a stock move may come from or go to.
PLACES = {
    "customer": r"(^|/) ?(customers?|kunden|client[eis]?|clientes|klanten)$",
    "supplier": r"(^|/) ?(vendors?|suppliers?|lieferanten|proveedores|fournisseurs|fornitori"
    r"|leveranciers|fornecedores)$",
    "production": r"(^|/|: ) ?(production|produktion|producción|produzione|productie|produção)$",
    "loss": r"(^|/|: ) ?(inventory adjustment|scrap|bestandskorrektur|ausschuss|desecho|rebut"
    r"|ajuste de inventario|ajustement d.inventaire)$",
}

# A cell of a "cancelled" column that says no. Some systems write a blank date as zeros or year 1.
NOT_SET = (
    r"^(0[0.,:/\s-]*|(0001|1753|1900|1970)-01-01.*|0?1[./]0?1[./](0001|1753|1900).*|-+|nee|não)$"
)

# Statuses of a purchase order of which nothing more will come.
CLOSED_ORDER = """
    closed, received, fully received, delivered, complete, completed, fully billed, abgeschlossen,
    erledigt, geliefert, cerrado, recibido, clôturé, soldé, soldée, reçu, chiuso, evaso, ricevuto,
    afgerond, ontvangen, volledig, encerrado, recebido
    """

UNUSABLE_STOCK = """
    blocked, blocked stock, quarantine, quarantined, damaged, defective, expired, scrap, rejected,
    unsellable, gesperrt, gesperrter bestand, sperrbestand, quarantäne, defekt, bloqueado,
    cuarentena, dañado, caducado, bloqué, quarantaine, périmé, bloccato, quarantena, scaduto,
    geblokkeerd, beschadigd, quarentena, avariado, vencido
    """
