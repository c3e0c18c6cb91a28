"""Each form of one catalogue gives what its clean file gives."""

import csv
import gzip
import io
import random
from datetime import date, datetime, time, timedelta

import polars as pl
import pytest

from tests.reading.files import HEADER, delimited, excel_xml, html, ods, wide, xls, xlsx
from tests.reading.whole import demand_from

CODES = ["00123", "1E5", "NA", "85123a", "85123A", 'Tür, 6" groß']
MONTHS = [date(2023 + month // 12, month % 12 + 1, 1) for month in range(14)]
ROWS = [
    (sku, day, [0, 3, 1250.5, 0, 17, -2, 1][(3 * item + month) % 7])
    for item, sku in enumerate(CODES)
    for month, day in enumerate(MONTHS)
]
TABLE = [HEADER, *ROWS]
CLEAN = delimited(TABLE)


def spelled(header=HEADER, day=str, number=str):
    return [header, *((sku, day(when), number(quantity)) for sku, when, quantity in ROWS)]


def german(number):
    digits = f"{abs(number):,.3f}".translate(str.maketrans(",.", ".,"))
    return digits + "-" * (number < 0)


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def invoice_lines():
    """No line is of the size of a return, which would then be taken to reverse it."""
    lines = [
        (536365, sku, "Ring, brass\n2 mm", part, datetime.combine(day, time(8 + half, 26)), 2.55)
        for sku, day, quantity in ROWS
        for half, part in enumerate((quantity - 0.25, 0.25) if quantity > 0 else (quantity, 0))
    ]
    header = ["InvoiceNo", "StockCode", "Description", "Quantity", "InvoiceDate", "UnitPrice"]
    return delimited([header, *lines])


def sap_list():
    rows = spelled(["Material", "Buchungsdatum", "Menge"], "{:%d.%m.%Y}".format, german)
    header, *lines = ("|" + "|".join(f"{cell:>16}" for cell in row) + "|" for row in rows)
    rule = "-" * 52
    page = [rule, header, f"|{rule}|"]
    total = f"|{'*':16}|{'':16}|{'9.999,000':>16}|"
    return "\r\n".join(["Materialbelegliste", "", *page, *lines[:40], *page, *lines[40:], total])


def printed_report():
    titles = [["Sales by item, 2023"], ["Item:", "all", "Date:", "2024-03-01"], []]
    foot = [["Total", "", 99], [], ["Printed on 2024-03-01"]]
    return delimited([*titles, *TABLE[:9], [""] * 3, *TABLE[9:], *foot])


def pivot_table():
    header, *body = wide(ROWS[::-1], "{:%b-%y}".format)
    totals = ["Grand Total", *[99] * len(header)]
    body = [[*row, 99] for row in body]
    return [
        ["Sum of Qty", "Column Labels"],
        [],
        ["Row Labels", *header[1:], "Total"],
        *body,
        totals,
    ]


FRAME = pl.DataFrame(
    ROWS, {"sku": pl.String, "date": pl.Date, "quantity": pl.Float64}, orient="row"
)
FORMS = {
    "tabs.tsv": lambda: delimited(TABLE, "\t"),
    "bars.txt": lambda: delimited(TABLE, "|"),
    "semicolons.csv": lambda: delimited(spelled(number=german), ";", "\r\n"),
    "declared-separator.csv": lambda: "sep=~\n" + delimited(TABLE, "~"),
    "all-quoted.csv": lambda: delimited(TABLE, quoting=csv.QUOTE_ALL),
    "old-mac.csv": lambda: delimited(TABLE, end="\r"),
    "no-last-line-end.csv": lambda: CLEAN.rstrip(),
    "trailing-separators.csv": lambda: CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "padded.csv": lambda: delimited(spelled([" SKU ", "Date", "QTY"], " {} ".format, "{} ".format)),
    "bom.csv": lambda: CLEAN.encode("utf-8-sig"),
    "utf-16.txt": lambda: delimited(TABLE, "\t", "\r\n").encode("utf-16"),
    "utf-16-unmarked.txt": lambda: CLEAN.encode("utf-16-be"),
    "windows.csv": lambda: CLEAN.encode("cp1252"),
    "packed.csv.gz": lambda: gzip.compress(CLEAN.encode("utf-16")),
    "typed.parquet": lambda: parquet(FRAME),
    "text.parquet": lambda: parquet(FRAME.cast(pl.String)),
    "packed.parquet.gz": lambda: gzip.compress(parquet(FRAME)),
    "wide.parquet": lambda: parquet(FRAME.pivot("date", index="sku")),
    "book.xlsx": lambda: xlsx({"Notes": [["Exported monthly"]], "Data": TABLE}),
    "book.xls": lambda: xls({"Data": TABLE}),
    "book.ods": lambda: ods({"Data": TABLE}),
    "book-named.csv": lambda: xlsx({"Data": TABLE}),
    "really-tabs.xls": lambda: delimited(TABLE, "\t"),
    "really-html.xls": lambda: html(TABLE),
    "really-xml.xls": lambda: excel_xml(TABLE),
    "titles-and-totals.csv": printed_report,
    "invoice-lines.csv": invoice_lines,
    "sap-list.txt": lambda: sap_list().encode("cp1252"),
    "day-first.csv": lambda: delimited(spelled(day="{:%d/%m/%Y}".format)),
    "month-first.csv": lambda: delimited(spelled(day="{0.month}/1/{0:%y}".format)),
    "serials.xlsx": lambda: xlsx(
        {"A": spelled(day=lambda d: d.toordinal() - 693594, number=float)}
    ),
    "year-and-month.csv": lambda: delimited(
        [["Item", "Year", "Month", "Units"], *((s, d.year, d.month, q) for s, d, q in ROWS)]
    ),
    "wide.csv": lambda: delimited(wide(ROWS, "{:%Y%m}".format)),
    "wide-dates.xlsx": lambda: xlsx({"Plan": wide(ROWS, lambda day: day)}),
    "wide-two-headers.csv": lambda: delimited(
        [["", 2023, *[""] * 11, 2024, ""], *wide(ROWS, "{:%b}".format)]
    ),
    "pivot.xlsx": lambda: xlsx({"Pivot": pivot_table()}),
}
END_TO_END = [
    *("semicolons.csv", "packed.csv.gz", "typed.parquet", "book.xls", "book.ods", "pivot.xlsx"),
    *("really-html.xls", "titles-and-totals.csv", "invoice-lines.csv", "sap-list.txt"),
    *("day-first.csv", "wide.csv"),
]


@pytest.mark.parametrize("name", FORMS)
def test_every_form_reads_as_the_clean_rows(reader, name):
    read = reader(FORMS[name](), name=name)
    assert read.unreadable == {}
    summed = read.values.group_by("sku", "date").agg(pl.sum("quantity"))
    assert sorted(summed.rows()) == sorted(ROWS)


def test_forms_give_the_same_demand_as_the_clean_file(summed):
    def demand(name, content):
        path = summed.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return demand_from(summed, path)

    clean = demand("clean.csv", CLEAN)
    assert set(clean["sku"]) == set(CODES)
    for name in END_TO_END:
        assert demand(name, FORMS[name]()).equals(clean), name


def test_invoice_lines_give_one_history_as_parquet_as_monthly_files_and_as_a_workbook(summed):
    pick, start = random.Random(0), datetime(2011, 10, 3)
    # The last file has only 1 to 9 December, so none of its dates shows the order by itself.
    moments = sorted(start + timedelta(minutes=pick.randrange(68 * 1440)) for _ in range(600))
    rows = [(pick.choice(CODES), when, pick.choice([1, 2, 2.5, 12, -1])) for when in moments]
    lines = pl.DataFrame(rows, FRAME.schema | {"date": pl.Datetime("us")}, orient="row")
    typed, book, monthly = summed.folder / "all.parquet", summed.folder / "all.xlsx", []
    lines.write_parquet(typed)
    book.write_bytes(xlsx({"Lines": [HEADER, *rows]}))
    for (month,), part in lines.group_by(pl.col("date").dt.month(), maintain_order=True):
        text = part.write_csv(separator=";", decimal_comma=True, datetime_format="%d/%m/%Y %H:%M")
        monthly.append(summed.write(f"{month}.csv", text))
    demand = demand_from(summed, typed, period="week")
    assert set(demand["sku"]) == set(CODES)
    for files in ([book], monthly):
        assert demand_from(summed, *files, period="week").equals(demand)
