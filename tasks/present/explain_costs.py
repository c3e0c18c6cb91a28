"""What an item's level costs, or what its target says that a shortage costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from onhand.policies.order_up_to.least_cost import implied_shortage_costs
from tasks.present.figures import amount
from tasks.present.item_details import ItemDetails
from tasks.present.terminal import Line


def cost_lines(details: ItemDetails, period: str) -> Iterator[Line]:
    item = details.rows.row(0, named=True)
    if item["csl"] is None:
        return
    short = "a lost sale" if item["shortage"] == "lost-sales" else f"a unit owed for a {period}"
    if item["expected_cost"] is not None:
        orders = f", and {amount(item['order_cost'])} an order" if item["order_cost"] else ""
        rough = " (approximate)" if item["calculation"] == "approximate" else ""
        yield (
            "Cost",
            f"{amount(item['expected_cost'])} a {period} on average{rough}, at "
            f"{amount(item['holding_cost'])} to hold a unit for a {period}, "
            f"{amount(item['shortage_cost'])} for {short}{orders}.",
        )
    if not details.terms.by_cost:
        yield from _implied(details, item, short, period)


def _implied(details: ItemDetails, item: dict[str, Any], short: str, period: str) -> Iterator[Line]:
    levels = np.maximum([[item["level"] - 1, item["level"], item["level"] + 1]], 0)
    found = details.at_levels(levels)
    low, high = implied_shortage_costs(details.laws, details.terms, levels, found)[0]
    if not 0 <= low <= high or np.isinf(low):
        return

    def span(scale: float) -> str:
        least, most = amount(low * scale), amount(high * scale)
        if np.isinf(high):
            return f"at least {least}"
        return f"about {least}" if least == most else f"{least} to {most}"

    holding = item["holding_cost"]
    priced = (
        f": {span(holding)} in money" if holding else ". Give --holding-cost to see it in money"
    )
    yield (
        "Implies",
        f"This level is the cheapest if the shortage cost, for {short}, is {span(1)} times the "
        f"cost of holding a unit for a {period}{'' if found.exact.all() else ' (approximate)'}"
        f"{priced}.",
    )
