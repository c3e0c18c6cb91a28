"""Refuse a table that lacks a required column, and suggest only options that could work."""

from schemas.settings.reading import ReadSettings
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid
from tasks.ingest.header_names import is_not_in_units, matches, without_quantity
from tasks.ingest.table.header_map import HeaderMap, option_for
from tasks.ingest.table.period_columns import are_consecutive
from tasks.ingest.table.sample import Sample
from tasks.ingest.table.shapes import by_item
from tasks.ingest.values.numbered_periods import numbered
from tasks.runtime.findings import quoted


def require_usable(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> None:
    if not layout.header.filled:
        raise grid.refusal("it is empty. Export it again.")
    if layout.is_data or (layout.missing and _is_title(grid, layout)):
        needed = [column.name for column in layout.kind.columns if column.required]
        raise grid.refusal(
            f"no row names the columns, so add a header row with {', '.join(needed)} over them."
        )
    if layout.missing:
        raise grid.refusal(_missing_column_message(grid, layout, settings), layout.header.line)
    if layout.faults:
        raise grid.refusal(layout.faults[0], layout.header.line)


def _is_title(grid: Grid, layout: HeaderMap) -> bool:
    """Whether the supposed header is only a title, a total or a note in a table with no header."""
    fullest = max(row.filled for row in grid.head)
    above = (row for row in grid.head if row.line < layout.header.first_line)
    is_under_data = sum(row.filled == fullest for row in above) > 1
    return (layout.header.filled <= fullest / 2 and len(layout.columns) < 2) or (
        is_under_data and not layout.taken
    )


def _missing_column_message(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> str:
    kind, sample = layout.kind, Sample(grid, layout)
    choices = {name: settings.choice(kind, name) for name in layout.missing}
    named = {name: choice for name, choice in choices.items() if choice and choice.binds}
    wanted = [quoted(named[n].headers) if n in named else f"for the {n}" for n in layout.missing]
    headers = quoted([cell for cell in layout.header.cells if cell], 12)
    sentences = [f"there is no column {' or '.join(wanted)}; the headers are {headers}."]
    offered: list[int] = []
    # Dates and numbers choose before codes and text, which fit almost any column, so that no column
    # is suggested for two fields.
    codes = kind.names_of("code", "text")
    for name in sorted(layout.missing, key=lambda name: name in codes):
        field = name.split()[0]
        found = [n for n in _candidates(layout, sample, field) if n not in offered]
        offered += found[:1]
        if found:
            option = option_for(field, kind, layout.name_of(found[0]))
            others = f" (or {quoted([layout.title(n) for n in found[1:]], 3)})" * (len(found) > 1)
            sentences.append(f"Name the {field} column, as in {option}{others}.")
        elif name in named:
            sentences.append(f"Correct the option for the {field}, or leave it out.")
        elif field != kind.wide or not _shape_advice(layout, sample):
            sentences.append(f"No other column can be the {field}: export the file with one.")
        if name in named and any(pair.startswith(f"{field}=") for pair in settings.column):
            sentences.append(f"If it is for another file, name its kind, as in stock.{field}.")
    return " ".join([*sentences, *_shape_advice(layout, sample)])


def _candidates(layout: HeaderMap, sample: Sample, field: str) -> list[int]:
    """The unused columns whose cells could hold the field, the likeliest first."""
    column = next(column for column in layout.kind.columns if column.name == field)
    found = [
        n for n in layout.unused if not sample.filled(n).is_empty() or sample.text(n).is_empty()
    ]
    if sample.text(0).is_empty():
        return found
    if column.kind == "date":
        dated = [position for position in found if sample.has_dates(position)]
        dated.sort(key=lambda position: -sample.filled(position).len())
        is_counted = layout.kind.wide and not dated
        return [n for n in found if _counts_periods(sample, n)] if is_counted else dated
    if column.kind == "number":
        others = [vocabulary.IDENTIFIER, vocabulary.ORDER]
        others += [vocabulary.MONEY] * (field in ("quantity", "on_hand"))
        numbers = [
            n for n in found if sample.has_numbers(n) and not sample.header_matches(n, *others)
        ]
        if column.counts_units:
            numbers = [n for n in numbers if not is_not_in_units(layout.title(n))]
        numbers.sort(key=lambda n: sample.filled(n).str.len_chars().quantile(0.5) or 0)
        return sorted(numbers, key=lambda n: not _has_word_for(field, layout, n))

    def unlikeliness(position: int) -> tuple[bool, ...]:
        return (
            sample.header_matches(position, vocabulary.MONEY, vocabulary.ORDER),
            not sample.header_matches(position, vocabulary.IDENTIFIER),
            sample.has_dates(position) or sample.has_numbers(position),
            sample.header_matches(position, vocabulary.NOT_AN_ITEM),
            sample.filled(position).n_unique() == 1,
        )

    is_time = r"^\d\d?:\d\d|^\d+[-./]\d+[-./]\d{4}|^\d{4}-\d\d-\d\d"
    found = [n for n in found if not sample.filled(n).str.contains(is_time).all()]
    return sorted(found, key=unlikeliness)


def _has_word_for(field: str, layout: HeaderMap, position: int) -> bool:
    words = without_quantity(layout.title(position)).split()
    return any(field in matches(word, layout.kind) for word in words)


def _counts_periods(sample: Sample, position: int) -> bool:
    periods = [numbered(cell) for cell in sample.filled(position).unique()]
    numbers = sorted(period.number for period in periods if period)
    is_other = sample.header_matches(position, vocabulary.MONEY, vocabulary.ORDER)
    return len(numbers) == len(periods) > 2 and are_consecutive(numbers) and not is_other


def _shape_advice(layout: HeaderMap, sample: Sample) -> list[str]:
    """Advice to set --shape, if the table could be in a shape that needs no such column."""
    if not layout.kind.wide or "date" not in layout.columns:
        return []
    items = by_item(layout, sample).items if "sku" in layout.missing else {}
    others = vocabulary.MONEY, vocabulary.ORDER, vocabulary.IDENTIFIER
    if not all(sample.header_matches(position, *others) for position in items):
        titles = quoted(list(items.values()), 3)
        return [f"If each column of numbers is an item ({titles}), set --shape column-per-item."]
    if "quantity" in layout.missing and layout.kind.is_history:
        return ["If each row is one unit, set --shape row-per-unit."]
    return []
