"""The Orders page: every purchase order and shipment, with the exceptions first."""

from pathlib import Path

import polars as pl
from starlette.responses import Response

from tasks.present.app.files import downloaded
from tasks.present.app.listing import Listing
from tasks.present.app.visit import Visit
from tasks.present.app.worksheet import MOST_AT_STAKE, Worksheet, lines_query, orders_query
from tasks.present.decisions_text import purchase_order_rows
from tasks.present.export import write_table
from tasks.present.report.today import order_warnings

_MOST_EXCEPTIONS = 5
_TOTALS = """
    count(*) FILTER (progress = 'to_place') AS to_place,
    sum(pending_value) FILTER (centre = '') AS pending_value,
    sum(pending_units) FILTER (centre = '') AS pending_units,
    count(*) FILTER (progress = 'placed') AS placed,
    count(*) FILTER (progress = 'waiting') AS waiting,
    sum(placed_lines) AS placed_lines
"""


def page(visit: Visit) -> Response:
    if visit.publication.proposals is None:
        return visit.page("no_orders.html")
    database, sheet = visit.database, Worksheet(visit)
    lines = lines_query("is_listed")
    # The orders are far fewer than their lines, so they are summed once and then listed.
    orders = database.run_text(orders_query(lines), **sheet.frames)
    listing = Listing(
        "FROM orders",
        order="progress <> 'to_place', progress, exceptions > 0 DESC, risk DESC NULLS LAST, "
        "supplier, centre, location",
        sortable=("name", "location", "lines", "units", "value", "due_date", "exceptions"),
        searched=("name", "location"),
        filters=("supplier", "location", "progress"),
        bounded="value",
        arguments={"orders": orders},
    )
    first = f"ORDER BY {MOST_AT_STAKE} LIMIT {_MOST_EXCEPTIONS}"
    exceptions = f"{lines} AND is_exception AND NOT is_decided {first}"
    return visit.page(
        "orders.html",
        shown=listing.page(database, visit.query),
        totals=listing.select(database, {}, _TOTALS).row(0, named=True),
        exceptions=database.run_text(exceptions, **sheet.frames).to_dicts(),
        open_exceptions=orders["exceptions"].sum(),
        warnings=order_warnings(database),
    )


def download(visit: Visit) -> Response:
    """Every order that has been placed since the proposals were made."""
    decisions = Worksheet(visit).answers
    return downloaded(visit, "purchase-orders", lambda path: write_placed(decisions, path))


def write_placed(decisions: pl.DataFrame, path: Path) -> None:
    """With the columns of `onhand decide --output`."""
    current = decisions.unique("line_id", keep="last", maintain_order=True)
    write_table(purchase_order_rows(current), path, "Purchase orders", ",", ())
