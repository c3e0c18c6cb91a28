"""What isn't understood is shown, and what is ordinary is not."""

import polars as pl
import pytest

from schemas.inputs import ITEM_FILE
from tests.meaning.test_item_status import item_file
from tests.meaning.test_rows import lines


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (lines("qty,Status; 5,Wysłane; 70,Anulowane"), "'Anulowane' (70 units)"),
        (lines("qty,Typ; 5,Sprzedaż; 70,Zwrot"), "'Zwrot' (70 units)"),
        (lines("qty,Drop ship; 5,; 70,PO-1"), "'PO-1' (70 units)"),
        (lines("qty,IsTestOrder; 5,false; 70,true"), "--exclude IsTestOrder=true"),
        (lines("qty,Intercompany; 5,; 70,X"), "1 row (70 units)"),
        (lines("qty,Gültig; 5,ja; 70,nein"), "1 row (70 units)"),
        ("joined_lines.csv", "'Invoice Line ID' repeats on 2 rows (38 units)"),
        (lines("qty,Belegnr.,Pos; 5,1,10; 5,1,10; 5,2,10"), "repeats on 1 row (5 units)"),
    ],
)
def test_a_doubt_is_a_warning_with_its_units(meaning, content, doubt):
    assert doubt in meaning(content).said("warning")


@pytest.mark.parametrize(
    "content",
    [
        "country_as_type.csv",
        lines("qty,Region,Salesperson,Channel; 5,North,Ash,Web; 7,South,Elm,Shop"),
        lines("qty,State; 1,IN; 2,OR; 12,OK"),
        lines("qty,Payment method; 1,Transfer; 2,Transfer; 12,Cash"),
        lines(
            "qty,Returning customer,Taxable,Holiday,Test order; 1,yes,1,true,no; 2,no,0,false,no"
        ),
        lines("qty,Invoice; 5,1; 5,1"),
        lines("qty,Order,Line,Batch; 5,1,1,L1; 5,1,1,L2; 5,1,2,L1"),
        "sku,date,qty,Line ID\nA,2024-01-15,5,1\nA,2024-01-15,5,1\nB,2024-01-15,5,1\n",
        "sku,date,qty,Type\nA,2024-01-15,5,Bottle\nB,2024-01-15,5,Can\n",
    ],
)
def test_ordinary_columns_raise_nothing(meaning, content):
    assert meaning(content).said() == ""


def test_an_item_flag_that_matters_names_the_option_for_items(meaning):
    said = meaning(item_file("Can be Purchased", "True", "False"), ITEM_FILE).said("warning")
    assert "--inactive 'Can be Purchased=False'" in said


def test_a_stocking_flag_that_is_neither_yes_nor_no_is_a_warning(meaning):
    said = meaning(item_file("Maintain stock", "1", "later"), ITEM_FILE).said("warning")
    assert "'later' (1 row)" in said


def test_unused_values_and_statuses_are_offered(meaning):
    many = [f"1,Paid,North,{number}" for number in range(40)]
    rules = meaning(
        lines("; ".join(["qty,Status,Region,Note", *many, "70,Paid,,", "9,Void,,"]))
    ).rules
    assert rules.unused.values == {"Region": [("(blank)", 1, 70), ("North", 40, 40)]}
    assert rules.statuses == {"Status": ["Paid", "Void"]}


def test_a_column_of_bytes_is_passed_over(meaning, tmp_path):
    rows = {"sku": "A", "date": "2024-01-15", "qty": 5, "Status": b"Paid", "Photo": b"\xff\x00"}
    pl.DataFrame([rows]).write_parquet(tmp_path / "sales.parquet")
    meant = meaning(str(tmp_path / "sales.parquet"))
    assert (meant.total, meant.rules.statuses) == (5, {"Status": ["Paid"]})
