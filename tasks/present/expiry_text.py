"""What the summaries and `explain` say of goods that expire. It is nothing if none do."""

from collections.abc import Iterator

import numpy as np

from tasks.present.figures import amount, money, percent
from tasks.present.item_details import ItemDetails
from tasks.present.terminal import Line
from tasks.runtime.findings import counted, listed_items, units
from warehouse.database import Database


def planned_waste(database: Database, period: str) -> Iterator[Line]:
    totals = database.row("waste_totals")
    if totals["items"]:
        worth = "" if totals["value"] is None else f", worth {money(totals['value'])},"
        yield (
            "Waste",
            f"about {amount(totals['units'])} units a {period}{worth} are expected to expire: "
            f"{totals['share']:.1%} of what is bought of {counted(totals['items'], 'item')}",
        )


def expiring_stock(database: Database) -> Iterator[Line]:
    items, expired = database.run_text(
        "SELECT count(*), sum(expired) FROM order_proposals WHERE expired > 0"
    ).row(0)
    if items:
        yield "Expired", f"{units(expired)} of {counted(items, 'item')}, not counted as stock"
    lots = database.run_text(
        "SELECT sku, location, expected_waste, value FROM expiring_stock ORDER BY rank"
    )
    if lots.height:
        worth = f", worth {money(float(lots['value'].sum()))}," if lots["value"].count() else ""
        keys = lots["sku", "location"].unique(maintain_order=True)
        yield (
            "Expiring",
            f"about {amount(float(lots['expected_waste'].sum()))} units{worth} in "
            f"{counted(lots.height, 'lot')} are likely to expire unsold: "
            f"{listed_items(keys)}; see expiring_stock",
        )


def shelf_life(details: ItemDetails, period: str) -> Iterator[Line]:
    item, life = details.rows.row(0, named=True), details.terms.shelf_life.item()
    if np.isnan(life):
        return
    if life < 1:
        yield "Expiry", f"It keeps for less than a {period}. Plan by a shorter --period."
        return
    text, waste = f"It can be sold for {counted(int(life), period)}", item["expected_waste"]
    if not waste:
        yield "Expiry", f"{text}, and no waste is expected."
        return
    cost = waste * details.terms.waste_cost.item()
    worth = "" if np.isnan(cost) else f", worth {money(cost)}"
    share = share_wasted(details, waste, item["fill_rate"])
    yield (
        "Expiry",
        f"{text}. About {amount(waste)} units expire a {period}{worth}, which is {percent(share)} "
        "of what is bought. Each order makes up for the stock that is expected to expire.",
    )


def share_wasted(details: ItemDetails, waste: float, fill_rate: float) -> float:
    sold = details.laws.mean.item() * (1 if details.terms.shortage == "backorder" else fill_rate)
    return waste / (waste + sold)
