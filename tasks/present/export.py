"""Published tables as files for people: CSV, or a workbook."""

from collections.abc import Iterable, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from schemas.errors import UsageError
from tasks.present.terminal import Line
from tasks.runtime.findings import counted
from tasks.runtime.outputs import Outputs, replacing
from warehouse.database import Database, sql
from warehouse.published import open_published

SHEET_ROWS = 1_048_576
_BATCH_ROWS = 100_000
_WIDEST_COLUMN = 50
_SHARES = ("target", "csl", "fill_rate", "risk", "risk_after_order")
# A spreadsheet takes CSV text that starts like this for a formula.
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def check_destination(path: Path, *suffixes: str) -> None:
    """Check that the file can be written, so that a bad name fails before any work is done."""
    if path.suffix.lower() not in suffixes:
        raise UsageError(f"{path} can't be written: give a name ending in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise UsageError(f"{path} can't be written: there is no folder {path.parent}. Make it.")


class Sheet(NamedTuple):
    name: str
    columns: pl.DataFrame  # with no rows
    batches: Iterable[pl.DataFrame]

    @classmethod
    def of(cls, name: str, rows: pl.DataFrame) -> "Sheet":
        return cls(name, rows.clear(), rows.iter_slices(_BATCH_ROWS))

    @classmethod
    def of_query(cls, name: str, database: Database, query: str) -> "Sheet":
        """The rows are streamed, so write the sheet before running another query."""
        reader = database.connection.sql(query).to_arrow_reader(_BATCH_ROWS)
        return cls(name, pl.DataFrame(reader.schema.empty_table()), map(pl.DataFrame, reader))


def export(
    database: Database,
    query: str,
    path: Path,
    sheet: str,
    more: Iterable[Sheet] = (),
    outputs: Outputs | None = None,
) -> None:
    """Write the rows of an SQL text, in the format that the path ends in.

    A workbook gets `more` sheets after them. With `outputs`, the file waits for their commit.
    """
    _write(path, Sheet.of_query(sheet, database, query), more, outputs)


def write_table(
    rows: pl.DataFrame, path: Path, sheet: str, delimiter: str, verbatim: Sequence[str]
) -> None:
    """Text in the `verbatim` columns is written as it is, even if it looks like a formula."""
    _write(path, Sheet.of(sheet, rows), (), None, delimiter, verbatim)


def formula_warning(rows: pl.DataFrame, path: Path, verbatim: Sequence[str]) -> list[Line]:
    """What to say if `write_table` leaves codes that look like formulas in a text file."""
    found = sum(int(rows[code].str.contains(_FORMULA).sum()) for code in verbatim)
    if not found or is_workbook(path):
        return []
    text = f"{counted(found, 'code')} that a spreadsheet would run as a formula, unlike in .xlsx"
    return [("Warning", text)]


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def export_policies(published: Path, path: Path) -> None:
    with open_published(published) as database:
        export(database, sql("policy_sheet"), path, "Policies")


def _write(
    path: Path,
    first: Sheet,
    more: Iterable[Sheet],
    outputs: Outputs | None,
    delimiter: str = ",",
    verbatim: Sequence[str] = (),
) -> None:
    with replacing(path, outputs) as draft:
        if is_workbook(path):
            _write_workbook(draft, chain([first], more))
        else:
            _write_csv(draft, first, delimiter, verbatim)


def _write_csv(path: Path, sheet: Sheet, delimiter: str, verbatim: Sequence[str]) -> None:
    as_text = pl.col(pl.String).exclude(verbatim).str.replace(_FORMULA, "'$1")
    with path.open("wb") as file:
        sheet.columns.write_csv(file, separator=delimiter)
        for batch in sheet.batches:
            batch.with_columns(as_text).with_columns(pl.col(pl.String).replace("", None)).write_csv(
                file, include_header=False, separator=delimiter, float_scientific=False
            )


def _write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    options = {
        "constant_memory": True,
        "use_zip64": True,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd",
    }
    book = Workbook(path, options)
    for sheet in sheets:
        _write_sheet(book, sheet)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _write_sheet(book: Any, sheet: Sheet) -> None:
    """Rows that don't fit continue in further sheets, numbered from 2."""
    names = chain([sheet.name], (f"{sheet.name[:27]} {number}" for number in count(2)))
    page, line = None, SHEET_ROWS
    for batch in sheet.batches:
        for row in batch.iter_rows():
            if line == SHEET_ROWS:
                page, line = _add_sheet(book, next(names), batch), 1
            assert page is not None
            for column, value in enumerate(row):
                # `write` would turn text into formulas and links.
                write = page.write_string if isinstance(value, str) else page.write
                if value is not None and value != "":
                    write(line, column, value)
            line += 1
    if page is None:
        _add_sheet(book, sheet.name, sheet.columns)


def _add_sheet(book: Any, name: str, sample: pl.DataFrame) -> Any:
    """A sheet with its headings, and columns as wide as the sample needs."""
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bottom": 1})
    for place, column in enumerate(sample):
        width = len(column.name) + 3
        if column.dtype == pl.String:
            shape = "@"
            width = max([width, *(column.str.len_chars().drop_nulls().top_k(1) + 2)])
        elif column.name.removeprefix("current_") in _SHARES:
            shape = "0.0%"
        else:
            shape = "#,##0.00" if column.dtype.is_float() else "General"
        style = book.add_format({"num_format": shape})
        sheet.set_column(place, place, min(max(width, 12), _WIDEST_COLUMN), style)
        sheet.write_string(0, place, column.name, heading)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, 0, sample.width - 1)
    return sheet
