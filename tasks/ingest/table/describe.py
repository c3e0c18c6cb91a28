"""Tell the user how a table was laid out."""

from tasks.ingest.formats.grid import Grid
from tasks.ingest.table.header_map import HeaderMap
from tasks.runtime.findings import Finding, counted, quoted


def describe(grid: Grid, layout: HeaderMap) -> Finding:
    """Which column was taken for what, in one line."""
    parts = []
    for name, position in layout.columns.items():
        title = layout.title(position)
        part = name if title == name else f"{name} from {title!r}"
        part = f"{name} from the headings" if position in layout.from_headings else part
        part += "".join(f" + {layout.title(n)!r}" for n in layout.added.get(name, ()))
        if name in layout.companions:
            part += f" with {quoted(list(map(layout.title, layout.companions[name])))}"
        if unit := layout.named_by[name].unit:
            part += f" in {unit}s"
        if rivals := [n for n in layout.rivals.get(name, ()) if n not in layout.taken]:
            part += f" (not {quoted([layout.title(n) for n in rivals], 2)})"
        parts.append(part)
    if layout.spread:
        part = f"{layout.kind.wide} from {counted(len(layout.spread), 'column')} of "
        part += "periods" if layout.periods else f"items ({quoted(list(layout.items.values()), 3)})"
        if layout.periods and "date" in layout.companions:
            part += f" with {quoted(list(map(layout.title, layout.companions['date'])))}"
        parts.append(part)
    parts += ["one unit a row"] * layout.has_row_per_unit
    sheet = f" of sheet {grid.sheet!r}" if grid.sheet else ""
    if layout.header.parts:
        sheet += f" (headed by lines {layout.header.first_line} to {layout.header.line})"
    message = f"Columns{sheet}: {', '.join(parts)}."
    # A long demand table's other columns can't have been wanted, but these may.
    unused = [layout.title(n) for n in layout.unused if layout.header.cells[n]]
    if unused and (layout.spread or layout.has_row_per_unit or not layout.kind.is_history):
        message += f" Not used: {quoted(unused)}."
    return Finding("columns", "note", message)
