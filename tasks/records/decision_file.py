"""Read decisions from a file: the edited orders, with all their sheets, or any other table."""

import tempfile
from dataclasses import replace
from pathlib import Path

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs.decisions import DECISIONS_FILE
from schemas.settings import Settings
from schemas.tables.declaration import ITEM_KEY
from tasks.ingest.formats import Source, find_sources
from tasks.ingest.formats.detect import open_grids
from tasks.ingest.formats.grid import Grid
from tasks.ingest.spellings import known_spellings
from tasks.ingest.table.reading import refuse_if_damaged
from tasks.ingest.validated_input import ValidatedInput
from tasks.records.decisions import DECIDED, LINE_SCHEMA, Decided, record_decisions
from tasks.records.past_proposals import Proposals, proposals_before, proposals_of_run, usual_day
from tasks.runtime.findings import item_name, listed
from warehouse.database import Database
from warehouse.records import Records

# Of the sheets that `orders` writes, the first and the suppliers' have these columns.
_ORDER_SHEET = {"sku", "order_quantity", "added"}
_PICKING_LIST = {"sku", "quantity", "wanted", "supplied_from"}
_NO_ROWS = pl.Schema({**LINE_SCHEMA, "run_id": pl.Float64(), "as_of": pl.Date()}).to_frame()


def record_file(
    records: Records, published: Database, name: str, settings: Settings
) -> tuple[Decided, list[str]]:
    """Record a file's lines as placed on `settings.as_of`. Also returns the reader's warnings."""
    lines, proposals, warnings = _read_file(records, published, name, settings)
    day = settings.as_of or usual_day(published, proposals)
    try:
        return record_decisions(records, published, lines, day, proposals), warnings
    except RefusedDataError as error:
        raise RefusedDataError(f"{name}: {error}") from None


def _read_file(
    records: Records, published: Database, name: str, settings: Settings
) -> tuple[pl.DataFrame, Proposals, list[str]]:
    """One bad row refuses the whole file, since an order that is skipped would be placed again."""
    with tempfile.TemporaryDirectory() as scratch:
        source, *others = find_sources([name], Path(scratch))
        if others:
            raise RefusedDataError(
                f"{name} stands for several files. Name one, such as {source.name}."
            )
        with refuse_if_damaged(source):
            grids = open_grids(source, settings.sheet, settings.encoding)
        if settings.sheet:
            grids = _named(grids, settings.sheet, source.name)
        own = [grid for grid in grids if _has_proposals(grid)]
        sheets = [_read(replace(source, grids=(g,)), g.sheet, settings) for g in own]
        sheets = sheets or [_read(replace(source, grids=tuple(grids)), None, settings)]
    warnings = list(dict.fromkeys(warning for _, found in sheets for warning in found))
    rows = pl.concat(rows.with_columns(sheet=n) for n, (rows, _) in enumerate(sheets))
    rows = _with_known_codes(rows, published)
    written_by = rows.select("run_id", "as_of").drop_nulls("run_id").unique()
    if written_by.height > 1:
        raise RefusedDataError(
            f"{source.name} has the proposals of several runs, by its run_id and as_of columns. "
            "Record each run's file by itself, or delete those two columns."
        )
    if written_by.height:
        run_id, day = written_by.row(0)
        proposals = proposals_of_run(records, published, int(run_id), day)
    else:
        proposals = proposals_before(records, published, settings.as_of)
    if not (own or proposals.are_answered):
        return rows, proposals, warnings
    rows = _edits(rows, proposals)
    is_first = pl.col("run_id").is_not_null().any().over("sheet")
    # A shipment is on one picking list only, so there is nothing to merge it with.
    stores = published.run_text("SELECT sku, location FROM items WHERE supplied_from IS NOT NULL")
    bought, shipped = rows.join(stores, ITEM_KEY, "anti"), rows.join(stores, ITEM_KEY, "semi")
    lines = _merged(bought.filter(is_first), bought.filter(~is_first), source.name)
    return pl.concat([lines, shipped]), proposals, warnings


def _named(grids: list[Grid], wanted: str, file: str) -> list[Grid]:
    by_name = [grid for grid in grids if (grid.sheet or "").casefold() == wanted.casefold()]
    by_number = [grid for number, grid in enumerate(grids, 1) if str(number) == wanted]
    if not (by_name or by_number):
        raise RefusedDataError(f"{file} has no sheet {wanted!r}. Check --sheet, or leave it out.")
    return by_name or by_number


def _has_proposals(grid: Grid) -> bool:
    headers = {cell for row in grid.head for cell in row.cells}
    return headers >= _ORDER_SHEET or headers >= _PICKING_LIST


def _read(source: Source, sheet: str | None, settings: Settings) -> tuple[pl.DataFrame, list[str]]:
    validated = ValidatedInput(source, DECISIONS_FILE, settings)
    parts, bad = [_NO_ROWS], []
    for rows, _, rejects in validated.checked():
        parts.append(rows.select(_NO_ROWS.columns))
        bad += rejects.select("line", "reason", "row_as_read").rows()
    if bad:
        place = source.name + (f", sheet {sheet!r}" if sheet else "")
        faults = [f"  line {line}: {reason}: {row[:120]}" for line, reason, row in bad[:5]]
        more = [f"  and {len(bad) - 5:,} more"] * (len(bad) > 5)
        ending = "Correct these lines. Nothing is recorded."
        raise RefusedDataError("\n".join([f"{place} is refused:", *faults, *more, ending]))
    warnings = [str(one.message) for one in validated.findings() if one.outcome == "warning"]
    return pl.concat(parts), warnings


def _with_known_codes(rows: pl.DataFrame, published: Database) -> pl.DataFrame:
    """Spell each item as the plan does. One that is held in a single place needs no location."""
    items = published.run_text("SELECT sku, location FROM items")
    # A CSV file of orders has an apostrophe before any code that looks like a formula.
    for name in ITEM_KEY:
        code, known = pl.col(name), items[name].unique()
        is_escaped = code.str.contains(r"^'\s*[=+\-@]") & ~code.is_in(known.implode())
        rows = rows.with_columns(pl.when(is_escaped).then(code.str.slice(1)).otherwise(code))
        if unknown := rows.filter(~code.is_in(known.implode()))[name].unique().to_list():
            respelled = known_spellings(unknown, known.to_list())
            rows = rows.with_columns(code.replace(respelled))
    if (items["location"] == "").all():
        return rows.with_columns(location=pl.lit(""))
    if (rows["location"] != "").all():
        return rows
    only_place = items.filter(pl.col("sku").is_unique()).rename({"location": "only_place"})
    rows = rows.join(only_place, "sku", "left", maintain_order="left")
    location = pl.coalesce(pl.col("location").replace("", None), "only_place", pl.lit(""))
    return rows.with_columns(location=location).drop("only_place")


def _edits(rows: pl.DataFrame, proposals: Proposals) -> pl.DataFrame:
    """Blank the dates and notes that onhand itself wrote, and mark the rows that were edited."""
    offered = proposals.lines.select(
        *ITEM_KEY, proposed="order_quantity", own_due="due_date", own_note="note"
    )
    rows = rows.join(offered, ITEM_KEY, "left", maintain_order="left").with_columns(
        pl.col("quantity").fill_null(0),
        pl.col("proposed").fill_null(0),
        pl.when(pl.col("due_date").ne_missing(pl.col("own_due"))).then("due_date"),
        pl.when(pl.col("note").ne_missing(pl.col("own_note"))).then("note"),
    )
    is_edited = pl.any_horizontal(
        pl.col("quantity") != pl.col("proposed"),
        *(pl.col(name).is_not_null() for name in DECIDED if name != "quantity"),
    )
    return rows.with_columns(is_edited=is_edited.any().over("sheet", *ITEM_KEY))


def _merged(first: pl.DataFrame, by_supplier: pl.DataFrame, file: str) -> pl.DataFrame:
    """A workbook has each line on its first sheet and on its supplier's. Either may be edited."""
    if first.is_empty() or by_supplier.is_empty():
        return pl.concat([first, by_supplier])
    edited = [rows.filter("is_edited") for rows in (first, by_supplier)]
    both = edited[1].join(edited[0], ITEM_KEY, "semi")
    clashes = both.join(edited[0], LINE_SCHEMA.names(), "anti", nulls_equal=True)
    if clashes.height:
        names = listed([repr(item_name(*key)) for key in clashes.select(ITEM_KEY).iter_rows()])
        raise RefusedDataError(
            f"{file}: the first sheet and the supplier's have different changes for {names}. "
            "Make them agree, or choose one sheet with --sheet. Nothing is recorded."
        )
    edits = pl.concat([edited[0], edited[1].join(edited[0], ITEM_KEY, "anti")])
    rest = pl.concat([first, by_supplier]).join(edits, ITEM_KEY, "anti")
    # A proposed line that is left on only one of its two sheets was deleted from the other.
    quantity = pl.when(pl.len().over(ITEM_KEY) > 1).then("quantity").otherwise(0)
    rest = rest.with_columns(quantity=quantity).unique(ITEM_KEY, maintain_order=True, keep="first")
    return pl.concat([edits, rest])
