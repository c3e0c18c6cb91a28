"""The usual headers of the columns that describe a row, such as its status, type or unit.

Case, accents and spaces are ignored. A list whose name starts with "any" holds ambiguous headers,
whose columns are trusted only if their values fit.
"""

from tasks.ingest.meaning.item_words import ITEM_HEADERS

HEADERS = {
    # In a demand file: what happened to the line.
    "status": """
        order status, line status, document status, doc status, sales order status, invoice status,
        delivery status, shipment status, shipping status, fulfillment status, fulfilment status,
        financial status, payment status, transaction status, order state, line state,
        order line status, order item status, item status, lineitem fulfillment status,
        parent state, overall status, po status, purchase order status, workflow state,
        auftragsstatus, belegstatus, bestellstatus, positionsstatus, lieferstatus, rechnungsstatus,
        zahlungsstatus, estado del pedido, estado de pedido, estado pedido, estado de la orden,
        estado del documento, estado de la venta, estado de la factura, statut de la commande,
        statut commande, statut de commande, état de la commande, état commande, statut du document,
        stato ordine, stato dell'ordine, stato documento, stato riga, status do pedido,
        situação do pedido, estado da encomenda, status da venda, situação da venda, bestelstatus
        """,
    # These could also describe the product, the customer or the address.
    "any status": "status, state, estado, estatus, situación, statut, état, stato, situação",
    "docstatus": "docstatus",
    "cancelled": """
        cancelled, canceled, is cancelled, is canceled, cancelled at, canceled at, cancelled on,
        canceled on, cancelled date, canceled date, date cancelled, date canceled,
        cancellation date, cancel reason, cancellation reason, cancelled flag, cancel flag, void,
        voided, is void, is voided, deleted, is deleted, deleted at, deletion indicator, loekz,
        reason for rejection, rejection reason, abgru, rj, fksto, storniert, storniert am, storno,
        stornodatum, stornokennzeichen, absagegrund, löschkennzeichen, anulado, anulada, cancelado,
        cancelada, fecha de anulación, fecha de cancelación, motivo de rechazo, annulé, annulée,
        annulé le, annulée le, date d'annulation, motif de refus, annullato, annullata, stornato,
        data annullamento, data di annullamento, motivo del rifiuto, geannuleerd, geannuleerd op,
        annuleringsdatum, cancelado em, data de cancelamento, data do cancelamento, motivo de recusa
        """,
    "cancelled quantity": """
        cancelled qty, canceled qty, cancelled quantity, canceled quantity, qty cancelled,
        qty canceled, quantity cancelled, quantity canceled, stornierte menge, stornomenge,
        cantidad cancelada, cantidad anulada, quantité annulée, qté annulée, quantità annullata,
        geannuleerd aantal, quantidade cancelada
        """,
    "returned quantity": """
        returned qty, returned quantity, qty returned, quantity returned, return qty,
        return quantity, units returned, returned units, returned item quantity, qty refunded,
        refunded qty, retourenmenge, retournierte menge, cantidad devuelta, unidades devueltas,
        quantité retournée, qté retournée, quantità resa, aantal retour, quantidade devolvida
        """,
    # A ledger's column for goods issues only. The sign is ignored, and a blank means zero.
    "issues": """
        out qty, qty out, quantity out, outward, abgang, ausgang, salidas, salida, sorties, sortie,
        scarico, uscite, saídas, saída
        """,
    "return flag": "is return, return flag, is refund, retourenposition, es devolución",
    # In a demand file: what kind of line it is. These headers always mean a stock movement.
    "movement": """
        movement type, movement, mvt, mvt type, mvmt type, move type, mov type, mvtype, bwart, bwa,
        goods movement type, movement type text, movement description, stock movement type,
        entry type, item ledger entry type, stock entry type, operation type, picking type,
        picking type id, type of operation, picking code, inventory transaction type, bewegungsart,
        bewegungsartentext, bewegung, bewegungstyp, buchungsart, postenart, clase de movimiento,
        cl movimiento, cl mov, cmv, tipo de movimiento, tipo movimiento, tipo mov, movimiento,
        code mouvement, type de mouvement, type mouvement, type mvt, mouvement, type écriture,
        type d'écriture, tipo di movimento, tipo movimento, tipo de movimento, tmv, movimento,
        causale magazzino, causale di magazzino, tipo de movimentação, movimentação,
        bewegingssoort, soort beweging, mutatiesoort, soort mutatie, mutatietype, boekingssoort,
        postsoort
        """,
    "document": """
        document type, doc type, transaction type, trans type, txn type, trx type, voucher type,
        invoice type, record type, belegart, belegtyp, dokumentart, dokumenttyp, vorgangsart,
        transaktionsart, transaktionstyp, tipo de documento, tipo documento, tipo doc,
        tipo de transacción, tipo de comprobante, tipo de operación, type de document,
        type document, type de pièce, type de transaction, type d'opération, tipo di documento,
        tipo di transazione, tipo operazione, tipo di operazione, causale, tipo de transação,
        tipo de operação, documentsoort, documenttype, soort document, transactietype,
        transactiesoort
        """,
    "sales document": """
        sales document type, sales doc type, sales order type, saty, auart, billing type,
        billing document type, fkart, verkaufsbelegart, auftragsart, fakturaart,
        clase de documento de ventas, clase doc ventas, clase de pedido, clase de factura,
        type de document de vente, type doc vente, tipo documento di vendita,
        tipo de documento de vendas, verkoopdocumentsoort
        """,
    "any type": """
        type, kind, line type, order type, sale type, transaction, operation, purpose, art, typ,
        vorgang, tipo, tipo de pedido, concepto, operación, nature, type de commande, opération,
        tipo ordine, operazione, operação, soort, ordersoort, ordertype
        """,
    # These are used only if no other column gives the row's type.
    "direction": """
        direction, in out, shkzg, debit credit ind, debit credit indicator, d c indicator,
        soll haben kennzeichen, soll haben kennz, richtung, entrada salida, sens, entrée sortie,
        entrada saída, richting
        """,
    "reference": "reference, transfer, picking, picking id, referenz, referencia, référence",
    "origin": """
        from, source location, from location, location from, location id, von, quellort,
        quelllagerort, desde, de, ubicación de origen, ubicación origen, emplacement d'origine,
        emplacement source, da, ubicazione di origine, van, bronlocatie, local de origem
        """,
    "destination": """
        to, destination location, to location, location to, location dest id, destination, nach,
        zielort, ziellagerort, a, hasta, para, ubicación de destino, ubicación destino, vers,
        emplacement de destination, ubicazione di destinazione, naar, bestemmingslocatie,
        local de destino
        """,
    # In a demand file: the unit of the quantity.
    "unit": """
        uom, u m, unit of measure, unit of measure code, units of measure, unit of measurement,
        uom code, sales unit, sales uom, order unit, order uom, quantity unit, qty unit,
        product uom, product uom id, vrkme, mengeneinheit, verkaufsmengeneinheit, einheitencode,
        maßeinheit, unidad de medida, unidad medida, cód unidad medida, udm, um venta,
        unité de mesure, unité de vente, code unité, unità di misura, unità misura,
        cod unità di misura, unidade de medida, maateenheid, eenheidscode, code van maateenheid
        """,
    # These could also mean a business unit, so their values must be known units of measure.
    "any unit": "unit, units, su, me, vme, einheit, unidad, unité, unità, unidade, un, eenheid",
    "entry unit": """
        unit of entry, eun, une, erfme, erfassungsme, erfassungsmengeneinheit, eme, um entrada,
        un medida de entrada, unidad de medida de entrada, ume, unité de saisie, uqs,
        um acquisizione, um registro, um de registro
        """,
    "base unit": """
        stock uom, stock unit, stocking unit, base uom, base unit, base unit of measure, bun,
        inventory uom, inventory unit, primary uom, meins, basismengeneinheit, basiseinheit, bme,
        lagereinheit, lagermengeneinheit, unidad de medida base, unidad base, umb, unité de base,
        unité de stock, unité de quantité de base, uqb, unità di misura di base, unità base,
        unidade de medida básica, unidade base, basiseenheid, voorraadeenheid
        """,
    "factor": """
        conversion factor, uom conversion factor, uom conversion, unit conversion, uom factor,
        conv factor, qty per unit of measure, quantity per unit of measure, qty per uom,
        items per unit, numerator, umvkz, umrez, umrechnungsfaktor, menge pro einheit,
        factor de conversión, factor conversión, cdad por unidad medida,
        cantidad por unidad de medida, facteur de conversion, coefficient de conversion,
        quantité par unité, qté par unité, fattore di conversione, fattore conversione,
        quantità per unità di misura, qtà per unità di misura, fator de conversão,
        omrekenfactor, omrekeningsfactor, conversiefactor, aantal per eenheid,
        aantal per maateenheid
        """,
    "divisor": "denominator, umvkn, umren",
    # The pieces in a pack. Such a column may be filled even on a row whose quantity is in pieces.
    "pack factor": """
        factor, faktor, facteur, fattore, fator, conversion, pack size, pack qty, pack quantity,
        case size, case pack, case qty, units per case, units per box, units per pack,
        pieces per box, pcs per box, qty per case, qty per box, qty per pack, stück pro karton,
        gebindegröße, unidades por caja, colisage, pezzi per confezione, pezzi per cartone,
        stuks per doos, unidades por caixa
        """,
    "base quantity": """
        quantity base, qty base, base quantity, base qty, quantity in base unit, qty in base unit,
        qty in base uom, quantity in base uom, qty in base unit of measure, qty in stock uom,
        qty as per stock uom, qty stock uom, stock uom qty, primary quantity, qty inventory uom,
        klmeng, lgmng, fklmg, menge basis, basismenge, menge in basiseinheit, menge in bme,
        menge in basis me, cantidad base, cantidad en unidad base, cantidad en umb, quantité base,
        quantité de base, qté base, quantité en unité de base, quantità base, quantidade base,
        aantal basis, basisaantal, basishoeveelheid
        """,
    # These could also be the stock on hand, so their values must be a steady multiple of the
    # quantity.
    "any base quantity": "stock qty, stock quantity, lagermenge, total units, total pieces",
    # A ledger with one of these has its quantity in base units, whatever unit it shows.
    "item ledger": """
        entry type, item ledger entry type, postenart, type écriture, tipo movimiento, tipo mov,
        tipo movimento, boekingssoort, postsoort, remaining quantity
        """,
    "ledger unit": """
        unit of measure code, einheitencode, cód unidad medida, code unité, cod unità di misura,
        eenheidscode, code van maateenheid
        """,
    "sales or money": """
        sales, ventas, ventes, vendite, vendas, verkoop, verkopen, verkauf, verkäufe
        """,
    "money": """
        revenue, turnover, amount, value, net sales, gross sales, total sales, sales amount,
        sales value, net amount, net value, line total, umsatz, betrag, wert, nettowert, erlös,
        importe, ingresos, facturación, valor, montant, chiffre d'affaires, importo, fatturato,
        omzet, bedrag, receita, faturamento
        """,
    "margin": """
        profit, gross profit, margin, gross margin, cogs, gewinn, marge, deckungsbeitrag,
        beneficio, ganancia, margen, bénéfice, profitto, margine, winst, lucro, margem
        """,
    "price": """
        price, unit price, sales price, price each, preis, einzelpreis, stückpreis, precio,
        precio unitario, prix, prix unitaire, prezzo, prezzo unitario, prijs, preço, preço unitário
        """,
    **ITEM_HEADERS,
    # In a list of purchase orders: the units already received.
    "received": """
        received, received qty, received quantity, qty received, quantity received, delivered,
        delivered qty, delivered quantity, qty delivered, quantity delivered, gr quantity, wemng,
        quantity fulfilled received, geliefert, gelieferte menge, menge geliefert,
        bereits gelief menge, recibido, cantidad recibida, reçu, quantité reçue, qté reçue,
        qté livrée, quantité livrée, ricevuto, quantità ricevuta, ontvangen, ontvangen aantal,
        recebido, quantidade recebida
        """,
    # In a stock file.
    "lot": """
        lot, lot no, lot number, lot id, lot code, lot serial number, lot serial no, batch,
        batch no, batch number, batch id, serial, serial no, serial number, package, pallet,
        pallet id, license plate, lpn, handling unit, inventory number, expiry, expiry date,
        expiration date, best before, owner, zone, zone code, special stock, charge, charg,
        chargennr, chargennummer, seriennummer, seriennr, los seriennummer, mhd, lote, nº lote,
        número de lote, número de serie, lote nº de serie, caducidad, fecha de caducidad,
        numéro de lot, n° lot, n° de lot, numéro de série, lot numéro de série, dlc, lotto,
        nr lotto, numero lotto, matricola, scadenza, partij, partijnummer, lotnummer, lotnr,
        batchnummer, serienummer, validade
        """,
    "stock status": """
        status, stock status, inventory status, stock type, lot status, batch status, condition,
        disposition, bestandsart, tipo de stock, estado, type de stock, statut, stato,
        voorraadsoort, tipo de estoque, situação
        """,
    # All open demand, of which the reserved units and the backorders are parts.
    "open demand": """
        outgoing, outgoing qty, outgoing quantity, qty on sales order, quantity on sales order,
        on sales order, on sales orders, on so, qty on so, open sales orders, open so,
        qty on component lines, qty on asm component, qty on service order, for assemblies,
        ausgehend, menge in auftrag, saliente, salientes, cant en pedidos venta,
        cantidad en pedidos venta, sortant, qté sur commande vente, in uscita,
        qtà in ordini vendita, qtà in ordine vendita, uitgaand, aantal in verkooporder,
        aantal op verkooporder, te leveren, pedido vendas, qtd pedido vendas
        """,
    # The stock on hand, plus all incoming units, less all outgoing units.
    "position": """
        projected qty, projected available balance, forecasted quantity, virtual available,
        inventory position, economic stock, prognostizierte menge, cantidad pronosticada,
        stock virtual, stock à terme, stock virtuel, economische voorraad, virtuele voorraad,
        verwachte voorraad
        """,
    # These could also be a demand forecast or a storage place, so they are used only as a check.
    "any position": """
        projected, projected quantity, forecasted, forecast quantity, stock position, position,
        prognostiziert, pronosticado, cantidad prevista, prévu, quantité prévue, previsto,
        quantità prevista, quantidade prevista
        """,
}
