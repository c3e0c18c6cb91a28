"""The labelled lines of `onhand explain`: an item's level, service, cost, supply and demand."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from onhand.policies.order_up_to.least_cost import implied_shortage_costs
from onhand.policies.stock_parts import stock_parts
from onhand.policies.terms import Terms
from onhand.registry import model_named
from tasks.present.expiry_text import shelf_life
from tasks.present.figures import amount, approximate_if, as_asked, money, percent
from tasks.present.item_details import ItemDetails
from tasks.present.network_text import echelon_lines
from tasks.present.setting_sources import setting_lines
from tasks.present.terminal import Line
from tasks.present.wording import BOUNDS, MEASURES, PATTERNS, STATUSES, rule_of
from tasks.runtime.findings import counted, listed, units
from warehouse.database import Database

_RECEIPT_SOURCES = {"item": "its own", "supplier": "its supplier's", "all": "all"}
_PERIODS_SHOWN = 26
_GOALS = {"csl": "cycles with demand served in full", "fill-rate": "units served from stock"}

Item = dict[str, Any]


def item_lines(database: Database, details: ItemDetails, period: str) -> list[Line]:
    item = details.rows.row(0, named=True)
    settings = setting_lines(database, item["sku"], item["location"], details.settings, period)
    if item["status"] == "centre" or (item["supplied_from"] and item["csl"] is not None):
        # The other lines work out figures for a location that is always supplied in full.
        return [
            ("Level", f"{rule_of(details.terms.policy, item, period)} (approximate)."),
            *echelon_lines(database, item, period),
            *settings,
            *_life_cycle(database, details, period),
            *_service(item),
            *_lead_time(database, details, period),
            *(_demand(details, item, period) if item["csl"] is not None else ()),
        ]
    return [
        *_level(details.terms, item, period),
        *settings,
        *_life_cycle(database, details, period),
        *_service(item),
        *shelf_life(details, period),
        *_cost(details, period),
        *_supply(database, details, period),
        *_demand(details, item, period),
    ]


def _level(terms: Terms, item: Item, period: str) -> Iterator[Line]:
    if item["csl"] is None and item["status"] == "min_level":
        yield "Level", f"{rule_of(terms.policy, item, period)}."
        yield "Why", "That is its min_level. No demand is expected."
        return
    if item["csl"] is None:
        yield "Level", f"It {STATUSES.get(item['status'], STATUSES['no_demand'])}."
        return
    yield "Level", f"{rule_of(terms.policy, item, period)}{_caveat(item['calculation'])}."
    cover, lead_time = terms.policy.covers(terms).item(), counted(item["lead_time"], period)
    span = f"review and lead time ({item['review']} + {lead_time})"
    if item["status"] == "short_life":
        span = f"lead time and shelf life ({counted(cover, period)})"
    if cover == item["lead_time"]:
        span = f"lead time ({lead_time})"
    goal = item["target"] and f"{as_asked(item['target'])} of {_GOALS[item['measure']]}"
    if item["status"] in BOUNDS:
        asked = "the least expected cost" if terms.by_cost else goal
        side = "less" if item["status"] == "min_level" else "more"
        why = f"That is its {item['status']}. It would need {side} for {asked}."
    elif item["status"] == "short_life":
        why = "It is set for the time that a delivery lasts."
    elif terms.by_cost:
        why = f"It has the least expected cost{f' of those that give {goal}' if goal else ''}."
    elif item["status"] == "optimised":
        why = "It is set by one target for the whole catalogue, in place of the item's own"
        why += f" ({goal})."
    else:
        why = f"It is the smallest that gives {goal} ({MEASURES[item['measure']]})."
    shortage = "is lost" if item["shortage"] == "lost-sales" else "waits"
    yield (
        "Why",
        f"{why} Demand over the {span} averages {amount(cover * item['distribution_mean'])} "
        f"units, which leaves {amount(item['safety_stock'])} units as safety stock. "
        f"Unmet demand {shortage}.",
    )
    if item["status"] in STATUSES and item["status"] not in ("like", *BOUNDS):
        yield "Caution", f"It {STATUSES[item['status']]}."
    if item["thin_history"]:
        yield "Caution", "Its history is too thin for a reliable estimate of this service."


def _service(item: Item) -> Iterator[Line]:
    if item["csl"] is not None:
        worth = "" if item["stock_value"] is None else f", worth {money(item['stock_value'])}"
        yield (
            "Service",
            f"CSL {percent(item['csl'])}, fill rate {percent(item['fill_rate'])}, with "
            f"{amount(item['expected_on_hand'])} units on hand on average{worth}"
            f"{_caveat(item['calculation'])}.",
        )
    if item["current_level"] is not None:
        gives = (
            f", which gives CSL {percent(item['current_csl'])} and fill rate "
            f"{percent(item['current_fill_rate'])}{_caveat(item['current_calculation'])}"
        )
        known = item["current_csl"] is not None
        yield "Today", f"The level in use is {item['current_level']:,}{gives if known else ''}."


def _demand(details: ItemDetails, item: Item, period: str) -> Iterator[Line]:
    unobserved = int(details.periods["in_fit"].sum()) - item["periods"]
    gaps = f"; {unobserved:,} more left out (no data, no stock or before launch)"
    yield (
        "History",
        f"{units(item['total_units'])} in {item['demand_periods']:,} of "
        f"{counted(item['periods'], period)}{gaps if unobserved else ''}.",
    )
    if not item["demand_periods"]:
        return
    (quantities,), (left_out,) = details.history(_PERIODS_SHOWN)
    figures = [f"({q})" if out else str(q) for q, out in zip(quantities, left_out, strict=True)]
    start = details.periods["period_start"][-len(figures)]
    key = " (brackets: left out of the fit)" if left_out.any() else ""
    yield "", f"By {period} from {start}: {' '.join(figures)}{key}"
    yield (
        "Class",
        f"{item['pattern'].capitalize()}: it {PATTERNS[item['pattern']]} (ADI {item['adi']:.2f}, "
        f"CV² {item['cv2']:.2f}). Volume class {item['volume_class']}"
        + (f", value class {item['value_class']}." if item["value_class"] else "."),
    )
    yield (
        "Model",
        f"{item['distribution'].replace('_', ' ').capitalize()}, by the {item['demand_model']} "
        f"model: mean {amount(item['distribution_mean'])} units a {period}, variance "
        f"{amount(item['distribution_variance'])}. The history has mean {amount(item['mean'])} "
        f"and variance {amount(item['variance'])}. {model_named(item['demand_model']).explanation}",
    )
    if details.effects[0]:
        yield "Forecast", details.effects[0]


def _caveat(calculation: str) -> str:
    return approximate_if(calculation == "approximate")


def _supply(database: Database, details: ItemDetails, period: str) -> Iterator[Line]:
    yield from _lead_time(database, details, period)
    item, terms = details.rows.row(0, named=True), details.terms
    if item["csl"] is None or terms.policy.continuous or item["expected_waste"]:
        return
    if item["status"] in ("optimised", *BOUNDS):  # take the service of its level as its target
        service = item[terms.measure.replace("-", "_")]
        terms = replace(terms, target=np.clip([service], 0.01, 0.9999))
    level, on_hand = np.array([[item["order_up_to"]], [item["expected_on_hand"]]], np.float64)
    demand, supplier, packs, exact = (
        part.item() for part in stock_parts(details.laws, terms, level, on_hand)
    )
    text = f"Of the {amount(on_hand.item())} units on hand, {amount(demand)} is for demand"
    variation = f"{amount(supplier)} for the supplier's variation"
    if terms.policy.sizes_orders:
        priced = ", minimum orders and the order cost" if terms.order_cost > 0 else " and minimums"
        text += f", {variation} and {amount(packs)} for packs{priced}"
    else:
        text += f" and {variation}. Packs and minimum orders add {amount(packs)} to that"
    is_approximate = not exact or item["calculation"] == "approximate"
    yield "Stock", f"{text}{approximate_if(is_approximate)}."


def _lead_time(database: Database, details: ItemDetails, period: str) -> Iterator[Line]:
    sku, location = details.rows["sku", "location"].row(0)
    query = "FROM lead_times WHERE sku = $sku AND location = $location"
    for row in database.run_text(query, sku=sku, location=location).to_dicts():
        mean = amount(row["mean"])
        text = f"{mean} {period}{'s' * (mean != '1')} on average"
        text += f", with a standard deviation of {amount(row['deviation'])}"
        if row["source"] in _RECEIPT_SOURCES:
            whose = _RECEIPT_SOURCES[row["source"]]
            text += f", from {whose} receipts: {counted(row['receipts'], 'order')}"
            text += f", and {row['open_orders']:,} still open" if row["open_orders"] else ""
        if row["far_from_listed"]:
            text += f". The item file says {counted(row['listed_lead_time'], period)}"
        yield "Lead time", f"{text}."


def _life_cycle(database: Database, details: ItemDetails, period: str) -> Iterator[Line]:
    item = details.rows.row(0, named=True)
    key = {"sku": item["sku"], "location": item["location"]}
    if item["replaced_by"]:
        yield "Replaced", f"By {item['replaced_by']}, which is ordered in its place."
    elif not item["active"]:
        yield "Inactive", "Only what is owed to customers is ordered, and no level is exported."
    query = "SELECT sku FROM items WHERE replaced_by = $sku AND location = $location ORDER BY sku"
    if replaced := database.run_text(query, **key)["sku"].to_list():
        yield "Replaces", f"{listed(replaced, most=8)}, whose history and stock count as its own."
    if item["lent_periods"]:
        lent = counted(item["lent_periods"], period)
        yield (
            "Like",
            f"{item['like']}, whose demand is used for the {lent} "
            "before this item's history began, scaled by how the two have sold since.",
        )
    if item["stopped"]:
        query = "SELECT max(period_start) FROM demand WHERE sku = $sku AND location = $location"
        last = database.run_text(f"{query} AND in_fit", **key).item()
        advice = " If so, mark it as not active in the item file." if item["active"] else ""
        yield (
            "Stopped",
            f"It has very probably stopped selling: it last sold in the {period} of {last}, and "
            f"at its earlier rate so long a pause is less likely than 1 in 1,000.{advice}",
        )


def _cost(details: ItemDetails, period: str) -> Iterator[Line]:
    item = details.rows.row(0, named=True)
    if item["csl"] is None:
        return
    short = "a lost sale" if item["shortage"] == "lost-sales" else f"a unit owed for a {period}"
    if item["expected_cost"] is not None:
        orders = f", and {amount(item['order_cost'])} an order" if item["order_cost"] else ""
        caveat = _caveat(item["calculation"])
        yield (
            "Cost",
            f"{amount(item['expected_cost'])} a {period} on average{caveat}, at "
            f"{amount(item['holding_cost'])} to hold a unit for a {period}, "
            f"{amount(item['shortage_cost'])} for {short}{orders}.",
        )
    if not details.terms.by_cost and not item["expected_waste"]:
        yield from _implied_shortage_cost(details, item, short, period)


def _implied_shortage_cost(
    details: ItemDetails, item: Item, short: str, period: str
) -> Iterator[Line]:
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
        f"cost of holding a unit for a {period}{approximate_if(not found.exact.all())}"
        f"{priced}.",
    )
