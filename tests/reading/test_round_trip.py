"""Seeded tests: forms in any combination, and files damaged at random."""

import csv
import gzip
import random
from datetime import date, timedelta

import polars as pl
import pytest

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE, KINDS
from tasks.ingest.formats.grid import UnclearError
from tasks.ingest.values.date_parsing import readings, without_time
from tasks.ingest.values.dates import DateColumn
from tasks.ingest.values.numbers import Hints, NumberColumn
from tests.reading.files import HEADER, delimited, excel_xml, html, ods, wide, xls, xlsx, zipped
from tests.reading.shapes import SHAPES, Words

SEEDS = 6
CODES = ["00123", "1E5", "NA", "85123a", "85123A", "Tür", "A,B;C", '6" nail', "45000", "2024-01"]
HEADERS = [
    HEADER,
    ["unique_id", "ds", "y"],
    ["MATNR", "BUDAT", "MENGE"],
    ["Artículo", "Fecha", "Cantidad"],
    ["Référence", "Date", "Qté"],
]
DAYS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%y", "%m/%d/%y 11:30 PM"]
SPELLINGS = {
    "day": [*DAYS, "%Y-%m-%dT23:30:00-08:00", "serial"],
    "week": [*DAYS, "%G-W%V", "KW %V/%G", "%G%V"],
    "month": [*DAYS, "%Y%m", "%b-%y", "%B %Y", "%m/%Y"],
}


def history(pick):
    """Long enough that the dates leave no doubt."""
    period, steps = pick.choice(list(SPELLINGS)), range(pick.randint(16, 20))
    monday = date(2019, 1, 7) + timedelta(weeks=pick.randrange(250))
    if period == "month":
        months = (monday.month + step for step in steps)
        days = [date(monday.year + month // 12, month % 12 + 1, 1) for month in months]
    else:
        days = [monday + timedelta(step * (7 if period == "week" else 1)) for step in steps]
    amounts = [0, 0, 0, 1, 2, 40, -3, 1234, 2.5, 0.125, 1.375, -1500.25]
    rows = [(sku, day, pick.choice(amounts)) for sku in pick.sample(CODES, 3) for day in days]
    rows[0] = (*rows[0][:2], 7.5)  # shows the decimal mark
    return period, rows


def exported(pick, period, rows, shape=None):
    """The file, and the settings that it needs."""
    spelling = pick.choice(SPELLINGS[period])
    marks = str.maketrans(",.", pick.choice([",.", ".,", " ,", "'."]))
    digits = pick.choice(["{:g}", "{:,g}", "{:,.3f}", "{:,.4f}"])
    minus = pick.choice(["-{}", "{}-", "({})"])
    container = pick.choice([delimited] * 12 + [xlsx, xls, ods, html, excel_xml])
    typed = container in (xlsx, xls, ods) and pick.random() < 0.5

    def day(when):
        if spelling == "serial":
            return when.toordinal() - date(1899, 12, 30).toordinal()
        return when if typed else when.strftime(spelling)

    def number(amount):
        text = digits.format(abs(amount)).translate(marks)
        return amount if typed else minus.format(text) if amount < 0 else text

    header = [pick.choice([str, str.upper, str.lower])(name) for name in pick.choice(HEADERS)]
    if shape:
        table, settings = SHAPES[shape](pick, rows, Words(*header, period, day, number))
        titles = pick.choice([[], [["Sales, by item"], []]])
        return saved(pick, container, [*titles, *table]), settings
    rows = pick.sample(rows, len(rows))
    if pick.random() < 0.4:
        periods, *body = wide(rows, day)
        header = [header[0], *periods[1:], "Total"]
        body = [[sku, *(cell and number(cell) for cell in cells), 99] for sku, *cells in body]
        total = ["Total", *[99] * (len(header) - 1)]
    else:
        order = pick.sample(range(4), 4)
        lines = [(sku, day(when), number(amount), "two\nlines") for sku, when, amount in rows]
        lines = [[*header, "Remark"], *lines, ["Total", None, 99, None]]
        header, *body, total = ([line[position] for position in order] for line in lines)
    body.insert(pick.randrange(len(body)), pick.choice([[], [None] * len(header), header]))
    titles = pick.choice([[], [["Sales, by item"], []], [["Date:", "2024-05-06"]]])
    return saved(pick, container, [*titles, header, *body, *[total] * pick.randrange(2)]), {}


def saved(pick, container, table):
    if container in (xlsx, xls, ods):
        return container({"Data": table})
    if container is delimited:
        quoting = pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        text = delimited(table, pick.choice(",;\t|"), pick.choice(["\n", "\r\n"]), quoting)
    else:
        text = container(table)
    content = text.encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    packed = gzip.compress(content, mtime=0), zipped({"export.csv": content})
    return pick.choice(packed) if pick.random() < 0.3 else content


@pytest.mark.parametrize("seed", range(150))
def test_any_combination_of_forms_reads_back_as_it_was_written(reader, seed):
    pick = random.Random(seed)
    period, rows = history(pick)
    read = reader(exported(pick, period, rows)[0])
    assert read.unreadable == {}
    assert sorted(read.rows) == sorted(rows)


@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape_reads_back_in_any_form(reader, shape):
    for seed in range(SEEDS):
        pick = random.Random(f"{shape} {seed}")
        period, rows = history(pick)
        if shape == "row per unit":
            rows = [(sku, day, pick.randint(1, 3)) for sku, day, _ in rows]
        file, settings = exported(pick, period, rows, shape)
        read = reader(file, **settings)
        assert read.unreadable == {}, seed
        sums = read.values.group_by("sku", "date").agg(pl.sum("quantity"))
        assert sorted(sums.rows()) == sorted(rows), seed


SCRAPS = [
    *"0123456789" * 2,
    *"-/.,;:\t\"'()%+ eEWT\0\x1f€٣²",
    *("2024", "0000", "9999", "31", "13", "1" * 30, "Jan", "KW", "NA", "Total", "sku", "date"),
]


def scrap(pick):
    return "".join(pick.choices(SCRAPS, k=pick.randint(0, 8)))


def mutated(pick, text):
    cut = pick.randrange(len(text) + 1)
    return text[:cut] + pick.choice([*SCRAPS, ""]) + text[cut + pick.randrange(2) :]


def test_no_text_breaks_the_date_parser():
    pick, found = random.Random(0), 0
    spellings = sorted({spelling for some in SPELLINGS.values() for spelling in some})
    texts = [mutated(pick, f"{date(2024, 2, 5):{pick.choice(spellings)}}") for _ in range(20_000)]
    for text in without_time(pl.Series(texts + [scrap(pick) for _ in range(20_000)])):
        days = readings(text).values()
        assert all(isinstance(day, date) for day in days)
        found += bool(days)
    assert 2_000 < found < 30_000


@pytest.mark.parametrize("kind", ["date", "number"])
def test_any_column_is_read_or_refused_and_no_value_turns_blank(kind):
    pick, settled = random.Random(1), 0
    usual = ["01/02/2024", "01/02/24", "202405", "Jan-24", "24-01-05", "1.234", "1,234.5", "5-"]
    for _ in range(300):
        start = pick.choice(usual)
        cells = pl.Series([mutated(pick, start) for _ in range(pick.randint(1, 6))])
        if kind == "date":
            column = DateColumn(None, pick.choice([None, "week", "day"]), is_history=True)
        else:
            column = NumberColumn("quantity", None, Hints(), is_history=True)
        column.survey(cells, pl.Series(range(cells.len())))
        try:
            column.settle()
        except UnclearError as error:
            assert "--d" in str(error)
            continue
        read = column.convert(cells)
        blank = cells.filter(read[""].is_null() & read.get("_readable", True))
        assert not blank.str.contains("[1-9]").any()
        settled += 1
    assert settled > 150


def damaged(pick, content):
    content = bytearray(content)
    for _ in range(pick.choice([1, 3, 20])):
        cut = pick.randrange(min(len(content), pick.choice([60, 10**9])) + 1)
        insert = pick.choice([scrap(pick).encode(), b"\n", b"", pick.randbytes(2)])
        content[cut : cut + pick.choice([0, len(insert), 9])] = insert
    return bytes(content)


def jumbled(pick):
    words = [*HEADER, "location", "lead_time", "year", "on hand", "2024-01", "2024-02", "", "", "1"]
    words += [
        "2024",
        "Jan",
        "Feb",
        "week 1",
        "week 2",
        "month",
        "day",
        "Item: A",
        "Total A",
        "order",
    ]
    width = pick.randint(1, 5)
    rows = [pick.sample(words, width) for _ in range(pick.randint(1, 4))]
    rows = [HEADER[:width] + row[3:] if pick.random() < 0.3 else row for row in rows]
    return pick.choice([delimited, html])(rows)


@pytest.mark.parametrize("seed", range(4))
def test_any_file_is_read_or_refused_by_name(reader, seed):
    pick, outcomes = random.Random(seed), set()
    for _ in range(60):
        if seed % 2:
            file = jumbled(pick)
            settings = pick.choice(
                [
                    {},
                    {"first_date": "2024-01"},
                    {"shape": "row-per-unit"},
                    {"shape": "column-per-item"},
                ]
            )
        else:
            file, settings = exported(pick, *history(pick), pick.choice([None] * 4 + list(SHAPES)))
            file = damaged(pick, file)
        try:
            reader(file, pick.choice([DEMAND_FILE, pick.choice(KINDS)]), **settings)
            outcomes.add("read")
        except RefusedDataError as error:
            assert "file.csv" in str(error)
            assert not isinstance(error.__context__, pl.exceptions.PolarsError)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
