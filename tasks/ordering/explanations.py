"""The sentences that explain an order line, a purchase order and dead stock."""

from typing import Any

import polars as pl

from tasks.runtime.findings import counted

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
    status, periods = pl.col("status"), pl.col("first_needed").ceil().clip(1).cast(pl.Int64)
    added = pl.format(
        "{} added to reach the supplier's minimum. It would have been ordered within {} {}.",
        pl.col("added").cast(pl.Int64),
        periods,
        pl.when(periods > 1).then(pl.lit(f"{period}s")).otherwise(pl.lit(period)),
    )
    return (
        pl.when((status == "inactive") & pl.col("replaced_by").is_not_null())
        .then(pl.format("It is replaced by {}, for which its stock counts.", "replaced_by"))
        .when(~pl.col("active"))
        .then(pl.lit("It is not active, so only what it owes is ordered."))
        .when(pl.col("added") > 0)
        .then(added)
        .when((pl.col("units_ordered") == 0) & (pl.col("units_uncapped") > 0))
        .then(pl.lit("There will be no room for its smallest order."))
        .when((status == "wait") & (pl.col("units_ordered") == 0))
        .then(pl.lit(f"{_STOPPED}, so it is not raised to its minimum order."))
        .when(status == "wait")
        .then(pl.lit("The supplier's minimum is not met, and nothing is urgent."))
        .when("stopped")
        .then(pl.lit(f"{_STOPPED}: check before you order."))
        .when((pl.col("for_closure") > 0) & (status == "order"))
        .then(
            pl.format(
                "Its level is raised by about {} to last through a holiday or its supplier's "
                "closure.",
                pl.col("for_closure").cast(pl.Int64),
            )
        )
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
    """For a row of `purchase_orders`, with the `periods` in which all added units are needed."""
    status, minimum, unpriced = (
        order[name] for name in ("status", "min_order_value", "lines_without_cost")
    )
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
    value = order["needed_value"]
    shortfall = f"{value:,.2f} is {minimum - value:,.2f} short of the minimum of {minimum:,.2f}"
    if status == "wait":
        return f"{shortfall}, and nothing is out or at risk, so it can wait."
    if status == "topped_up":
        return (
            f"{shortfall}, and it can't wait. The units needed soonest were added: "
            f"{order['added_units']:,}, all needed within {counted(order['periods'], period)}."
        )
    return (
        f"{shortfall}, and it can't wait. A year's demand of the items that could be added would "
        "not reach it, so none were: ask the supplier."
    )
