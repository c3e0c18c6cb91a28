"""The sentences that explain an order line, a purchase order, an alert and dead stock."""

from typing import Any

import polars as pl

from tasks.runtime.findings import counted, units

_UNKNOWN_ITEM = "It is in neither the demand history nor the item file."
_STOPPED = "It has very probably stopped selling"

#: Why a line has no quantity, by its status. A row that was set aside has a reason of its own.
NO_QUANTITY = pl.DataFrame(
    [
        ("unknown_item", _UNKNOWN_ITEM),
        ("not_in_stock_file", "The stock file has no row for it."),
        ("no_level", "The plan has no level for it."),
    ],
    ["status", "reason"],
    orient="row",
)
#: How the reason begins when a row was set aside.
SET_ASIDE = {
    "bad_stock_row": "A stock row for it was set aside: ",
    "bad_open_order": "An open order for it was set aside: ",
}


def line_note(period: str) -> pl.Expr:
    """Over rows of `item_needs` and `items`: why units were added or held back."""
    status, hold = pl.col("status"), pl.col("hold")
    periods = pl.col("first_needed").ceil().clip(1).cast(pl.Int64)
    added = pl.format(
        "{} added to reach the supplier's minimum. It would have been ordered within {} {}.",
        _units("added"),
        periods,
        pl.when(periods > 1).then(pl.lit(f"{period}s")).otherwise(pl.lit(period)),
    )
    return (
        pl.when((status == "inactive") & pl.col("replaced_by").is_not_null())
        .then(pl.format("It is replaced by {}, for which its stock counts.", "replaced_by"))
        .when(~pl.col("active"))
        .then(pl.lit("It is not active, so only what it owes is ordered."))
        .when((status == "from_centre") & pl.col("shipped").is_null())
        .then(pl.format("Its stock at {} is not known, so nothing is shipped.", "supplied_from"))
        .when(pl.col("shipped") < pl.col("units_ordered"))
        .then(
            pl.format("{} has less than its stores want, and this is its share.", "supplied_from")
        )
        .when(status == "not_due")
        .then(pl.format("Its supplier's next order day is {}.", "next_order_date"))
        .when((status == "wait") & (hold == "by_buyer"))
        .then(pl.format("You have held it, so its next order is on {}.", "next_order_date"))
        .when((status == "wait") & (hold == "stopped"))
        .then(pl.lit(f"{_STOPPED}, so it waits for your word."))
        .when(pl.col("added") > 0)
        .then(added)
        .when((pl.col("units_ordered") == 0) & (pl.col("units_uncapped") > 0))
        .then(pl.lit("There will be no room for its smallest order."))
        .when(status == "wait")
        .then(pl.lit("The supplier's minimum is not met, and nothing is urgent."))
        .when("stopped")
        .then(pl.lit(f"{_STOPPED}: check before you order."))
        .when(pl.col("is_short_lived"))
        .then(pl.lit("Its shelf life is shorter than its review period, so it will run out."))
        .when((pl.col("extra_cover") > 0) & (status == "order"))
        .then(
            pl.format(
                "Its level is raised by about {}, because the order of {} will arrive later than "
                "usual, after a long gap between order days, a holiday or its supplier's closure.",
                _units("extra_cover"),
                "next_order_date",
            )
        )
    )


def alert_advice() -> pl.Expr:
    """Over rows of the query `alerts`."""
    remedy, status, wanted = pl.col("remedy"), pl.col("status"), _units("units_unhindered")
    return (
        pl.when(remedy == "transfer")
        .then(pl.format("Transfer {} from {}.", _units("transfer_units"), "transfer_from"))
        .when(remedy == "bring_forward")
        .then(pl.lit("Bring an open order forward."))
        .when((remedy == "order_now") & (status == "from_centre"))
        .then(pl.lit("Its centre is short: bring the centre's next delivery forward."))
        .when(status == "from_centre")
        .then(pl.lit("Ask its centre for a faster shipment."))
        .when((remedy == "order_now") & (status == "not_due"))
        .then(pl.format("Order {} today, off the calendar.", wanted))
        .when(remedy == "order_now")
        .then(pl.format("Order {} today, in spite of what holds it back.", wanted))
        .when(status == "order")
        .then(pl.format("Ask for delivery before {}.", "due_date"))
        .when(status == "not_due")
        .then(pl.lit("Order off the calendar, and ask for a fast delivery."))
        .otherwise(pl.lit("Order today, and ask for a fast delivery."))
    )


def _units(column: str) -> pl.Expr:
    count = pl.col(column).cast(pl.Int64)
    return pl.format(
        "{} unit{}", count, pl.when(count == 1).then(pl.lit("")).otherwise(pl.lit("s"))
    )


def why_dead() -> pl.Expr:
    """Over the same rows."""
    return (
        pl.when(pl.col("state") != "dead")
        .then(None)
        .when(~pl.col("active"))
        .then(pl.lit("It is not active."))
        .when("stopped")
        .then(pl.lit(f"{_STOPPED}."))
        .otherwise(pl.lit("It has no demand."))
    )


def order_reason(order: dict[str, Any], period: str) -> str | None:
    """For a row of the query `purchase_orders`."""
    status, minimum, unpriced = (
        order[name] for name in ("status", "min_order_value", "lines_without_cost")
    )
    if status == "value_unknown":
        unpriced = order["joint_without_cost"]
    no_cost = f"{counted(unpriced, 'line')} {'has' if unpriced == 1 else 'have'} no unit cost"
    if status == "order":
        return (
            f"{no_cost}, so it is worth more." if unpriced and order["value"] is not None else None
        )
    if status == "value_unknown":
        return (
            f"{no_cost}, so it may be short of the minimum of {minimum:,.2f}. "
            "Nothing was added or held back."
        )
    value = order["joint_value"]
    whose = "The value for all locations" if order["shared_minimum"] else "Its value"
    shortfall = (
        f"{whose}, {value:,.2f}, is {minimum - value:,.2f} short of the minimum of {minimum:,.2f}"
    )
    if status == "wait":
        return f"{shortfall}, and nothing is out or at risk, so it can wait."
    if status == "topped_up":
        return (
            f"{shortfall}, and it can't wait. What is needed soonest was added: "
            f"{units(order['joint_added_units'])}, all needed within "
            f"{counted(order['joint_periods'], period)}."
        )
    return (
        f"{shortfall}, and it can't wait. A year's demand of the items that could be added would "
        "not reach it, so none were: ask the supplier."
    )
