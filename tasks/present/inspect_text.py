"""The text of `onhand inspect`, which shows how a file would be read."""

from collections.abc import Iterator

from schemas.inputs import KINDS
from tasks.ingest.header_names import is_listed, matches
from tasks.ingest.inspection import Inspection
from tasks.ingest.table.header_map import HeaderMap
from tasks.present.terminal import OUTCOME_LABELS, as_toml, labelled, text_table
from tasks.runtime.findings import counted

_SHOWN_ELSEWHERE = ("columns", "what rows mean")
_MAX_CELL_WIDTH = 40


def inspection_text(file: str, found: Inspection, *, is_guess: bool) -> str:
    layout, header = found.layout, found.layout.header
    kind = layout.kind.name.replace("_", "-")
    lines = [("File", file), ("Kind", f"{kind} (guessed: --kind sets it)" if is_guess else kind)]
    if header.line:
        many = f"lines {header.first_line} to " if header.parts else "line "
        lines.append(("Header", f"{many}{header.line}"))
    if found.items:
        span = f", from {found.dates[0]} to {found.dates[1]}" if found.dates else ""
        lines.append(("Items", f"{found.items:,}{span}"))
    if not found.is_whole:
        lines.append(("Warning", "Only the start of the file was read. --whole reads it all."))
    notes = [
        (OUTCOME_LABELS[one.outcome], one.message)
        for one in found.findings
        if one.message and one.outcome != "passed"
        if (one.check_name not in _SHOWN_ELSEWHERE or one.outcome == "warning")
    ]
    roles = [{"header": name[:_MAX_CELL_WIDTH], "": role} for name, role in _roles(layout)]
    totals = [
        {"": rule, "rows": rows, "units": None if amount is None else _number(amount)}
        for rule, rows, amount in found.totals
    ]
    parts = [labelled(lines), f"Columns\n{text_table(roles)}"]
    if found.first_rows.height:
        columns = found.first_rows.sort("line", maintain_order=True).get_columns()
        shown = {
            cells.name: list(map(_cell, cells))
            for cells in columns
            if any(c not in (None, "") for c in cells)
        }
        rows = [dict(zip(shown, row, strict=True)) for row in zip(*shown.values(), strict=True)]
        parts.append(f"First rows\n{text_table(rows)}")
    parts.append(f"Totals\n{text_table(totals)}")
    if values := list(_unused_values(found)):
        parts.append(f"Unused columns with few values\n{text_table(values)}")
    parts.append(labelled(notes))
    if found.config:
        settings = (f"  {name} = {as_toml(value)}" for name, value in found.config.items())
        title = "To keep these choices, add or replace these lines in onhand.toml:"
        parts.append("\n".join([title, *settings]))
    return "\n\n".join(filter(None, parts))


def _unused_values(found: Inspection) -> Iterator[dict[str, object]]:
    for header, totals in found.unused_values.items():
        for place, (value, rows, amount) in enumerate(totals):
            yield {
                "header": "" if place else _cell(header),
                "value": _cell(value),
                "rows": rows,
                "units": _cell(amount),
            }


def _roles(layout: HeaderMap) -> Iterator[tuple[str, str]]:
    """Each column's title, with what it is used for or why it is not used."""
    roles = {n: f"not used: {why}" for n, why in _unused(layout)} | layout.used_later
    for name in layout.columns:
        positions = layout.positions(name)
        unit = f", in {unit}s" if (unit := layout.named_by[name].unit) else ""
        roles |= dict.fromkeys(positions, name + unit + ", summed" * (len(positions) > 1))
    for name, positions in layout.companions.items():
        role = "part of the date" if name == "date" else f"the unit of {name}"
        roles |= dict.fromkeys(positions, role)
    titles = {position: layout.title(position) for position in roles}
    titles |= dict.fromkeys(layout.from_headings, "(the headings)")
    if spread := list(layout.spread):
        titles[spread[0]] = " … ".join(dict.fromkeys(map(layout.title, (spread[0], spread[-1]))))
        across = counted(len(spread), "period" if layout.periods else "item")
        roles[spread[0]] = f"{layout.kind.wide}, for {across}"
    yield from ((titles[position], roles[position]) for position in sorted(roles))
    if layout.has_row_per_unit:
        yield "(each row)", "a quantity of 1"


def _unused(layout: HeaderMap) -> Iterator[tuple[int, str]]:
    for position in layout.unused:
        header = layout.header.cells[position]
        also_matched = [name for name in layout.columns if name in matches(header, layout.kind)]
        elsewhere = [kind for kind in KINDS if any(map(is_listed, matches(header, kind).values()))]
        if also_matched:
            yield (
                position,
                f"{layout.title(layout.columns[also_matched[0]])!r} is the {also_matched[0]}",
            )
        elif layout.kind in elsewhere:
            yield position, "turned off by an option, or not read in a sheet of this shape"
        elif elsewhere:
            yield position, f"it is read only in another kind of file ({elsewhere[0].name})"
        else:
            yield position, "no rule needs it" if header else "it has no header"


def _cell(value: object) -> str | None:
    if isinstance(value, float):
        return _number(value)
    return None if value is None else str(value)[:_MAX_CELL_WIDTH]


def _number(value: float) -> str:
    return f"{value:,.4f}".rstrip("0").rstrip(".")
