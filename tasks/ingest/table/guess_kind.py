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
from tasks.ingest.table.missing_columns import candidates
from tasks.ingest.table.reading import refuse_if_damaged
from tasks.ingest.table.sample import Sample
from tasks.ingest.table.sheets import Candidate, shaped

# The score for a required column, won if found and lost if missing; other columns score 1.
_REQUIRED_COLUMN_SCORE = 3


def likeliest_kind(source: Source, settings: ReadSettings) -> InputKind:
    """The kind whose columns fit the file best. A tie goes to the earlier one in `KINDS`."""
    with refuse_if_damaged(source):
        grids = open_grids(source, settings.sheet, settings.encoding)
        grids = [grid for grid in grids if grid.sheet == settings.sheet] or grids

        tables = [
            shaped(grid, find_layout(grid, kind, settings), settings)
            for kind in KINDS
            for grid in grids
        ]
        if not tables:
            return KINDS[0]

        def fit(table: Candidate) -> float:
            is_named = compact(table[1].kind.name) in compact(Path(source.name).stem)
            return _fit(*table) + 2 * is_named

        best = max(tables, key=fit)
        if best[1].missing:
            # Prefer a kind for which the user has only to name the columns.
            best = max(tables, key=lambda table: fit(table) + 2.5 * _nameable_count(*table))
        return best[1].kind if best[1].taken else KINDS[0]


def _nameable_count(grid: Grid, layout: HeaderMap) -> int:
    sample = Sample(grid, layout)
    return sum(bool(candidates(layout, sample, name.split()[0])) for name in layout.missing)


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
