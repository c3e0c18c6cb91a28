"""Guess which kind of input a file is. Only `inspect` does: every other command is told."""

from pathlib import Path

from schemas.inputs import KINDS, InputKind
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats.detect import open_grids
from tasks.ingest.formats.grid import Grid
from tasks.ingest.formats.sources import Source
from tasks.ingest.header_names import compact, is_listed
from tasks.ingest.table.find_header import find_layout
from tasks.ingest.table.header_map import HeaderMap
from tasks.ingest.table.reading import damage_refused
from tasks.ingest.table.sample import Sample
from tasks.ingest.table.sheets import shaped

_REQUIRED = 3  # what a required column counts for, found or missing, where any other counts 1


def likeliest_kind(source: Source, settings: ReadSettings) -> InputKind:
    """Of two that fit as well, the earlier in `KINDS`."""
    with damage_refused(source):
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
    fit = _REQUIRED * (required - len(layout.missing)) + known + 2 * bool(layout.spread)
    if layout.spread and kind.wide in kind.names_of("flag"):
        return fit + 2 * Sample(grid, layout).has_flags(next(iter(layout.spread)))
    # Demand is the usual kind, and its exports have many columns that other kinds know.
    is_plain = not layout.missing and known == len(layout.columns)
    return fit + layout.has_row_per_unit + 1.5 * (kind.is_history and is_plain)
