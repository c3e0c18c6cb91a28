"""Columns that the user names, and what later steps can see of the others."""

import io

import polars as pl
import pytest

from flows.cli import build_parser
from flows.options import refresh_parameters
from schemas.errors import UsageError
from schemas.inputs import DEMAND_FILE, ITEM_FILE, STOCK_FILE, InputColumn, InputKind
from schemas.inputs.keys import SKU
from schemas.settings import resolve_settings
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats import find_sources
from tasks.ingest.table import read


def test_several_headers_for_one_amount_are_summed(reader):
    file = "Ding;Regal;Boden\nA;1,5;2\nB;;3\nC;x;1\nD;;\n"
    found = reader(file, STOCK_FILE, column=["sku=Ding", "on_hand=Regal", "on-hand=boden"])
    assert found["on_hand"][:2] + found["on_hand"][3:] == [3.5, 3, None]
    assert list(found.unreadable) == [4]
    assert "on_hand from 'Regal' + 'Boden'" in found.said


def test_a_header_that_is_not_there_is_refused_unless_meant_for_another_file(reader):
    file = "sku,on_hand\nA,1\n"
    assert reader(file, STOCK_FILE, column="sku=Ding")["sku"] == ["A"]
    for pair in ("stock.sku=Ding", "on_order=Ding"):
        assert "no column 'Ding'" in reader.refusal(file, STOCK_FILE, column=pair)


def test_a_named_duration_keeps_the_unit_in_its_header(reader):
    found = reader("sku,Wait (days)\nA,10\n", ITEM_FILE, column="lead_time=Wait (days)")
    assert (found["lead_time"], found["lead_time_unit"]) == ([10], ["day"])


def test_the_flag_repeats_and_the_config_takes_a_list_or_a_table(tmp_path):
    flags = ["run", "--column", "sku=A", "--column", "stock.on_hand=B=C"]
    pairs = ["sku=A", "stock.on_hand=B=C"]
    assert refresh_parameters(build_parser().parse_args(flags))["settings"] == {"column": pairs}
    config = tmp_path / "onhand.toml"
    for text in (f"column = {pairs}", '[column]\nsku = "A"\nstock.on_hand = ["B=C"]'):
        config.write_text(text)
        assert list(resolve_settings({}, config).column) == pairs


@pytest.mark.parametrize(
    ("pairs", "said"),
    [(["sku"], "equals sign"), (["on_hnd=A"], "nearest is on_hand"), (["sku=A", "sku=B"], "one h")],
)
def test_a_mistyped_column_option_is_explained(pairs, said):
    with pytest.raises(UsageError, match=said):
        resolve_settings({"column": pairs})


def test_any_column_of_a_chunk_can_be_seen_row_for_row(tmp_path):
    path = tmp_path / "wide.csv"
    path.write_text("Item;Colour;Weight;2024-01;2024-02\nA; red ;1,5;1;2\nB;;x;3;4\n")
    (chunk,) = read(*find_sources([str(path)], tmp_path), DEMAND_FILE, ReadSettings()).chunks
    assert (chunk.headers, chunk.unused) == ({"sku": ["Item"]}, ["Colour", "Weight"])
    assert chunk.text("colour").to_list() == ["red", None] * 2
    assert chunk.numbers("Weight").to_list() == [1.5, None] * 2
    assert chunk.text("Size") is None
    last = chunk.filter(chunk.values["sku"] == "B").filter(pl.Series([False, True]))
    assert (last.text("Weight")[0], last.as_read([0])) == ("x", ['{"Item": "B", "2024-02": "4"}'])
    last.use("Weight", "factor")
    assert chunk.unused == ["Colour"]


COSTS = InputKind("costs", "", "latest", "", (SKU, InputColumn("holding_cost", "cost", "")))


def test_a_cost_is_money_or_a_percentage_as_its_cell_or_header_says(reader):
    def costs(file):
        return reader(file, COSTS).values.select("holding_cost", "holding_cost_unit").rows()

    cells = "\nA;2,5\nB;12,5 %\nC;0,30 €\nD;\n"
    shown = [(12.5, "percent"), (0.3, "money"), (None, None)]
    assert costs("sku;Holding cost" + cells) == [(2.5, "money"), *shown]
    for header in ("Holding cost %", "holding_cost_pct"):
        assert costs(f"sku;{header}{cells}") == [(2.5, "percent"), *shown]

    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ([], [None, "sku", "holding_cost"], [None, "A", 0.25], [None, "B", 0.07]):
        book.active.append(row)
    book.active["C4"].number_format = "0.0%"
    book.save(file)
    assert costs(file.getvalue()) == [(0.25, "money"), (7, "percent")]
