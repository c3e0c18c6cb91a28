"""Made-up files in the shapes of real exports, each of which was once misread."""

from datetime import date

import pytest

from tests.reading.files import xlsx
from tests.reading.test_shapes import CASES
from tests.reading.whole import read_fixture, read_whole

# Each case's kind, the flags that no message could be sure of, and its true units and items.
RIGHT = {
    "alternating.xlsx": ("stock", "", 550, 6),
    "ambiguous_due_dates.csv": ("open_orders", "--date-format day-first", 50, 3),
    "blank_stock_as_heading.xlsx": ("stock", "", 270, 10),
    "blank_stock_is_zero.csv": ("stock", "", 25, 4),
    "empty_line_demand.csv": ("demand", "", 20, 1),
    "empty_row.csv": ("stock", "", 20, 3),
    "false_no_other_column.csv": ("stock", "--column on_hand=nr_caixas", 17, 3),
    "ledger_report.csv": ("stock", "--column sku=Номенклатура --column 'on_hand=column 8'", 30, 2),
    "location_spellings.csv": ("demand", "", 240, 2),
    "make_model.csv": ("demand", "--sku-column Model", 21, 3),
    "monthly_average_as_month.csv": ("demand", "", 84, 2),
    "no_quantity_column.csv": ("demand", "--shape row-per-unit", 24, 2),
    "numbered_periods.csv": ("demand", "--first-date 2024-01-01", 28, 2),
    "old_xls_cp1251.xls": ("stock", "--encoding cp1251", 11, 2),
    "one_text_date.xlsx": ("open_orders", "--date-format day-first", 60, 3),
    "open_orders_no_due_date.csv": ("open_orders", "", 60, 3),
    "quickbooks_grouped.csv": ("demand", "", 32, 2),
    "repeated_rows.csv": ("stock", "", 29, 3),
    "shop_duplicate_sku.csv": ("stock", "", 22, 3),
    "shop_location.csv": ("demand", "--location-column none", 10, 2),
    "start_end.csv": ("stock", "", 19, 3),
    "stock_card.csv": ("demand", "--quantity-column stock_distributed", 60, 1),
    "three_decimals.xlsx": ("stock", "--sku-column INT", 53, 3),
    "title_as_sku.csv": ("stock", "--sku-column INT", 117, 18),
    "web_archive.mhtml": ("stock", "", 11, 2),
    "wrong_kind_guess.csv": ("demand", "--sku-column PKod --quantity-column Pquantity", 9, 2),
    "xl_folder.zip": ("demand", "", 10_908, 2),
}


def case(name):
    kind, flags, *_ = RIGHT[name]
    return read_fixture(CASES / name, kind, flags)


@pytest.fixture
def read(tmp_path):
    def read(content, kind, flags=""):
        path = tmp_path / "file.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_whole(path, kind, flags)

    return read


@pytest.mark.parametrize("name", RIGHT)
def test_a_case_gives_its_units_and_items(name):
    found = case(name)
    assert found.rows is not None, found.said
    assert (found.units, found.rows.select("sku", "location").n_unique()) == RIGHT[name][2:]


def test_an_average_per_month_is_not_the_month():
    months = case("monthly_average_as_month.csv").rows["date"].unique().sort().to_list()
    assert months == [date(2025, month, 1) for month in range(1, 7)]


def test_an_item_with_blank_stock_has_none_and_keeps_clear_of_its_neighbours():
    stock = case("alternating.xlsx").by_item
    assert (stock["2002 BOWL"], stock["2003 JUG"], stock["2005 FORK"]) == (0, 200, 300)
    assert case("blank_stock_is_zero.csv").by_item == {"A1": 0, "A2": 20, "A3": 0, "A4": 5}


@pytest.mark.parametrize(
    "file",
    [
        "Item,Opening stock,Closing stock\nA,9,4",
        "Artículo;Stock inicial;Stock final\nA;9;4",
        "Artikel;Anfangsbestand;Endbestand\nA;9;4",
        "Item,Closing stock\n,Qty\nA,4",
        "Item,Closing stock,\n,Value,Quantity\nA,90,4",
    ],
)
def test_the_stock_of_a_report_is_its_closing_stock(read, file):
    assert read(file, "stock").by_item == {"A": 4}


def test_a_blank_beside_written_zeros_is_unknown_until_the_option_says_otherwise(read):
    file = "Artikel;Bestand\nA;\nB;0\nC;5"
    assert "--blank-cells zero" in read(file, "stock").said
    assert read(file, "stock", "--blank-cells zero").by_item == {"A": 0, "B": 0, "C": 5}
    assert read("sku,stock\nA,\nB,", "stock").rows is None


@pytest.mark.parametrize(
    "file",
    [
        "Warehouse,Qty,Min\nA-1 Bolt,,\nNorth,4,1\nSouth,5,2\nB-2 Nut,,\nNorth,7,3",
        "Batch,Qty\nA-1 Bolt,\nL1,4\nL2,5\nB-2 Nut,\nL3,7",
        ",Qty\nA-1 Bolt,\nN,4\nS,5\nTotal A-1 Bolt,9\nB-2 Nut,\nN,7\nTotal B-2 Nut,7",
    ],
)
def test_stock_may_still_be_grouped_under_its_items(read, file):
    assert read(file, "stock").by_item == {"A-1": 9, "B-2": 7}


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        ("stock", "Ding;Bestand\nSchraube;\nMutter;4\nNagel;\nHaken;6"),
        ("demand", "Ventas\nFecha;Cosa;Cantidad\n2024-01-01;A;1\nImpreso hoy\n"
            "Fecha;Cosa;Cantidad\n2024-01-02;B;2\nImpreso hoy"),
    ],
)  # fmt: skip
def test_a_blank_amount_or_a_title_does_not_make_an_item_of_a_heading(read, kind, file):
    found = read(file, kind)
    assert found.rows is None
    assert "there is no column for the sku" in found.said


def test_the_rows_of_one_item_add_up_unless_they_are_counts_on_several_days():
    assert case("repeated_rows.csv").by_item["A1"] == 12
    assert case("shop_duplicate_sku.csv").by_item["A1"] == 5
    assert "on an earlier line too" in read_whole(CASES / "stock_card.csv", "stock").said


def test_an_orders_own_date_is_not_its_due_date(read):
    found = case("open_orders_no_due_date.csv")
    assert found.rows["due_date"].count() == 0
    assert "counts as undated" in found.said
    assert "Fecha documento" not in found.said
    assert "HEADER: 'Arrives' (" in read("sku,qty,Arrives\nA,3,2027-01-05", "open_orders").said


@pytest.mark.parametrize(
    ("name", "kind", "said"),
    [
        ("shop_location.csv", "demand", "--location-column none"),
        ("title_as_sku.csv", "stock", "--column stock.sku=HEADER: 'INT' ('2002'"),
        ("false_no_other_column.csv", "stock", "HEADER: 'nr_caixas' ('2', '1', '14')."),
        ("ledger_report.csv", "stock", "'column 8', headed 'Кон. ост. Количество' ('3', '27')"),
        ("receipts_dates.csv", "receipts", "'Delivered to Client Date' ('2026-02-10'"),
        ("day_month_no_year.csv", "demand", "no year"),
        ("relative_periods.xlsx", "demand", "has no dates"),
        ("relative_periods.xlsx", "items", "'column 1' ('SKU_1'"),
    ],
)
def test_a_message_names_the_cause(name, kind, said):
    assert said in read_whole(CASES / name, kind).said


def test_a_day_beside_a_month_with_its_year_is_a_date(read):
    found = read("sku,Month,Day,qty\nA,2024-02,15,3", "demand")
    assert found.rows["date"].to_list() == [date(2024, 2, 15)]


def test_a_web_archive_is_decoded_as_it_says(read):
    page = "<table><tr><td>Material<td>Bestand<tr><td>T=FCr<td>1=\r\n2</table>"
    archive = (
        'From: <Saved>\r\nMIME-Version: 1.0\r\nContent-Type: text/html; charset="windows-1252"\r\n'
        f"Content-Transfer-Encoding: quoted-printable\r\n\r\n{page}"
    )
    assert read(archive, "stock").by_item == {"Tür": 12}


@pytest.mark.parametrize(
    ("content", "kind", "said"),
    [
        ("sku,date,qty\nA,2024-01-01,0\nB,2024-01-08,", "demand", "has no units"),
        ("Product,Ding,date,qty\ntrue,A,2024-01-01,3", "demand", "'Product' holds only 'true'"),
        (xlsx({"A": [["Artikel", "Bestand"], [True, 3], [False, 1]]}), "stock", "no item codes"),
    ],
    ids=["no units", "text", "workbook"],
)
def test_a_file_with_no_units_or_no_real_item_is_refused(read, content, kind, said):
    found = read(content, kind)
    assert found.rows is None
    assert said in found.said
