"""Decide from a header row which column holds which field."""

import re
import shlex
from dataclasses import dataclass, field
from itertools import chain

from schemas.inputs import KINDS, InputColumn, InputKind
from schemas.settings import flag_of
from schemas.settings.reading import ReadSettings
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Row
from tasks.ingest.header_names import (
    GUESSED,
    Match,
    is_not_in_units,
    matches,
    named_match,
    period_named,
    period_part,
    plain_words,
    positions_named,
    split_words,
)
from tasks.ingest.table.period_columns import find_periods, header_pattern, is_sum
from tasks.ingest.values.numbered_periods import NumberedPeriod, numbered


@dataclass
class HeaderMap:
    """The layout of a table: which columns, by position in the header, hold which fields.

    A long table has a column for each field. A wide one spreads a field, such as the quantity, over
    a column for each period or item.
    """

    kind: InputKind
    header: Row
    columns: dict[str, int] = field(default_factory=dict)
    named_by: dict[str, Match] = field(default_factory=dict)
    # Further columns that are summed with the one in `columns`.
    added: dict[str, list[int]] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)  # other columns that also matched
    # Columns that complete a field: the year and month of a date, or the unit of a lead time.
    companions: dict[str, list[int]] = field(default_factory=dict)
    # In a sheet with a column per period, the text of each date.
    periods: dict[int, str] = field(default_factory=dict)
    # The numbers of those periods, if they have no year.
    numbers: list[NumberedPeriod] = field(default_factory=list)
    # In a sheet with a column per item, each item's code.
    items: dict[int, str] = field(default_factory=dict)
    from_headings: list[int] = field(default_factory=list)  # columns made from a report's headings
    has_row_per_unit: bool = False
    is_data: bool = False  # the best candidate for a header is really a row of data
    # Columns that `meaning` used, with the role of each.
    used_later: dict[int, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    # The columns that fit a field equally well, where the user has to choose.
    ties: dict[str, list[int]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    @property
    def taken(self) -> list[int]:
        others = chain(*self.added.values(), *self.companions.values())
        return [*self.columns.values(), *others, *self.spread]

    @property
    def spread(self) -> dict[int, str]:
        """The columns over which the kind's `wide` field is spread."""
        return self.periods or self.items

    @property
    def across(self) -> str | None:
        """The field that the headers of a wide sheet give: "date" or "sku"."""
        return "date" if self.periods else "sku" if self.items else None

    @property
    def is_numbered(self) -> bool:
        return bool(self.numbers) and "date" not in self.companions

    def positions(self, name: str) -> list[int]:
        return [self.columns[name], *self.added.get(name, ())] if name in self.columns else []

    @property
    def unused(self) -> list[int]:
        taken = {*self.taken, *self.used_later}
        return [position for position in range(len(self.header.cells)) if position not in taken]

    def title(self, position: int) -> str:
        return self.header.cells[position] or f"column {position + 1}"

    def label(self, position: int) -> str:
        """The title, followed by the column's number if an earlier column has the same title."""
        title = self.title(position)
        is_repeat = title in self.header.cells[:position]
        return f"{title} (column {position + 1})" if is_repeat else title

    def name_of(self, position: int) -> str:
        """What to call a column in an option."""
        is_clear = positions_named(self.title(position), self.header.cells) == [position]
        return self.title(position) if is_clear else f"column {position + 1}"


def ranked(row: Row, name: str, kind: InputKind, settings: ReadSettings) -> list[tuple[Match, int]]:
    """The match and position of each cell that may be a field's header, the best first.

    A header that the user named has a rank below 0.
    """
    cells = list(enumerate(row.cells))
    if choice := settings.choice(kind, name):
        named = [positions_named(header, row.cells) for header in choice.headers]
        if all(named):
            return [
                (named_match(row.cells[n], name, kind)._replace(rank=rank), n)
                for rank, positions in enumerate(named, -len(named))
                for n in positions
            ]
    found = [(matches(cell, kind)[name], n) for n, cell in cells if name in matches(cell, kind)]
    for field_name, header, others in vocabulary.CONTEXT_DEPENDENT:
        if field_name == name and re.search(others, plain_words(" ".join(row.cells))):
            found += [
                (_by_neighbours(name, kind), n)
                for n, cell in cells
                if re.fullmatch(header, plain_words(cell))
            ]
    return sorted(found, key=lambda pair: pair[0].rank)


def _by_neighbours(name: str, kind: InputKind) -> Match:
    """The match for a header that is recognised only by the headers beside it.

    "Division" ranks as a plant does, ahead of a storage location. "No." ranks behind the usual
    headers for an item code.
    """
    return matches("plant" if name == "location" else "item name", kind).get(name, GUESSED)


def map_header(
    row: Row, kind: InputKind, settings: ReadSettings, *, is_first: bool, may_be_wide: bool = True
) -> HeaderMap:
    """The layout under this row. `is_first` says that every row above has fewer filled cells."""
    layout = HeaderMap(kind, row)
    choices = {column.name: settings.choice(kind, column.name) for column in kind.columns}
    if kind.wide and may_be_wide:
        periods, has_years = find_periods(row.cells, kind.period_marker_pattern)
        found = {name: ranked(row, name, kind, settings) for name in ("sku", "date", kind.wide)}
        is_long = bool(found["date"] and found[kind.wide])
        is_named_by_user = any(
            choice and choice.binds for choice in (choices["date"], choices[kind.wide])
        )
        # Beside a date column, headers like W1 and W2 are items. Beside an item column and a month
        # column, 1 to 31 are days.
        are_parts = all(period_part(row.cells[n]) for _, n in found["date"]) and found["sku"]
        if has_years and (not is_long or (len(periods) > 1 and not is_named_by_user)):
            layout.periods = periods
        elif not has_years and not is_long and (are_parts or not found["date"]):
            layout.periods = periods
            layout.numbers = [period for period in map(numbered, periods.values()) if period]
    key_fields = set(kind.names_of("code", "date")) - {"date"}
    wanted = [c for c in kind.columns if not layout.periods or c.name in key_fields]
    for column in sorted(wanted, key=lambda column: not choices[column.name]):
        name, choice = column.name, choices[column.name]
        free = [pair for pair in ranked(row, name, kind, settings) if pair[1] not in layout.taken]
        is_user_choice = bool(free) and free[0][0].rank < 0
        # "--location-column none" pools the demand. It isn't meant for the list of locations.
        is_for_this_file = choice and (choice.binds or name != kind.label)
        if choice and choice.is_none and is_for_this_file and not is_user_choice:
            free, choice = [], None
        binds = bool(choice and choice.binds)
        if free and (is_user_choice or not binds):
            _take(layout, name, free)
        elif column.required or binds:
            layout.missing.append(name)
    for column in wanted:
        if not choices[column.name]:
            _add_parts(layout, column)
    if kind.one_of and not set(kind.one_of) & set(layout.columns):
        layout.missing.append(" or ".join(kind.one_of))
    if kind.wide:
        _add_date_parts(layout, is_chosen=bool(choices["date"] and choices["date"].binds))
    if layout.periods:
        _check_wide(layout, may_guess_sku=is_first and not choices.get("sku"))
    _add_units(layout)
    return layout


def _take(layout: HeaderMap, name: str, found: list[tuple[Match, int]]) -> None:
    """Give a field the best of the matching columns, and record any that match equally well."""
    (match, position), *others = found
    layout.columns[name], layout.named_by[name] = position, match
    layout.rivals[name] = [other for _, other in others]
    title = layout.title(position)
    if match.rank < 0:
        layout.added[name] = [n for rival, n in others if rival.rank != match.rank]
    layout.ties.pop(name, None)
    if tied := [other for rival, other in others if rival.rank == match.rank]:
        layout.ties[name] = [position, *tied]
    if match.unknown_unit:
        layout.faults.append(
            f"the unit of {title!r} is not known. Give it in calendar days, weeks or months, "
            f"under a header such as {name}_days."
        )


def _add_parts(layout: HeaderMap, column: InputColumn) -> None:
    """Columns such as "In transit W+1" and "In transit W+2" add up, unless one is their total."""
    if not (pattern := column.summed_headers_pattern):
        return
    own = layout.positions(column.name)
    words = {n: split_words(layout.header.cells[n]) for n in sorted([*own, *layout.unused])}
    parts = [n for n in words if re.search(pattern, words[n])]
    parts = [n for n in parts if not is_not_in_units(layout.title(n))]
    totals = [n for n in parts if re.search(rf"\b({vocabulary.TOTAL})\b", words[n])]
    if positions := [*(n for n in own if n not in parts), *(totals[:1] or parts)]:
        layout.columns[column.name], *layout.added[column.name] = positions
        layout.named_by.setdefault(column.name, Match(0))
        layout.rivals.setdefault(column.name, [])


def option_for(name: str, kind: InputKind, header: str | None = None) -> str:
    """The option, as it would be typed, that names a field's column in this kind of file only."""
    if header is None:
        header = "HEADER"
    else:
        header = shlex.quote(header) if re.search(r'["$`\\!]', header) else f'"{header}"'
    if kind.is_history and f"{name}_column" in ReadSettings.model_fields:
        return f"{flag_of(name + '_column')} {header}"
    shared = any(name == c.name for other in KINDS if other is not kind for c in other.columns)
    return f"--column {f'{kind.name}.' * shared}{name}={header}"


def _add_units(layout: HeaderMap) -> None:
    """Find the columns that hold the unit of a duration, such as "Lead time unit"."""
    durations = set(layout.kind.names_of("duration")) & set(layout.columns)
    for position in layout.unused if durations else ():
        if unit_of := re.fullmatch(r"(.+?) ?(units?|uom)", plain_words(layout.title(position))):
            for name in durations & set(matches(unit_of[1], layout.kind)):
                layout.companions[name] = [position]


def _add_date_parts(layout: HeaderMap, *, is_chosen: bool) -> None:
    """Find a year, month and day in separate columns. In a wide sheet, one is in the headers."""
    own = layout.columns.get("date")
    title = "" if own is None else layout.title(own)
    # Of several headers for one part, the plainest is taken: "Year" before "Model year".
    columns = sorted(
        [*layout.unused, *layout.positions("date")],
        key=lambda position: len(split_words(layout.title(position)).split()),
    )
    parts = {period_part(layout.title(position)): position for position in reversed(columns)}
    if layout.periods:
        is_days = not any(period.unit in ("week", "month") for period in layout.numbers)
        if layout.numbers and "year" in parts:
            wanted = ["year", *["month"] * is_days]
            layout.companions["date"] = [parts[part] for part in wanted if part in parts]
        return
    finest = period_part(title) or (period_named(title) if title else None)
    finest = "week" if plain_words(title).startswith("period") else finest
    if not is_chosen and (own is None or period_part(title)) and "year" in parts:
        order = ["day"] * ("month" in parts) + ["week", "month"]
        if finest := next((part for part in order if part in parts), None):
            layout.missing = [name for name in layout.missing if name != "date"]
            _take(layout, "date", [(Match(0), parts[finest])])
    if finest in ("day", "week", "month"):
        wanted = ["year", *["month"] * (finest == "day")]
        if found := [parts[part] for part in wanted if part in parts]:
            layout.companions["date"] = found


def _check_wide(layout: HeaderMap, *, may_guess_sku: bool) -> None:
    """Guess a wide sheet's item column, and record a fault for a period that can't be read."""
    first, last, cells = min(layout.periods), max(layout.periods), layout.header.cells
    others = [position for position in layout.unused if not is_sum(cells[position])]
    # Each period may have other columns too, such as its sales in money.
    texts = set(layout.periods.values())
    beside = [
        n for n in others if any(f"{text} " in f"{cells[n].replace('_', ' ')} " for text in texts)
    ]
    others = [position for position in others if position not in beside or len(beside) < 2]
    labels = [position for position in others if position < first]
    alone = len(labels) == 1 and not any(cells[position] for position in others[1:])
    shapes = {header_pattern(cells[position]) for position in layout.periods}
    alike = len(layout.periods) > 1 and len(shapes) == 1
    is_bare = bool(layout.numbers) and shapes == {"0"}
    if layout.missing == ["sku"] and alone and alike and may_guess_sku and not is_bare:
        layout.missing = []
        _take(layout, "sku", [(GUESSED, labels[0])])
    for position in others:
        is_like = first < position < last or header_pattern(cells[position]) == header_pattern(
            cells[first]
        )
        # A period at either end that lacks its year would otherwise be skipped silently.
        period = numbered(cells[position]) if position in (first - 1, last + 1) else None
        is_like |= bool(period and period.unit and not layout.numbers)
        if position not in layout.taken and is_like and re.search(r"\d", cells[position]):
            layout.faults.append(
                f"{layout.title(position)!r} is among the periods, but is not a date. "
                "Correct that header, or remove the column."
            )
