"""The levels as a plain file for an ERP, with the user's own item codes and headers."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from onhand.registry import policy_named
from schemas.errors import UsageError
from tasks.present.export import FORMULA, check_destination, write_table
from tasks.present.terminal import labelled, shown
from tasks.runtime.findings import counted
from warehouse.published import open_published
from warehouse.runs import last_plan

# An ERP must get these back exactly as they are.
_CODES = ("sku", "location", "supplier")
_LEVELS = ("reorder_point", "order_up_to", "order_quantity")
_OTHERS = (
    *("safety_stock", "description", "review", "lead_time", "min_order", "pack_size"),
    *("current_level", "current_reorder_point", "calculation"),
)


def export_levels(
    published: Path,
    path: Path,
    columns: Sequence[str],
    threshold: tuple[float, float] | None,
    delimiter: str | None,
) -> str:
    """Write the levels, and return the summary to print.

    Each of `columns` is FIELD=HEADER. `threshold` is the change, as units and as a share of the old
    level, that a level must exceed to be written.
    """
    check_destination(path, ".csv", ".txt", ".xlsx")
    is_workbook = path.suffix.lower() == ".xlsx"
    if is_workbook and delimiter:
        raise UsageError(
            "A workbook has no delimiter. Leave --delimiter out, or write a .csv file."
        )
    with open_published(published) as database:
        run = last_plan(database)
        assert run is not None
        units, share = threshold or (0.0, 0.0)
        items = database.frame("erp_levels", units=units, share=share)
    levels = [
        name for name in _LEVELS if name in policy_named(run["settings"]["policy"]).parameters
    ]
    keys = ["sku", "location"] if (items["location"] != "").any() else ["sku"]
    headers = _headers(columns, levels) or {name: name for name in (*keys, *levels)}
    if "sku" not in headers.values():
        raise UsageError("The file needs the item's code. Add --column sku=HEADER.")
    if "location" not in headers.values() and items["sku"].is_duplicated().any():
        raise UsageError("Some items are held in several places. Add --column location=HEADER.")

    active = items.filter("active")
    solved = active.drop_nulls("level")
    kept = solved.filter("moved") if threshold else solved
    rows = pl.DataFrame({header: kept[field] for header, field in headers.items()})
    codes = [header for header, field in headers.items() if field in _CODES]
    write_table(rows, path, "Levels", delimiter or ",", codes)

    lines = [("Levels", f"{counted(kept.height, 'item')} written to {shown(path)}")]
    formulas = 0 if is_workbook else sum(rows[code].str.contains(FORMULA).sum() for code in codes)
    for label, count, noun, text in (
        ("Approximate", (kept["calculation"] == "approximate").sum(), "item", "of those"),
        ("Left out", solved.height - kept.height, "item", "that moved by no more than --moved-by"),
        ("Left out", items.height - active.height, "item", "no longer active"),
        ("Left out", active.height - solved.height, "item", "with no level (see status in policy)"),
        ("Warning", formulas, "code", "that a spreadsheet would run as a formula, unlike in .xlsx"),
    ):
        if count:
            lines.append((label, f"{counted(int(count), noun)} {text}"))
    return labelled(lines)


def _headers(columns: Sequence[str], levels: list[str]) -> dict[str, str]:
    """Map each header of the file to the field that it holds."""
    fields, headers = (*_CODES, *levels, *_OTHERS), {}
    for column in columns:
        field, _, header = (part.strip() for part in column.partition("="))
        if field not in fields:
            raise UsageError(
                f"--column {column!r} names no field of this plan. It has: {', '.join(fields)}."
            )
        header = (header or field).encode(errors="replace").decode()
        if header in headers:
            raise UsageError(f"Two columns have the header {header!r}. Give each its own.")
        headers[header] = field
    return headers
