from datetime import date

import polars as pl
import pytest

from schemas.inputs import ITEM_FILE, STOCK_FILE
from tests.reading.files import HEADER, xlsx

DAY, NEXT_MONTH = date(2024, 1, 1), date(2024, 2, 1)


@pytest.mark.parametrize(
    "header",
    [
        "SKU,DATE,QUANTITY,LOCATION",
        "Item No.,Order Date,Qty (pcs),Warehouse",
        "Código de artículo,Fecha,Cantidad,Almacén",
        "Artikelnummer,Datum,Stueckzahl,Lager",
        "Référence,Date de commande,Quantité,Entrepôt",
        "MATNR,BUDAT,MENGE,WERKS",
        "Material,Pstng Date,Qty in Un. of Entry,Plnt",
        "Order Lines/Product,Order Date,Order Lines/Quantity,Warehouse",
        "product_id,date_order,product_uom_qty,warehouse_id",
        "unique_id,ds,y,store",
        "Seller SKU,PurchaseDate,NetQty,Site",
    ],
)
def test_usual_headers_are_known(reader, header):
    read = reader(f"{header}\nA,2024-01-01,3,North\n")
    assert (read.rows, read["location"]) == ([("A", DAY, 3)], ["North"])


def test_the_run_says_which_column_it_took_and_flags_override(reader):
    file = "Item,Material,Ship Date,Order Date,Menge,Plant\n10,A,2024-02-01,2024-01-01,3,P\n"
    assert reader(file).said == (
        "Columns: sku from 'Material' (not 'Item'), location from 'Plant', "
        "date from 'Order Date' (not 'Ship Date'), quantity from 'Menge'."
    )
    read = reader(file, sku_column="item", date_column="ship_date", location_column="none")
    assert (read.rows, read["location"]) == ([("10", NEXT_MONTH, 3)], [None])


@pytest.mark.parametrize(
    ("file", "settings", "said"),
    [
        ("Thing,date,qty\nA,2024-01-01,3", {}, "--sku-column"),
        ("sku,date,qty\nA,2024-01-01,3", {"quantity_column": "Sold"}, "no column 'Sold'"),
        ("sku,date,qty\nA,2024-01-01,3", {"location_column": "Shop"}, "no column 'Shop'"),
        ("sku,date,qty,qty\nA,2024-01-01,3,4", {}, "'column 3', headed 'qty' ('3'), 'column 4'"),
        ("sku,Due date,Pick date,qty\nA,2024-01-01,2024-01-02,4", {}, "--date-column"),
        ("A,2024-01-01,3\nB,2024-01-01,4", {}, "add a header row"),
        ("A,2024-01-01,45000\nB,2024-01-01,4", {}, "add a header row"),
        ("sku,Jan,Feb\nA,1,2", {}, "Give each period its year"),
        ("sku,2024-01,2024-02,Jan-24\nA,1,2,3", {}, "same period"),
        ("sku,Jan-24,Fbe-24,Mar-24\nA,1,2,3", {}, "'Fbe-24' is among the periods"),
        ("sku,2024-W02,2024-W03,Jan 2024\nA,1,2,3", {}, "'Jan 2024' is not written like"),
        ("sku,2023-11,2023-12\nA,1,2\nsku,2024-01,2024-02\nA,3,4", {}, "line 3: a second table"),
        ("sku,date,qty\nA,2024-01-01,3\nqty,date,sku\n3,2024-01-01,7", {}, "a second table"),
        ("\n \n", {}, "empty"),
    ],
)
def test_an_unclear_layout_is_refused_with_its_remedy(reader, file, settings, said):
    assert said in reader.refusal(file, **settings)


def test_every_row_left_out_is_counted(reader):
    read = reader(
        "Sales report\n\nsku,date,qty\nA,2024-01-01,3\nA Total,,3\n,,\nsku,date,qty\n"
        "TOTAL,2024-01-01,4\n,,7\n"
    )
    assert read.rows == [("A", DAY, 3), ("TOTAL", DAY, 4)]
    assert (
        "Left out: 1 title row (line 1), 2 totals rows (lines 5, 9), 1 repeated header (line 7)."
    ) in read.said
    assert [found.found for found in read.findings if found.check_name == "empty rows"] == [1]


def test_a_wide_sheets_blanks_are_zero_or_unobserved_and_every_item_appears(reader):
    file = "sku,Name,2024-02,2024-01,Q1 2024\nA,Bolt,,5,5\nB,,,,\nTotal Care,x,NA,x,0\nTotal,,0,5,5"
    read = reader(file)
    assert sorted(read.rows) == [
        *[("A", DAY, 5), ("A", NEXT_MONTH, 0), ("B", DAY, 0), ("B", NEXT_MONTH, 0)],
        ("Total Care", NEXT_MONTH, None),
    ]
    assert read.unreadable == {4: {"sku": "Total Care", "2024-01": "x"}}
    assert "3 blank cells taken as zero" in read.said
    assert "Not used: 'Name', 'Q1 2024'" in read.said
    unobserved = reader(file, blank_cells="unobserved").rows
    assert [row for row in unobserved if row[2] is not None] == [("A", DAY, 5)]
    assert len(unobserved) == 5


def test_a_pivot_tables_subtotals_are_not_items(reader):
    read = reader("sku,site,2024-01,2024-02\nA,N,1,2\nA,S,3,4\nA Total,,4,6\nA,Total,4,6\n,,4,6\n")
    assert read.values["quantity"].sum() == 10


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("sku,date,qty\nA,2024-01-01,1\nTotal,2024-01-01,1", "'Total' (line 3) is taken for an"),
        ("sku,date,qty\n4.00638E+12,2024-01-01,1\n1E5,2024-01-01,1", "(line 2) looks like a long"),
        ("site,sku,date,qty\nN,A,2024-01-01,1\n,B,2024-01-01,1", "'B' (line 3) has no location"),
        ("sku,Figure,2024-01\nA,Actual,1\nA,Forecast,2", "'A' (line 3) is on more than one row"),
    ],
)
def test_rows_that_may_mislead_are_kept_with_a_warning(reader, file, said):
    read = reader(file)
    assert len(read.rows) == 2
    (warning,) = (found.message for found in read.findings if found.outcome == "warning")
    assert said in warning


def test_codes_stay_text_and_numeric_codes_have_no_decimals(reader):
    codes = [123, 123.0, "00123", 4006381333931, 1.5, "1E5", "NA", "null", " A 1\xa0"]
    read = reader({"Data": [HEADER, *((code, DAY, 1) for code in codes)]})
    assert read["sku"] == [
        "123",
        "123",
        "00123",
        "4006381333931",
        "1.5",
        "1E5",
        "NA",
        "null",
        "A 1",
    ]
    frame = pl.DataFrame({"sku": [123.0, 1e16, 1.5, None], "date": DAY, "quantity": 1})
    assert reader(frame)["sku"] == ["123", "10000000000000000", "1.5", None]
    assert reader('sku,date,qty\n="00123",2024-01-01,1')["sku"] == ["00123"]


def test_in_stock_is_read_in_any_usual_words(reader):
    words = ["TRUE", "yes", "Ja", "12", "0.0", "non", "", "maybe"]
    read = reader("sku,date,qty,In stock\n" + "".join(f"A,2024-01-01,1,{w}\n" for w in words))
    assert read["in_stock"] == [True] * 4 + [False, False, None, None]
    assert list(read.unreadable) == [9]


@pytest.mark.parametrize(
    ("header", "cells", "amount", "unit"),
    [
        ("lead_time", "3", 3, None),
        ("lead_time", "10 days", 10, "day"),
        ("lead_time_days", "10", 10, "day"),
        ("LeadTimeWeeks", "1,5", 1.5, "week"),
        ("Lead time (days)", "2 weeks", 2, "week"),
        ("Lieferzeit in Tagen", "10", 10, "day"),
        ("Plazo de entrega (días)", "10", 10, "day"),
        ("Planned Deliv. Time", "10", 10, "day"),
        ("Lead time (working days)", "5", 5, "working day"),
        ("Lieferzeit in Arbeitstagen", "10", 10, "working day"),
        ("PLIFZ", "10", 10, "day"),
        ("Delivery Lead Time", "10", 10, "day"),
        ("lead_time;lead_time_unit", "2;months", 2, "month"),
    ],
)
def test_a_lead_time_takes_its_unit_from_the_cell_or_the_header(
    reader, header, cells, amount, unit
):
    read = reader(f"sku;{header}\nA;{cells}\n", ITEM_FILE)
    assert (read["lead_time"], read["lead_time_unit"]) == ([amount], [unit])


@pytest.mark.parametrize("header", ["Lead time (shifts)", "lead_time_hours"])
def test_a_lead_time_in_an_unknown_unit_is_not_taken_for_periods(reader, header):
    assert "calendar days" in reader.refusal(f"sku,{header}\nA,10\n", ITEM_FILE)


def test_targets_may_be_shares_or_percentages_but_not_none_or_all(reader):
    targets = ["0.95", "0,95", "95", "95%", "9.5E-01", "９５ ％", "", "0", "1", "100%", "high"]
    read = reader("sku;Service level (%)\n" + "".join(f"A;{t}\n" for t in targets), ITEM_FILE)
    assert read["target"] == [0.95] * 6 + [None] * 5
    assert list(read.unreadable) == [9, 10, 11, 12]


def test_a_title_is_not_taken_for_an_item_files_header(reader):
    assert "--column items.sku=" in reader.refusal(
        {"A": [["SKU list"], ["Key", "MOQ"], ["A", 2]]}, ITEM_FILE
    )
    assert reader("sku\nA\nB 2\n", ITEM_FILE)["sku"] == ["A", "B 2"]


def test_item_and_stock_files_need_not_share_the_demands_headers(reader):
    flags = {"sku_column": "Ref", "location_column": "Shop", "quantity_column": "Sold"}
    items = reader("sku,MOQ,Max stock,Colour\nA,5,9,red\n", ITEM_FILE, sheet="Demand", **flags)
    assert items.values.select("sku", "min_order", "current_level").rows() == [("A", 5, 9)]
    assert "Not used: 'Colour'" in items.said
    stock = reader("id,Ref,Shop,Unrestricted,On order\n1,A,N,4,2\n", STOCK_FILE, **flags)
    assert stock.values.select("sku", "location", "on_hand", "on_order").rows() == [
        ("A", "N", 4, 2)
    ]
    assert "--column on_hand=HEADER: 'n' ('1')" in reader.refusal("sku,n\nA,1\n", STOCK_FILE)


DEMAND = [["sku", "date", "quantity", "price"], ["A", DAY, 3, 9.5]]
BOOK = {"Cover": [["Plan"]], "Sales": DEMAND, "Master": [["sku", "lead_time"], ["A", 2]]}


def test_one_workbook_serves_for_demand_and_items(reader):
    for settings in ({}, {"sheet": "sales"}, {"sheet": "2"}):
        assert reader(BOOK, **settings).rows == [("A", DAY, 3)]
        assert reader(BOOK, ITEM_FILE, **settings)["lead_time"] == [2]
    book = BOOK | {"Stock": [["sku", "on hand"], ["A", 4]]}
    assert reader(book, STOCK_FILE, sheet="Other")["on_hand"] == [4]


def test_several_likely_sheets_are_refused_until_one_is_chosen(reader):
    book = BOOK | {"Old": [HEADER, ["B", DAY, 1]], "Draft": [["sku", "lead_time"], ["A", 5]]}
    assert "'Sales', 'Old'. Choose one with --sheet" in reader.refusal(book)
    assert "'Master', 'Draft'. Choose one with --item-sheet" in reader.refusal(book, ITEM_FILE)
    assert "no sheet 'New'" in reader.refusal(book, sheet="New")
    assert reader(book, ITEM_FILE, item_sheet="Draft")["lead_time"] == [5]
    hidden = xlsx(book, hidden=["Old"])
    assert (reader(hidden)["sku"], reader(hidden, sheet="Old")["sku"]) == (["A"], ["B"])


def test_a_run_converts_lead_times_and_says_what_it_read(summed):
    weeks = ",".join(f"2024-W{week:02}" for week in range(1, 13))
    demand = summed.write("demand.csv", f"Artikel,{weeks}\nA{',2,,1' * 4}\nB{',' * 12}\n")
    items = "Material;Planlieferzeit;Servicegrad\nA;10;97,5\nB;3 Wochen;90%\n"
    summed(demand, items=summed.write("items.csv", items))
    assert summed.sql("SELECT lead_time, target FROM items ORDER BY sku").rows() == [
        (2, 0.975),
        (3, 0.9),
    ]
    assert "sku from 'Artikel'" in summed.said("note")
    assert summed.histories()["A"] == [2, 0, 1] * 4
    assert summed(demand, blank_cells="unobserved").histories()["A"] == [2, None, 1] * 4
