"""The orders as a file: every proposal, and in a workbook the buyer's sheets after them."""

import re
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

import polars as pl

from schemas.errors import UsageError
from schemas.inputs import FRESH_KINDS
from schemas.paths import absolute_path
from schemas.settings import Settings
from schemas.settings.ordering import DEFAULT_OUTPUT
from tasks.present.export import Sheet, check_destination, export, is_workbook
from tasks.runtime.outputs import Outputs
from warehouse.database import Database, sql

NO_SUPPLIER = "No supplier"
MOST_SUPPLIER_SHEETS = 100  # each sheet keeps a file open, and more would be hard to navigate
_FIRST, _ALERTS, _SUMMARY, _OTHERS = "Orders", "Alerts", "Summary", "Other suppliers"
_OTHER_STORES = "Pick for other stores"
_PURCHASES = "FROM order_proposals ANTI JOIN shipments USING (sku, location)"
_ALERT_ROWS = "SELECT * EXCLUDE (rank, as_of, run_id) FROM alerts ORDER BY rank"
_OPTIONAL_SHEETS = {
    "Stock health": sql("health_sheet"),
    "Cancellations": "SELECT * EXCLUDE (run_id) FROM cancellations",
    "Transfers": "SELECT * EXCLUDE (run_id) FROM transfers",
    "Expiring stock": "SELECT * EXCLUDE (rank, run_id) FROM expiring_stock ORDER BY rank",
    "Plan (approximate)": sql("plan_sheet"),
}
_LONGEST_NAME = 31  # Excel's limit for a sheet's name, in UTF-16 code units
_FORBIDDEN = re.compile(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]")


def orders_destination(settings: Settings, warehouse: Path, given: Path | None = None) -> Path:
    output = given or Path(settings.orders_output or warehouse / DEFAULT_OUTPUT)
    check_destination(output, ".csv", ".xlsx")
    for kind in FRESH_KINDS:
        if output.resolve() in [absolute_path(n).resolve() for n in settings.files_of(kind)]:
            raise UsageError(f"{output} is the {kind.name} file. Name another file for the orders.")
    return output


def write_orders(database: Database, path: Path, outputs: Outputs | None = None) -> None:
    """A store that has a centre is on a picking list, in the workbook or in a second CSV file."""
    query = sql("orders_sheet") if is_workbook(path) else f"{_PURCHASES} ORDER BY rank"
    export(database, query, path, _FIRST, _buyers_sheets(database), outputs)
    if second := shipments_file(database, path):
        export(database, sql("picking_lines"), second, "Shipments", (), outputs)


def shipments_file(database: Database, orders: Path) -> Path | None:
    if is_workbook(orders) or database.run_text("FROM shipments LIMIT 1").is_empty():
        return None
    return shipments_beside(orders)


def shipments_beside(orders: Path) -> Path:
    return orders.with_stem(f"{orders.stem}-shipments")


def _buyers_sheets(database: Database) -> Iterator[Sheet]:
    yield from _unless_empty(database, _ALERTS, _ALERT_ROWS)
    lines = database.frame("supplier_lines")
    suppliers = lines["supplier"].unique(maintain_order=True)
    own = suppliers.head(MOST_SUPPLIER_SHEETS).to_list()
    picked = database.frame("picking_lines")
    stores = picked["location"].unique(maintain_order=True).head(MOST_SUPPLIER_SHEETS).to_list()
    titles = [*(name or NO_SUPPLIER for name in own), *(f"Pick {store}" for store in stores)]
    titles = list(sheet_names(titles))
    sheet = _sheet_for("supplier", own, titles[: len(own)], _OTHERS)
    summary = database.run_text(
        "SELECT * EXCLUDE (rank, run_id) FROM purchase_orders ORDER BY rank"
    )
    yield Sheet.of(
        _SUMMARY, summary.insert_column(2, pl.when(pl.col("lines") > 0).then(sheet).alias("sheet"))
    )
    picking_list = _sheet_for("location", stores, titles[len(own) :], _OTHER_STORES)
    for table, title in ((lines, sheet), (picked, picking_list)):
        for (name,), rows in table.group_by(title.alias("sheet"), maintain_order=True):
            yield Sheet.of(str(name), rows)
    for name, query in _OPTIONAL_SHEETS.items():
        yield from _unless_empty(database, name, query)


def _sheet_for(column: str, values: list[str], titles: list[str], otherwise: str) -> pl.Expr:
    by_value = dict(zip(values, titles, strict=True))
    return pl.col(column).replace_strict(by_value, default=otherwise, return_dtype=pl.String)


def _unless_empty(database: Database, name: str, query: str) -> Iterator[Sheet]:
    if database.run_text(f"FROM ({query}) LIMIT 1").height:
        yield Sheet.of_query(name, database, query)


def sheet_names(suppliers: Iterable[str]) -> Iterator[str]:
    """Valid sheet names that differ from each other and from the workbook's fixed sheets.

    >>> list(sheet_names(["A/B", "a:b", "History"]))
    ['A B', 'a b (2)', 'History (2)']
    """
    # Excel reserves "History".
    own = (_FIRST, _ALERTS, _SUMMARY, _OTHERS, _OTHER_STORES, "History", *_OPTIONAL_SHEETS)
    taken = {
        f"{name}{page}".casefold()
        for name in own
        for page in ("", *(f" {n}" for n in range(2, 10)))
    }
    for supplier in suppliers:
        whole = " ".join(_FORBIDDEN.sub(" ", supplier).split()).strip("' ") or "Supplier"
        for number in count(1):
            ending = f" ({number})" if number > 1 else ""
            units = whole.encode("utf-16-le")[: 2 * (_LONGEST_NAME - len(ending))]
            name = units.decode("utf-16-le", "ignore").rstrip("' ") + ending
            if name.casefold() not in taken:
                break
        taken.add(name.casefold())
        yield name
