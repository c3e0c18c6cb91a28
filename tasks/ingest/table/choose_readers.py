"""Choose the reader for each field of a table, from its declaration and its header."""

import re

from schemas.inputs import InputColumn
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats.grid import Grid
from tasks.ingest.header_names import period_named
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.values import column_readers
from tasks.ingest.values.dates import DateColumn
from tasks.ingest.values.numbers import (
    CURRENCY,
    PIECES,
    CostColumn,
    Hints,
    NumberColumn,
    StockColumn,
    mark_shown_by,
)
from tasks.ingest.values.shelf_lives import shelf_life_column
from tasks.ingest.values.weekdays import weekdays_column

_DOTTED_DATE = re.compile(r"\d\d\.\d\d\.\d{4}\b")


def reader_for(
    column: InputColumn, grid: Grid, layout: HeaderMap, settings: ReadSettings, hints: Hints
) -> column_readers.ColumnReader:
    is_history = layout.kind.is_history
    position = layout.columns.get(column.name)
    header = "" if position is None else layout.title(position)
    match column.kind:
        case "code" if column.name == "location":
            return column_readers.LocationColumn(grid.guessed_encoding)
        case "code":
            return column_readers.CodeColumn(grid.guessed_encoding)
        case "text":
            return column_readers.TextColumn()
        case "date":
            return DateColumn(
                settings.date_format,
                period_named(header),
                is_history=is_history,
                may_be_numbered=bool(layout.kind.wide),
                first_date=settings.first_date,
            )
        case "number" if column.name == "on_hand" and not layout.added.get("on_hand"):
            return StockColumn(settings.decimal, hints, settings.blank_cells)
        case "number":
            unit = PIECES if column.counts_units else CURRENCY
            return NumberColumn(
                column.name, settings.decimal, hints, is_history=is_history, unit=unit
            )
        case "cost":
            return CostColumn(column.name, settings.decimal, hints, header)
        case "flag" if column.any_text_is_true:
            return column_readers.flag_column()
        case "flag":
            return column_readers.availability_column(header)
        case "weekdays":
            return weekdays_column()
        case "target":
            return column_readers.TargetColumn()
        case "duration":
            match = layout.named_by.get(column.name)
            is_life = column.name == "shelf_life"
            reader = shelf_life_column if is_life else column_readers.duration_column
            return reader(match.unit if match else None)


def number_hints(grid: Grid, layout: HeaderMap) -> Hints:
    """The decimal mark that the prices in the first rows suggest, or else the format."""
    labels = {layout.columns.get(name) for name in ("date", *layout.kind.names_of("code", "text"))}
    rows = [row.cells for row in grid.head if row.line > layout.header.line]
    cells = (cell for row in rows for n, cell in enumerate(row[:50]) if n not in labels)
    # A workbook's number cells always have a point, so only a comma shows a cell to be text.
    shown = mark_shown_by(cell for cell in cells if "," in cell or not grid.sheet)
    dotted = any(_DOTTED_DATE.match(cell) for row in rows for cell in row[:50])
    return Hints(shown or ("point" if grid.decimal_point_is_usual else None), dotted)
