"""One order's page, on which its lines are edited and it is placed."""

import re

from starlette.responses import JSONResponse, RedirectResponse, Response

from schemas.errors import OnhandError
from schemas.tables.declaration import ITEM_KEY
from tasks.present.app.files import downloaded
from tasks.present.app.listing import Listing
from tasks.present.app.orders import write_placed
from tasks.present.app.visit import NotFoundError, Visit, address, status_of
from tasks.present.app.worksheet import MOST_AT_STAKE, Order, Worksheet


def page(visit: Visit, refusal: OnhandError | None = None) -> Response:
    order, sheet = Order.named_in(visit.query), Worksheet(visit)
    totals = sheet.totals(order)
    query, arguments = sheet.lines_of(order)
    # A search looks through all the supplier's items, so that any of them can be added.
    shows_all = bool(visit.query.get("all") or visit.query.get("q") or not totals["listed_lines"])
    listing = Listing(
        query if shows_all else f"{query} AND is_listed",
        order=f"is_listed DESC, is_exception DESC, {MOST_AT_STAKE}",
        sortable=("sku", "on_hand", "on_order", "proposed", "quantity", "value"),
        searched=("sku", "description"),
        arguments=arguments,
    )
    shown = listing.page(visit.database, visit.query)
    return visit.page(
        "order.html",
        status_of(refusal) if refusal else 200,
        order=order,
        totals=totals,
        shown=shown._replace(rows=sheet.with_risks(shown.rows)),
        shows_all=shows_all,
        last_seen=sheet.last_seen,
        refusal=refusal,
    )


def edit(visit: Visit) -> Response:
    """Save a draft, and answer with the parts of the page that it changes."""
    order = Order.named_in(visit.query)
    with visit.request.app.state.publications.writing:
        Worksheet(visit).save(order, visit.form)
        sheet = Worksheet(visit)
        totals = sheet.totals(order)
    line = sheet.line(visit.form["sku"], order.location)
    assert line is not None
    parts = visit.fragment(
        "order_changes.html", order=order, totals=totals, line=sheet.with_risks([line])[0]
    )
    edition = visit.publication.edition
    return JSONResponse({"parts": parts, "revision": totals["revision"], "edition": edition})


def place(visit: Visit) -> Response:
    order = Order.named_in(visit.query)
    try:
        with visit.request.app.state.publications.writing:
            Worksheet(visit).place(order, visit.form)
    except OnhandError as error:
        return page(visit, error)
    return RedirectResponse(address("/order", **order._asdict()), 303)


def download(visit: Visit) -> Response:
    """The lines that have been placed. A draft is not in it, so it can't be sent by mistake."""
    sheet = Worksheet(visit)
    query, arguments = sheet.lines_of(Order.named_in(visit.query))
    keys = visit.database.run_text(f"SELECT sku, location {query} AND is_decided", **arguments)
    decisions = sheet.answers.join(keys, ITEM_KEY, "semi", maintain_order="left")
    if (numbers := decisions["order_id"].drop_nulls()).is_empty():
        raise NotFoundError("Nothing of this order has been placed. Place it, then download it.")
    name = re.sub(r"[^A-Za-z0-9]+", "-", f"order {numbers[0][:40]}")
    return downloaded(visit, name, lambda path: write_placed(decisions, path))
