"""An option that a message spells out must be right. Otherwise it only lists the candidates."""

import re

import pytest

from schemas.inputs import DEMAND_FILE, OPEN_ORDERS_FILE, STOCK_FILE
from tests.reading.test_shapes import CASES


@pytest.mark.parametrize(
    ("kind", "file", "option"),
    [
        (STOCK_FILE, "sku,Opening stock,Total stock\nA,9,4", '--column on_hand="Total stock"'),
        (STOCK_FILE, "Artículo;Stock inicial;Total de stock\nA;9;4", 'on_hand="Total de stock"'),
        (DEMAND_FILE, "Brand,Our item,date,qty\nX,A,2024-01-01,3", '--sku-column "Our item"'),
        (DEMAND_FILE, "date,sales\n2024-01-01,3\n2024-01-02,4", "--shape column-per-item"),
        (DEMAND_FILE, "sku,date,Price\nA,2024-01-01,3.50", "--shape row-per-unit"),
        (DEMAND_FILE, (CASES / "no_quantity_column.csv").read_text(), "--shape row-per-unit"),
    ],
)
def test_an_option_is_spelled_out_where_the_header_and_the_values_support_it(
    reader, kind, file, option
):
    said = reader.refusal(file, kind)
    assert option in said
    assert said.partition("file.csv")[2].count("--") == 1


@pytest.mark.parametrize(
    ("kind", "file", "candidates"),
    [
        (STOCK_FILE, "Ding;Preis;Im Regal\nA;9,50;4", ["'Ding' ('A')", "'Im Regal' ('4')"]),
        (STOCK_FILE, "sku,Opening stock,Stock ordered\nA,9,4", ["'Opening stock' ('9')"]),
        (STOCK_FILE, "Artikel;Anfangsbestand;Zugang\nA;9;4", ["'Zugang' ('4')"]),
        (DEMAND_FILE, "Voucher No,Thing,date,qty\n7,A,2024-01-01,3", ["'Thing' ('A')"]),
        (DEMAND_FILE, "sku,date,Price,How many\nA,2024-01-01,9.5,3", ["HEADER: 'How many' ('3')."]),
        (DEMAND_FILE, "sku,Due date,Pick date,qty\nA,2024-01-01,2024-01-02,4", ["'Pick date' ("]),
        (DEMAND_FILE, ",sku,qty\n2024-01-01,A,3\n2024-01-02,A,4", ["'column 1' ('2024-01-01'"]),
        (DEMAND_FILE, "sku,step,qty\nA,1,5\nA,2,5\nA,3,5", ["'step' ('1', '2', '3')"]),
        (DEMAND_FILE, "Brand,Thing,Jan,Feb\nX,A,3,4", ["'Brand' ('X'), 'Thing' ('A')"]),
        (OPEN_ORDERS_FILE, "sku,Pos,Rest,due\nA,10,4,2024-01-01", ["'Pos' ('10'), 'Rest' ('4')"]),
    ],
)
def test_otherwise_the_candidates_are_listed_with_their_values(reader, kind, file, candidates):
    said = reader.refusal(file, kind).partition("file.csv")[2]
    assert [one for one in candidates if one not in said] == []
    assert all(value.endswith("HEADER:") for value in re.findall(r"--[a-z-]+ (\S+)", said))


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
    assert "has no dates: export the file with them" in said
    assert "--" not in said.partition("file.csv")[2]
