"""Tables for a buyer: orders by supplier, the health of the stock, and the months ahead."""

from schemas.tables.declaration import ITEM, ITEM_KEY, RUN_ID, Column, Table
from schemas.tables.orders import ORDER_PROPOSALS

_SKU, _LOCATION = ITEM
_DESCRIPTION, _SUPPLIER, _AS_OF = ORDER_PROPOSALS.columns_named("description", "supplier", "as_of")

PURCHASE_ORDERS = Table(
    "purchase_orders",
    "supplier and location with something to order, now or after waiting",
    ("supplier", "location"),
    (
        _SUPPLIER,
        _LOCATION,
        Column(
            "status",
            "VARCHAR",
            "order; topped_up (units were added to reach the supplier's minimum); wait (it is "
            "below the minimum and nothing is urgent); below_minimum (it is urgent, but even a "
            "year's demand would not reach the minimum); or value_unknown (it may be below the "
            "minimum, but a line has no unit cost).",
        ),
        Column("lines", "BIGINT", "Items to order now. 0 while it waits."),
        Column("units", "BIGINT", "Total units of those items."),
        Column("value", "DOUBLE", "The value of the lines that have a unit cost."),
        Column("lines_without_cost", "BIGINT", "Lines that value leaves out."),
        Column("min_order_value", "DOUBLE", "The supplier's minimum, in money."),
        Column("needed_value", "DOUBLE", "The order's value before any top-up or wait."),
        Column("added_lines", "BIGINT", "Items that were given more, to reach the minimum."),
        Column("added_units", "BIGINT", "The units added."),
        Column("added_value", "DOUBLE", "The value of the units added."),
        Column("urgent_lines", "BIGINT", "Items that need an order and are out or at_risk."),
        Column("risk", "DOUBLE", "The highest risk among the items that need an order."),
        Column("run_out_date", "DATE", "The earliest run_out_date among those items."),
        Column("reason", "VARCHAR", "What was done about the minimum, and why, in words."),
        Column(
            "rank",
            "BIGINT",
            "Position from 1: first the orders to place, highest risk first, and then the others.",
        ),
        _AS_OF,
        RUN_ID,
        Column(
            "shared_minimum",
            "BOOLEAN",
            "Whether the supplier's orders for all locations count together towards the minimum.",
        ),
        Column("due_date", "DATE", "When the last of its lines will arrive. Null while it waits."),
    ),
)

STOCK_HEALTH = Table(
    "stock_health",
    "item whose stock is known from the last stock file",
    ITEM_KEY,
    (
        *ITEM,
        _DESCRIPTION,
        _SUPPLIER,
        Column(
            "state",
            "VARCHAR",
            "The first of these that applies: dead (it has stock, but is inactive, has stopped "
            "selling or has no demand); out (no free stock); at_risk (the risk of a shortage is "
            "at least four times what its target allows, or at least 50%); excess; ok.",
        ),
        *ORDER_PROPOSALS.columns_named("on_hand", "on_order", "position"),
        Column("stock_value", "DOUBLE", "on_hand × unit cost, and 0 if on_hand is negative."),
        Column(
            "periods_of_cover",
            "DOUBLE",
            "The periods of expected demand that on_hand − reserved − backorders covers. Null if "
            "it is not expected ever to be used up.",
        ),
        *ORDER_PROPOSALS.columns_named("risk", "run_out_date"),
        Column(
            "shortage_units",
            "DOUBLE",
            "For an item that is out or at_risk, the approximate number of units that will not be "
            "served from stock within review + lead_time periods, if nothing is ordered now.",
        ),
        Column("shortage_value", "DOUBLE", "shortage_units × unit cost."),
        Column(
            "excess_units",
            "DOUBLE",
            "How far the stock position exceeds the sum of the highest level that the policy "
            "orders up to (allowing for packs and minimums) and the demand of the busiest coming "
            "quarter. For a dead item, the whole position.",
        ),
        Column("excess_value", "DOUBLE", "excess_units × unit cost."),
        Column("cancellable_units", "DOUBLE", "Of the excess, the units in `cancellations`."),
        Column("cancellable_value", "DOUBLE", "cancellable_units × unit cost."),
        Column("reason", "VARCHAR", "Why it is dead, in words."),
        _AS_OF,
        RUN_ID,
    ),
)

CANCELLATIONS = Table(
    "cancellations",
    "item and due date of the open orders that would only add to an excess",
    (),
    (
        *ITEM,
        _DESCRIPTION,
        _SUPPLIER,
        Column("due_date", "DATE", "When the order is due. Null if it has no date."),
        Column("on_order", "DOUBLE", "Units due on that day."),
        Column(
            "quantity",
            "DOUBLE",
            "Units to cancel: the whole order, or whole packs. The orders due last are cancelled "
            "first.",
        ),
        Column("value", "DOUBLE", "quantity × unit cost."),
        RUN_ID,
    ),
)

TRANSFERS = Table(
    "transfers",
    "code, location with excess or expiring stock, and location that needs it or can sell it",
    ("sku", "from_location", "to_location"),
    (
        _SKU,
        _DESCRIPTION,
        Column("from_location", "VARCHAR", "Where the excess is."),
        Column("to_location", "VARCHAR", "Where it is needed. Its proposal is not reduced."),
        Column("quantity", "BIGINT", "Units to move. No unit is in two rows."),
        Column("value", "DOUBLE", "quantity × the unit cost where it is needed."),
        RUN_ID,
        Column("expiring", "BIGINT", "Of quantity, the units that would expire where they are."),
    ),
)

ALERTS = Table(
    "alerts",
    "item whose risk_after_order is at least four times what its target allows, or at least 50%",
    ITEM_KEY,
    (
        Column("rank", "BIGINT", "From 1, by falling value_at_stake, and then by units."),
        *ITEM,
        _DESCRIPTION,
        _SUPPLIER,
        *ORDER_PROPOSALS.columns_named(
            "risk_after_order", "shortage_after_order", "value_at_stake"
        ),
        Column(
            "remedy",
            "VARCHAR",
            "What would save half of the shortage or more: transfer, bring_forward (an open order) "
            "or order_now (in spite of the calendar, a minimum or a limit). If none would, rush (a "
            "delivery in less than the lead time).",
        ),
        Column("advice", "VARCHAR", "The remedy in words."),
        *ORDER_PROPOSALS.columns_named(
            *("status", "on_hand", "on_order", "order_quantity"),
            *("due_date", "next_order_date", "calculation"),
        ),
        _AS_OF,
        RUN_ID,
    ),
)

_APPROXIMATE = Column(
    "calculation", "VARCHAR", "Always approximate, since the figures are averages of simulations."
)

ORDER_PLAN = Table(
    "order_plan",
    "item and coming review, if the last orders were asked for a --plan",
    (*ITEM_KEY, "review_date"),
    (
        *ITEM,
        _SUPPLIER,
        Column("review_no", "INTEGER", "1 for the day of the decision."),
        Column("review_date", "DATE", "The day of the review."),
        Column(
            "expected_order",
            "DOUBLE",
            "Average units ordered at this review. At the first review, it is the proposed order.",
        ),
        Column("expected_spend", "DOUBLE", "expected_order × unit cost."),
        Column("expected_demand", "DOUBLE", "Average demand until the next review."),
        Column(
            "expected_shortage",
            "DOUBLE",
            "Average units of that demand that are not served from stock.",
        ),
        Column(
            "expected_on_hand", "DOUBLE", "Average units on the shelf just before the next review."
        ),
        Column("expected_stock_value", "DOUBLE", "expected_on_hand × unit cost."),
        _APPROXIMATE,
        RUN_ID,
        Column(
            "expected_shipment",
            "DOUBLE",
            "For a store with a centre, the average units shipped to it. Its expected_order is 0.",
        ),
    ),
)

ORDER_PLAN_MONTHS = Table(
    "order_plan_months",
    "item and calendar month within the time that --plan asked for",
    (*ITEM_KEY, "month"),
    (
        *ITEM,
        _SUPPLIER,
        Column("month", "DATE", "The first day of the month."),
        Column("first_day", "DATE", "The first day of the month that the plan covers."),
        Column("last_day", "DATE", "The last such day."),
        Column("expected_order", "DOUBLE", "Average units ordered at the reviews in those days."),
        *ORDER_PLAN.columns_named("expected_spend", "expected_shipment"),
        Column("expected_demand", "DOUBLE", "Average demand in those days."),
        *ORDER_PLAN.columns_named("expected_shortage"),
        Column(
            "expected_on_hand",
            "DOUBLE",
            "Average units on the shelf at the end of the period that holds last_day.",
        ),
        *ORDER_PLAN.columns_named("expected_stock_value"),
        _APPROXIMATE,
        RUN_ID,
    ),
)

TABLES = (
    *(PURCHASE_ORDERS, ALERTS, STOCK_HEALTH, CANCELLATIONS, TRANSFERS),
    *(ORDER_PLAN, ORDER_PLAN_MONTHS),
)
