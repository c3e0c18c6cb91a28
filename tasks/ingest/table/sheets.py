"""Choose the sheet that holds the table."""

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE, InputKind
from schemas.settings import flag_of
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats.detect import open_grids
from tasks.ingest.formats.grid import Grid
from tasks.ingest.formats.sources import Source
from tasks.ingest.header_names import compact
from tasks.ingest.table.find_header import find_layout
from tasks.ingest.table.group_headings import with_headings
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.table.missing_columns import require_usable, undated_orders_warning
from tasks.ingest.table.shapes import reshaped, with_row_labels
from tasks.runtime.findings import quoted

Candidate = tuple[Grid, HeaderMap]


def find_table(source: Source, kind: InputKind, settings: ReadSettings) -> Candidate:
    wanted = getattr(settings, kind.sheet_setting) if kind.sheet_setting else None
    grids = open_grids(source, wanted, settings.encoding)
    if not grids:
        raise RefusedDataError(f"{source.name} has no visible sheet. Name one with --sheet.")
    tables = [(grid, find_layout(grid, kind, settings)) for grid in grids]
    # If one sheet is an ordinary table, the others are probably summaries. They are tried in the
    # rarer shapes only if the user names a sheet or a shape.
    is_plain = not (wanted or settings.shape) and any(not layout.missing for _, layout in tables)
    tables = [
        (grid, layout) if is_plain and layout.missing else shaped(grid, layout, settings)
        for grid, layout in tables
    ]
    if grids[0].sheet is not None:
        tables = _candidates(tables, wanted, settings)
    if len(tables) > 1:
        remedy = f"Name the right one {kind.name!r}"
        if kind.sheet_setting and kind.use == "fresh":  # On `run`, --sheet is the demand's.
            remedy += f", or choose it with `onhand orders {flag_of(kind.sheet_setting)} NAME`"
        elif kind.sheet_setting:
            remedy = f"Choose one with {flag_of(kind.sheet_setting)}"
        raise RefusedDataError(
            f"{source.name} has several sheets that could be the {kind.name}: {_names(tables)}. "
            f"{remedy}."
        )
    grid, layout = tables[0]
    choice = settings.choice(kind, "due_date")
    if layout.missing[-1:] == ["due_date"] and (not choice or choice.is_none):
        layout.missing.remove("due_date")
        grid.findings += [] if choice else [undated_orders_warning(grid, layout)]
    require_usable(grid, layout, settings)
    return grid, layout


def shaped(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> Candidate:
    """The table with any field that its shape or its group headings supply."""
    grid, layout = with_headings(grid, reshaped(grid, layout, settings), settings)
    return grid, with_row_labels(grid, layout, settings)


def _candidates(
    tables: list[Candidate], wanted: str | None, settings: ReadSettings
) -> list[Candidate]:
    """The sheets that could hold this kind of input. With several, the user has to choose."""
    grid, layout = tables[0]
    if wanted:
        if named := _named(tables, wanted):
            return named
        # One --sheet serves a whole command, so a stock file need not have the demand's sheet.
        if layout.kind.use != "fresh":
            raise RefusedDataError(
                f"{grid.file} has no sheet {wanted!r}. Choose one of {_names(tables)}."
            )
    usable = [table for table in tables if not table[1].missing and not table[1].is_data]
    if not usable:
        return [max(tables, key=lambda table: (len(table[1].taken), any(table[1].header.cells)))]
    if layout.kind.is_history:
        return usable
    own = [t for t in usable if compact(t[0].sheet or "") == compact(layout.kind.name)]
    if not layout.kind.sheet_setting or (own and layout.kind.use == "fresh"):
        return own or usable
    usable = [t for t in usable if find_layout(t[0], DEMAND_FILE, settings).missing] or usable
    usable = [table for table in usable if _setting_count(table)] or usable
    if settings.sheet and (named := _named(usable, settings.sheet)):
        return named
    most = max(map(_setting_count, usable))
    return [table for table in usable if _setting_count(table) == most]


def _setting_count(table: Candidate) -> int:
    """How many columns give an item's settings, as opposed to identifying it."""
    return len(set(table[1].columns) - {"sku", "location", "description"})


def _named(tables: list[Candidate], wanted: str) -> list[Candidate]:
    """The sheet with this name, ignoring case, or else with this number, counting from 1."""
    wanted = wanted.strip().casefold()
    by_name = [table for table in tables if (table[0].sheet or "").strip().casefold() == wanted]
    return by_name[:1] or [table for n, table in enumerate(tables, 1) if str(n) == wanted]


def _names(tables: list[Candidate]) -> str:
    return quoted([grid.sheet for grid, _ in tables], 12)
