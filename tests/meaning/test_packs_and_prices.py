"""Cases, dozens and prices per hundred, in every kind of file."""

import polars as pl
import pytest

from schemas.inputs import ITEM_FILE, STOCK_FILE
from schemas.inputs.forecast import FORECAST_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.inputs.receipts import RECEIPTS_FILE
from tasks.ingest.meaning import Catalogue
from tests.meaning.files import CASES
from tests.workbench import workbench

FILES = {
    STOCK_FILE: ("sku", "A"),
    OPEN_ORDERS_FILE: ("sku,due_date", "A,2025-01-06"),
    FORECAST_FILE: ("sku,date", "A,2025-01-06"),
    RECEIPTS_FILE: ("sku,order date,receipt date", "A,2025-01-06,2025-01-13"),
}


@pytest.mark.parametrize("kind", FILES, ids=lambda kind: kind.name)
@pytest.mark.parametrize(
    ("cells", "planned", "amount", "doubt"),
    [
        ("4,Dutzend,", "piece", 48, ""),
        ("4,Dozen,", "12 × piece", 4, ""),
        ("24,pcs,", "12 × piece", 2, ""),
        ("500,g,", "1000 × gram", 0.5, ""),
        ("4,Caja,6", "piece", 24, ""),
        ("4,pcs,6", "piece", 4, ""),
        ("4,Case,", "case", 4, ""),
        ("4,Pair,", None, 4, ""),
        ("4,kg,", None, 4, ""),
        ("4,Box of 6,", None, 24, "converted to pieces"),
        ("4,Case,", "piece", 4, "each counts as 1"),
        ("4,Case,", None, 4, "each counts as 1"),
    ],
)
def test_every_file_comes_to_the_items_unit(meaning, kind, cells, planned, amount, doubt):
    header, start = FILES[kind]
    text = f"{header},qty,UoM,Units per case\n{start},{cells}\n"
    units = pl.DataFrame({"sku": ["A"], "unit": [planned]}) if planned else None
    meant = meaning(text, kind, Catalogue(units=lambda: units))
    assert meant.rows["on_hand" if kind is STOCK_FILE else "quantity"].to_list() == [amount]
    if doubt and kind is not RECEIPTS_FILE:
        assert doubt in meant.said("warning")
    else:
        assert not meant.said("warning")


def test_all_of_a_stock_rows_amounts_are_converted(meaning):
    text = "sku,on_hand,on_order,reserved,uom\nA,0,4,0,Dozen\nB,2,0,1,Dozen\n"
    assert meaning(text, STOCK_FILE).positions == {"A": 48, "B": 12}
    as_given = meaning(text, STOCK_FILE, column="stock.unit=none")
    assert (as_given.positions, as_given.said("warning")) == ({"A": 4, "B": 1}, "")


def test_stock_that_is_in_base_units_stays_so(meaning):
    text = "sku,Stock Qty,UOM,Conversion factor\nA,24,Box,12\n"
    assert meaning(text, STOCK_FILE).positions == {"A": 24}


def test_an_order_that_may_count_packs_is_a_warning(meaning):
    said = meaning("open_pack.csv", OPEN_ORDERS_FILE).said("warning")
    assert "--column 'open_orders.factor=Pack Quantity'" in said
    settled = meaning("open_pack.csv", OPEN_ORDERS_FILE, column="open_orders.factor=Pack Quantity")
    assert (settled.total, settled.said("warning")) == (50, "")


@pytest.mark.parametrize(
    ("content", "field", "values", "is_doubtful"),
    [
        ("price_unit.csv", "unit_cost", [0.06, 2], False),
        ("sku,EK-Preis,Preiseinheit\nA,6,1000\nB,6,0\nC,6,\n", "unit_cost", [0.006, 6, 6], False),
        ("sku,Price,Per\nA,6,100 pcs\nB,6,EA\nC,6,dozen\n", "unit_cost", [0.06, 6, 0.5], False),
        ("sku,Price (per 100)\nA,6\n", "unit_cost", [0.06], False),
        ("sku,standard_price,price_unit\nA,6,9.5\n", "unit_cost", [6], False),
        (
            "sku,MOQ,Purchase UoM\nA,10,Dozens\nB,10,Units\nC,10,kg\n",
            "min_order",
            [120, 10, 10],
            False,
        ),
        ("sku,MOQ,Purchase UoM\nA,24,Box of 12\nB,3,Case\n", "min_order", [24, 3], True),
        ("sku,Cost,Price/Unit\nA,6,10\n", "unit_cost", [6], False),
        ("sku,Cost,Price unit\nA,6,35\n", "unit_cost", [6], True),
        ("two_suppliers.csv", "supplier", ["Near"] * 4, False),
        (
            "sku,Lieferant,Priorität\nA,Far,2\nA,Near,1\nB,Far,2\n",
            "supplier",
            ["Near", "Far"],
            False,
        ),
        ("sku,Vendor,Primary\nA,Far,\nA,Near,X\nB,Far,\n", "supplier", ["Near", "Far"], False),
    ],
)
def test_an_items_terms_are_for_one_unit_from_its_supplier(
    meaning, content, field, values, is_doubtful
):
    meant = meaning(content, ITEM_FILE)
    assert (meant.rows[field].to_list(), bool(meant.said("warning"))) == (values, is_doubtful)


def test_the_item_files_unit_reaches_the_orders(tmp_path):
    def case(name):
        return (CASES / f"{name}.csv").read_text()

    def position(sku):
        return bench.table("stock_positions").filter(sku=sku)["position"].item()

    skus = ("DOZ", "CASESTOCK")
    sales = "".join(f"{sku},2026-12-{day:02},20\n" for sku in skus for day in (7, 14))
    with workbench(tmp_path, as_of="2026-12-21", demand_model="moments") as bench:
        bench.plan(f"sku,date,quantity\n{sales}", items=case("purchase_unit"))
        assert bench.table("items").filter(sku="DOZ")["min_order"].item() == 120
        stock = case("stock_case") + "DOZ,0,Units\nPACKPO,0,Units\n"
        bench.orders(stock, case("open_case"))
        assert list(map(position, ("CASESTOCK", "DOZ", "PACKPO"))) == [60, 48, 30]
        said = " ".join(bench.table("order_checks")["message"].drop_nulls())
        assert "'Case' (5 units)" in said
        assert "converted to pieces" not in said
        bench.orders(stock, case("open_all_closed"))
        assert position("DOZ") == 0


def test_a_forecast_is_converted_again_when_its_items_unit_changes(tmp_path):
    sales = "sku,date,quantity\nA,2026-12-07,2\nA,2026-12-14,3\n"
    forecast = "sku,date,quantity,unit\nA,2026-12-21,6000,g\n"
    with workbench(tmp_path, as_of="2026-12-21", demand_model="moments") as bench:
        for unit, quantity in (("g", 6000), ("kg", 6)):
            bench.plan(sales, items=f"sku,base unit\nA,{unit}\n", forecast=forecast)
            assert bench.table("forecast_rows")["quantity"][-1] == quantity
