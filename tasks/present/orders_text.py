"""The few lines that end `onhand orders`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from tasks.present.figures import money, percent
from tasks.present.terminal import OUTCOME_LABELS, Line, labelled, shown, text_table
from tasks.runtime.findings import Finding, counted, item_name, listed, units
from warehouse.database import Database

_MOST_SHOWN = 10
_LEFT_OUT = {
    "not_in_stock_file": ("Missing", "not in the stock file, so given no proposal"),
    "row_set_aside": ("Unclear", "with a stock row or open order set aside, so given no proposal"),
    "unknown_item": ("Unknown", "in the stock or open orders but not in the plan"),
    "no_level": ("No level", "that the plan could not solve"),
}


def summarise_orders(database: Database, findings: Sequence[Finding], output: Path) -> str:
    totals = {row["status"]: row for row in database.frame("order_totals").to_dicts()}
    lines = [
        *_orders(totals.get("order")),
        *_others(totals),
        *_pipeline(database),
        *((OUTCOME_LABELS[x.outcome], x.message or "") for x in findings if x.outcome != "passed"),
        ("Written", shown(output)),
    ]
    text = labelled(lines)
    return f"{text}\n\nMost urgent\n{_most_urgent(database)}" if "order" in totals else text


def _orders(total: dict[str, Any] | None) -> Iterator[Line]:
    if total is None:
        yield "Order", "nothing"
        return

    def worth(value: float | None) -> str:
        return "" if value is None else f", worth {money(value)}"

    text = f"{units(total['units'])} of {counted(total['items'], 'item')}{worth(total['value'])}"
    if total["value"] is not None and total["items_without_cost"]:
        text += f" (no cost for {counted(total['items_without_cost'], 'item')})"
    if total["approximate_items"]:
        text += f"; approximate for {counted(total['approximate_items'], 'item')}"
    yield "Order", text
    if total["excess"]:
        excess = units(total["excess"]) + worth(total["excess_value"])
        yield "Rounding", f"minimum orders and packs account for {excess}"


def _others(totals: dict[str, dict[str, Any]]) -> Iterator[Line]:
    if "enough" in totals:
        yield "Enough", counted(totals["enough"]["items"], "item")
    for status, (label, why) in _LEFT_OUT.items():
        if total := totals.get(status):
            names = listed([item_name(**item) for item in total["examples"]], total["items"])
            yield label, f"{counted(total['items'], 'item')} {why}: {names}"


def _pipeline(database: Database) -> Iterator[Line]:
    total = database.row("pipeline_totals")
    if items := total["exposed_items"]:
        names = listed([item_name(**item) for item in total["exposed_examples"]], items)
        yield "At risk", f"{counted(items, 'item')} likely to run out, yet given no order: {names}"
    for late in database.frame("overdue_totals").to_dicts():
        named = [f"{item_name(x['sku'], x['location'])} (due {x['due']})" for x in late["examples"]]
        fate = "counted on, as if as late again" if late["counted"] else "not counted on"
        yield (
            "Overdue",
            f"{counted(late['orders'], 'order')} of {units(late['units'])}, {fate}: "
            f"{listed(named, late['orders'])}. See overdue_orders.",
        )
    if items := total["undated_items"]:
        yield (
            "Assumed",
            f"{units(total['undated_units'])} on order for {counted(items, 'item')}, with no due "
            "date, will arrive evenly over the lead time. --open-orders gives the dates.",
        )


def _most_urgent(database: Database) -> str:
    proposals = database.frame("urgent_orders", most=_MOST_SHOWN)
    rows = [
        {
            "Item": item_name(row["sku"], row["location"]),
            "Risk": percent(row["risk"]),
            "Runs out by": row["run_out_date"],
            "Position": f"{row['position']:,.12g}",
            "Level": row["reorder_point"] if row["order_up_to"] is None else row["order_up_to"],
            "Order": row["order_quantity"],
            "Excess": row["excess"],
            "Value": money(row["value"]),
            "": "approximate" if row["calculation"] == "approximate" else "",
        }
        for row in proposals.to_dicts()
    ]
    return text_table(rows)
