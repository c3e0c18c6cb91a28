"""The words that exports use, in English, Spanish, German and French, and in SAP and Odoo.

Case, accents, spaces and punctuation don't count. Where a file has two names of one column, the
one that comes first here is taken.
"""

COLUMN_NAMES = {
    "sku": """
        sku, sku code, sku id, sku number, sku no, unique id, matnr, material number, material no,
        material code, material id, materialnummer, material nr, default code, internal reference,
        product internal reference, product default code, interne referenz, référence interne,
        referencia interna, stock code, item code, item number, item no, item nr, item num, item id,
        product code, product number, product no, product id, part number, part no, part num,
        part code, part id, article number, article no, article code, article id, artikelnummer,
        artikel nr, art nr, teilenummer, sachnummer, produktnummer, produkt nr, código artículo,
        código de artículo, código del artículo, cod artículo, código producto, código de producto,
        código del producto, cod producto, número de artículo, número de material, code article,
        code produit, référence article, réf article, référence produit, réf produit,
        numéro d'article, no article, material, artikel, artículo, article, product variant, item,
        product, part, produkt, producto, produit, referencia, référence, código, code, réf, ean,
        gtin, upc, barcode, series id, item name, product name
    """,
    "location": """
        location, location code, location id, warehouse, warehouse code, warehouse id, plant, plnt,
        werks, werk, site, site code, site id, store, store code, store id, store number, store no,
        store nbr, branch, depot, dc, whse, standort, lager, filiale, almacén, centro, tienda,
        sucursal, bodega, entrepôt, magasin, ubicación, emplacement, storage location, sloc, lgort,
        lagerort
    """,
    "date": """
        date, ds, datum, fecha, demand date, order date, date order, sales date, sale date,
        transaction date, invoice date, posting date, pstng date, budat, billing date, fkdat,
        buchungsdatum, auftragsdatum, bestelldatum, rechnungsdatum, fakturadatum, verkaufsdatum,
        fecha de pedido, fecha pedido, fecha de venta, fecha venta, fecha de factura,
        fecha factura, fecha de contabilización, date de commande, date commande, date de vente,
        date vente, date de facture, date facture, date comptable, document date, doc date, bldat,
        belegdatum, audat, movement date, issue date, ship date, shipment date, delivery date,
        wadat ist, wadat, lieferdatum, fecha de entrega, date de livraison, timestamp, datetime,
        period start, week start, week starting, week commencing, week ending, month start,
        calendar day, calday, day, tag, día, jour, week, year week, calendar week, iso week,
        calweek, week number, week no, wk, kalenderwoche, kw, woche, semana, semaine, month,
        year month, calendar month, calendar year month, calmonth, spmon, kalendermonat, monat,
        mes, mois, period, periode, periodo, created on, erdat, time
    """,
    "quantity": """
        quantity, qty, y, demand, demand quantity, demand qty, menge, cantidad, quantité, qté,
        cant, order quantity, order qty, quantity ordered, qty ordered, ordered quantity,
        ordered qty, product uom qty, kwmeng, auftragsmenge, bestellmenge, cantidad pedida,
        quantité commandée, quantity sold, qty sold, sold qty, units sold, sales quantity,
        sales qty, sales units, unit sales, verkaufsmenge, absatzmenge, cantidad vendida,
        unidades vendidas, quantité vendue, qté vendue, product qty, qty in un of entry,
        qty in unit of entry, erfmg, billed quantity, invoiced quantity, qty invoiced, fkimg,
        delivered quantity, qty delivered, quantity delivered, shipped quantity, qty shipped,
        quantity shipped, lfimg, liefermenge, qty done, quantity done, bedarf, nachfrage, absatz,
        verbrauch, demanda, consumo, demande, consommation, usage, consumption, issues, issued,
        units, unidades, unités, anzahl, stückzahl, stück, pieces, pcs, sold, sales, ventas, ventes
    """,
    "in_stock": "in stock, is in stock, was in stock, auf lager, en stock, con stock",
    "description": """
        description, item description, product description, material description,
        part description, maktx, materialkurztext, artikelbezeichnung, bezeichnung, beschreibung,
        descripción, texto breve de material, désignation, libellé, item name, product name, name,
        desc, nombre, nom
    """,
    "review": """
        review, review period, review interval, review time, review cycle, order cycle,
        order interval, bestellzyklus, bestellintervall, bestellrhythmus, überprüfungsintervall,
        revisión, periodo de revisión, période de révision, périodicité
    """,
    "lead_time": """
        lead time, supplier lead time, vendor lead time, purchase lead time,
        replenishment lead time, lt, delivery time, lieferzeit, wiederbeschaffungszeit, wbz,
        plazo de entrega, plazo entrega, tiempo de entrega, plazo, délai de livraison,
        délai livraison, délai d'approvisionnement, délai appro, délai
    """,
    "target": """
        target, service level, target service level, service level target, service target,
        servicegrad, lieferbereitschaftsgrad, lieferbereitschaft, lgrad, nivel de servicio,
        nivel servicio, objetivo, taux de service, niveau de service, objectif, ziel
    """,
    "unit_cost": """
        unit cost, cost, cost per unit, standard cost, std cost, cost price, average cost,
        purchase price, standard price, stprs, moving average price, moving price, verpr,
        stückkosten, einstandspreis, einkaufspreis, ek preis, standardpreis, kosten, coste unitario,
        costo unitario, coste, costo, precio de compra, coût unitaire, coût, prix d'achat,
        unit price, price, stückpreis, preis, precio unitario, precio, prix unitaire, prix
    """,
    "min_order": """
        min order, minimum order, moq, min order quantity, min order qty, minimum order quantity,
        minimum order qty, minimum lot size, min lot size, bstmi, mindestbestellmenge,
        mindestlosgröße, pedido mínimo, cantidad mínima de pedido, commande minimum,
        minimum de commande, quantité minimale de commande
    """,
    "pack_size": """
        pack size, pack quantity, pack qty, case pack, case size, order multiple,
        qty multiple, multiple quantity, rounding value, bstrf, rundungswert, verpackungseinheit,
        vpe, packungsgröße, múltiplo, unidades por caja, conditionnement, colisage
    """,
    "order_quantity": """
        order quantity, order qty, reorder quantity, reorder qty, fixed lot size, eoq,
        bstfe, feste losgröße, bestellmenge, cantidad de pedido, tamaño de lote,
        quantité de commande, taille de lot
    """,
    "current_level": """
        current level, current order up to, order up to, order up to level, maximum stock level,
        max stock level, maximum stock, max stock, max level, max quantity, max qty,
        product max qty, mabst, höchstbestand, maximalbestand, stock máximo, nivel actual,
        stock maximum, niveau actuel
    """,
    "launch_date": """
        launch date, launch, introduction date, release date, einführungsdatum,
        fecha de lanzamiento, date de lancement
    """,
    "on_hand": """
        on hand, quantity on hand, qty on hand, on hand quantity, on hand qty, stock on hand, soh,
        qoh, qty available, unrestricted, unrestricted stock, unrestricted use, labst,
        frei verwendbar, lagerbestand, bestand, existencias, stock actual, cantidad a mano,
        libre utilización, quantité en stock, stock physique, current stock, stock quantity,
        stock qty, stock level, stock, inventory, in stock, en stock, quantity, qty, menge,
        cantidad, quantité, qté
    """,
    "on_order": """
        on order, quantity on order, qty on order, on order quantity, on order qty, open po,
        open po quantity, open po qty, open purchase orders, incoming, incoming qty, on order stock,
        bestellbestand, offene bestellungen, bestellt, en pedido, pendiente de recibir,
        en commande, in transit, en tránsito
    """,
    "backorders": """
        backorders, backorder, backordered, backorder quantity, backorder qty, backlog, rückstand,
        rückstände, lieferrückstand, pendiente de servir, pedidos atrasados, reliquat, reliquats
    """,
}

# The lead times of SAP and Odoo, which are in days though their names don't say so.
LEAD_TIMES_IN_DAYS = """
    planned delivery time, planned deliv time, pl deliv time, plifz, planlieferzeit,
    plazo de entrega previsto, plazo entrega prev, délai prévisionnel de livraison,
    delivery lead time, vendors delivery lead time, seller ids delay, delay
"""

# A header that is not listed may still show by one of its words what it holds.
TELLING_WORDS = {
    "sku": r"\bsku\b",
    "date": r"\b(date|fecha)\b|datum\b",
    "quantity": r"\b(quantity|qty|cantidad|quantite|qte)\b|menge\b",
}

YEAR = r"year|yr|jahr|ano|annee|gjahr|(iso|calendar) ?year"
WEEK = r"w|wk|cw|kw|s|sem|week|woche|semana|semaine"

MONTHS = (
    "january enero januar janner janvier",
    "february febrero februar fevrier",
    "march marzo marz maerz mrz mars",
    "april abril avril",
    "may mayo mai",
    "june junio juni juin",
    "july julio juli juillet",
    "august agosto aout",
    "september septiembre setiembre septembre",
    "october octubre oktober octobre",
    "november noviembre novembre",
    "december diciembre dezember decembre",
)

TOTAL = (
    r"(grand |sub-? ?|sous-|overall )?(totals?|totale?s|totaux)( g[eé]n[eé]ral)?|sum|suma|somme"
    r"|(gesamt|zwischen|end)?(summe|ergebnis)|(ins)?gesamt|(overall )?result|resultado|\*+"
)

TRUE = "true t yes y x ja j wahr si sí s verdadero oui o vrai"
FALSE = "false f no n nein falsch falso non faux"
MISSING = ("na", "n/a", "n.a.", "nan", "null", "none", "<na>", "\\n", "nat")
