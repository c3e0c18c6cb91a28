"""Refuse a table that lacks a required column, and say which columns could be meant.

An option is spelled out only if one column's header and values both support it. A user who follows
a wrong suggestion gets a wrong plan and no error, so any other candidates are only listed.
"""

import re

from schemas.settings.reading import ReadSettings
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid
from tasks.ingest.header_names import is_not_in_units, matches, period_part, split_words
from tasks.ingest.table.header_map import HeaderMap, option_for
from tasks.ingest.table.period_columns import are_consecutive
from tasks.ingest.table.sample import Sample
from tasks.ingest.table.shapes import by_item
from tasks.ingest.values.numbered_periods import numbered
from tasks.runtime.findings import Finding, listed, quoted

_CANDIDATES_SHOWN = 12
# A time, an amount with decimals, or a date.
_NOT_A_CODE = r"^\d\d?:\d\d|^\d+[.,]\d\d?$|^\d+[-./]\d+[-./]\d{4}|^\d{4}-\d\d-\d\d"


def require_usable(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> None:
    if not layout.header.filled:
        raise grid.refusal("it is empty. Export it again.")
    if layout.is_data or (layout.missing and _is_title(grid, layout)):
        needed = [column.name for column in layout.kind.columns if column.required]
        raise grid.refusal(
            f"no row names the columns, so add a header row with {', '.join(needed)} over them."
        )
    if _has_no_year(grid, layout):
        raise grid.refusal(
            "the dates have a day and a month, but no year. Add a column named Year.",
            layout.header.line,
        )
    if layout.missing:
        raise grid.refusal(_missing_column_message(grid, layout, settings), layout.header.line)
    for name, positions in layout.ties.items():
        raise grid.refusal(
            f"more than one column could be the {name}. Name the right one with "
            f"{option_for(name, layout.kind)}: {_described(grid, layout, positions)}.",
            layout.header.line,
        )
    if layout.faults:
        raise grid.refusal(layout.faults[0], layout.header.line)


def undated_orders_warning(grid: Grid, layout: HeaderMap) -> Finding:
    message = "No column gives the due date, so every order counts as undated."
    if found := candidates(layout, Sample(grid, layout), "due_date"):
        message += (
            f" If one of these does, name it with {option_for('due_date', layout.kind)}: "
            f"{_described(grid, layout, found)}."
        )
    return Finding("the orders have due dates", "warning", message)


def candidates(layout: HeaderMap, sample: Sample, field: str) -> list[int]:
    """The unused columns whose cells could hold the field, in the order of the file."""
    column = layout.kind.column(field)
    if sample.text(0).is_empty():
        return layout.unused
    found = [n for n in layout.unused if not sample.filled(n).is_empty()]
    if column.kind == "date":
        dated = [position for position in found if sample.has_dates(position)]
        if field == "due_date":  # The order's own date says nothing of its delivery.
            return [n for n in dated if not sample.header_matches(n, vocabulary.ORDER)]
        is_counted = layout.kind.wide and not dated
        if not is_counted:
            return dated
        # With no item beside them, a period's number would recur for each item.
        found = [
            n for n in found if "sku" in layout.columns or sample.filled(n).is_duplicated().any()
        ]
        return [position for position in found if _counts_periods(sample, position)]
    if column.kind == "number":
        found = [n for n in found if sample.has_numbers(n) and not _is_identifier(layout.title(n))]
        if column.counts_units:
            found = [n for n in found if not _is_money(layout.title(n))]
        return found
    return [
        position
        for position in found
        if not sample.filled(position).str.contains(_NOT_A_CODE).all()
        and not (
            sample.has_numbers(position) and layout.header.cells.count(layout.title(position)) > 1
        )
    ]


def _is_title(grid: Grid, layout: HeaderMap) -> bool:
    """Whether the supposed header is only a title, a total or a note in a table with no header."""
    fullest = max(row.filled for row in grid.head)
    above = (row for row in grid.head if row.line < layout.header.first_line)
    is_under_data = sum(row.filled == fullest for row in above) > 1
    return (layout.header.filled <= fullest / 2 and len(layout.columns) < 2) or (
        is_under_data and not layout.taken
    )


def _has_no_year(grid: Grid, layout: HeaderMap) -> bool:
    """Whether the date is a column of days beside one of months, and neither holds a year."""
    parts = [*layout.positions("date"), *layout.companions.get("date", ())]
    if [period_part(layout.title(position)) for position in parts] != ["day", "month"]:
        return False
    sample = Sample(grid, layout)
    return not any(sample.filled(n).str.contains(r"\d{4}|\w[-./ ]+\d\d\b").any() for n in parts)


def _missing_column_message(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> str:
    kind, sample = layout.kind, Sample(grid, layout)
    choices = {name: settings.choice(kind, name) for name in layout.missing}
    named = {name: choice for name, choice in choices.items() if choice and choice.binds}
    wanted = [quoted(named[n].headers) if n in named else f"for the {n}" for n in layout.missing]
    headers = quoted([cell for cell in layout.header.cells if cell], 12)
    sentences = [f"there is no column {' or '.join(wanted)}; the headers are {headers}."]
    dates = [name for name in layout.missing if name in kind.names_of("date") and name not in named]
    if dates and not any(candidates(layout, sample, name) for name in dates):
        others = " other" * bool(set(layout.columns) & set(kind.names_of("date")))
        return f"{sentences[0]} The table has no{others} dates: export the file with them."
    for name in layout.missing:
        field = name.split()[0]
        found = candidates(layout, sample, field)
        supported = [n for n in found if _header_supports(layout, n, field)]
        if len(supported) == 1:
            option = option_for(field, kind, layout.name_of(supported[0]))
            sentences.append(
                f"If {_described(grid, layout, supported)} is the {field}, add {option}."
            )
        elif found:
            sentences.append(
                f"If one of these is the {field}, name it with {option_for(field, kind)}: "
                f"{_described(grid, layout, found)}."
            )
        elif name in named:
            sentences.append(f"Correct the option for the {field}, or leave it out.")
        elif not _shape_advice(layout, sample):
            sentences.append(f"No other column looks like the {field}: export the file with one.")
        if name in named and any(pair.startswith(f"{field}=") for pair in settings.column):
            sentences.append(f"If it is for another file, name its kind, as in stock.{field}.")
    return " ".join([*sentences, *_shape_advice(layout, sample)])


def _header_supports(layout: HeaderMap, position: int, field: str) -> bool:
    """Whether a header is a known one for the field, apart from words that change nothing.

    "Total stock" supports the stock on hand. "Opening stock" and "Stock ordered" do not.
    """
    neutral = f"{vocabulary.QUANTITY}|{vocabulary.pattern('neutral')}"
    words = split_words(layout.title(position)).split()
    rest = " ".join(word for word in words if not re.fullmatch(neutral, word))
    return field in matches(rest, layout.kind)


def _described(grid: Grid, layout: HeaderMap, positions: list[int]) -> str:
    """Each column's name and first values. A repeated header also gets the text above it."""
    sample, header = Sample(grid, layout), layout.header
    above = [row.cells for row in grid.head if row.line == header.line - 1 and row.filled > 1]
    parts = []
    for position in positions:
        name = repr(layout.name_of(position)[:80])
        if layout.name_of(position) != layout.title(position):
            group = [cell for cells in above for cell in cells[: position + 1] if cell][-1:]
            name += f", headed {' '.join([*group, layout.title(position)])[:80]!r}"
        values = sample.filled(position).unique(maintain_order=True).head(3).to_list()
        parts.append(f"{name} ({quoted(values)})" if values else name)
    return listed(parts, most=_CANDIDATES_SHOWN)


def _is_identifier(header: str) -> bool:
    """Whether a header is like "Invoice" or "Line no", and not like "No of boxes"."""
    words = split_words(header.replace("#", " no ")).split()
    either = f"{vocabulary.IDENTIFIER}|{vocabulary.ORDER}"
    return bool(words) and (
        bool(re.fullmatch(vocabulary.IDENTIFIER, words[-1]))
        or all(re.fullmatch(either, word) for word in words)
    )


def _is_money(header: str) -> bool:
    """Whether a header names money, a share or a time. A total or a balance may count units."""
    words = set(split_words(header).split()) - {"total", "balance", "saldo", "solde"}
    return is_not_in_units(header) or any(re.fullmatch(vocabulary.MONEY, word) for word in words)


def _counts_periods(sample: Sample, position: int) -> bool:
    periods = [numbered(cell) for cell in sample.filled(position).unique()]
    numbers = sorted(period.number for period in periods if period)
    is_other = sample.header_matches(position, vocabulary.MONEY, vocabulary.ORDER)
    return len(numbers) == len(periods) > 2 and are_consecutive(numbers) and not is_other


def _shape_advice(layout: HeaderMap, sample: Sample) -> list[str]:
    """Advice to set --shape, if no column could hold the field that the shape would supply."""
    if not layout.kind.wide or "date" not in layout.columns:
        return []
    if "sku" in layout.missing:
        items = by_item(layout, sample).items
        codes = [
            position
            for position in candidates(layout, sample, "sku")
            if position not in items or _is_identifier(layout.title(position))
        ]
        is_one_series = len(items) == 1 or layout.kind.wide in layout.missing
        is_counted = not all(sample.header_matches(n, vocabulary.MONEY) for n in items)
        if is_counted and is_one_series and not codes:
            titles = quoted(list(items.values()), 3)
            return [
                f"If each column of numbers is an item ({titles}), set --shape column-per-item."
            ]
    elif "quantity" in layout.missing and layout.kind.is_history:
        amounts = candidates(layout, sample, "quantity")
        if all(sample.header_matches(position, vocabulary.MONEY) for position in amounts):
            return ["If each row is one unit, set --shape row-per-unit."]
    return []
