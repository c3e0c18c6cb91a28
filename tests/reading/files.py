"""Writing the files that people export, and reading them back."""

import csv
import io
import json
import zipfile
from dataclasses import dataclass
from datetime import date
from html import escape

import polars as pl
import pytest

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats import find_sources
from tasks.ingest.table import read

HEADER = ["sku", "date", "quantity"]


@dataclass
class Read:
    values: pl.DataFrame
    raw: list[str]
    findings: list

    @property
    def readable(self):
        return self.values.select(pl.all_horizontal(pl.col("^.*_readable$"))).to_series()

    @property
    def rows(self):
        return self.values.filter(self.readable).select(HEADER).rows()

    @property
    def unreadable(self):
        """{line: the row as read}."""
        rows = zip(self.values["line"], self.raw, self.readable, strict=True)
        return {line: json.loads(raw) for line, raw, readable in rows if not readable}

    @property
    def said(self):
        return " ".join(found.message for found in self.findings if found.outcome != "passed")

    def __getitem__(self, column):
        return self.values[column].to_list()


def read_file(path, kind=DEMAND_FILE, **settings):
    (source,) = find_sources([str(path)], path.parent)
    return read_source(source, kind, **settings)


def read_source(source, kind=DEMAND_FILE, **settings):
    reading = read(source, kind, ReadSettings(**settings))
    chunks = list(reading.chunks)
    raw = [row for chunk in chunks for row in chunk.as_read(range(chunk.values.height))]
    values = pl.concat(chunk.values for chunk in chunks) if chunks else pl.DataFrame()
    return Read(values, raw, reading.findings)


class Reader:
    """Reads text, bytes, a data frame (as Parquet), or {sheet: rows} (as a workbook)."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, content, kind=DEMAND_FILE, name="file.csv", **settings):
        path = self.folder / name
        if isinstance(content, dict):
            content = xlsx(content)
        if isinstance(content, pl.DataFrame):
            content.write_parquet(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, kind, **settings)

    def refusal(self, *arguments, **settings):
        with pytest.raises(RefusedDataError) as refused:
            self(*arguments, **settings)
        assert str(self.folder) in str(refused.value)
        return str(refused.value)


def delimited(rows, separator=",", end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    return text.getvalue()


def xlsx(sheets, hidden=()):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(list(row))
    return _saved(book.save)


def xls(sheets):
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for position, cell in enumerate(row):
                sheet.write(line, position, cell, *[dated] * isinstance(cell, date))
    return _saved(book.save)


def ods(sheets):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for value in row or [None]:
                if isinstance(value, date):
                    cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
                elif isinstance(value, int | float):
                    cell = table.TableCell(valuetype="float", value=value)
                elif value:
                    cell = table.TableCell(valuetype="string")
                    cell.addElement(text.P(text=value))
                else:
                    cell = table.TableCell()
                line.addElement(cell)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return _saved(book.write)


def html(rows):
    cells = ("".join(f"<td>{_escaped(cell)}</td>" for cell in row) for row in rows)
    body = "\n".join(f"<tr>{row}</tr>" for row in cells)
    return f"<html><body><table border=1>{body}</table></body></html>"


def excel_xml(rows):
    def cell(value):
        kind = "Number" if isinstance(value, int | float) else "String"
        return f'<Cell><Data ss:Type="{kind}">{_escaped(value)}</Data></Cell>'

    body = "\n".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    sheet = f'<Worksheet ss:Name="Export"><Table>{body}</Table></Worksheet>'
    return f'<?xml version="1.0"?>\n<Workbook>{sheet}</Workbook>'


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def wide(rows, spell=str, blank=None):
    """Long rows as a sheet with a column per period, in which zeros are blank."""
    cells = {(sku, day): quantity for sku, day, quantity in rows}
    skus, days = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
    body = [[sku, *(cells.get((sku, day)) or blank for day in days)] for sku in skus]
    return [["sku", *map(spell, days)], *body]


def _escaped(cell):
    return "" if cell is None else escape(str(cell))


def _saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()
