"""A refusal's advice is followed as a user would, and must lead to the right rows."""

import re
import shlex

import pytest

from flows.cli import build_parser
from flows.options import given_settings
from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE, STOCK_FILE
from tests.reading.test_shapes import CASES

OPTION = r'--[a-z-]+ (?:[^\s"]*"[^"]*"|[^\s,]*[^\s,.])'


def followed(reader, file, kind):
    """Read a file with the first option that each refusal names."""
    flags = []
    for _ in range(4):
        try:
            return reader(file, kind, **given_settings(build_parser().parse_args(["run", *flags])))
        except RefusedDataError as error:
            flags += shlex.split(re.search(OPTION, str(error))[0])
    raise AssertionError(f"{flags} led nowhere")


@pytest.mark.parametrize(
    ("file", "total"),
    [
        ((CASES / "no_quantity_column.csv").read_text(), 24),
        ((CASES / "numbered_periods.csv").read_text(), 28),
        ("Customer,Thing,When sold,Price,How many\nX,A,2024-01-01,9.5,3\nX,B,2024-01-01,9.5,4", 7),
        ("sku,date,qty,qty\nA,2024-01-01,3,4", 3),
        ("sku,Due date,Pick date,qty\nA,2024-01-01,2024-01-02,4", 4),
        (",sku,qty\n2024-01-01,A,3\n2024-01-02,A,4", 7),
        ("date,sales\n2024-01-01,3\n2024-01-02,4", 7),
        ("sku,step,qty\nA,1,5\nA,2,5\nA,3,5", 15),
        ("Brand,Thing,Jan,Feb\nX,A,3,4", 7),
        ("Sort,Nr,Tag der Buchung,Stk\nItem,100,2024-01-01,3\nItem,200,2024-01-05,4", 7),
    ],
)
def test_following_the_advice_reads_a_demand_file(reader, file, total):
    reader.refusal(file)
    read = followed(reader, file, DEMAND_FILE)
    assert (read.values["quantity"].sum(), read.unreadable) == (total, {})


def test_following_the_advice_reads_a_stock_file(reader):
    read = followed(reader, "Ding;Preis;Im Regal\nA;9,50;4", STOCK_FILE)
    assert (read["sku"], read["on_hand"]) == (["A"], [4])


@pytest.mark.parametrize(
    "file",
    [
        "Bolt,2024-01-01,3\nNut,2024-01-01,4",
        "Sales report\nBolt,2024-01-01,3\nNut,2024-01-01,4\nTotal,,7",
        "Item,Bolt,2024-01-01,3\nItem,Nut,2024-01-01,4",
        "2024-01-01,Bolt\n2024-01-01,Nut",
    ],
)
def test_a_row_of_data_is_never_shown_as_the_headers(reader, file):
    said = reader.refusal(file)
    assert "add a header row" in said
    assert not re.search("Bolt|Nut|Sales|--", said.partition("file.csv")[2])


def test_no_option_is_named_where_no_column_could_serve(reader):
    said = reader.refusal("sku,colour,qty\nA,red,3")
    assert "export the file with one" in said
    assert "--" not in said.partition("file.csv")[2]
    assert "--quantity-column" not in reader.refusal((CASES / "no_quantity_column.csv").read_text())
