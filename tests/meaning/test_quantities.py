"""Units of measure, and quantities that are not units at all."""

import pytest

from schemas.inputs import ITEM_FILE
from tests.meaning.files import dated

CONVERTED = {
    "a factor": ("Menge,Einheit,Umrechnungsfaktor; 5,Stk,1; 2,Karton,12", [5, 24]),
    "a factor once": ("qty,UOM,Conversion factor; 1,Box,12; 2,Box,; 5,Nos,", [12, 24, 5]),
    "a fraction": ("KWMENG,VRKME,UMVKZ,UMVKN; 5,ST,1,1; 2,KAR,25,2", [5, 25]),
    "a base quantity": (
        "Quantity,Unit of Measure Code,Quantity (Base); 2,BOX,24; 5,PCS,5",
        [24, 5],
    ),
    "a return of boxes": ("qty,Type,UOM,Stock Qty; 2,Invoice,Box,24; 1,Return,Box,12", [24, -12]),
    "a ledger in base units": (
        "Quantity,Entry Type,Unit of Measure Code,Qty. per Unit of Measure; "
        "-24,Sale,BOX,12; -5,Sale,PCS,1",
        [24, 5],
    ),
    "and with no factor": (
        "Menge,Postenart,Einheitencode; -24,Verkauf,KAR; -5,Verkauf,STK",
        [24, 5],
    ),
    "another column's unit": ("Quantity,Qty in UnE,EUn; 24,2,CAR; 5,5,PC", [24, 5]),
    "the stock on hand": ("qty,UOM,Stock Qty; 2,Nos,40; 5,Nos,35", [2, 5]),
    "a pack's size": ("Cantidad,Unidad,Unidades por caja; 5,Ud,6; 2,Caja,6", [5, 12]),
    "names that give a size": ("qty,UoM; 5,Units; 2,Dozens; 1,Box of 6; 1,10-pack", [5, 24, 6, 10]),
    "areas": ("qty,UoM; 2,m2; 3,M2; 4,m²", [2, 3, 4]),
    "weights": ("Qté,Unité; 2,kg; 3,KG; 500,g", [2, 3, 0.5]),
    "spellings of one unit": ("qty,UOM; 1,EA; 2,pcs; 3,; 4,Each", [1, 2, 3, 4]),
    "the unit of buying": ("qty,Purchase UoM,UoM; 1,Dozen,pcs; 2,pcs,pcs", [1, 2]),
    "always in boxes": ("qty,UOM; 1,Box; 2,BX", [1, 2]),
    "receipts in boxes": ("qty,UOM,Type; 1,pcs,Sale; 2,Box,Purchase", [1]),
}


@pytest.mark.parametrize(("text", "quantities"), CONVERTED.values(), ids=CONVERTED)
def test_an_items_rows_come_to_one_unit(meaning, text, quantities):
    rows = meaning(dated(*text.split("; "))).rows
    assert rows["quantity"].to_list() == quantities
    assert "unit_fits" not in rows or rows["unit_fits"].all()


@pytest.mark.parametrize(
    ("text", "fits"),
    [
        ("qty,UOM; 24,Nos; 2,Box; 2,Box", [True, False, False]),
        ("Aantal,Eenheid,Basiseenheid; 2,Doos,Stuks", [False]),
        ("qty,UOM,Conversion factor; 2,Box,12; 1,Pallet,0", [True, False]),
        ("Qty in UnE,EUn; 2,CAR; 5,PC", [False, True]),
    ],
)
def test_a_unit_that_nothing_converts_is_set_aside(meaning, text, fits):
    assert meaning(dated(*text.split("; "))).rows["unit_fits"].to_list() == fits


def test_the_user_may_name_the_factor_or_have_nothing_converted(meaning):
    assert meaning(dated("qty,Per", "2,12"), column="factor=Per").total == 24
    assert meaning("mixed_units.csv", column="unit=none").total == 156
    assert meaning("mixed_units.csv", quantity_column="Stock Qty").total == 288


@pytest.mark.parametrize(
    "content",
    [
        "sales_is_money.csv",
        dated("Ventas", '"120,50"', '"80,25"', "99"),
        "sales_beside_profit.csv",
        dated("Ventes (€)", "120", "80"),
        dated("Sales,Unit price", "50,25", "75,25", "25,25", "100,25"),
    ],
)
def test_money_is_not_taken_for_units(meaning, content):
    assert "looks like money" in meaning.refusal(content)


def test_sales_that_are_counts_or_weights_or_named_are_read(meaning):
    assert meaning(dated("Sales,Price", "3,2.50", "4,2.50")).said("warning") == ""
    assert meaning(dated("Sales,Unit", "12.25,kg", "30.5,kg")).total == 42.75
    assert "may be money" in meaning(dated("Sales,Profit", "3,30")).said("warning")
    assert meaning("sales_is_money.csv", quantity_column="Sales").total == 10_640


def test_fractional_packs_are_bought_so_as_to_make_whole_units(meaning):
    rows = meaning("sku,pack_size\nA,2.5\nB,0.5\nC,4\nD,\nE,22.68\n", ITEM_FILE).rows
    assert rows["pack_size"].to_list()[:4] == [5, 1, 4, None]
    assert rows["pack_fits"].to_list() == [True] * 4 + [False]


@pytest.mark.parametrize("settings", [{}, {"decimal": "comma"}])
def test_a_factor_has_the_decimal_mark_of_its_file(meaning, settings):
    text = "Artikel;Datum;Menge;Einheit;Umrechnungsfaktor\n"
    text += "A;15.01.2024;5;Stk;1,000\nA;16.01.2024;2;Karton;12,000\n"
    assert meaning(text, **settings).total == 29


def test_square_metres_are_not_added_to_metres(meaning):
    assert not meaning(dated("qty,UoM", "2,m", "3,m", "1,m2")).rows["unit_fits"][2]


@pytest.mark.parametrize(
    ("header", "usual", "stray", "total"),
    [
        ("Ordered Qty,Cancelled Qty", "5,1", "2,3", 80),
        ("Quantity,Returned Qty", "5,1", "-1,0", 79),
        ("Quantity,Status", "5,Refunded", "-1,Paid", 99),
    ],
)
def test_one_stray_row_turns_no_rule_off(meaning, header, usual, stray, total):
    paid = ["5,Paid"] * 20 * ("Status" in header)
    assert meaning(dated(header, *[usual] * 20, *paid, stray)).total == total
