"""The levels as a plain file for an ERP, with the user's own item codes and headers."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from onhand.registry import policy_named
from schemas.errors import UsageError
from schemas.units import DAYS_IN, parse_duration
from tasks.present.erps import Erp, erp_named, erp_with_header, with_rule
from tasks.present.export import check_destination, formula_warning, is_workbook, write_table
from tasks.present.terminal import Line, labelled, shown
from tasks.runtime.findings import counted, quoted
from tasks.runtime.planned import plan_with_demand
from warehouse.published import open_published

# An ERP must get these back exactly as they are.
_CODES = ("sku", "location", "supplier")
_AT_A_CENTRE = (
    "at a centre, whose level includes the stores' stock. An ERP would compare it with the "
    "centre's own and buy far too much, so buy for the centre with `onhand orders`"
)
_EXPIRES = (
    "with stock that is expected to expire. `onhand orders` makes up for that in each order, and "
    "an ERP won't, so it will give less service than the plan"
)
_LEVELS = ("reorder_point", "order_up_to", "order_quantity")
_OTHERS = (
    *("safety_stock", "description", "review", "lead_time", "min_order", "pack_size"),
    *("current_level", "current_reorder_point", "calculation", "lead_time_days"),
)


def export_levels(
    published: Path,
    path: Path,
    columns: Sequence[str],
    threshold: tuple[float, float] | None,
    delimiter: str | None,
    erp_name: str | None = None,
) -> str:
    """Write the levels, and return the summary to print.

    Each of `columns` is FIELD=HEADER. `threshold` is the change, as units and as a share of the old
    level, that a level must exceed to be written. An ERP's own columns come before `columns`.
    """
    check_destination(path, ".csv", ".txt", ".xlsx")
    erp = None if erp_name is None else erp_named(erp_name)
    if is_workbook(path) and delimiter:
        raise UsageError(
            "A workbook has no delimiter. Leave --delimiter out, or write a .csv file."
        )
    with open_published(published) as database:
        run = plan_with_demand(database)
        units, share = threshold or (0.0, 0.0)
        period, lead_time = run["period"], parse_duration(run["settings"]["lead_time"])
        items = database.frame(
            "erp_levels",
            units=units,
            share=share,
            period_days=DAYS_IN[period],
            default_days=lead_time.amount * DAYS_IN[lead_time.unit or period],
        )
    levels = [
        name for name in _LEVELS if name in policy_named(run["settings"]["policy"]).parameters
    ]
    headers = _headers(columns, levels)

    active = items.filter("active")
    centres = active["is_centre"].sum()
    solved = active.filter(is_centre=False).drop_nulls("level")
    moved = pl.col("moved").any().over("sku") if erp and erp.nests_locations else pl.col("moved")
    kept = solved.filter(moved) if threshold else solved
    has_locations = bool((items["location"] != "").any())
    if erp:
        rows, notes = _for_erp(erp, kept, "order_quantity" in levels, has_locations)
    else:
        keys = ["sku", "location"] if has_locations else ["sku"]
        headers = headers or {name: name for name in (*keys, *levels)}
        _require_keys(headers, items)
        rows, notes = pl.DataFrame(), _warn_of_erp_headers(headers)
    if repeated := [header for header in headers if header in rows.columns]:
        raise UsageError(f"--erp {erp_name} writes {quoted(repeated)} itself. Leave that out.")
    codes = [*rows.select(pl.col(pl.String)).columns, *(h for h in headers if headers[h] in _CODES)]
    rows = pl.DataFrame(rows.to_dict() | {header: kept[field] for header, field in headers.items()})
    write_table(rows, path, "Levels", delimiter or ",", codes)

    lines = [("Levels", f"{counted(kept.height, 'item')} written to {shown(path)}")]
    unsolved = active.height - centres - solved.height
    for label, count, text in (
        ("", (kept["calculation"] == "approximate").sum(), "with approximate levels"),
        ("Left out", solved.height - kept.height, "that moved by no more than --moved-by"),
        ("Left out", items.height - active.height, "no longer active"),
        ("Left out", centres, _AT_A_CENTRE),
        ("Left out", unsolved, "with no level (see status in policy)"),
        ("Warning", kept["expires"].sum(), _EXPIRES),
    ):
        if count:
            lines.append((label, f"{counted(int(count), 'item')} {text}"))
    return labelled([*lines, *formula_warning(rows, path, codes), *notes])


def _for_erp(
    erp: Erp, items: pl.DataFrame, in_lots: bool, has_locations: bool
) -> tuple[pl.DataFrame, list[Line]]:
    """The ERP's columns, and what to say about them."""
    file, items = erp.file(in_lots), with_rule(items)
    rows, notes = items.select(**file.columns), [("Rule", file.rule)]
    location = rows.columns[1]
    if not has_locations and erp.needs_location:
        notes.append(("Note", f"The plan has no locations. Fill in {location} before you import."))
    elif not has_locations:
        rows = rows.drop(location)
    for label, applies, text in file.caveats:
        if count := items.filter(applies).height:
            notes.append((label, f"{counted(count, 'item')} {text}."))
    return rows, notes


def _require_keys(headers: dict[str, str], items: pl.DataFrame) -> None:
    if "sku" not in headers.values():
        raise UsageError("The file needs the item's code. Add --column sku=HEADER.")
    if "location" not in headers.values() and items["sku"].is_duplicated().any():
        raise UsageError("Some items are held in several places. Add --column location=HEADER.")


def _warn_of_erp_headers(headers: dict[str, str]) -> list[Line]:
    # A field under its own name was not given an ERP's header, even if the two are the same.
    if not (found := erp_with_header([h for h, field in headers.items() if h != field])):
        return []
    name, theirs = found
    text = (
        f"--column writes onhand's figures unchanged under {quoted(theirs)}: an order is placed at "
        "or below reorder_point, packs are rounded up, and lead_time is in periods. The ERP may "
        f"read them differently, and give less service. --erp {name} converts them."
    )
    return [("Warning", text)]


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
