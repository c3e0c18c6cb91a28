"""The lines of `onhand explain` on the supplier: its lead time, and the stock that it causes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from onhand.policies.stock_parts import stock_parts
from tasks.present.figures import amount
from tasks.present.item_details import ItemDetails
from tasks.present.terminal import Line
from tasks.runtime.findings import counted
from warehouse.database import Database

_WHOSE = {"item": "its own", "supplier": "its supplier's", "all": "all"}


def supply_lines(database: Database, details: ItemDetails, period: str) -> Iterator[Line]:
    yield from _lead_time(database, details, period)
    item, terms = details.rows.row(0, named=True), details.terms
    if item["csl"] is None or terms.policy.continuous:
        return
    if item["status"] == "optimised":  # the goal is the service that it was given
        service = item[terms.measure.replace("-", "_")]
        terms = replace(terms, target=np.clip([service], 0.01, 0.9999))
    level, on_hand = np.array([[item["order_up_to"]], [item["expected_on_hand"]]], np.float64)
    demand, supplier, packs, exact = (
        part.item() for part in stock_parts(details.laws, terms, level, on_hand)
    )
    text = f"Of the {amount(on_hand.item())} on hand, {amount(demand)} is for demand"
    variation = f"{amount(supplier)} for the supplier's variation"
    if terms.policy.sizes_orders:
        priced = ", minimum orders and the order cost" if terms.order_cost > 0 else " and minimums"
        text += f", {variation} and {amount(packs)} for packs{priced}"
    else:
        text += f" and {variation}. Packs and minimum orders add {amount(packs)} to that"
    rough = not exact or item["calculation"] == "approximate"
    yield "Stock", f"{text}{' (approximate)' if rough else ''}."


def _lead_time(database: Database, details: ItemDetails, period: str) -> Iterator[Line]:
    sku, location = details.rows["sku", "location"].row(0)
    query = "FROM lead_times WHERE sku = $sku AND location = $location"
    for row in database.run_text(query, sku=sku, location=location).to_dicts():
        mean = amount(row["mean"])
        text = f"{mean} {period}{'s' * (mean != '1')} on average, with a deviation of "
        text += amount(row["deviation"])
        if row["source"] in _WHOSE:
            text += f", from {_WHOSE[row['source']]} receipts: {counted(row['receipts'], 'order')}"
            text += f", and {row['open_orders']:,} still open" if row["open_orders"] else ""
        if row["far_from_listed"]:
            text += f". The item file says {counted(row['listed_lead_time'], period)}"
        yield "Lead time", f"{text}."
