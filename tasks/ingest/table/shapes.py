"""Tables that lack a column because of their shape: a column per item, or a row per unit."""

import re
from dataclasses import replace

import polars as pl

from schemas.settings.reading import ReadSettings
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid
from tasks.ingest.header_names import GUESSED, is_weekday, period_part
from tasks.ingest.table.header_map import HeaderMap, map_header, ranked
from tasks.ingest.table.multi_row_header import is_unit_note
from tasks.ingest.table.sample import Sample

# This must match the whole header, since "Total Care" is an item.
_TOTAL = re.compile(
    rf"(?i)({vocabulary.TOTAL}|all|unnamed: 0)( ({vocabulary.UNITS}|{vocabulary.DEMAND}))?:?"
)


def reshaped(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> HeaderMap:
    """Apply --shape. Without that option, a column per item is recognised only if it is clear."""
    kind = layout.kind
    if layout.periods and not ranked(layout.header, "sku", kind, settings):
        # Beside a column of dates, 45001 and 45002 are items, and not Excel's numbers for days.
        long = map_header(layout.header, kind, settings, is_first=True, may_be_wide=False)
        if "date" in long.columns and Sample(grid, long).has_dates(long.columns["date"]):
            layout = long
    if not kind.wide or "date" not in layout.columns or layout.is_data:
        return layout
    if settings.shape == "row-per-unit" and kind.is_history:
        return _row_per_unit(layout)
    if "sku" not in layout.missing or _is_item_column_named(layout, settings):
        return layout
    sample = Sample(grid, layout)
    spread = by_item(layout, sample)
    if spread.items and (settings.shape or _is_clearly_column_per_item(layout, spread, sample)):
        return spread
    return layout


def with_row_labels(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> HeaderMap:
    """Take a first column with no header for the items, if no other column has text."""
    if layout.kind.wide or layout.missing != ["sku"] or settings.choice(layout.kind, "sku"):
        return layout
    if layout.is_data or not layout.columns or layout.header.cells[0]:
        return layout
    sample = Sample(grid, layout)
    texts = [n for n in layout.unused if sample.filled(n).len() and not sample.has_numbers(n)]
    amounts = sample.text(max(layout.columns.values())).is_not_null()
    labels = sample.text(0).filter(amounts)
    if texts != [0] or labels.null_count() > 1 or labels.is_duplicated().any():
        return layout
    return replace(
        layout,
        columns={"sku": 0} | layout.columns,
        named_by=layout.named_by | {"sku": GUESSED},
        missing=[],
    )


def by_item(layout: HeaderMap, sample: Sample) -> HeaderMap:
    """The layout in which every column of amounts is an item."""
    wide = layout.kind.wide or ""
    is_flag = wide in layout.kind.names_of("flag")
    # An item's code is its header, without any unit that is written under it.
    top, *below = layout.header.parts or [layout.header]
    has_units = all(is_unit_note(cell) for row in below for cell in row.cells if cell)
    headers = [*top.cells, *[""] * len(layout.header.cells)] if has_units else layout.header.cells
    items = {
        position: headers[position]
        for position in sorted([*layout.unused, *layout.positions(wide)])
        if headers[position]
        and not _TOTAL.fullmatch(headers[position])
        and not (period_part(headers[position]) or is_weekday(headers[position]))
        and (
            sample.has_numbers(position)
            or sample.filled(position).is_empty()
            or (is_flag and sample.has_flags(position))
        )
    }
    return replace(_without(layout, wide, "sku"), items=items)


def _is_item_column_named(layout: HeaderMap, settings: ReadSettings) -> bool:
    choice = settings.choice(layout.kind, "sku")
    return bool(choice and choice.binds)


def _is_clearly_column_per_item(layout: HeaderMap, spread: HeaderMap, sample: Sample) -> bool:
    """Whether each date appears once, and no header suggests codes, money or quantities."""
    keys = [
        *layout.positions("date"),
        *layout.companions.get("date", ()),
        *layout.positions("location"),
    ]
    dates = pl.DataFrame({str(n): sample.text(n) for n in keys})
    dates = dates.filter(pl.all_horizontal(pl.all().is_not_null()))
    dates = dates.filter(pl.first() != layout.title(keys[0]))

    def may_be_the_item(position: int) -> bool:
        title = layout.title(position)
        is_other = _TOTAL.fullmatch(title) or sample.header_matches(
            position, vocabulary.NOT_AN_ITEM
        )
        is_date_part = period_part(title) or is_weekday(title)
        return not (is_other or is_date_part or sample.filled(position).is_empty())

    in_words = [n for n, header in spread.items.items() if not re.search(r"\d", header)]
    return (
        len(spread.items) > 1
        and layout.kind.wide in layout.missing
        and not dates.is_duplicated().any()
        and not any(
            sample.header_matches(n, vocabulary.IDENTIFIER, vocabulary.MONEY) for n in in_words
        )
        and not any(map(may_be_the_item, spread.unused))
    )


def _row_per_unit(layout: HeaderMap) -> HeaderMap:
    """The layout in which each row is one unit.

    A file with a clear quantity column keeps it, since the option also reaches the other files in
    its folder.
    """
    if "quantity" in layout.columns:
        title = layout.title(layout.columns["quantity"])
        if layout.named_by["quantity"].rank < 0 or re.search(f"(?i){vocabulary.UNITS}", title):
            return layout
    return replace(_without(layout, "quantity"), has_row_per_unit=True)


def _without(layout: HeaderMap, *names: str) -> HeaderMap:
    return replace(
        layout,
        columns={name: n for name, n in layout.columns.items() if name not in names},
        added={name: n for name, n in layout.added.items() if name not in names},
        missing=[name for name in layout.missing if name not in names],
    )
