"""What the summaries and `explain` say of goods that expire. It is nothing if none do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tasks.present.figures import amount, money, percent
from tasks.present.item_details import ItemDetails
from tasks.present.terminal import Line, text_table
from tasks.runtime.findings import counted, item_name, listed, units
from warehouse.database import Database

_TARGETS = (0.8, 0.9, 0.95, 0.98, 0.99)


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
        names = [item_name(*key) for key in keys.head(3).iter_rows()]
        yield (
            "Expiring",
            f"about {amount(float(lots['expected_waste'].sum()))} units{worth} in "
            f"{counted(lots.height, 'lot')} are likely to expire unsold: "
            f"{listed(names, keys.height)}; see expiring_stock",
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
    share = _share_wasted(details, waste, item["fill_rate"])
    yield (
        "Expiry",
        f"{text}. About {amount(waste)} units expire a {period}{worth}, which is {percent(share)} "
        "of what is bought. Each order makes up for the stock that is expected to expire.",
    )


def waste_by_target(details: ItemDetails, period: str) -> str:
    item = details.rows.row(0, named=True)
    if not item["expected_waste"]:
        return ""
    own = None if details.terms.by_cost else item["target"]
    targets = np.array(sorted({*_TARGETS, own or _TARGETS[0]}))
    same = np.zeros(len(targets), np.int64)
    terms = replace(details.terms.take(same), target=targets, objective="service")
    found, rows = terms.policy.plan(details.laws.take(same), terms), []
    for place, target in enumerate(targets):
        waste, fill_rate = found["expected_waste"][place], found["fill_rate"][place]
        cost = waste * terms.waste_cost[place]
        rows.append(
            {
                "Target": f"{target * 100:g}%",
                "CSL": percent(found["csl"][place]),
                "Fill rate": percent(fill_rate),
                f"Waste a {period}": amount(waste),
                "Of what is bought": percent(_share_wasted(details, waste, fill_rate)),
                **({} if np.isnan(cost) else {"Worth": money(cost)}),
                "": "its own" if target == own else "",
            }
        )
    return f"What other targets would waste (approximate)\n{text_table(rows)}"


def _share_wasted(details: ItemDetails, waste: float, fill_rate: float) -> float:
    sold = details.laws.mean.item() * (1 if details.terms.shortage == "backorder" else fill_rate)
    return waste / (waste + sold)
