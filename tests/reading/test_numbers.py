from datetime import date
from decimal import Decimal

import polars as pl
import pytest

from schemas.inputs import ITEM_FILE
from tests.reading.files import HEADER, delimited


def table(quantities):
    return [HEADER, *(("A", "2024-01-01", quantity) for quantity in quantities)]


def sold(quantities, separator=";"):
    return delimited(table(quantities), separator)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["1,5", "1.234", "1.234.567,25"], [1.5, 1234, 1234567.25]),
        (["1.5", "1,234", "1,234,567.25", "1,23,456"], [1.5, 1234, 1234567.25, 123456]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1 234,5", "1\xa0234", "1\u202f234", "1'234"], [1234.5, 1234, 1234, 1234]),
        (["5-", "(5)", "−5", "- 5", "+5", "1.234,5-"], [-5, -5, -5, -5, 5, -1234.5]),
        (["1e3", "1.5E+2", ".5", "007", "１２"], [1000, 150, 0.5, 7, 12]),
        (["12 pcs", "3 ST", "4 EA", "-"], [12, 3, 4, 0]),
        (["", "NA", "null", "NaN", "2"], [None, None, None, None, 2]),
    ],
)
def test_numbers_are_read_by_the_marks_of_their_column(reader, written, meant):
    read = reader(sold(written))
    assert (read["quantity"], read.unreadable) == (meant, {})


@pytest.mark.parametrize(
    "bad",
    ["many", "inf", "5 kg", "3 boxes", "1k", "$5", "5%", "1.2.3", "12 5", "--5", "#N/A", "2,5"],
)
def test_a_bad_number_in_a_good_column_is_unreadable(reader, bad):
    read = reader(sold(["1.5", "2.5", bad, "4"]))
    assert read["quantity"] == [1.5, 2.5, None, 4]
    assert read.unreadable[4]["quantity"] == bad


@pytest.mark.parametrize(("text", "point", "comma"), [("1.234", 1.234, 1234), ("5,000", 5000, 5)])
def test_a_mark_that_could_be_either_is_refused_until_the_option_settles_it(
    reader, text, point, comma
):
    file = sold(["7", text, "12"])
    refusal = reader.refusal(file)
    assert f"line 3: quantity {text!r}" in refusal
    assert "--decimal" in refusal
    assert reader(file, decimal="point")["quantity"][1] == point
    assert reader(file, decimal="comma")["quantity"][1] == comma


def test_one_value_at_the_end_decides_the_whole_column(reader):
    assert set(reader(sold(["1.234"] * 5000 + ["2,5"]))["quantity"]) == {1234, 2.5}


def test_a_comma_separated_file_has_decimal_points_and_the_run_says_so(reader):
    read = reader(sold(["1,234", "1.125"], ","))
    assert read["quantity"] == [1234, 1.125]
    assert "--decimal" in read.said


def test_prices_beside_the_quantity_show_the_mark(reader):
    assert reader("sku;date;qty;price\nA;2024-01-01;1.234;2,55\n")["quantity"] == [1234]


def test_a_comma_beside_dotted_dates_is_a_decimal_comma(reader):
    assert reader("sku;date;qty\nA;15.01.2024;3,000\n")["quantity"] == [3]
    assert "--decimal" in reader.refusal("sku;date;qty\nA;15.01.2024;3.000\n")


def test_a_workbooks_number_cells_are_not_read_by_its_text_cells_mark(reader):
    read = reader({"Data": table([1.234, "1.234", "2,5", 7, "#DIV/0!", None])})
    assert read["quantity"] == [1.234, 1234, 2.5, 7, None, None]
    assert list(read.unreadable) == [6]


def test_typed_numbers_keep_every_digit(reader):
    frame = pl.DataFrame({"sku": "A", "date": date(2024, 1, 1), "quantity": [0.1 + 0.2, None]})
    assert reader(frame.fill_null(float("nan")))["quantity"] == [0.1 + 0.2, None]
    assert reader(frame.with_columns(quantity=Decimal("1.250")))["quantity"] == [1.25, 1.25]


def test_a_cost_may_have_a_currency(reader):
    read = reader("sku;cost\nA;1.234,50 €\nB;EUR 3\nC;€0,5\n", ITEM_FILE)
    assert read["unit_cost"] == [1234.5, 3, 0.5]
