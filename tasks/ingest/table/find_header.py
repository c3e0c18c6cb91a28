"""Find a grid's header: one row, or a few that stand on each other."""

import re
from collections.abc import Iterator

from schemas.inputs import DEMAND_FILE, InputKind
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats.grid import Grid, Row
from tasks.ingest.header_names import compact, is_listed, known_name_count, matches
from tasks.ingest.table.header_map import HeaderMap, map_header, ranked
from tasks.ingest.table.multi_row_header import is_remark, is_year, stacked
from tasks.ingest.table.period_columns import counts_up, is_period, shape_of

_HEADER_ROWS = 50
_MOST_STACKED = 4
_NUMBER = re.compile(r"[-+(]?[0-9][0-9.,' ]*[-)%]?")
_DATE = re.compile(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}\b")


def find_layout(grid: Grid, kind: InputKind, settings: ReadSettings) -> HeaderMap:
    """The layout under the likeliest header. It may be incomplete: see `require_usable`."""
    rows = [row for row in grid.head if any(row.cells)][:_HEADER_ROWS] or [Row(1, [])]

    def under(header: Row, start: int) -> HeaderMap:
        is_first = all(header.filled > row.filled for row in rows[:start])
        layout = map_header(header, kind, settings, is_first=is_first)
        # A cell of data may well read "Item", and another may be a date.
        is_plain = not layout.periods or len(layout.periods) > header.filled / 2
        is_sure = not layout.missing and ((is_first and is_plain) or len(layout.columns) > 2)
        only_counts = not layout.columns and all(map(str.isdigit, layout.periods.values()))
        looks_so = is_data(header) or bool(layout.numbers and only_counts and not is_first)
        layout.is_data = not is_sure and not header.parts and looks_so
        return layout

    best = under(rows[0], 0)
    for start, row in enumerate(rows[1:], 1):
        # Below a usable header, only a row with a name for the item can be a better one.
        # Below one that names two columns, it takes a row with some name.
        is_open = not _merit(best)[0] and (
            best.is_data or len(best.columns) < 2 or known_name_count(row.cells)
        )
        if is_open or ranked(row, kind.label, kind, settings):
            best = max(best, under(row, start), key=_merit)
    named = {compact(h) for c in kind.columns for h in (settings.choice(kind, c.name) or [()])[0]}

    def worth(title: str) -> int:
        return 2 * (compact(title) in named) + any(map(is_listed, matches(title, kind).values()))

    for start, end in _stacks(rows, rows.index(best.header)):
        layout = under(stacked(rows[start:end], worth), start)
        if _is_better(layout, best):
            best = layout
    return best


def is_data(row: Row) -> bool:
    """Whether a row has an amount or a date, other than those that head the columns of periods."""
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
        return bool(dates) or not (are_whole and counts_up(list(map(int, numbers))))
    others = [cell for cell in row.cells if cell and cell not in dates]
    is_mixed = len(set(map(shape_of, dates))) == len(dates) == 2
    return (0 < len(dates) <= len(others) or is_mixed) and not known_name_count(others)


def _stacks(rows: list[Row], at: int) -> Iterator[tuple[int, int]]:
    """The runs of rows around one that could be a header together, the shortest first."""

    def may_head(row: Row) -> bool:
        is_rule = not any(re.search(r"[^\W_]", cell) or is_remark(cell) for cell in row.cells)
        return not (is_rule or any(cell.endswith(":") for cell in row.cells) or is_data(row))

    for end in range(at + 1, min(at + _MOST_STACKED, len(rows)) + 1):
        if not may_head(rows[end - 1]):
            return
        for start in range(at, max(end - _MOST_STACKED, 0) - 1, -1):
            if not may_head(rows[start]):
                break
            is_title = rows[start].filled == 1 and bool(rows[start].cells[0])
            if end - start > 1 and (not is_title or is_year(rows[start].cells[0])):
                yield start, end


def _is_better(stack: HeaderMap, best: HeaderMap) -> bool:
    """Rows below a header join it only if they can't be data, or it is then read better."""
    below = [row for row in stack.header.parts if row.line > best.header.line]
    label = stack.columns.get(stack.kind.label)
    labelled = label is not None and any(any(row.cells[label : label + 1]) for row in below)
    if labelled and not is_listed(stack.named_by[stack.kind.label]):
        return False
    # Under "Item, Date", dates are data. Under "Week", and no item, numbers may be periods.
    is_long = {"sku", "date"} <= set(best.columns)
    if len(stack.periods) == 1 or (stack.periods and is_long and (labelled or label is None)):
        return False
    merits = [(*_merit(layout)[:-1], len(layout.periods)) for layout in (stack, best)]
    if merits[0] != merits[1]:
        return merits[0] > merits[1]
    is_more_header = label is not None and all(row.filled > 1 for row in below)
    are_units = all(is_remark(cell) for row in below for cell in row.cells if cell)
    return bool(below) and not labelled and (are_units or is_more_header)


def _merit(layout: HeaderMap) -> tuple[bool, bool, int, bool, bool, int]:
    # With no item beside them, one or two dates may be a row of data whose amounts are blank.
    periods = len(layout.periods) if layout.columns or len(layout.periods) > 2 else 0
    found = len(layout.columns) + min(periods, 2)
    is_clear = not layout.faults and len(set(layout.periods.values())) == len(layout.periods)
    has_years = bool(layout.periods) and not layout.is_numbered
    # A title such as "SKU list" has one cell, so it yields to any row that names as much.
    filled = layout.header.filled
    is_usable = not layout.missing and not layout.is_data and filled > 1
    fullness = filled if layout.missing else 0
    return is_usable, not layout.is_data, found, has_years, is_clear or not is_usable, fullness
