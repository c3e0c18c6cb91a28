"""The demand file: what was asked for, by item and date."""

from schemas.inputs.declaration import InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU

DEMAND_FILE = InputKind(
    name="demand",
    help="demand history",
    use="history",
    table="demand_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "date",
            "date",
            "The day of the demand.",
            """
            date, ds, datum, fecha, demand date, order date, date order, sales date, sale date,
            transaction date, invoice date, posting date, pstng date, budat, budat mkpf,
            billing date, fkdat, buchungsdatum, auftragsdatum, bestelldatum, rechnungsdatum,
            fakturadatum, verkaufsdatum, fecha de pedido, fecha pedido, fecha de venta, fecha venta,
            fecha de factura, fecha factura, fecha de contabilización, fe contabilización,
            fe contab, fecha contab, fecha contabiliz, fecha registro, buch dat, buchdatum,
            buchungsdat, date compt, date cpt, date comptabilisation, date de comptabilisation,
            data di registrazione, data reg, data registrazione, data de lançamento, data lçto,
            dt lçto, boekingsdatum, boekdatum, data księgowania, data księg, post date, txn date,
            date de commande, date commande, date de vente, date vente, date de facture,
            date facture, date comptable, document date, doc date, bldat, belegdatum, audat,
            movement date, issue date, ship date, shipment date, delivery date, wadat ist, wadat,
            lieferdatum, fecha de entrega, date de livraison, data ordine, data documento,
            data do pedido, data da venda, orderdatum, fe documento, data movimento,
            data do movimento, data fattura, data de emissão, factuurdatum, data, timestamp,
            datetime, period start, week start, week starting, week commencing, week ending,
            month start, calendar day, calday, day, tag, día, jour, week, year week, calendar week,
            iso week, calweek, week number, week no, wk, kalenderwoche, kw, woche, semana, semaine,
            settimana, weeknummer, month, year month, calendar month, calendar year month, calmonth,
            spmon, kalendermonat, monat, mes, mois, mese, maand, period, periode, periodo,
            created at, created on, erdat, time, physical date, purchase date
            """,
            required=True,
            keyword_pattern=r"\b(date|fecha)\b|datum\b|^data (d[aeio]|del)\b",
        ),
        InputColumn(
            "quantity",
            "number",
            "Negative for a return; null if not observed.",
            """
            quantity, qty, y, demand, demand quantity, demand qty, menge, cantidad, quantité, qté,
            cant, ctd, quantità, qtà, quantidade, qtd, qtde, aantal, hoeveelheid, ilość, antal,
            order quantity, order qty, quantity ordered, qty ordered, ordered quantity, ordered qty,
            product uom qty, kwmeng, auftragsmenge, bestellmenge, cantidad pedida,
            quantité commandée, bestellte menge, qté commandée, quantità ordinata, quantity sold,
            qty sold, sold qty, units sold, sales quantity, sales qty, sales units, unit sales,
            net quantity, net items sold, net units, verkaufsmenge, absatzmenge, cantidad vendida,
            unidades vendidas, quantité vendue, qté vendue, product qty, qty in un of entry,
            qty in unit of entry, erfmg, ctd en um entrada, ctd en um de entrada,
            cantidad en um entrada, menge in erfassme, menge in erfassungsme, menge in eme,
            qté en uqs, quantité en uqs, qté en unité saisie, qtà in um acq, qtd um registro,
            qtd em um registro, qty in une, lineitem quantity, line item quantity, billed quantity,
            invoiced quantity, qty invoiced, fkimg, delivered quantity, qty delivered,
            quantity delivered, shipped quantity, qty shipped, quantity shipped, lfimg, liefermenge,
            qty done, quantity done, actual qty, actual quantity, qty change, out qty, qty out,
            quantity out, bedarf, nachfrage, absatz, verbrauch, demanda, consumo, demande,
            consommation, usage, consumption, issues, issued, units, unidades, unités, anzahl,
            stückzahl, stück, pieces, pcs, sold, sales, ventas, ventes, vendite, vendas
            """,
            required=True,
            may_be_blank=True,
            may_be_negative=True,
            keyword_pattern=r"\b(quantity|qty|cantidad|ctd|quantite|qte|quantita|qta|quantidade|qtd"
            r"|aantal)\b|menge\b",
            fallback_headers="""
            ordered, besteld, shipped, delivered, geleverd, geliefert, done, erledigt, hecho, fait,
            outward, abgang, ausgang, salidas, salida, sorties, sortie, scarico, uscite, saídas,
            saída
            """,
        ),
        InputColumn(
            "in_stock",
            "flag",
            "False if the item was out of stock.",
            "in stock, is in stock, was in stock, auf lager, en stock, con stock",
        ),
        InputColumn(
            "promotion",
            "flag",
            "True if the item was on promotion: yes, a discount above 0, or a promotion's name.",
            """
            promotion, promo, on promotion, on promo, is promotion, is promo, promotion flag,
            promo flag, promoted, promotion name, promo name, promotion id, on deal, aktion,
            werbeaktion, aktionskennzeichen, promoción, en promoción, en promotion, en promo,
            promozione, in promozione, promotie, in promotie, promoção, em promoção
            """,
            any_text_is_true=True,
        ),
    ),
    roles=("status", "type", "cancelled", "drop_ship", "unit", "factor", "base_quantity"),
    wide="quantity",
    sheet_setting="sheet",
)
