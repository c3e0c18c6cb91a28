"""Read a grouped report, in which a heading gives the item, location or date of its rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from schemas.settings.reading import ReadSettings
from tasks.ingest import vocabulary
from tasks.ingest.formats.grid import Grid, Row, key, trim, trimmed
from tasks.ingest.header_names import Match, is_listed, matches
from tasks.ingest.table.header_map import HeaderMap, option_for
from tasks.ingest.table.period_columns import is_period
from tasks.ingest.table.sample import Sample
from tasks.runtime.findings import Finding, counted, quoted

_FIELDS = ("sku", "location", "date")
_MAX_HEADING_CELLS = 4
_TOTAL = re.compile(
    rf"(?i)^(?:{vocabulary.TOTAL})(?::?\s+(?:for |de |für |pour |per )?|:?$)"
    rf"|\s+(?:{vocabulary.TOTAL}):?$"
)
_NOTE = re.compile(rf"(?i)^(#\s|{vocabulary.PAGE})|^[\W_]+$")
_CONTINUED = re.compile(r"(?i)\s*[(-]\s*(cont(inued|inuación|'?d|\.)?|forts(etzung|\.)|suite)\)?$")
# Finds the code W-1 in "[W-1] Widget", "W-1 (Widget)" and "W-1 - Widget".
_CODE = re.compile(r"\[(.+?)\] .+|([A-Z._/-]*\d[A-Z\d._/-]*):? .+|(.+?) \(.*\)")


@dataclass
class _Heading:
    line: int
    text: str
    field: str | None  # None for a heading of something that isn't read, such as a customer
    is_labelled: bool = False
    is_total: bool = False
    position: int = 0  # of its cell in the row


def with_headings(grid: Grid, layout: HeaderMap, settings: ReadSettings) -> tuple[Grid, HeaderMap]:
    """Give the grid a column for each field that its headings hold, and drop their rows."""
    kind = layout.kind
    fields = [
        name
        for name in kind.fields
        if name in _FIELDS
        and name not in (*layout.columns, layout.across)
        and not ((choice := settings.choice(kind, name)) and (choice.binds or choice.is_none))
    ]
    head = [row for row in grid.head if 0 < row.filled <= _MAX_HEADING_CELLS]
    labelled = (_heading(row, layout, fields) for row in head)
    is_needed = set(layout.missing) & set(fields) and set(layout.missing) <= set(fields)
    if grid.types or layout.is_data or not layout.taken:
        return grid, layout
    if not (is_needed or any(one and one.is_labelled and one.field for one in labelled)):
        return grid, layout
    headings, first_data = _find_headings(grid, layout, fields)
    starts = {field: _starts(headings, field, first_data, layout) for field in fields}
    starts = {field: found for field, found in starts.items() if found}
    rivals = []
    if "sku" in starts and not any(h.is_labelled for h in headings if h.field == "sku"):
        sample = Sample(grid, layout)
        if _may_be_something_else(headings, sample, layout):
            return grid, layout
        rivals = _other_item_columns(sample, layout)
    if not starts:
        return grid, layout
    dropped = [h.line for h in headings if h.line > layout.header.line and not h.is_total]
    positions = {field: n for n, field in enumerate(starts, len(layout.header.cells))}

    def body(_: Row) -> Iterator[pl.DataFrame]:
        for frame in grid.body(layout.header):
            frame = frame.filter(~pl.col("line").is_in(dropped))
            for field, values in starts.items():
                latest = pl.Series(list(values), dtype=pl.Int64).search_sorted(frame["line"])
                cells = pl.Series([None, *values.values()], dtype=pl.String).gather(latest)
                frame = frame.with_columns(cells.alias(key(positions[field])))
            yield frame

    findings = [*grid.findings, _headings_note(starts, len(dropped))]
    if rivals:
        message = (
            f"The headings are taken for the items. If the items are in {quoted(rivals, 3)}, "
            f"name that column with {option_for('sku', kind)}."
        )
        findings.append(Finding("headings are items", "warning", message))
    titles = [f"{field} heading" for field in starts]
    return replace(grid, body=body, findings=findings), replace(
        layout,
        header=layout.header._replace(cells=[*layout.header.cells, *titles]),
        columns=layout.columns | positions,
        named_by=layout.named_by | dict.fromkeys(starts, Match(0)),
        from_headings=list(positions.values()),
        missing=[name for name in layout.missing if name not in starts],
    )


def _find_headings(grid: Grid, layout: HeaderMap, fields: list[str]) -> tuple[list[_Heading], int]:
    """The headings above the last row of data, all totals, and the first line of data."""
    titles = [row for row in grid.head if row.line < layout.header.first_line and row.filled]
    rows: list[Row] = []
    repeats: list[int] = []
    first = last = 0
    for frame in grid.body(layout.header):
        names = [key(position) for position in range(len(layout.header.cells))]
        frame = frame.with_columns(trimmed(pl.col(names))).filter(pl.coalesce(names).is_not_null())
        is_header = pl.all_horizontal(
            pl.col(key(n)).eq_missing(layout.header.cells[n]) for n in layout.taken
        )
        repeats += frame.filter(is_header)["line"].to_list()
        frame, is_other = frame.filter(~is_header), _is_not_data(layout, names)
        rows += [
            Row(line, list(map(trim, cells)))
            for line, *cells in frame.filter(is_other).select("line", *names).iter_rows()
        ]
        if (lines := frame.filter(~is_other)["line"]).len():
            first, last = first or lines[0], lines[-1]
    printed = {tuple(filter(None, row.cells)) for row in titles}
    found = [_heading(row, layout, fields) for row in (*titles, *rows) if row.line < last]
    headings = [one for one in found if one]
    # If the header is repeated for each group, the first group's heading is above the first header,
    # among the titles.
    is_first_above = bool(titles and repeats) and not any(
        layout.header.line < one.line < first for one in headings
    )
    plain_titles = {cells[0] for cells in printed}
    plain_titles -= set(filter(None, titles[-1].cells)) if is_first_above else set()
    headings = [h for h in headings if h.is_labelled or h.text not in plain_titles]
    after = [_heading(row, layout, fields) for row in rows if row.line > last]
    # Below the last row, only totals matter, and a footer that passed for a heading further up.
    texts = {heading.text for heading in headings}
    ends = [
        replace(one, field=None) for one in after if one and (one.is_total or one.text in texts)
    ]
    return [*headings, *ends], first


def _is_not_data(layout: HeaderMap, names: list[str]) -> pl.Expr:
    """Whether each row may be a heading or a total: short with no amount, or undated."""
    amounts = [*layout.spread, *layout.positions("quantity"), *layout.positions("on_hand")]
    filled = pl.sum_horizontal(pl.col(names).is_not_null())
    numbers = (
        pl.col(map(key, amounts)).str.contains(r"^[-+(\d][\d\s.,'()-]*\w{0,5}$")
        if amounts
        else None
    )
    bare = filled <= 2 if numbers is None else ~pl.any_horizontal(numbers.fill_null(False))
    if layout.kind.wide not in (None, "quantity"):  # flags, which are not numbers
        bare &= filled <= 2
    is_total = pl.coalesce(names).str.contains(_TOTAL.pattern)
    if "date" not in layout.columns:
        named = [key(n) for n in layout.positions("sku") if layout.spread]
        is_item = pl.coalesce(named).str.contains("^[^:]+$") if named else pl.lit(False)
        return (bare & (filled <= _MAX_HEADING_CELLS) & ~is_item.fill_null(False)) | is_total
    day = pl.col(key(layout.columns["date"]))
    dated = day.str.contains(r"^\d+[-./ ]\w+[-./ ]\d").fill_null(False)
    dated |= day.str.contains(r"\d").fill_null(False) & (filled > 1) & (day != pl.coalesce(names))
    # A heading with an amount must stand in a column of its own, left of the date.
    in_margin = pl.lit(False)
    if margin := [key(n) for n in range(layout.columns["date"]) if n in layout.unused]:
        is_free = (
            pl.col(name).filter(dated).is_null().all() & pl.col(name).is_not_null()
            for name in margin
        )
        in_margin = pl.any_horizontal(is_free) & day.is_null()
    return ~dated & ((bare & (filled <= _MAX_HEADING_CELLS)) | is_total | in_margin)


def _heading(row: Row, layout: HeaderMap, fields: list[str]) -> _Heading | None:
    first, *others = filter(None, row.cells)
    first = _CONTINUED.sub("", first)
    if _NOTE.search(first):
        return None
    # Without an amount, "Total Care" is a product.
    if _TOTAL.search(first) and (others or not _TOTAL.sub("", first)):
        return _Heading(row.line, _TOTAL.sub("", first), None, is_total=True)
    label, colon, value = map(trim, first.partition(":"))
    value = value or next(iter(others), "")
    known = [name for name, match in matches(label, layout.kind).items() if is_listed(match)]
    if value and (known or (colon and first[len(label) :].lstrip()[1:2] in ("", " "))):
        return _Heading(row.line, value, next((f for f in fields if f in known), None), True)
    needed = [field for field in fields if field in layout.missing]
    field = "date" if "date" in needed and is_period(first) else "sku"
    position = next(position for position, cell in enumerate(row.cells) if cell)
    return _Heading(row.line, first, field, position=position) if field in needed else None


def _starts(
    headings: list[_Heading], field: str, first_data: int, layout: HeaderMap
) -> dict[int, str | None]:
    """A field's new value at each line where it changes. A group's total resets it to None."""
    own = [heading for heading in headings if heading.field == field]
    own = [heading for heading in own if heading.is_labelled] or own
    is_in_body = any(heading.line > layout.header.line for heading in own)
    if not own or own[0].line > first_data or not (is_in_body or field in layout.missing):
        return {}
    texts = {heading.text for heading in own}
    codes = {text: text if field == "date" else leading_code(text) for text in texts}
    # "Shirt (red)" and "Shirt (blue)" are two items.
    shared = Counter(codes.values())
    codes = {text: code if shared[code] == 1 else text for text, code in codes.items()}
    starts: dict[int, str | None] = {}
    current = ""
    for heading in headings:
        if heading.field == field and heading.is_labelled == own[0].is_labelled:
            # Of consecutive headings, such as a category's and its first item's, the last one
            # counts.
            starts.pop(heading.line - 1, None)
            current = heading.text
            starts[heading.line] = codes[current]
        elif heading.is_total and current and heading.text in (current, codes[current]):
            starts[heading.line] = None
    return starts


def leading_code(text: str) -> str:
    found = _CODE.fullmatch(text)
    return found[found.lastindex or 0] if found else text


def _headings_note(starts: dict[str, dict[int, str | None]], count: int) -> Finding:
    parts = (
        f"the {field} ({quoted(list(dict.fromkeys(filter(None, values.values()))), 3)})"
        for field, values in starts.items()
    )
    message = f"The rows are grouped under headings, which give {' and '.join(parts)}."
    return Finding("headings", "note", f"{message} Left out: {counted(count, 'heading')}.", count)


def _other_item_columns(sample: Sample, layout: HeaderMap) -> list[str]:
    """The unrecognised columns that could hold the items, if the headings are categories."""
    others = vocabulary.NOT_AN_ITEM, vocabulary.MONEY, vocabulary.ORDER
    return [
        layout.title(position)
        for position in layout.unused
        if layout.header.cells[position]
        and not sample.header_matches(position, *others)
        and sample.filled(position).n_unique() > 1
    ]


def _may_be_something_else(headings: list[_Heading], sample: Sample, layout: HeaderMap) -> bool:
    """Whether the supposed item headings could be items with a blank amount, or page titles."""
    own = [heading for heading in headings if heading.field == "sku"]
    if {one.text for one in own} <= {one.text for one in headings if one.is_total}:
        return False
    texts = [one.text for one in headings if not (one.is_total or one.is_labelled)]
    is_dated = any(name in layout.columns for name in ("date", "due_date"))
    may_be_title = own[0].line < layout.header.line and (
        len(set(texts)) < len(texts) or not is_dated
    )
    if may_be_title and _other_item_columns(sample, layout):
        return True
    if is_dated:
        return False
    # With no date to tell rows from headings, these must not share a column that may be the item's.
    has_amount = sample.text(max(layout.taken)).is_not_null()
    return any(
        sample.text(position).filter(has_amount).count()
        and not sample.header_matches(position, vocabulary.pattern("lot word"))
        for position in {one.position for one in own} & set(layout.unused)
    )
