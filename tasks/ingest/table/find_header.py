"""Find the header of a grid, which may be one row or several consecutive rows."""

import re
from collections.abc import Iterator

from schemas.inputs import DEMAND_FILE, InputKind
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats.grid import Grid, Row
from tasks.ingest.header_names import compact, is_listed, known_name_count, matches
from tasks.ingest.table.header_map import HeaderMap, map_header, ranked
from tasks.ingest.table.multi_row_header import is_unit_note, is_year, join_header_rows
from tasks.ingest.table.period_columns import are_consecutive, header_pattern, is_period

_ROWS_TO_TRY = 50
_MAX_HEADER_HEIGHT = 4
_NUMBER = re.compile(r"[-+(]?[0-9][0-9.,' ]*[-)%]?")
_DATE = re.compile(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}\b")


def find_layout(grid: Grid, kind: InputKind, settings: ReadSettings) -> HeaderMap:
    """The layout under the likeliest header. It may be incomplete: see `require_usable`."""
    rows = [row for row in grid.head if any(row.cells)][:_ROWS_TO_TRY] or [Row(1, [])]

    def layout_under(header: Row, start: int) -> HeaderMap:
        """The layout that results if this row is the header."""
        is_first = all(header.filled > row.filled for row in rows[:start])
        layout = map_header(header, kind, settings, is_first=is_first)
        # A row of data can look like a header: one cell may read "Item", and another be a date.
        is_plain = not layout.periods or len(layout.periods) > header.filled / 2
        is_sure = not layout.missing and ((is_first and is_plain) or len(layout.columns) > 2)
        # A code such as "SKU_1" only has a header's word in it.
        is_sure &= bool(layout.periods) or any(map(is_listed, layout.named_by.values()))
        only_counts = not layout.columns and all(map(str.isdigit, layout.periods.values()))
        looks_like_data = is_data(header) or bool(layout.numbers and only_counts and not is_first)
        layout.is_data = not is_sure and not header.parts and looks_like_data
        return layout

    best = layout_under(rows[0], 0)
    for start, row in enumerate(rows[1:], 1):
        # Most rows need not be tried. A usable header can be beaten only by a row that names the
        # item column, and a header with two known columns only by a row with some known header.
        may_be_beaten = not _layout_score(best)[0] and (
            best.is_data or len(best.columns) < 2 or known_name_count(row.cells)
        )
        if may_be_beaten or ranked(row, kind.label, kind, settings):
            best = max(best, layout_under(row, start), key=_layout_score)
    choices = filter(None, (settings.choice(kind, column.name) for column in kind.columns))
    named = {compact(header) for choice in choices for header in choice.headers}

    def title_score(title: str) -> int:
        return 2 * (compact(title) in named) + any(map(is_listed, matches(title, kind).values()))

    for start, end in _multi_row_candidates(rows, rows.index(best.header)):
        layout = layout_under(join_header_rows(rows[start:end], title_score), start)
        if _is_better(layout, best):
            best = layout
    return best


def is_data(row: Row) -> bool:
    """Whether a row has a number or a date that is not the header of a period's column."""
    if any(is_listed(matches(cell, DEMAND_FILE).get("date")) for cell in row.cells[:3]):
        return False
    numbers = [
        cell
        for cell in row.cells
        if _NUMBER.fullmatch(cell) and not (is_year(cell) or is_period(cell))
    ]
    dates = {cell for cell in row.cells if _DATE.match(cell) or is_period(cell)}
    if numbers:
        are_whole = len(set(numbers)) > 2 and all(
            cell.isdigit() and len(cell) < 5 for cell in numbers
        )
        return bool(dates) or not (are_whole and are_consecutive(list(map(int, numbers))))
    others = [cell for cell in row.cells if cell and cell not in dates]
    is_mixed = len(set(map(header_pattern, dates))) == len(dates) == 2
    return (0 < len(dates) <= len(others) or is_mixed) and not known_name_count(others)


def _multi_row_candidates(rows: list[Row], at: int) -> Iterator[tuple[int, int]]:
    """The ranges of rows around row `at` that could form one header, the shortest first."""

    def may_be_header(row: Row) -> bool:
        is_rule = not any(re.search(r"[^\W_]", cell) or is_unit_note(cell) for cell in row.cells)
        return not (is_rule or any(cell.endswith(":") for cell in row.cells) or is_data(row))

    for end in range(at + 1, min(at + _MAX_HEADER_HEIGHT, len(rows)) + 1):
        if not may_be_header(rows[end - 1]):
            return
        for start in range(at, max(end - _MAX_HEADER_HEIGHT, 0) - 1, -1):
            if not may_be_header(rows[start]):
                break
            is_title = rows[start].filled == 1 and bool(rows[start].cells[0])
            if end - start > 1 and (not is_title or is_year(rows[start].cells[0])):
                yield start, end


def _is_better(candidate: HeaderMap, best: HeaderMap) -> bool:
    """Whether a header of several rows is better than the best header so far.

    The rows below a header join it only if they can't be data, or if they improve the layout.
    """
    below = [row for row in candidate.header.parts if row.line > best.header.line]
    label = candidate.columns.get(candidate.kind.label)
    labelled = label is not None and any(any(row.cells[label : label + 1]) for row in below)
    if labelled and not is_listed(candidate.named_by[candidate.kind.label]):
        return False
    # Dates under "Item, Date" are data. Numbers under "Week" may be periods, if their row has no
    # item.
    is_long = {"sku", "date"} <= set(best.columns)
    if len(candidate.periods) == 1 or (
        candidate.periods and is_long and (labelled or label is None)
    ):
        return False
    scores = [(*_layout_score(layout)[:-1], len(layout.periods)) for layout in (candidate, best)]
    if scores[0] != scores[1]:
        return scores[0] > scores[1]
    is_more_header = label is not None and all(row.filled > 1 for row in below)
    are_units = all(is_unit_note(cell) for row in below for cell in row.cells if cell)
    return bool(below) and not labelled and (are_units or is_more_header)


def _layout_score(layout: HeaderMap) -> tuple[bool, bool, int, bool, bool, bool, int]:
    """A sort key for layouts, where larger is better. The first part is whether it is usable."""
    # With no item beside them, one or two dates may be a row of data whose amounts are blank.
    periods = len(layout.periods) if layout.columns or len(layout.periods) > 2 else 0
    found = len(layout.columns) + min(periods, 2)
    is_clear = not (layout.faults or layout.ties) and len(set(layout.periods.values())) == len(
        layout.periods
    )
    has_years = bool(layout.periods) and not layout.is_numbered
    # A title such as "SKU list" has one cell, so it loses to a row that names as many fields.
    filled = layout.header.filled
    is_usable = not layout.missing and not layout.is_data and filled > 1
    fullness = filled if layout.missing else 0
    # "Closing stock" may stand above "Quantity" and "Value", which say more.
    names_stock = is_listed(layout.named_by.get("on_hand"))
    is_clear = is_clear or not is_usable
    return is_usable, not layout.is_data, found, has_years, is_clear, names_stock, fullness
