"""The sheets of an xlsx, xlsb, xls or ods workbook."""

import io
import re
import subprocess
import sys
import zipfile
from html import unescape
from typing import IO, Any

import polars as pl

from schemas import limits
from schemas.errors import RefusedDataError
from tasks.ingest.formats.archives import is_workbook
from tasks.ingest.formats.content import require_workbook_size, whole_content
from tasks.ingest.formats.encoding import Encoding, guess_code_page
from tasks.ingest.formats.grid import NUMBER_CELL_MARK, Grid, sheet_grid
from tasks.ingest.formats.sources import Source

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_DIMENSION = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_BYTES_PER_CELL = 40
_TRIAL_SCRIPT = """
import contextlib, sys, fastexcel
with contextlib.suppress(ImportError, ValueError):  # not every system can limit memory
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
with contextlib.suppress(fastexcel.FastExcelError):  # these are explained by the caller
    book = fastexcel.read_excel(sys.stdin.buffer.read())
    for name in book.sheet_names:
        book.load_sheet(name, header_row=None, dtypes="string")
"""
_EXCEL_95_START = b"\x09\x08\x08\x00\x00\x05\x05\x00"  # the first record of such a workbook
# The five bytes that Windows-1252 leaves undefined are decoded as control characters.
_WESTERN_BYTES = {bytes([n]).decode("cp1252", "ignore") or chr(n): n for n in range(256)}
_FRACTION = r"^-?\d+\.\d+$"
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}  # the formats 0% and 0.00%


def workbook_grids(source: Source, wanted: str | None, chosen_encoding: str | None) -> list[Grid]:
    """The visible sheets, and the one wanted even if it is hidden."""
    import fastexcel

    content = whole_content(source)
    try:
        if not (content.startswith(b"PK") and _is_checked_xlsx(source, content)):
            _try_in_subprocess(source, content)
        book = fastexcel.read_excel(content)
        grids, percentages = [], _percent_cells(content)
        for name in book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if sheet.visible == "visible" or name.casefold() == (wanted or "").casefold():
                cells = _with_percent_signs(_cells(book, sheet), sheet, percentages.get(name, []))
                if _EXCEL_95_START in content and not content.startswith(b"PK"):
                    grids.append(_recoded_grid(source, name, cells, chosen_encoding))
                else:
                    grids.append(sheet_grid(source.name, name, cells))
    except (fastexcel.FastExcelError, zipfile.BadZipFile, RuntimeError, ValueError) as error:
        raise RefusedDataError(
            f"{source.name} can't be opened as a workbook: {str(error).partition(chr(10))[0]}. "
            "If it has a password, save it without one; otherwise export it again."
        ) from None
    return grids


def _recoded_grid(source: Source, sheet: str, cells: pl.DataFrame, chosen: str | None) -> Grid:
    """A sheet of Excel 95, which has a code page in place of Unicode.

    Many programs don't say which, and fastexcel then assumes Windows-1252.
    """
    lines: dict[str, int] = {}
    for line, row in enumerate(cells.iter_rows(), 1):
        lines |= {cell: line for cell in row if cell and not cell.isascii() and cell not in lines}
    if not lines or not set("".join(lines)) <= _WESTERN_BYTES.keys():
        return sheet_grid(source.name, sheet, cells)
    written = [bytes(map(_WESTERN_BYTES.__getitem__, text)) for text in lines]
    encoding = Encoding(chosen) if chosen else guess_code_page(min(lines.values()), written[:500])
    texts = [text.decode(encoding.name, "replace") for text in written]
    cells = cells.with_columns(pl.all().replace(list(lines), texts))
    return encoding.noted_in(sheet_grid(source.name, sheet, cells))


def _cells(book: Any, sheet: Any) -> pl.DataFrame:
    """Every cell as text, so that a column of mixed types loses nothing."""
    if not sheet.width or not sheet.height:
        return pl.DataFrame()
    batch, errors = sheet.to_arrow_with_errors()
    columns = pl.DataFrame(batch).get_columns()
    # A formula's error would otherwise pass for a blank.
    failed: dict[int, list[int]] = {}
    for error in errors.errors if errors else ():
        row, position = error.offset_position
        failed.setdefault(position, []).append(row)
    for position, rows in failed.items():
        columns[position] = columns[position].scatter(rows, "#ERROR")
    cells = pl.DataFrame(columns)
    fractional = [column.name for column in columns if column.str.contains(_FRACTION).any()]
    if not fractional:
        return cells
    # Number cells can be loaded as timestamps and text cells can't. That tells the number 1.234
    # from the text "1.234".
    timestamps = book.load_sheet(sheet.name, header_row=None, skip_rows=0, dtypes="datetime")
    numeric = timestamps.to_polars()
    return cells.with_columns(
        pl.when(pl.col(name).str.contains(_FRACTION) & numeric[name].is_not_null())
        .then(NUMBER_CELL_MARK + pl.col(name))
        .otherwise(name)
        .alias(name)
        for name in fractional
    )


def _with_percent_signs(
    cells: pl.DataFrame, sheet: Any, percentages: list[tuple[str, int]]
) -> pl.DataFrame:
    """Write percentage cells as the sheet shows them: a holding cost of 25% is not one of 0.25."""
    rows: dict[int, list[int]] = {}
    for letters, row in percentages:
        rows.setdefault(_column_number(letters.encode()) - 1, []).append(row - 1)
    for name, column in zip(cells.columns, sheet.selected_columns, strict=False):
        if column.absolute_index in rows:
            number = pl.col(name).str.strip_prefix(NUMBER_CELL_MARK).cast(pl.Float64, strict=False)
            shown = NUMBER_CELL_MARK + (number * 100).round(9).cast(pl.String) + "%"
            is_one = pl.int_range(pl.len()).is_in(rows[column.absolute_index])
            cells = cells.with_columns(pl.coalesce(pl.when(is_one).then(shown), name).alias(name))
    return cells


def _try_in_subprocess(source: Source, content: bytes) -> None:
    """Refuse a workbook that a separate process, with limited memory, fails to open.

    A damaged workbook can make fastexcel ask for so much memory that its process is ended.
    """
    most_bytes = limits.MAX_SHEET_CELLS * _BYTES_PER_CELL
    command = [sys.executable, "-P", "-c", _TRIAL_SCRIPT, str(most_bytes)]
    if subprocess.run(command, input=content, capture_output=True).returncode:
        raise RefusedDataError(
            f"{source.name} can't be opened as a workbook: it is damaged, or has far too many "
            "cells. Export it again, or save the table as CSV."
        )


def _is_checked_xlsx(source: Source, content: bytes) -> bool:
    """Refuse a zipped workbook that exceeds the size limits.

    Returns False if it has no xlsx sheets, as only those can be measured here.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if not is_workbook(names):
            raise RefusedDataError(
                f"{source.name} is a zip file within a packed file. Unzip it, and give its files."
            )
        require_workbook_size(source, sum(member.file_size for member in archive.infolist()))
        sheets = [name for name in names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        for name in sheets:
            with archive.open(name) as sheet:
                _check_extent(source, sheet)
    return bool(sheets)


def _check_extent(source: Source, sheet: IO[bytes]) -> None:
    """Refuse a sheet that spans too many cells.

    The whole rectangle is held in memory, so one stray cell far from the table is enough.
    """
    block = sheet.read(1 << 16)
    stated = _DIMENSION.search(block)
    if stated and _column_number(stated[1]) * int(stated[2]) <= limits.MAX_SHEET_CELLS:
        return
    width = height = 0
    while block:
        if cells := _FILLED_CELL.findall(block):
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
            height = max(height, int(cells[-1][1]))
        if width * height > limits.MAX_SHEET_CELLS:
            raise RefusedDataError(
                f"{source.name} has a sheet of {height:,} rows by {width:,} columns, and the limit "
                f"is {limits.MAX_SHEET_CELLS:,} cells. Delete any stray cells, or save it as CSV."
            )
        following = sheet.read(1 << 22)
        block = following and block[-200:] + following


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _percent_cells(content: bytes) -> dict[str, list[tuple[str, int]]]:
    """The column letters and row number of each cell that shows 0.25 as 25%, by sheet.

    fastexcel doesn't report number formats, so they are read from the XML. The result is empty for
    a workbook that is not xlsx.
    """
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:

        def part(name: str) -> str:
            return archive.read(name).decode(errors="replace") if name in archive.namelist() else ""

        if not (styles := _percent_styles(part("xl/styles.xml"))):
            return {}
        cell = re.compile(rf'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^<>]*? s="(?:{"|".join(styles)})"')
        links = _tags("Relationship", part("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
        return {
            unescape(sheet.get("name", "")): [
                (letters, int(row))
                for letters, row in cell.findall(part(f"xl/{paths.get(sheet.get('id'))}"))
            ]
            for sheet in _tags("sheet", part("xl/workbook.xml"))
        }


def _percent_styles(styles: str) -> list[str]:
    # A per cent sign in quotes or after a backslash is only text, and doesn't scale the number.
    formats = _BUILT_IN_PERCENT_FORMATS | {
        one.get("numFmtId")
        for one in _tags("numFmt", styles)
        if "%" in re.sub(r'"[^"]*"|[\\_].', "", unescape(one.get("formatCode", "")))
    }
    of_cells = _tags("xf", styles.partition("cellXfs")[2].partition("cellXfs")[0])
    return [str(number) for number, one in enumerate(of_cells) if one.get("numFmtId") in formats]


def _tags(name: str, xml: str) -> list[dict[str, str]]:
    found = re.findall(rf"<(?:\w+:)?{name} ([^<>]*)>", xml)
    return [dict(re.findall(r'\b(\w+)="([^"]*)"', attributes)) for attributes in found]
