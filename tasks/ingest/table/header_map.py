"""Which column holds what, under one header."""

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
    is_other_measure,
    matches,
    named_match,
    period_named,
    period_part,
    plain_words,
    positions_named,
    split_words,
)
from tasks.ingest.table.period_columns import find_periods, is_sum, shape_of
from tasks.ingest.values.numbered_periods import Numbered, numbered

_NO_COLUMN = ("", "none")


@dataclass
class HeaderMap:
    """Columns are given by their position in the header."""

    kind: InputKind
    header: Row
    columns: dict[str, int] = field(default_factory=dict)
    named_by: dict[str, Match] = field(default_factory=dict)
    added: dict[str, list[int]] = field(default_factory=dict)  # summed with the one in `columns`
    rivals: dict[str, list[int]] = field(default_factory=dict)
    # The year and month beside the rest of a date, or a unit beside a lead time.
    companions: dict[str, list[int]] = field(default_factory=dict)
    periods: dict[int, str] = field(default_factory=dict)  # of a wide sheet, with the date's text
    numbers: list[Numbered] = field(default_factory=list)  # of those periods, if they have no year
    items: dict[int, str] = field(default_factory=dict)  # of a sheet with a column per item
    from_headings: list[int] = field(default_factory=list)  # columns that the reader adds
    has_row_per_unit: bool = False
    is_data: bool = False  # the row is the nearest thing to a header, but is not one
    used_later: dict[int, str] = field(default_factory=dict)  # by a later step, with its role
    missing: list[str] = field(default_factory=list)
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
        """The field that their headers give."""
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
        """The title, with its place if an earlier column has the same."""
        title = self.title(position)
        is_repeat = title in self.header.cells[:position]
        return f"{title} (column {position + 1})" if is_repeat else title

    def name_of(self, position: int) -> str:
        """What to call a column in an option."""
        is_clear = positions_named(self.title(position), self.header.cells) == [position]
        return self.title(position) if is_clear else f"column {position + 1}"


def ranked(row: Row, name: str, kind: InputKind, settings: ReadSettings) -> list[tuple[Match, int]]:
    """The cells that may head a column, best first. One that a flag names has a rank below 0."""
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
    for field_name, header, others in vocabulary.BESIDE:
        if field_name == name and re.search(others, plain_words(" ".join(row.cells))):
            found += [
                (_by_neighbours(name, kind), n)
                for n, cell in cells
                if re.fullmatch(header, plain_words(cell))
            ]
    return sorted(found, key=lambda pair: pair[0].rank)


def _by_neighbours(name: str, kind: InputKind) -> Match:
    """A plant beats a storage location, but any usual header for the item beats "No."."""
    return matches("plant" if name == "location" else "item name", kind).get(name, GUESSED)


def map_header(
    row: Row, kind: InputKind, settings: ReadSettings, *, is_first: bool, may_be_wide: bool = True
) -> HeaderMap:
    """`is_first` says that no row above is as full as this one."""
    layout = HeaderMap(kind, row)
    choices = {column.name: settings.choice(kind, column.name) for column in kind.columns}
    if kind.wide and may_be_wide:
        periods, has_years = find_periods(row.cells, kind.wide_word)
        found = {name: ranked(row, name, kind, settings) for name in ("sku", "date", kind.wide)}
        is_long = bool(found["date"] and found[kind.wide])
        is_bound = any(choice and choice.binds for choice in (choices["date"], choices[kind.wide]))
        # Beside a date, W1 and W2 are items. Beside an item and its month, 1 to 31 are days.
        are_parts = all(period_part(row.cells[n]) for _, n in found["date"]) and found["sku"]
        if has_years and (not is_long or (len(periods) > 1 and not is_bound)):
            layout.periods = periods
        elif not has_years and not is_long and (are_parts or not found["date"]):
            layout.periods = periods
            layout.numbers = [period for period in map(numbered, periods.values()) if period]
    of_rows = set(kind.names_of("code", "date")) - {"date"}
    wanted = [c for c in kind.columns if not layout.periods or c.name in of_rows]
    for column in sorted(wanted, key=lambda column: not choices[column.name]):
        name, choice = column.name, choices[column.name]
        free = [pair for pair in ranked(row, name, kind, settings) if pair[1] not in layout.taken]
        flagged = bool(free) and free[0][0].rank < 0
        if choice and choice.headers[0].lower() in _NO_COLUMN and not flagged:
            free, choice = [], None
        binds = bool(choice and choice.binds)
        if free and (flagged or not binds):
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
    (match, position), *others = found
    layout.columns[name], layout.named_by[name] = position, match
    layout.rivals[name] = [other for _, other in others]
    title = layout.title(position)
    if match.rank < 0:
        layout.added[name] = [n for rival, n in others if rival.rank != match.rank]
    if tied := [other for rival, other in others if rival.rank == match.rank]:
        option = option_for(name, layout.kind, layout.name_of(position))
        layout.faults.append(
            f"{title!r} (column {position + 1}) and {layout.title(tied[0])!r} (column "
            f"{tied[0] + 1}) could both be the {name}. Name the right one, as in {option}."
        )
    if match.unknown_unit:
        layout.faults.append(
            f"the unit of {title!r} is not known. Give it in calendar days, weeks or months, "
            f"under a header such as {name}_days."
        )


def _add_parts(layout: HeaderMap, column: InputColumn) -> None:
    """Columns such as "In transit W+1" and "In transit W+2" add up, unless one is their total."""
    if not (pattern := column.summed_word):
        return
    own = layout.positions(column.name)
    words = {n: split_words(layout.header.cells[n]) for n in sorted([*own, *layout.unused])}
    parts = [n for n in words if re.search(pattern, words[n])]
    parts = [n for n in parts if not is_other_measure(layout.title(n))]
    totals = [n for n in parts if re.search(rf"\b({vocabulary.TOTAL})\b", words[n])]
    if positions := [*(n for n in own if n not in parts), *(totals[:1] or parts)]:
        layout.columns[column.name], *layout.added[column.name] = positions
        layout.named_by.setdefault(column.name, Match(0))
        layout.rivals.setdefault(column.name, [])


def option_for(name: str, kind: InputKind, header: str | None = None) -> str:
    """The option that names a field's column, in this kind of file alone, as it is typed."""
    if header is None:
        header = "HEADER"
    elif header not in _NO_COLUMN:
        header = shlex.quote(header) if re.search(r'["$`\\!]', header) else f'"{header}"'
    if kind.is_history and f"{name}_column" in ReadSettings.model_fields:
        return f"{flag_of(name + '_column')} {header}"
    shared = any(name == c.name for other in KINDS if other is not kind for c in other.columns)
    return f"--column {f'{kind.name}.' * shared}{name}={header}"


def _add_units(layout: HeaderMap) -> None:
    durations = set(layout.kind.names_of("duration")) & set(layout.columns)
    for position in layout.unused if durations else ():
        if unit_of := re.fullmatch(r"(.+?) ?(units?|uom)", plain_words(layout.title(position))):
            for name in durations & set(matches(unit_of[1], layout.kind)):
                layout.companions[name] = [position]


def _add_date_parts(layout: HeaderMap, *, is_chosen: bool) -> None:
    """A year, a month and a day may each have a column. In a wide sheet, the last is the header."""
    own = layout.columns.get("date")
    title = "" if own is None else layout.title(own)
    columns = [*layout.unused, *layout.positions("date")]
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
            layout.faults = [fault for fault in layout.faults if "be the date" not in fault]
            _take(layout, "date", [(Match(0), parts[finest])])
    if finest in ("day", "week", "month"):
        wanted = ["year", *["month"] * (finest == "day")]
        if found := [parts[part] for part in wanted if part in parts]:
            layout.companions["date"] = found


def _check_wide(layout: HeaderMap, *, may_guess_sku: bool) -> None:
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
    shapes = {shape_of(cells[position]) for position in layout.periods}
    alike = len(layout.periods) > 1 and len(shapes) == 1
    is_bare = bool(layout.numbers) and shapes == {"0"}
    if layout.missing == ["sku"] and alone and alike and may_guess_sku and not is_bare:
        layout.missing = []
        _take(layout, "sku", [(GUESSED, labels[0])])
    for position in others:
        is_like = first < position < last or shape_of(cells[position]) == shape_of(cells[first])
        # One that has lost its year would otherwise be passed over.
        period = numbered(cells[position]) if position in (first - 1, last + 1) else None
        is_like |= bool(period and period.unit and not layout.numbers)
        if position not in layout.taken and is_like and re.search(r"\d", cells[position]):
            layout.faults.append(
                f"{layout.title(position)!r} stands with the periods, but is not a date. "
                "Correct that header, or remove the column."
            )
