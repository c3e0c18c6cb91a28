"""The summary that `onhand orders` prints."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from schemas.units import DAYS_IN
from tasks.ordering.decision_day import QUARTER_DAYS
from tasks.ordering.order_plan import PlannedAhead
from tasks.present.alerts_text import alert_table, shortage_lines
from tasks.present.expiry_text import expiring_stock
from tasks.present.figures import approximate_if, money, percent
from tasks.present.order_files import NO_SUPPLIER, shipments_file
from tasks.present.shipments_text import shipment_lines
from tasks.present.terminal import OUTCOME_LABELS, Line, labelled, shown, text_table
from tasks.present.totals import approximate_for, worth
from tasks.runtime.findings import counted, item_name, listed, units
from warehouse.database import Database

Row = dict[str, Any]

_MOST_SHOWN, _MOST_FLAGS_SHOWN, _LONGEST_NAME = 10, 5, 28
_WITH_NO_ORDER = {"enough": "with enough", "wait": "waiting", "inactive": "inactive"}
_LEFT_OUT = {
    "not_in_stock_file": ("Missing", "not in the stock file, so given no proposal"),
    "row_set_aside": ("Unclear", "with a stock row or open order set aside, so given no proposal"),
    "unknown_item": ("Unknown", "in the stock or open orders but not in the plan"),
    "no_level": ("No level", "that the plan could not solve"),
}
_MOVES = {
    "cancellations": ("Cancel", "on order but not needed"),
    "transfers": ("Transfer", "could come from another location's excess or expiring stock"),
}


def summarise_orders(database: Database, ahead: PlannedAhead | None, output: Path) -> str:
    totals = {row["status"]: row for row in database.frame("order_totals").to_dicts()}
    pipeline = database.row("pipeline_totals")
    opening = [*_checks(database, "warning"), *shortage_lines(database)]
    orders = [
        *_flagged(database),
        *_orders(totals.get("order"), pipeline["as_of"]),
        *_not_due(database, totals.get("not_due")),
        *shipment_lines(database),
    ]
    written = filter(None, (output, shipments_file(database, output)))
    closing = [
        *_health(database),
        *expiring_stock(database),
        *_things_to_check(database, pipeline),
        *_others(totals),
        *_checks(database, "set_aside", "note"),
        *(_months_ahead(database, ahead) if ahead else ()),
        ("Written", " and ".join(map(shown, written))),
    ]
    parts = [labelled(opening), alert_table(database), labelled(orders)]
    parts += _by_supplier(database), _largest_lines(database), labelled(closing)
    return "\n\n".join(filter(None, parts))


def _checks(database: Database, *outcomes: str) -> Iterator[Line]:
    checks = database.run_text("SELECT file, outcome, message FROM order_checks")
    for file, outcome, message in checks.iter_rows():
        if outcome in outcomes:
            yield OUTCOME_LABELS[outcome], f"{Path(file).name}: {message}" if file else message


def _flagged(database: Database) -> Iterator[Line]:
    lines = database.frame("flagged_lines")
    if lines.is_empty():
        return
    yield "Review", f"{counted(lines.height, 'line')} to look at before you order:"
    for line in lines.head(_MOST_FLAGS_SHOWN).to_dicts():
        name = item_name(line["sku"], line["location"])
        yield "", f"{name}, for {units(line['order_quantity'] or 0)}. {line['review_flag']}"
    if lines.height > _MOST_FLAGS_SHOWN:
        yield "", f"{lines.height - _MOST_FLAGS_SHOWN:,} more have a review_flag in the orders."


def _named(examples: list[Row], total: int) -> str:
    return listed([item_name(**item) for item in examples], total)


def _orders(total: Row | None, day: object) -> Iterator[Line]:
    if total is None:
        yield "Order", f"nothing, as of {day}"
        return
    text = (
        f"{units(total['units'])} of {counted(total['items'], 'item')}{worth(total)}, as of {day}"
    )
    yield "Order", text + approximate_for(total)
    if total["excess"]:
        value = "" if total["excess_value"] is None else f", worth {money(total['excess_value'])}"
        yield "Rounding", f"minimum orders and packs account for {units(total['excess'])}{value}"


def _not_due(database: Database, total: Row | None) -> Iterator[Line]:
    if total is None:
        return
    suppliers = database.frame("not_due_suppliers")
    days = [f"{_shorten(name)} on {day:%a} {day}" for name, day in suppliers.iter_rows()]
    yield (
        "Not due",
        f"{counted(total['items'], 'item')}, as today is not an order day for "
        f"{counted(len(days), 'supplier')}. Propose orders again for {listed(days)}.",
    )


def _by_supplier(database: Database) -> str:
    orders = database.run_text("FROM purchase_orders ORDER BY rank")
    if (orders["supplier"] == "").all():
        return ""
    rows = [
        {
            "Supplier": item_name(_shorten(row["supplier"] or NO_SUPPLIER), row["location"]),
            "Lines": row["lines"],
            "Units": row["units"],
            "Value": money(row["value"]),
            "Due": row["due_date"],
            "": _about_the_minimum(row),
        }
        for row in orders.head(2 * _MOST_SHOWN).to_dicts()
    ]
    text = text_table(rows)
    if (rest := orders.slice(len(rows))).height:
        tally = rest["status"].value_counts().sort("status").iter_rows()
        kinds = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in tally)
        text += f"\n  and {rest.height:,} more in purchase_orders: {kinds}"
    return f"By supplier, most urgent first\n{text}"


def _shorten(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _about_the_minimum(order: Row) -> str:
    minimum = f"the {'shared ' * order['shared_minimum']}minimum value of "
    minimum += money(order["min_order_value"])
    uncosted = f"no cost for {counted(order['lines_without_cost'], 'line')}"
    return {
        "order": uncosted if order["lines_without_cost"] and order["value"] is not None else "",
        "topped_up": f"{units(order['added_units'] or 0)} added to reach {minimum}",
        "wait": f"wait: it is worth {money(order['needed_value'])}, below {minimum}",
        "below_minimum": f"can't reach {minimum}: ask the supplier",
        "value_unknown": f"{uncosted}: check {minimum}",
    }[order["status"]]


def _largest_lines(database: Database) -> str:
    rows = [
        {
            "Item": item_name(row["sku"], row["location"]),
            "Units": row["order_quantity"],
            "Value": money(row["value"]),
            "Due": row["due_date"],
            "Risk left": percent(row["risk_after_order"], 0),
            "": _shorten(row["supplier"]) + approximate_if(row["calculation"] == "approximate"),
        }
        for row in database.frame("largest_orders", most=_MOST_SHOWN).to_dicts()
    ]
    return f"Largest lines\n{text_table(rows)}" if rows else ""


def _health(database: Database) -> Iterator[Line]:
    for total in database.frame("health_totals").to_dicts():
        size = f"{counted(total['items'], 'item')}, with {units(total['units'])}{worth(total)}"
        yield total["state"].capitalize(), f"{size}: {_named(total['examples'], total['items'])}"
    for total in database.frame("move_totals").to_dicts():
        label, what = _MOVES[total["move"]]
        size = f"{units(total['units'])} of {counted(total['items'], 'item')}{worth(total)}"
        yield label, f"{size}, {what}. See {total['move']}."


def _things_to_check(database: Database, total: Row) -> Iterator[Line]:
    if items := total["stopped_items"]:
        names = _named(total["stopped_examples"], items)
        text = (
            f"{counted(items, 'item')} low on stock, but very probably no longer selling: {names}"
        )
        if total["stopped_waiting"]:
            text += ". Such an item waits for your word, and orders only what it owes."
        yield "Check", text
    for late in database.frame("overdue_totals").to_dicts():
        named = [f"{item_name(x['sku'], x['location'])} (due {x['due']})" for x in late["examples"]]
        outcome = "still expected" if late["counted"] else "no longer expected"
        rule = "An order that is n periods overdue is expected in n more. " * late["counted"]
        yield (
            "Overdue",
            f"{counted(late['orders'], 'order')} of {units(late['units'])}, {outcome}: "
            f"{listed(named, late['orders'])}. {rule}See overdue_orders.",
        )
    if items := total["undated_items"]:
        yield (
            "Assumed",
            f"{units(total['undated_units'])} on order for {counted(items, 'item')}, with no due "
            "date, will arrive evenly over the lead time. --open-orders gives the dates.",
        )


def _others(totals: dict[str, Row]) -> Iterator[Line]:
    if kinds := [
        f"{counted(totals[status]['items'], 'item')} {what}"
        for status, what in _WITH_NO_ORDER.items()
        if status in totals
    ]:
        yield "No order", ", ".join(kinds)
    for status, (label, why) in _LEFT_OUT.items():
        if total := totals.get(status):
            names = _named(total["examples"], total["items"])
            yield label, f"{counted(total['items'], 'item')} {why}: {names}"


def _months_ahead(database: Database, ahead: PlannedAhead) -> Iterator[Line]:
    when = ahead.when
    spans = sorted({min(when.periods_in(QUARTER_DAYS), ahead.periods), ahead.periods})
    for periods in spans:
        # Stop half a period before the next review, because months differ in length.
        days = round((periods - 0.5) * DAYS_IN[when.period] + 0.25)
        total = database.row("plan_totals", as_of=when.day, days=days)
        text = f"the next {counted(periods, when.period)}, today included: orders of about "
        text += units(round(total["units"])) + worth(total)
        if total["fill_rate"] is not None:
            text += f"; {percent(total['fill_rate'])} of demand served"
        text += f"; {units(round(total['on_hand']))} in stock at the end"
        if total["stock_value"] is not None:
            text += f", worth {money(total['stock_value'])}"
        yield "Ahead" if periods == spans[0] else "", f"In {text}."
    method = (
        f"These are approximate: averages of {ahead.simulations:,} simulations. See order_plan."
    )
    if ahead.forecast < ahead.periods:
        method += f" After {counted(ahead.forecast, when.period)}, they ignore seasons and events."
    yield "", method
