"""The summary that `onhand decide` prints, and the purchase orders that it writes."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from schemas.tables.declaration import ITEM_KEY
from tasks.present.export import formula_warning, write_table
from tasks.present.figures import money
from tasks.present.order_files import shipments_beside
from tasks.present.terminal import Line, shown
from tasks.records.decisions import Decided
from tasks.runtime.findings import counted, item_name, listed, units

_CODES = ("order_id", *ITEM_KEY)
_IS_SHIPMENT = pl.col("supplied_from").is_not_null()
_VALUE = (pl.col("quantity") * pl.col("unit_cost")).round(6)


def describe_decisions(decided: Decided) -> Iterator[Line]:
    new, corrected, repeated = (
        decided.lines.filter(outcome=outcome) for outcome in ("new", "corrected", "repeated")
    )
    ordered = new.filter(pl.col("quantity") > 0)
    bought, shipped = ordered.filter(~_IS_SHIPMENT), ordered.filter(_IS_SHIPMENT)
    if bought.height:
        yield "Recorded", f"{_size(bought, 'order')}, placed on {decided.day}"
    if shipped.height:
        yield "Recorded", f"{_size(shipped, 'shipment')}, sent to stores on {decided.day}"
    if ordered.is_empty() and corrected.is_empty():
        yield "Recorded", f"no new order, as of {decided.day}"
    for label, lines, before, what in (
        ("Changed", new.filter(pl.col("quantity") != pl.col("proposed")), "proposed", "proposed"),
        ("Corrected", corrected, "quantity_earlier", "recorded before"),
    ):
        if lines.height:
            change = pl.format("{} → {}", _number(before), _number("quantity"))
            text = f"{counted(lines.height, 'line')}, from the units {what}"
            yield label, f"{text}: {_examples(lines, change)}"
    if corrected.filter(pl.col("quantity") != pl.col("quantity_earlier")).height:
        yield "", "A second order for an item needs another day or an order_id of its own."
    held = pl.concat([new, corrected]).drop_nulls("hold_until")
    if held.height:
        until = pl.format("until {}", "hold_until")
        yield "Held", f"{counted(held.height, 'line')}: {_examples(held, until)}"
    if (both := held.filter(pl.col("quantity") > 0)).height:
        names = _examples(both, _number("quantity"))
        yield (
            "Warning",
            f"These held lines have units, which are recorded as ordered: {names}. To hold a line "
            "without ordering, make its quantity 0 and decide again.",
        )
    idle = new.filter(
        pl.col("proposed").fill_null(0) == 0, pl.col("hold_until").is_null(), quantity=0
    )
    if idle.height:
        text = f"{counted(idle.height, 'line')} with 0 units matched no earlier order"
        yield "Note", f"{text}. To cancel an order of another day, give its order_id."
    if repeated.height:
        yield "Repeated", f"{counted(repeated.height, 'line')} had been recorded already"


def purchase_order_rows(decisions: pl.DataFrame) -> pl.DataFrame:
    lines = decisions.filter(pl.col("quantity") > 0).sort(_CODES)
    is_whole = (lines["quantity"] % 1 == 0).all()
    return lines.select(
        *("order_id", "supplier", "supplied_from", "location", "sku"),
        pl.col("quantity").cast(pl.Int64 if is_whole else pl.Float64),
        *("unit_cost", _VALUE.alias("value"), pl.col("decided_at").alias("order_date")),
        *("due_date", "note"),
    )


def write_purchase_orders(decided: Decided, path: Path) -> Iterator[Line]:
    """Codes are written as they are, because the file is for a program to import.

    A centre's shipments get a file of their own, so that no ERP takes them for purchases.
    """
    rows = purchase_order_rows(decided.lines)
    files = {"purchase order": (path, rows.filter(~_IS_SHIPMENT))}
    if (shipments := rows.filter(_IS_SHIPMENT)).height:
        files["shipment"] = shipments_beside(path), shipments
    elif (earlier := shipments_beside(path)).exists():
        yield "Warning", f"No line is a shipment, so {shown(earlier)} is left from an earlier run."
    for noun, (file, lines) in files.items():
        write_table(lines, file, f"{noun.capitalize()}s", ",", _CODES)
        orders = counted(lines["order_id"].n_unique(), noun)
        yield "Written", f"{shown(file)}, with {orders} of {counted(lines.height, 'line')} in all"
    if decided.lines.filter(pl.col("quantity_earlier") > 0).height:
        text = "Some of these lines were recorded before. If the ERP has imported them already, "
        yield "Warning", text + "make any changes there by hand, and don't import them again."
    yield from formula_warning(rows, path, _CODES)


def _size(lines: pl.DataFrame, noun: str) -> str:
    text = f"{units(lines['quantity'].sum())} on {counted(lines.height, 'line')}"
    text += f" of {counted(lines['order_id'].n_unique(), noun)}"
    uncosted = lines["unit_cost"].null_count()
    if uncosted < lines.height:
        text += f", worth {money(lines.select(_VALUE.sum()).item())}"
        text += f" (no cost for {counted(uncosted, 'line')})" * bool(uncosted)
    return text


def _number(column: str) -> pl.Expr:
    return pl.col(column).cast(pl.String).str.strip_suffix(".0")


def _examples(lines: pl.DataFrame, detail: pl.Expr) -> str:
    first = lines.head(3).select(*ITEM_KEY, detail=detail).iter_rows()
    return listed([f"{item_name(sku, place)} ({text})" for sku, place, text in first], lines.height)
