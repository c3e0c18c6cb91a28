"""Statuses, types and the user's own choice of rows."""

from collections import Counter

import pytest

from tasks.ingest.meaning.words import VALUES, word_set
from tests.meaning.files import dated


def lines(text):
    return dated(*text.split("; "))


@pytest.mark.parametrize(
    ("case", "totals"),
    [
        ("cancelled_lines.csv", {"A": 24}),
        ("shopify_orders.csv", {"CAP": 32, "MUG": 8}),
        ("movement_types.csv", {"M1": 60}),
        ("mixed_units.csv", {"A": 288}),
    ],
)
def test_exports_give_their_true_demand(meaning, case, totals):
    meant = meaning(case)
    assert meant.totals == totals
    assert not meant.said("warning")


def test_each_rule_says_what_it_did(meaning):
    said = meaning("movement_types.csv", demand_sign="negative").said()
    assert "2 rows (120 units) left out as transfers, by 'Movement Type'" in said
    assert "3 rows (120 units) left out as receipts" in said
    assert "1 row (50 units) taken off demand as reversals" in said


KNOWN = {
    "German statuses": ("Menge,Auftragsstatus; 5,Geliefert; 70,Storniert; 900,Entwurf", 5),
    "Spanish statuses": ("Cantidad,Estado; 5,Entregado; 70,ANULADO; 900,Presupuesto", 5),
    "French statuses": ("Qté,Statut; 5,Livrée; 70,Annulée par le client; 900,Brouillon", 5),
    "Italian statuses": ("Quantità,Stato; 5,Evaso; 70,Annullato; 900,Bozza", 5),
    "Dutch statuses": ("Aantal,Status; 5,Verzonden; 70,Geannuleerd; 900,Offerte", 5),
    "Portuguese statuses": ("Qtde,Situação; 5,Faturado; 70,Cancelado; 900,Orçamento", 5),
    "Odoo states": ("qty,state; 5,sale; 1,done; 70,cancel; 900,draft; 30,sent", 6),
    "sent is shipped": ("qty,status; 5,Sent; 1,Delivered", 6),
    "ERPNext docstatus": ("qty,docstatus; 5,1; 70,2; 900,0", 5),
    "a cancelled flag": ("qty,Storniert; 5,nein; 1,; 70,ja", 5 + 1),
    "a blank date": ("qty,Cancelled at; 5,0000-00-00; 1,; 70,2024-01-16 10:00", 6),
    "a rejection": ("qty,Reason for rejection; 5,; 70,02", 5),
    "a cancelling row": ("qty,Status; 5,Paid; 7,Paid; -7,Cancelled", 5),
    "a refund marked": ("qty,Status; 5,Paid; 7,Refunded", 5),
    "a refund marked and listed": ("qty,Status; 5,Paid; 7,Refunded; -7,Refunded", 5),
    "unsigned SAP": ("Menge,BWART; 9,601; 2,602; 3,651; 1,652; 70,101; 900,311; 30,551", 5),
    "SAP with text": ("qty,Movement Type; -9,261 GI for order; 2,262 - RE for order; 70,101 GR", 7),
    "SAP with direction": ("Menge,BWART,SHKZG; 9,261,H; 2,262,S; 70,311,H", 7),
    "codes saved as numbers": ("qty,MvT,docstatus; -9,261.0,1.0; -70,311.0,1.0; -5,261.0,2.0", 9),
    "direction alone": ("Menge,SHKZG; 9,H; 70,S", 9),
    "SAP billing": ("FKIMG,FKART,FKSTO; 9,F2,; 70,F2,X; 70,S1,; 2,RE,; 30,F5,", 7),
    "Business Central ledger": (
        "Quantity,Entry Type,Document Type; -9,Sale,Sales Shipment; -4,Sale,Sales Invoice; "
        "2,Sale,Sales Return Receipt; -1,Consumption,; 70,Purchase,Purchase Receipt; "
        "-30,Transfer,Transfer Shipment; -900,Negative Adjmt.,; 50,Output,",
        12,
    ),
    "in German": ("Menge,Postenart; -9,Verkauf; -70,Abgang; 30,Einkauf; -5,Umlagerung", 9),
    "Business Central lines": (
        "Quantity,Document Type,Type; 9,Order,Item; 70,Quote,Item; 2,Return Order,Item; "
        "30,Order,G/L Account; 900,Order,Resource",
        7,
    ),
    "ERPNext ledger": (
        "Qty Change,Voucher Type; -9,Delivery Note; -4,Sales Invoice; 2,Delivery Note; "
        "70,Purchase Receipt; -30,Stock Reconciliation",
        11,
    ),
    "QuickBooks": (
        "Qty,Type; 9,Invoice; 4,Sales Receipt; -2,Credit Memo; 70,Estimate; 30,Bill",
        11,
    ),
    "Odoo moves": (
        "Quantity,From,To; 9,WH/Stock,Partners/Customers; 2,Partners/Customers,WH/Stock; "
        "70,Partners/Vendors,WH/Stock; 30,WH/Stock,WH/Shelf 2; "
        "900,WH/Stock,Virtual Locations/Inventory adjustment",
        7,
    ),
    "Odoo operations": ("qty,Operation Type; 9,Shop: Delivery Orders; 70,Shop: Receipts", 9),
    "Italian movements": ("Qtà,Causale; 9,Vendita; 2,Reso; 70,Carico; 30,Trasferimento", 7),
    "French documents": ("Qté,Type de document; 9,Facture; 2,Avoir; 70,Devis", 7),
    "Portuguese movements": ("Qtd,Tipo de movimento; 9,Saída; 70,Entrada; 30,Ajuste", 9),
    "Odoo references": ("qty,Reference; 9,WH/OUT/00001; 70,WH/IN/00001; 30,WH/INT/00002", 9),
    "ERPNext transfers": (
        "Actual Qty,Voucher Type; -5,Delivery Note; -30,Stock Entry; 30,Stock Entry",
        5,
    ),
    "a part cancelled": ("Qty Ordered,Qty Canceled; 9,2; 4,0; 0,0", 11),
    "a part cancelled, under a flag's header": ("Qtde,Cancelado; 5,0; 10,3", 12),
    "a part not shipped": ("Qty Shipped,Qty Canceled; 7,2; 4,0", 11),
    "only returns marked": ("qty,is_return; 9,0; 4,0; 2,1", 11),
    "a till's receipts": ("qty,Document type; 9,Invoice; 4,Receipt", 13),
}


@pytest.mark.parametrize(("text", "total"), KNOWN.values(), ids=KNOWN)
def test_known_words_need_no_option(meaning, text, total):
    meant = meaning(lines(text))
    assert (meant.total, meant.said("warning")) == (total, "")


@pytest.mark.parametrize(
    "text",
    [
        "qty,Type; 1,DEBIT; 2,TRANSFER; 4,CASH; 8,PAYMENT",
        "qty,Type; 1,Draft; 2,Bottle; 12,Can",
        "qty,Type; 1,Delivery; 14,Pickup",
        "qty,Type; 9,Return; 6,Single",
        "qty,Type; 1,101; 14,311",
        "qty,Transaction type; 1,Purchase; 14,Subscription",
        "qty,Status; 1,active; 2,draft; 12,archived",
        "qty,Status; 1,Not cancelled; 14,Partially cancelled",
        "qty,State; 1,IN; 2,OR; 12,OK",
        "qty,Unit; 1,North; 14,South",
        "qty,Cancelled; 5,0; 10,30",
        "qty,From,To; 5,Leeds,York; 10,York,Leeds",
    ],
)
def test_a_harmless_column_drops_no_sale(meaning, text):
    assert meaning(lines(text)).total == 15


def test_unknown_values_count_and_are_shown_with_their_units_and_the_remedy(meaning):
    text = lines("qty,Movement type; -6,261; -2,Z61; 50,Z01")
    meant = meaning(text)
    assert meant.total == 8
    assert "'Z61' (2 units)" in meant.said("warning")
    assert "--exclude 'Movement type=VALUE'" in meant.said("warning")
    assert "1 row (50 units) left out as stock coming in" in meant.said()
    for option, total in [
        ({"exclude": "Movement type=Z61"}, 6),
        ({"include": "movement_type=261,z61"}, 8),
    ]:
        settled = meaning(text, **option)
        assert (settled.total, settled.said("warning")) == (total, "")


def test_one_sale_at_three_stages_counts_once(meaning):
    text = lines("qty,Type; 9,Sales Order; 7,Item Fulfillment; 7,Invoice")
    assert meaning(text).total == 7
    assert "--include Type=Invoice" in meaning(text).said("warning")
    assert meaning(text, include="Type=Sales Order").total == 9
    assert meaning(text, include="Type=Sales Order,Invoice").total == 16


def test_the_users_choice_beats_the_vocabulary(meaning):
    assert meaning("cancelled_lines.csv", include="Status=Shipped,Draft").total == 39
    assert meaning("cancelled_lines.csv", column="status=none").total == 69
    assert meaning("cancelled_lines.csv", exclude={"Order": ["S0", "S1"]}).total == 20
    assert meaning("movement_types.csv", include="Movement Type=261,262,311").total == 120
    assert meaning(lines("qty,Code2; 5,Paid; 7,Void"), column="status=Code2").total == 5
    assert meaning(lines('qty,Who; 5,"Ash, Ltd"; 7,Elm; 1,'), exclude="Who=Ash, Ltd").total == 8
    assert meaning(lines("qty,Shop; 7,12.0; 1,13.0"), exclude="Shop=13").total == 7
    assert meaning(lines("qty,Who; 7,Elm; 1,"), exclude="Who=(blank)").total == 7


def test_naming_a_column_that_is_found_anyway_changes_nothing(meaning):
    for name, header in [
        ("Odoo moves", "To"),
        ("Odoo references", "Reference"),
        ("QuickBooks", "Type"),
    ]:
        text, total = KNOWN[name]
        assert meaning(lines(text), column=f"type={header}").total == total
    assert meaning(lines("qty,Type; 9,261; 70,311"), column="type=Type").total == 9


def test_returns_may_be_ignored_but_reversals_never_are(meaning):
    text = lines("qty,Movement type; -9,601; 2,602; 3,651")
    assert meaning(text, returns="ignore").total == 7
    assert meaning(text, demand_sign="negative").total == 4
    assert "would leave no demand" in meaning.refusal(
        lines("qty,MvT; 9,601"), demand_sign="negative"
    )


def test_a_mistyped_choice_is_never_silent(meaning):
    assert "no column 'Stage'" in meaning.refusal("cancelled_lines.csv", exclude="Stage=x")
    assert "no row is left" in meaning.refusal("cancelled_lines.csv", include="Status=Shiped")
    assert "'S99'" in meaning("cancelled_lines.csv", exclude="Order=S0,S99").said("warning")
    assert meaning("cancelled_lines.csv", exclude="stock.Stage=x").total == 24


@pytest.mark.parametrize(
    ("content", "remedy", "total"),
    [
        ("receipts_only.csv", {"include": "Movement Type=101"}, 160),
        (lines("Menge,Belegart; 5,Wareneingang"), {"include": "Belegart=Wareneingang"}, 5),
        (lines("qty,Type; 5,Purchase"), {"include": "Type=Purchase"}, 5),
        (lines("Qty received; 5"), {"quantity_column": "Qty received"}, 5),
    ],
)
def test_a_file_of_receipts_is_refused_and_the_advice_works(meaning, content, remedy, total):
    refusal = meaning.refusal(content)
    assert "recei" in refusal
    assert all(value in refusal for value in remedy.values())
    assert meaning(content, **remedy).total == total


def test_a_broken_line_is_left_for_the_checks_and_returns_alone_are_no_demand(meaning):
    rows = meaning(lines("qty,Status,Note; 2,Paid,a; 3,Cancelled,b,c; 4,Paid,d")).rows
    assert rows["line_readable"].to_list() == [True, False, True]
    assert "holds no demand" in meaning.refusal(lines("qty,Document type; 5,Credit Memo"))


def test_plants_stay_apart_under_spanish_headers(meaning):
    rows = meaning("sap_es_plants_merged.csv").rows
    assert set(rows.select("location", "quantity").rows()) == {("P100", 2), ("P200", 20)}


def test_a_promotion_is_a_flag_a_discount_or_a_name(meaning):
    on, off = ["1", "yes", "15%", "-0.2", "Summer sale"], ["0", "nein", "0%", "No promo", "keine"]
    meant = meaning(dated("qty,Promotion", *(f"1,{word}" for word in [*on, *off, ""])))
    assert meant.rows["promotion"].to_list() == [True] * 5 + [False] * 5 + [None]


def test_no_word_has_two_meanings():
    types = [*VALUES["type"].values(), *VALUES["ambiguous type"].values()]
    for lists in (types, *(table.values() for table in VALUES.values())):
        counts = Counter(word for words in lists for word in word_set(words))
        assert [word for word, count in counts.items() if count > 1] == []
