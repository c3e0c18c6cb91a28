"""Published tables as files for people: CSV, or a workbook."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from schemas.errors import OnhandError, UsageError
from warehouse.database import Database, sql
from warehouse.published import open_published

SHEET_ROWS = 1_048_576
_BATCH_ROWS = 100_000
_WIDEST_COLUMN = 50
_SHARES = ("target", "csl", "fill_rate", "risk", "current_csl", "current_fill_rate")
# A spreadsheet takes CSV text that starts like this for a formula.
FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def check_destination(path: Path, *suffixes: str) -> None:
    """Fail before the work, not after it."""
    if path.suffix.lower() not in suffixes:
        raise UsageError(f"{path} can't be written: give a name ending in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise UsageError(f"{path} can't be written: there is no folder {path.parent}. Make it.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which then takes the place of `path` in one step."""
    draft = path.with_name(f".draft-{os.getpid()}{path.suffix}")
    try:
        draft.touch()
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OnhandError(
            f"{path} can't be written: {error.strerror or error}. Check that its folder has free "
            "space, that you may write there, and that no program has the file open."
        ) from None


def export(database: Database, query: str, path: Path, sheet: str) -> None:
    """Write the rows of an SQL text, in the format that the path ends in."""
    reader = database.connection.sql(query).to_arrow_reader(_BATCH_ROWS)
    empty = pl.DataFrame(reader.schema.empty_table())
    batches = (pl.DataFrame(batch) for batch in reader)
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, empty, batches, sheet)
        else:
            _write_csv(draft, empty, batches)


def write_table(
    rows: pl.DataFrame, path: Path, sheet: str, delimiter: str, verbatim: Sequence[str]
) -> None:
    """Text in the `verbatim` columns is written as it is, even if it looks like a formula."""
    batches = rows.iter_slices(_BATCH_ROWS)
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, rows.clear(), batches, sheet)
        else:
            _write_csv(draft, rows.clear(), batches, delimiter, verbatim)


def export_policies(published: Path, path: Path) -> None:
    with open_published(published) as database:
        export(database, sql("policy_sheet"), path, "Policies")


def _write_csv(
    path: Path,
    empty: pl.DataFrame,
    batches: Iterator[pl.DataFrame],
    delimiter: str = ",",
    verbatim: Sequence[str] = (),
) -> None:
    as_text = pl.col(pl.String).exclude(verbatim).str.replace(FORMULA, "'$1")
    with path.open("wb") as file:
        empty.write_csv(file, separator=delimiter)
        for batch in batches:
            batch.with_columns(as_text).with_columns(pl.col(pl.String).replace("", None)).write_csv(
                file, include_header=False, separator=delimiter, float_scientific=False
            )


def _write_workbook(
    path: Path, empty: pl.DataFrame, batches: Iterator[pl.DataFrame], name: str
) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    book = Workbook(path, {"constant_memory": True, "use_zip64": True})
    sheet, line = None, SHEET_ROWS
    for batch in batches:
        for row in batch.iter_rows():
            if line == SHEET_ROWS:
                sheet, line = _add_sheet(book, name, batch), 1
            assert sheet is not None
            for column, value in enumerate(row):
                # `write` would turn text into formulas and links.
                write = sheet.write_string if isinstance(value, str) else sheet.write
                if value is not None and value != "":
                    write(line, column, value)
            line += 1
    if sheet is None:
        _add_sheet(book, name, empty)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _add_sheet(book: Any, name: str, sample: pl.DataFrame) -> Any:
    """A sheet with its headings, and columns as wide as the sample needs."""
    number = len(book.worksheets()) + 1
    sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
    heading = book.add_format({"bold": True, "bottom": 1})
    for place, column in enumerate(sample):
        width = len(column.name) + 3
        if column.dtype == pl.String:
            shape = "@"
            width = max([width, *(column.str.len_chars().drop_nulls().top_k(1) + 2)])
        elif column.name in _SHARES:
            shape = "0.0%"
        else:
            shape = "#,##0.00" if column.dtype.is_float() else "General"
        style = book.add_format({"num_format": shape})
        sheet.set_column(place, place, min(max(width, 12), _WIDEST_COLUMN), style)
        sheet.write_string(0, place, column.name, heading)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, 0, sample.width - 1)
    return sheet
