"""The item file: each item's own settings. Every column here is one of the `items` table too."""

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU
from schemas.limits import MAX_MONEY

CATEGORY = InputColumn(
    "category",
    "text",
    "A group of items that sell alike.",
    """
    category, item category, product category, item category code, item group,
    product group, material group, product family, family, matkl, warengruppe,
    artikelgruppe, kategorie, categoría, grupo de artículos, familia, catégorie, famille,
    groupe de marchandises
    """,
)
SUPPLIER = InputColumn(
    "supplier",
    "text",
    "Whom it is ordered from.",
    """
    supplier, supplier code, supplier id, supplier number, supplier no, vendor, vendor code,
    vendor id, vendor number, vendor no, preferred vendor, main supplier, lifnr, lieferant,
    lieferantennummer, kreditor, proveedor, código proveedor, fournisseur, code fournisseur,
    fornitore, codice fornitore, leverancier, fornecedor, supplier name, vendor name
    """,
)
REVIEW = InputColumn(
    "review",
    "duration",
    "R: the time between reviews.",
    """
    review, review period, review interval, review time, review cycle, order cycle,
    order interval, bestellzyklus, bestellintervall, bestellrhythmus, überprüfungsintervall,
    revisión, periodo de revisión, période de révision, périodicité
    """,
    may_be_zero=False,
)
LEAD_TIME = InputColumn(
    "lead_time",
    "duration",
    "L: the time from order to delivery.",
    """
    lead time, supplier lead time, vendor lead time, purchase lead time,
    replenishment lead time, lt, delivery time, lieferzeit, wiederbeschaffungszeit, wbz,
    plazo de entrega, plazo entrega, tiempo de entrega, plazo, délai de livraison,
    délai livraison, délai d'approvisionnement, délai appro, délai, lead time calculation,
    levertijd, tempo di consegna, tempi di consegna, prazo de entrega, ledtid
    """,
    headers_in_days="""
    planned delivery time, planned deliv time, pl deliv time, plifz, planlieferzeit,
    plazo de entrega previsto, plazo entrega prev, délai prévisionnel de livraison,
    delivery lead time, vendors delivery lead time, seller ids delay, delay, del time,
    deliv time, pl del time, plnd deliv time, planned del time, pdt, planlief zeit,
    plz entrega prev, délai prév livrais, tempo di consegna pianificato, lead time days
    """,
)
CURRENCY = InputColumn(
    "currency",
    "text",
    "The currency that its money is given in.",
    """
    currency, currency code, currency id, currency key, curr, crcy, ccy, cost currency,
    price currency, purchase currency, purchasing currency, order currency, supplier currency,
    vendor currency, default currency, billing currency, waers, währung, währungscode,
    bestellwährung, moneda, divisa, cód divisa, código de moneda, devise, code devise, monnaie,
    valuta, valutacode, cod valuta, munteenheid, moeda, waluta
    """,
)

ITEM_FILE = InputKind(
    name="items",
    help="each item's own lead time, target, cost and so on",
    use="latest",
    table="item_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "description",
            "text",
            "What the item is.",
            """
            description, item description, product description, material description,
            part description, maktx, materialkurztext, artikelbezeichnung, bezeichnung,
            beschreibung, descripción, texto breve de material, désignation, libellé, item name,
            product name, name, desc, nombre, nom
            """,
        ),
        CATEGORY,
        REVIEW,
        LEAD_TIME,
        InputColumn(
            "lead_time_sd",
            "duration",
            "The standard deviation of the lead time.",
            """
            lead time sd, lead time std, lead time std dev, lead time stdev, lead time deviation,
            lead time standard deviation, lt sd, lt std, standardabweichung lieferzeit,
            desviación del plazo, écart type du délai
            """,
        ),
        SUPPLIER,
        InputColumn(
            "target",
            "target",
            "The service asked for, from 0 to 1.",
            """
            target, service level, target service level, service level target, service target,
            servicegrad, lieferbereitschaftsgrad, lieferbereitschaft, lgrad, nivel de servicio,
            nivel servicio, objetivo, taux de service, niveau de service, objectif, ziel
            """,
        ),
        InputColumn(
            "unit_cost",
            "number",
            "Money per unit.",
            """
            unit cost, cost, cost per unit, standard cost, std cost, cost price, average cost,
            purchase price, standard price, stprs, moving average price, moving price, verpr,
            stückkosten, einstandspreis, einkaufspreis, ek preis, standardpreis, kosten,
            coste unitario, costo unitario, coste, costo, precio de compra, coût unitaire, coût,
            prix d'achat, unit price, price, stückpreis, preis, precio unitario, precio,
            prix unitaire, prix
            """,
            most=MAX_MONEY,
        ),
        InputColumn(
            "holding_cost",
            "cost",
            "Per unit and period, or a percentage of unit_cost a year.",
            """
            holding cost, holding cost per unit, holding rate, carrying cost, carrying rate,
            inventory carrying cost, lagerkosten, lagerkostensatz, lagerhaltungskosten,
            coste de almacenamiento, costo de mantener, coût de possession, taux de possession,
            coût de stockage
            """,
            most=MAX_MONEY,
        ),
        InputColumn(
            "shortage_cost",
            "cost",
            "Per unit lost, or per unit owed and period; or a percentage of unit_cost.",
            """
            shortage cost, stockout cost, lost sale cost, lost sales cost, backorder cost,
            penalty cost, fehlmengenkosten, coste de rotura, costo de faltante, coût de rupture
            """,
            most=MAX_MONEY,
        ),
        InputColumn(
            "order_cost",
            "cost",
            "Per order placed, or a percentage of unit_cost.",
            """
            order cost, ordering cost, cost per order, setup cost, fixed order cost, bestellkosten,
            bestellfixe kosten, coste de pedido, costo de pedido, coût de commande,
            coût de passation
            """,
            most=MAX_MONEY,
        ),
        InputColumn(
            "min_order",
            "number",
            "Fewest units that can be ordered.",
            """
            min order, minimum order, moq, min order quantity, min order qty,
            minimum order quantity, minimum order qty, minimum lot size, min lot size, bstmi,
            mindestbestellmenge, mindestlosgröße, pedido mínimo, cantidad mínima de pedido,
            commande minimum, minimum de commande, quantité minimale de commande
            """,
        ),
        InputColumn(
            "pack_size",
            "number",
            "Orders are a multiple of this.",
            """
            pack size, pack quantity, pack qty, case pack, case size, order multiple, qty multiple,
            multiple quantity, rounding value, bstrf, rundungswert, verpackungseinheit, vpe,
            packungsgröße, múltiplo, unidades por caja, conditionnement, colisage
            """,
        ),
        InputColumn(
            "order_quantity",
            "number",
            "Q for an (s, Q) policy.",
            """
            order quantity, order qty, reorder quantity, reorder qty, fixed lot size, eoq, bstfe,
            feste losgröße, bestellmenge, cantidad de pedido, tamaño de lote, quantité de commande,
            taille de lot
            """,
        ),
        InputColumn(
            "current_level",
            "number",
            "The level in use today.",
            """
            current level, current order up to, order up to, order up to level, maximum stock level,
            max stock level, maximum stock, max stock, max level, max quantity, max qty,
            product max qty, mabst, höchstbestand, maximalbestand, stock máximo, nivel actual,
            stock maximum, niveau actuel
            """,
        ),
        InputColumn(
            "current_reorder_point",
            "number",
            "Under min-max, the minimum in use today, of which current_level is the maximum.",
            """
            current reorder point, current min, current minimum, reorder point, reorder level,
            min stock, minimum stock, min stock level, minimum stock level, min level,
            product min qty, minbe, meldebestand, punto de pedido, point de commande
            """,
        ),
        InputColumn(
            "launch_date",
            "date",
            "Periods before this are left out of the fit.",
            """
            launch date, launch, introduction date, release date, einführungsdatum,
            fecha de lanzamiento, date de lancement
            """,
            may_be_distant=True,
        ),
        InputColumn(
            "active",
            "flag",
            "Whether the item is still ordered.",
            """
            active, is active, active flag, active status, enabled, is enabled, aktiv, activo,
            activa, actif, attivo, actief, ativo
            """,
            any_text_is_true=True,
        ),
        InputColumn(
            "replaced_by",
            "code",
            "The code of the item that takes its place.",
            """
            replaced by, superseded by, successor, successor item, successor sku, replacement,
            replacement item, replacement sku, replacement part, supersession, follow up material,
            follow up matl, nfmat, nachfolger, nachfolgeartikel, nachfolgematerial, ersetzt durch,
            reemplazado por, sustituido por, material reemplazante, remplacé par,
            article de remplacement, sostituito da, vervangen door, opvolger, substituído por
            """,
        ),
        InputColumn(
            "like",
            "code",
            "The code of an item whose demand stands in, until this one has its own.",
            """
            like, like item, like sku, sells like, similar to, forecast like, reference item,
            reference material consumption, vrbmt, bezugsmaterial verbrauch, referenzartikel,
            similar a, similaire à, simile a, lijkt op, semelhante a
            """,
        ),
        InputColumn(
            "replacement_factor",
            "number",
            "The units of its successor that take the place of one of its own.",
            """
            replacement factor, replacement ratio, replacement quantity, replacement qty,
            supersession factor, supersession ratio, supersession quantity, supersession qty,
            successor factor, successor ratio, successor quantity, successor qty,
            substitution factor, substitution ratio, nachfolgefaktor, nachfolgemenge, ersatzfaktor,
            ersetzungsfaktor, factor de sustitución, factor de reemplazo, facteur de remplacement,
            coefficient de remplacement, fattore di sostituzione, vervangingsfactor,
            fator de substituição
            """,
        ),
        InputColumn(
            "replaced_on",
            "date",
            "The day from which its successor takes its place.",
            """
            replaced on, replaced from, replacement date, superseded on, superseded from,
            supersession date, successor date, successor valid from, changeover date,
            effective out date, effective out, eff out, eff out date, phase out date,
            discontinuation date, ausdt, auslaufdatum, ersetzt ab, ersetzt am, nachfolger ab,
            fecha de sustitución, fecha de reemplazo, fecha de expiración de serie,
            date de remplacement, remplacé le, date de fin de série, data di sostituzione,
            data sostituzione, vervangen per, vervangingsdatum, uitloopdatum, data de substituição
            """,
            may_be_distant=True,
        ),
        InputColumn(
            "safety_lead_time",
            "duration",
            "A margin that is added to the listed lead time.",
            """
            safety lead time, lead time buffer, lead time margin, buffer time, safety margin time,
            sicherheitszuschlag beschaffungszeit, sicherh zuschl beschaff zt, sicherheitsvorlauf,
            pufferzeit, plazo de seguridad, plazo seguridad, tiempo de seguridad, délai de sécurité,
            délai sécurité, lead time di sicurezza, tempo di sicurezza, veiligheidstijd,
            prazo de segurança, tempo de segurança
            """,
            headers_in_days="""
            safety time, shzet, sicherheitszeit, bedarfsvorlaufzeit, security lead time,
            purchase security lead time, po lead, safety days
            """,
        ),
        InputColumn(
            "max_order",
            "number",
            "Most units that can be ordered at once.",
            """
            max order, maximum order, max order quantity, max order qty, maximum order quantity,
            maximum order qty, max order size, maximum order size, maximum lot size, max lot size,
            max purchase qty, maximum purchase quantity, bstma, maximale losgröße,
            maximale bestellmenge, max bestellmenge, höchstbestellmenge, maximalbestellmenge,
            pedido máximo, cantidad máxima de pedido, cantidad máxima pedido, tamaño de lote máximo,
            commande maximum, maximum de commande, quantité maximale de commande,
            qté maximum commande, taille de lot maximale, ordine massimo, quantità massima ordine,
            lotto massimo, maximale bestelhoeveelheid, maximum bestelaantal,
            quantidade máxima de pedido, quantidade máxima do pedido, lote máximo
            """,
        ),
        InputColumn(
            "storage_capacity",
            "number",
            "Most units that there is room for.",
            """
            storage capacity, max storage, maximum storage, max storage quantity, storage limit,
            warehouse capacity, lagerkapazität, capacidad de almacenamiento, capacidad de almacén,
            capacité de stockage, capacità di stoccaggio, capacità di magazzino, opslagcapaciteit,
            capacidade de armazenamento, capacidade de armazenagem
            """,
        ),
        CURRENCY,
    ),
    unique=("sku", "location"),
    roles=("stocked", "preferred", "price_unit", "unit", "purchase_unit"),
    sheet_setting="item_sheet",
)
