"""Find a grid's header row, and which column holds what."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from schemas.inputs import KINDS, InputColumn, InputKind
from schemas.settings import flag_of
from schemas.settings.reading import ReadSettings
from tasks.ingest.read import vocabulary
from tasks.ingest.read.date_forms import MONTH_NUMBERS, readings, without_time
from tasks.ingest.read.grid import Grid, Row
from tasks.ingest.read.names import (
    Match,
    matches,
    named_match,
    period_named,
    plain_words,
    positions_named,
    split_words,
)
from tasks.runtime.findings import Finding, counted, quoted

_NO_COLUMN = ("", "none")
_HEADER_ROWS = 50
_QUANTITY_WORD = (
    r"(?i)\b(qty|quantity|demand|sales|units|menge|absatz|cantidad|ventas|ventes|qté)\b"
)


@dataclass
class HeaderMap:
    """Columns are given by their position in the header."""

    kind: InputKind
    header: Row
    columns: dict[str, int] = field(default_factory=dict)
    named_by: dict[str, Match] = field(default_factory=dict)
    added: dict[str, list[int]] = field(default_factory=dict)  # summed with the one in `columns`
    rivals: dict[str, list[int]] = field(default_factory=dict)
    # A year beside a month or week, or a unit beside a lead time.
    companions: dict[str, int] = field(default_factory=dict)
    periods: dict[int, str] = field(default_factory=dict)  # of a wide sheet, with the date's text
    used_later: dict[int, str] = field(default_factory=dict)  # by a later step, with its role
    missing: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def taken(self) -> list[int]:
        added = [position for positions in self.added.values() for position in positions]
        return [*self.columns.values(), *added, *self.companions.values(), *self.periods]

    def positions(self, name: str) -> list[int]:
        return [self.columns[name], *self.added.get(name, ())] if name in self.columns else []

    @property
    def unused(self) -> list[int]:
        taken = {*self.taken, *self.used_later}
        return [position for position in range(len(self.header.cells)) if position not in taken]

    def title(self, position: int) -> str:
        return self.header.cells[position] or f"column {position + 1}"


def find_layout(grid: Grid, kind: InputKind, settings: ReadSettings) -> HeaderMap:
    """The layout under the likeliest header row. It may be incomplete: see `require_usable`."""
    rows = [row for row in grid.head if any(row.cells)][:_HEADER_ROWS] or [Row(1, [])]
    best, widest = _layout(rows[0], None, kind, settings, is_first=True), _filled(rows[0])
    for above, row in pairwise(rows):
        # Below a usable header, only a row with a name for the item can be a better one.
        if not _merit(best)[0] or _ranked(row, kind.label, kind, settings):
            layout = _layout(row, above, kind, settings, is_first=_filled(row) > widest)
            best = max(best, layout, key=_merit)
        widest = max(widest, _filled(row))
    return best


def require_usable(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> None:
    cells = [cell for cell in layout.header.cells if cell]
    if not cells:
        raise grid.refusal("it is empty. Export it again.")
    if layout.missing:
        raise grid.refusal(_lack(layout, cells, settings), layout.header.line)
    if layout.faults:
        raise grid.refusal(layout.faults[0], layout.header.line)


def describe(grid: Grid, layout: HeaderMap) -> Finding:
    """Which column was taken for what, in one line."""
    parts = []
    for name, position in layout.columns.items():
        title = layout.title(position)
        part = name if title == name else f"{name} from {title!r}"
        part += "".join(f" + {layout.title(n)!r}" for n in layout.added.get(name, ()))
        if name in layout.companions:
            part += f" with {layout.title(layout.companions[name])!r}"
        if unit := layout.named_by[name].unit:
            part += f" in {unit}s"
        if rivals := [n for n in layout.rivals[name] if n not in layout.taken]:
            part += f" (not {quoted([layout.title(n) for n in rivals], 2)})"
        parts.append(part)
    if layout.periods:
        parts.append(f"{layout.kind.wide} from {counted(len(layout.periods), 'column')} of periods")
    sheet = f" of sheet {grid.sheet!r}" if grid.sheet else ""
    message = f"Columns{sheet}: {', '.join(parts)}."
    # A long demand table's other columns can't have been wanted, but these may.
    unused = [layout.title(n) for n in layout.unused if layout.header.cells[n]]
    if unused and (layout.periods or not layout.kind.is_history):
        message += f" Not used: {quoted(unused)}."
    return Finding("columns", "note", message)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _merit(layout: HeaderMap) -> tuple[bool, int, int]:
    found = len(layout.columns) + min(len(layout.periods), 2)
    # A title such as "SKU list" has one cell, so it yields to any row that names as much.
    filled = _filled(layout.header)
    return not layout.missing and filled > 1, found, filled if layout.missing else 0


def _ranked(
    row: Row, name: str, kind: InputKind, settings: ReadSettings
) -> list[tuple[Match, int]]:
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
    return sorted(found, key=lambda pair: pair[0].rank)


def _layout(
    row: Row, above: Row | None, kind: InputKind, settings: ReadSettings, *, is_first: bool
) -> HeaderMap:
    """`is_first` says that no row above is as full as this one."""
    layout = HeaderMap(kind, row)
    periods = _periods(row, above) if kind.wide else {}
    is_long = all(_ranked(row, name, kind, settings) for name in ("date", kind.wide or ""))
    choices = {column.name: settings.choice(kind, column.name) for column in kind.columns}
    if any(choice and choice.binds for choice in map(choices.get, ("date", kind.wide or ""))):
        layout.periods = {} if is_long else periods
    elif len(periods) > is_long:
        layout.periods = periods
    wanted = [c for c in kind.columns if not layout.periods or c.kind == "code"]
    for column in sorted(wanted, key=lambda column: not choices[column.name]):
        name, choice = column.name, choices[column.name]
        ranked = [
            pair for pair in _ranked(row, name, kind, settings) if pair[1] not in layout.taken
        ]
        flagged = bool(ranked) and ranked[0][0].rank < 0
        if choice and choice.headers[0].lower() in _NO_COLUMN and not flagged:
            ranked, choice = [], None
        binds = bool(choice and choice.binds)
        if ranked and (flagged or not binds):
            _take(layout, name, ranked)
        elif column.required or binds:
            layout.missing.append(name)
    for column in wanted:
        if not choices[column.name]:
            _add_parts(layout, column)
    if kind.one_of and not set(kind.one_of) & set(layout.columns):
        layout.missing.append(" or ".join(kind.one_of))
    if layout.periods:
        _check_wide(layout, may_guess_sku=is_first and not choices.get("sku"))
    _add_companions(layout)
    return layout


def _take(layout: HeaderMap, name: str, ranked: list[tuple[Match, int]]) -> None:
    (match, position), *others = ranked
    layout.columns[name], layout.named_by[name] = position, match
    layout.rivals[name] = [other for _, other in others]
    title = layout.title(position)
    if match.rank < 0:
        layout.added[name] = [n for rival, n in others if rival.rank != match.rank]
    if tied := [other for rival, other in others if rival.rank == match.rank]:
        alike = title == layout.title(tied[0])
        remedy = (
            "Rename one" if alike else f"Name the right one with {option_for(name, layout.kind)}"
        )
        layout.faults.append(
            f"{title!r} (column {position + 1}) and {layout.title(tied[0])!r} (column "
            f"{tied[0] + 1}) could both be the {name}. {remedy}."
        )
    if match.unknown_unit:
        layout.faults.append(
            f"the unit of {title!r} is not known. Give it in calendar days, weeks or months, "
            f"under a header such as {name}_days."
        )


def _add_parts(layout: HeaderMap, column: InputColumn) -> None:
    """Columns such as "In transit W+1" and "In transit W+2" add up, unless one is their total."""
    if not (pattern := getattr(column, "summed_word", None)):
        return
    own = layout.positions(column.name)
    words = {n: split_words(layout.header.cells[n]) for n in sorted([*own, *layout.unused])}
    parts = [n for n in words if re.search(pattern, words[n])]
    totals = [n for n in parts if re.search(rf"\b({vocabulary.TOTAL})\b", words[n])]
    if positions := [*(n for n in own if n not in parts), *(totals[:1] or parts)]:
        layout.columns[column.name], *layout.added[column.name] = positions
        layout.named_by.setdefault(column.name, Match(0))
        layout.rivals.setdefault(column.name, [])


def option_for(name: str, kind: InputKind, header: str = "HEADER") -> str:
    """The option that names a field's column, in this kind of file alone."""
    if kind.is_history and f"{name}_column" in ReadSettings.model_fields:
        return f"{flag_of(name + '_column')} {header}"
    shared = any(name == c.name for other in KINDS if other is not kind for c in other.columns)
    return f"--column {f'{kind.name}.' * shared}{name}={header}"


def _add_companions(layout: HeaderMap) -> None:
    title = layout.title(layout.columns["date"]) if "date" in layout.columns else ""
    numbered = period_named(title) in ("week", "month") or plain_words(title).startswith("period")
    for position in layout.unused:
        words = plain_words(layout.header.cells[position])
        if numbered and re.fullmatch(vocabulary.YEAR, words):
            layout.companions["date"] = position
        elif unit_of := re.fullmatch(r"(.+?) ?(units?|uom)", words):
            durations = set(layout.kind.names_of("duration")) & set(layout.columns)
            for name in durations & set(matches(unit_of[1], layout.kind)):
                layout.companions[name] = position


def _periods(row: Row, above: Row | None) -> dict[int, str]:
    """The cells that are dates. A month's name takes its year from the row above."""
    cells, year = [], ""
    for position, cell in enumerate(row.cells):
        over = above.cells[position] if above and position < len(above.cells) else ""
        year = over if re.fullmatch(r"(19|20)\d\d", over) else "" if over else year
        is_month = year and plain_words(cell) in MONTH_NUMBERS
        cells.append(f"{cell} {year}" if is_month else cell)
    text = without_time(pl.Series(cells, dtype=pl.String).str.replace_all("_", " "))
    text = text.str.replace(_QUANTITY_WORD, "").str.strip_chars()
    # 12.25 is a number. Only with a slash or a dash is it December 2025.
    return {
        position: cell
        for position, cell in enumerate(text)
        if not re.fullmatch(r"\d{0,4}|\d+[.,]\d{1,3}", cell) and readings(cell)
    }


def _check_wide(layout: HeaderMap, *, may_guess_sku: bool) -> None:
    first, last = min(layout.periods), max(layout.periods)
    total = re.compile(rf"(?i)\b({vocabulary.TOTAL})\b|\b[qh][1-4]\b|^(fy ?)?\d{{2,4}}$|ytd")
    others = [n for n in layout.unused if not total.search(layout.header.cells[n])]
    labels = [n for n in others if n < first]
    alone = len(labels) == 1 and not any(layout.header.cells[n] for n in others[1:])

    def shape(position: int) -> str:
        return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", layout.header.cells[position]))

    alike = len(layout.periods) > 1 and len(set(map(shape, layout.periods))) == 1
    if layout.missing == ["sku"] and alone and alike and may_guess_sku:
        layout.missing = []
        _take(layout, "sku", [(Match(0), labels[0])])

    for position in others:
        among = first < position < last and re.search(r"\d", layout.header.cells[position])
        if position not in layout.taken and (among or shape(position) == shape(first)):
            layout.faults.append(
                f"{layout.title(position)!r} stands with the periods, but is not a date. "
                "Correct that header, or remove the column."
            )


def _lack(layout: HeaderMap, cells: list[str], settings: ReadSettings) -> str:
    wanted = [
        quoted(choice.headers)
        if (choice := settings.choice(layout.kind, name))
        else f"for the {name}"
        for name in layout.missing
    ]
    message = f"there is no column {' or '.join(wanted)}; the headers are {quoted(cells, 12)}. "
    undated = [
        cell
        for cell in cells
        if plain_words(cell) in MONTH_NUMBERS
        or re.fullmatch(rf"({vocabulary.WEEK}) ?\d+", plain_words(cell))
    ]
    if len(undated) > 1 and "date" in layout.missing:
        return message + "Give each period its year, as in 'Jan 2024' or '2024-W05'."
    flags = " and ".join(option_for(name.split()[0], layout.kind) for name in layout.missing)
    or_else = "" if layout.columns else ", or add a header row if there is none"
    return message + f"Name the right one with {flags}{or_else}."
