"""Goods that never reach the shelf: lost or expired stock, drop shipments, services and kits."""

import pytest

from schemas.inputs import ITEM_FILE, STOCK_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from tasks.ingest.meaning import Catalogue
from tests.meaning.test_item_status import item_file
from tests.meaning.test_purchases import orders
from tests.meaning.test_rows import lines
from tests.meaning.test_stock import stock

TODAY = "2026-12-21"
SIX_EACH = dict.fromkeys("ABCD", 6)


@pytest.mark.parametrize(
    ("case", "positions"),
    [
        ("project_stock.csv", {"A1": 5, "A2": 8, "A3": 9}),
        ("expired_lot.csv", {"A1": 5, "A2": 8, "A3": 9}),
        ("stock_exp.csv", {"EXP": 5}),
        ("gone_stock.csv", SIX_EACH),
        ("gone_stock_amazon.csv", SIX_EACH),
        ("reject_location.csv", SIX_EACH),
        ("owed_as_on_order.csv", {"A": -3, "B": 60, "C": 0, "D": 0}),
    ],
)
def test_stock_exports_give_what_can_be_sold(meaning, case, positions):
    meant = meaning(case, STOCK_FILE, as_of=TODAY)
    assert (meant.positions, meant.said("warning")) == (positions, "")


@pytest.mark.parametrize(
    "text",
    [
        "Bestand,Zustand; 6,frei; 50,Verschrottet",
        "Existencias,Estado; 6,Disponible; 50,Dañado en almacén",
        "Bestand,Lagerort; 6,Hauptlager; 50,Sperrlager",
        "Quantity,Location; 6,WH/Stock; 50,Partners/Customers",
        "Quantité,Entrepôt,Emplacement; 6,Lyon,A1; 50,Lyon,Zone rebut",
        "qty,Bin; 6,A-01; 50,QUARANTINE-1",
        "LABST,SOBKZ; 2,; 4,K; 50,E",
        "Bestand,PSP-Element; 6,00000000; 50,P-100",
        "Bestand,MHD; 6,21.12.2026; 50,20.12.2026",
        "qty,Best before; 2,12/2026; 4,1900-01-01; 50,11/2026",
        "qty,Expiry; 6,01/02/2028; 50,03/04/2025",
        "Giacenza,Lotto,Scadenza; 6,L1,2027-01-31; 50,L2,2026-01-31",
        "Giacenza,Scadenza; 6,2026-01-31",
        "qty,Customer; 6,Elm",
    ],
)
def test_other_systems_words_for_stock_that_is_gone(meaning, text):
    meant = meaning(stock(text), STOCK_FILE, as_of=TODAY)
    assert (meant.positions, meant.said("warning")) == ({"A": 6}, "")


@pytest.mark.parametrize(
    ("text", "position", "doubt", "settings", "settled"),
    [
        ("qty,Status; 6,OK; 50,Z9", 56, "'Z9' (50 units)", {"exclude": "stock.Status=Z9"}, 6),
        ("qty,Col7; 6,Good; 50,Damaged", 56, "(50 units)", {"column": "stock.status=Col7"}, 6),
        ("qty,Project; 6,; 50,P1", 6, "50 units", {"column": "stock.held_for=none"}, 56),
        (
            "qty,Lot,On hold; 6,1,No; 50,2,Yes",
            56,
            "(50 units)",
            {"exclude": "stock.On hold=Yes"},
            6,
        ),
        (
            "qty,Expiry; 6,02/03/2028; 50,04/05/28x",
            56,
            "(50 units)",
            {"column": "expiry_date=none"},
            56,
        ),
        (
            "qty,Allocated elsewhere; 56,50",
            56,
            "(50 units)",
            {"column": "reserved=Allocated elsewhere"},
            6,
        ),
    ],
)
def test_doubtful_stock_is_a_warning_that_its_option_settles(
    meaning, text, position, doubt, settings, settled
):
    meant = meaning(stock(text), STOCK_FILE, as_of=TODAY)
    assert meant.positions == {"A": position}
    assert doubt in meant.said("warning")
    meant = meaning(stock(text), STOCK_FILE, as_of=TODAY, **settings)
    assert (meant.positions, meant.said("warning")) == ({"A": settled}, "")


def test_a_customer_holds_stock_only_beside_a_free_row_of_the_same_item(meaning):
    text = "sku,qty,Customer\nA,6,\nA,50,Elm\nB,7,Ash\n"
    assert meaning(text, STOCK_FILE).positions == {"A": 6, "B": 7}


def test_a_negated_word_loses_no_stock(meaning):
    assert meaning(stock("qty,Status; 6,Not damaged"), STOCK_FILE).positions == {"A": 6}


def test_a_place_counts_if_it_is_planned_or_included(meaning):
    text = stock("qty,Store; 6,Scrap Book Corner")
    planned = Catalogue(locations=lambda: {"Scrap Book Corner"})
    assert meaning(text, STOCK_FILE).positions == {"A": 0}
    assert meaning(text, STOCK_FILE, planned).positions == {"A": 6}
    assert meaning(text, STOCK_FILE, include="location=Scrap Book Corner").positions == {"A": 6}


@pytest.mark.parametrize(
    ("text", "bins", "is_doubtful"),
    [
        ("qty; 5; 7", 2, True),
        ("qty; 5; 0", 2, False),
        ("qty; 5; 5", 1, False),
        ("qty,on_order; 5,10; 5,20", 1, False),
        ("qty,Date; 5,2026-01-01; 7,2026-01-02", 1, False),
    ],
)
def test_unlabelled_rows_add_up_unless_they_may_be_copies(meaning, text, bins, is_doubtful):
    meant = meaning(stock(text), STOCK_FILE)
    assert (meant.rows["bin"].n_unique(), bool(meant.said("warning"))) == (bins, is_doubtful)


@pytest.mark.parametrize(
    ("content", "totals"),
    [
        ("drop_ship.csv", {"A": 38, "B": 38}),
        (lines("Menge,Streckengeschäft; 5,Nein; 70,Ja"), {"A": 5}),
        (lines("qty,Order type; 5,Sale; 70,Drop Ship"), {"A": 5}),
        (
            lines(
                "qty,From,To; 5,WH/Stock,Partners/Customers; 70,Partners/Vendors,Partners/Customers"
            ),
            {"A": 5},
        ),
        ("reversal_pairs.csv", {"A": 100}),
        ("codes_mb51.csv", {"M1": 28}),
        ("codes_va05.csv", {"M1": 75}),
        ("codes_shop.csv", {"S1": 3}),
    ],
)
def test_only_what_left_the_shelf_for_a_customer_is_demand(meaning, content, totals):
    meant = meaning(content)
    assert (meant.totals, meant.said("warning")) == (totals, "")


@pytest.mark.parametrize(
    ("content", "coming"),
    [
        ("drop_ship_orders.csv", {"A": 60}),
        ("open_bc.csv", {"PART": 50, "OVER": 40, "DUP": 30}),
        ("open_billed.csv", dict.fromkeys(("PART", "OVER", "DUP", "EXP"), 50)),
        ("open_sap.csv", {"PART": 20, "OVER": 10, "DUP": 50}),
        ("open_all_closed.csv", {}),
        (orders("Menge,Endlieferung,Retourenposition; 5,,; 70,X,; 900,,X"), {"A": 5}),
        (orders("Cantidad,Estado,Estado de pago; 5,Abierto,Cerrado; 70,Cerrado,"), {"A": 5}),
        (orders("Quantity,Qty to Receive; 50,5"), {"A": 5}),
        (orders("Qty to Receive; 5"), {"A": 5}),
        (orders("Quantity; 5; -70"), {"A": 5}),
        (orders("Quantity,Type; 5,Standard; 70,Purchase Return; 900,Drop shipment"), {"A": 5}),
    ],
)
def test_only_what_will_reach_the_shelf_is_on_order(meaning, content, coming):
    meant = meaning(content, OPEN_ORDERS_FILE)
    assert (meant.totals, meant.said("warning")) == (coming, "")


@pytest.mark.parametrize(
    ("content", "stocked", "has_kit"),
    [
        ("non_stock.csv", [True, False, False], False),
        ("kit.csv", [False, True], True),
        (item_file("Type", "Inventory", "Service", "Non-Inventory"), [True, False, False], False),
        (item_file("Is stock item", "1.0E+00", "0.00"), [True, False], False),
        (item_file("MTART", "HAWA", "DIEN"), [True, False], False),
        (item_file("Lagerartikel", "Ja", "Nein", ""), [True, False, True], False),
        (item_file("Item type", "Inventory Item", "Kit/Package"), [True, False], True),
        (item_file("Product type", "Brakes", "Service", "Kit"), [True] * 3, False),
        (item_file("Track inventory", "False", "False"), [True] * 2, False),
    ],
)
def test_services_and_kits_are_not_ordered(meaning, content, stocked, has_kit):
    meant = meaning(content, ITEM_FILE)
    assert meant.rows["active"].fill_null(True).to_list() == stocked
    assert ("parts is not in the plan" in meant.said("warning")) == has_kit
    assert bool(meant.said("warning")) == has_kit
    assert meaning(content, ITEM_FILE, column="stocked=none").rows["active"].count() == 0
