"""Lines, quotes and encodings."""

from datetime import date

import polars as pl
import pytest

from tasks.ingest.formats import delimited as delimited_module
from tasks.ingest.formats import detect as formats
from tasks.ingest.table import converter, reading
from tests.reading.files import HEADER, delimited, ods, wide, xls, xlsx

DAY = date(2024, 1, 1)
AWKWARD = (
    "Report\n\nsku,note,date,qty\n"
    'A,"two\nlines, and ""quotes""",2024-01-01,1\n'
    "\n"
    'B,6" pipe,2024-01-01,2\n'
    "C,short\n"
    "D,,2024-01-01,4,5\n"
    'E,"never closed,2024-01-01,5\n'
    'F, "spaced, out",2024-01-01,6\n'
    'G,",2024-01-01,7\n'
    'H,",2024-01-01,8\n'
)


def test_lines_are_physical_and_ragged_ones_are_set_aside(reader):
    read = reader(AWKWARD)
    assert read["line"] == [4, 7, 8, 9, 10, 11, 12, 13]
    assert [(sku, quantity) for sku, _, quantity in read.rows] == [
        *[("A", 1), ("B", 2), ("E", 5), ("F", 6), ("G", 7), ("H", 8)]
    ]
    assert read.unreadable == {8: {"line": "C,short"}, 9: {"line": "D,,2024-01-01,4,5"}}


@pytest.mark.parametrize("block", [61, 1000])
def test_the_size_of_a_block_changes_nothing(reader, monkeypatch, block):
    file = AWKWARD + AWKWARD.partition("qty\n")[2] * 7
    whole = reader(file)
    monkeypatch.setattr(delimited_module, "_BLOCK_CHARACTERS", block)
    monkeypatch.setattr(delimited_module, "_MOST_LINES_IN_A_ROW", 3)
    monkeypatch.setattr(reading, "_KEPT_BYTES", 0)
    in_blocks = reader(file)
    assert in_blocks.values.equals(whole.values)
    assert (in_blocks.raw, in_blocks.findings) == (whole.raw, whole.findings)


def test_records_and_wide_rows_keep_their_numbers_across_chunks(reader, monkeypatch):
    monkeypatch.setattr(formats, "CHUNK_ROWS", 4)
    monkeypatch.setattr(converter, "CHUNK_ROWS", 4)
    frame = pl.DataFrame({"sku": "A", "date": DAY, "quantity": range(1, 11)})
    assert reader(frame)["line"] == list(range(1, 11))
    rows = [(f"P{line}", date(2024, month, 1), line) for line in range(2, 9) for month in (1, 2)]
    read = reader(delimited(wide(rows)))
    assert (sorted(read.rows), read["line"]) == (rows, read["quantity"])


@pytest.mark.parametrize("book", [xlsx, xls, ods])
def test_a_sheets_lines_are_its_row_numbers(reader, book):
    rows = [[], [], [None, "Sales"], [None, *HEADER], [None, "A", DAY, 1], [], [None, "B", DAY, 2]]
    assert reader(book({"Data": rows}))["line"] == [5, 7]


def test_merged_html_cells_keep_their_columns(reader):
    page = (
        "<table><tr><th colspan=3>Sales<tr><th>sku<th>date<th>qty"
        "<tr><td rowspan=2>A&amp;B<td>2024-01-01<td>1<tr><td>2024-01-01<td>&nbsp;2</table>"
    )
    assert reader(page).rows == [("A&B", DAY, 1), ("A&B", DAY, 2)]


def coded(codes):
    return delimited([HEADER, *((code, DAY, 1) for code in codes)])


def test_western_text_is_read_as_such_and_the_run_says_so(reader):
    codes = ["Größe", "Crème brûlée", "Niño", "Ø 12 m²", "Ação", "5 €"]
    read = reader(coded(codes).encode("cp1252"))
    assert read["sku"] == codes
    assert "Read as cp1252, so line 2 has 'Größe'" in read.said


@pytest.mark.parametrize(
    ("encoding", "code"),
    [("cp1250", "Łożysko kulkowe"), ("cp1251", "Подшипник"), ("cp1253", "Ρουλεμάν"),
     ("cp1254", "Cıvata başı"), ("cp932", "ボルト"), ("cp949", "볼트")],
)  # fmt: skip
def test_codes_in_another_code_page_need_the_option(reader, encoding, code):
    file = coded(["A", code]).encode(encoding)
    refusal = reader.refusal(file)
    assert "line 3" in refusal
    assert "--encoding" in refusal
    assert reader(file, encoding=encoding)["sku"] == ["A", code]
    assert reader(coded([code]), encoding=encoding)["sku"] == [code]


def test_another_code_page_in_an_unused_column_is_only_a_warning(reader):
    read = reader("sku,date,qty,note\nA,2024-01-01,1,Подшипник\n".encode("cp1251"))
    assert read.rows == [("A", DAY, 1)]
    assert "--encoding" in read.said


def test_a_stray_byte_does_not_spoil_utf8(reader):
    read = reader(coded(["Tür", "Öl"]).encode() + "Fuß,2024-01-01,1\n".encode("cp1252"))
    assert read["sku"] == ["Tür", "Öl", "Fuß"]
    assert "stray bytes" in read.said
