"""Guess which kind of input a file is, for `onhand inspect`. Other commands are told the kind."""

from pathlib import Path

from schemas.inputs import KINDS, InputKind
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats.detect import open_grids
from tasks.ingest.formats.grid import Grid
from tasks.ingest.formats.sources import Source
from tasks.ingest.header_names import compact, is_listed
from tasks.ingest.table.find_header import find_layout
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.table.reading import refuse_if_damaged
from tasks.ingest.table.sample import Sample
from tasks.ingest.table.sheets import shaped

# The score for a required column, won if found and lost if missing; other columns score 1.
_REQUIRED_COLUMN_SCORE = 3


def likeliest_kind(source: Source, settings: ReadSettings) -> InputKind:
    """The kind whose columns fit the file best. A tie goes to the earlier one in `KINDS`."""
    with refuse_if_damaged(source):
        grids = open_grids(source, settings.sheet, settings.encoding)
        grids = [grid for grid in grids if grid.sheet == settings.sheet] or grids

        def fit(kind: InputKind) -> float:
            tables = (shaped(grid, find_layout(grid, kind, settings), settings) for grid in grids)
            is_named = compact(kind.name) in compact(Path(source.name).stem)
            return max((_fit(*table) for table in tables), default=0) + 2 * is_named

        return max(KINDS, key=fit)


def _fit(grid: Grid, layout: HeaderMap) -> float:
    kind = layout.kind
    required = sum(column.required for column in kind.columns) - len(layout.missing)
    known = sum(is_listed(layout.named_by[name]) for name in layout.columns)
    fit = (
        _REQUIRED_COLUMN_SCORE * (required - len(layout.missing)) + known + 2 * bool(layout.spread)
    )
    if layout.spread and kind.wide in kind.names_of("flag"):
        return fit + 2 * Sample(grid, layout).has_flags(next(iter(layout.spread)))
    # Demand gets a bonus. It is the usual kind, and its exports have many columns that other kinds
    # would score for.
    is_plain = not layout.missing and known == len(layout.columns)
    return fit + layout.has_row_per_unit + 1.5 * (kind.is_history and is_plain)
