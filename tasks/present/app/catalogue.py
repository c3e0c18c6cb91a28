"""The Catalogue page: every item, and the views of it that call for action."""

from typing import NamedTuple

from starlette.responses import Response

from tasks.present.app.files import downloaded
from tasks.present.app.listing import Listing
from tasks.present.app.publication import FILTERS
from tasks.present.app.visit import NotFoundError, Visit


class Column(NamedTuple):
    heading: str
    kind: str  # the template filter that writes it, or `state`
    is_wide: bool = False  # whether a phone leaves it out

    @property
    def is_text(self) -> bool:
        return self.kind in ("cut", "in_words", "message")


class View(NamedTuple):
    title: str
    condition: str
    columns: tuple[str, ...]
    value: str  # the column that it is sorted by, totalled and bounded by
    units: str  # what stands in for that with no unit costs
    about: str
    #: The columns that are marked as approximate, and the condition on which they are.
    marked: tuple[str, ...] = ()
    is_approximate: str = "is_approximate"


COLUMNS = {
    "supplier": Column("Supplier", "cut", True),
    "state": Column("State", "state"),
    "pattern": Column("Pattern", "in_words", True),
    "demand": Column("Demand a period", "amount", True),
    "level": Column("Level", "amount", True),
    "csl": Column("Cycles served", "percent", True),
    "planned_units": Column("Planned mean stock", "amount", True),
    "planned_value": Column("Planned mean value", "to_the_cent"),
    "on_hand": Column("On hand now", "quantity"),
    "on_order": Column("On order", "quantity", True),
    "stock_value": Column("Value now", "to_the_cent", True),
    "proposed": Column("Proposed", "quantity", True),
    "risk_after_order": Column("Risk after the order", "percent"),
    "shortage_after_order": Column("Units short", "amount", True),
    "value_at_stake": Column("Value at stake", "to_the_cent"),
    "advice": Column("What would help", "message", True),
    "review_flag": Column("Why to check it", "message", True),
    "periods_of_cover": Column("Cover in periods", "amount", True),
    "excess_units": Column("Excess units", "quantity"),
    "excess_value": Column("Excess value", "to_the_cent"),
    "cancellable_units": Column("Could be cancelled", "quantity", True),
    "reason": Column("Why", "message", True),
    "expiry_date": Column("First expiry", "day"),
    "expected_waste": Column("Units likely to expire", "amount"),
    "waste_value": Column("Value of the waste", "to_the_cent"),
    "transfer_to": Column("Could be sold at", "cut", True),
}
_EXCESS = ("excess_units", "excess_value")
VIEWS = {
    "": View(
        "All items",
        "true",
        (
            *("supplier", "pattern", "demand", "level", "csl", "planned_units", "planned_value"),
            *("state", "on_hand", "stock_value"),
        ),
        "planned_value",
        "planned_units",
        "Planned figures are averages under the plan. Those marked “now” are from the stock file.",
        ("level", "csl", "planned_units", "planned_value"),
    ),
    "exceptions": View(
        "Exceptions",
        "is_exception",
        (
            *("supplier", "proposed", "risk_after_order", "shortage_after_order"),
            *("value_at_stake", "advice", "review_flag"),
        ),
        "value_at_stake",
        "shortage_after_order",
        "Items far likelier than planned to run out even with the proposed order, and odd lines.",
        ("proposed", "risk_after_order", "shortage_after_order", "value_at_stake"),
        "NOT is_exact",
    ),
    "excess": View(
        "Excess",
        "state = 'excess'",
        ("supplier", "on_hand", "on_order", "periods_of_cover", "cancellable_units", *_EXCESS),
        "excess_value",
        "excess_units",
        "Stock and open orders beyond the item's level plus its busiest coming quarter's demand.",
    ),
    "dead": View(
        "Dead",
        "state = 'dead'",
        ("supplier", "on_hand", "on_order", *_EXCESS, "reason"),
        "excess_value",
        "excess_units",
        "Stock of items that are inactive, have stopped selling or have no demand.",
    ),
    "expiring": View(
        "Expiring",
        "expected_waste > 0",
        ("supplier", "on_hand", "expiry_date", "expected_waste", "waste_value", "transfer_to"),
        "waste_value",
        "expected_waste",
        "Stock that is likely to expire unsold.",
        ("expected_waste", "waste_value"),
        "true",
    ),
    "unanswered": View(
        "No proposal",
        "has_line AND proposed IS NULL",
        ("supplier", "level", "planned_units", "planned_value", "reason"),
        "planned_value",
        "planned_units",
        "Items that got no proposal, each with the reason.",
        ("level", "planned_units", "planned_value"),
    ),
}


def page(visit: Visit) -> Response:
    if (view := VIEWS.get(visit.query.get("view", ""))) is None:
        raise NotFoundError("The catalogue has no such view.")
    facts = visit.publication.facts
    # A column that is blank for the whole catalogue is left out.
    names = [name for name in view.columns if facts["filled"][name]]
    total = view.value if facts["filled"][view.value] else view.units
    listing = Listing(
        f"SELECT * REPLACE ({view.is_approximate} AS is_approximate) "
        f"FROM memory.listed_items WHERE {view.condition}",
        order=f"{total} DESC NULLS LAST, sku, location",
        sortable=("sku", *COLUMNS),
        searched=("sku", "location", "description", "supplier"),
        filters=FILTERS,
        bounded=total,
    )
    if "format" in visit.query:
        columns = ", ".join(["sku", "location", "description", *names, "is_approximate"])
        return downloaded(
            visit, "items", lambda path: listing.write(visit.database, visit.query, columns, path)
        )
    totals = f"sum({total}) AS {total}, bool_or(is_approximate) AS is_approximate"
    return visit.page(
        "catalogue.html",
        views=VIEWS,
        view=view,
        filters=FILTERS,
        columns={name: COLUMNS[name] for name in names},
        shown=listing.page(visit.database, visit.query),
        totalled=total,
        total_column=COLUMNS[total],
        totals=listing.select(visit.database, visit.query, totals).row(0, named=True),
    )
