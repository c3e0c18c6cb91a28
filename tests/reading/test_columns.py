"""Columns that the user names, and what later steps can see of the others."""

import io
from datetime import timedelta

import polars as pl
import pytest

from flows.cli import build_parser
from flows.options import refresh_parameters
from schemas.errors import UsageError
from schemas.inputs import DEMAND_FILE, ITEM_FILE, KINDS, STOCK_FILE, InputColumn, InputKind
from schemas.inputs.keys import SKU
from schemas.settings import resolve_settings
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats import find_sources
from tasks.ingest.table import read
from tests.reading.whole import read_whole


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


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.roles], ids=lambda one: one.name)
def test_every_role_can_be_given_a_column_or_none(kind, tmp_path):
    cells = {"sku": "A", "Odd": "1"} | {
        column.name: "2024-01-01" if column.kind == "date" else "1"
        for column in kind.columns
        if column.required and column.name != "sku"
    }
    pl.DataFrame(cells).write_csv(path := tmp_path / "file.csv")
    for role in kind.roles:
        for header in ("Odd", "none"):
            found = read_whole(path, kind.name, f"--column {kind.name}.{role}={header}")
            assert found.rows is not None or "'Odd'" in found.said, (role, header)


def test_the_note_on_the_columns_names_those_that_describe_a_row(tmp_path):
    (path := tmp_path / "stock.csv").write_text("sku,on_hand,Best before\nA,1,2099-01-31")
    assert (
        "Columns: sku, on_hand, expiry_date from 'Best before'." in read_whole(path, "stock").notes
    )


def test_open_orders_can_be_read_without_their_dates(tmp_path):
    (path := tmp_path / "open.csv").write_text("sku,quantity,date\nA,1,2024-01-31")
    found = read_whole(path, "open_orders", "--column due_date=none")
    assert (found.rows["due_date"].to_list(), found.said) == ([None], "")


def test_a_typed_duration_is_read_beside_any_code(reader):
    frame = pl.DataFrame({"sku": ["A 1", "B"], "lead_time": [timedelta(10), None]})
    found = reader(frame, ITEM_FILE)
    assert (found["lead_time"], found["lead_time_unit"]) == ([10, None], ["day", None])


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
    assert chunk.text("Size").to_list() == [None] * 4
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
