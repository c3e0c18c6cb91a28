"""Tables for acting on the plan."""

from schemas.inputs import FRESH_KINDS
from schemas.tables.audit import VALIDATION_RESULTS
from schemas.tables.catalogue import ITEMS
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, RUN_ID, Column, Table
from schemas.tables.expiry import LOT_OUTLOOK
from schemas.tables.inputs import rejects_table, rows_table

_STOCK = (
    Column("on_hand", "DOUBLE", "Units on the shelf, from the stock file."),
    Column("on_order", "DOUBLE", "Units ordered and still expected to arrive. 0 if not given."),
    Column(
        "reserved", "DOUBLE", "Units promised to customers or production, and still in on_hand."
    ),
    Column("backorders", "DOUBLE", "Units owed to customers. 0 if not given."),
    Column(
        "undated",
        "DOUBLE",
        "Of on_order, the units with no due date, taken to arrive evenly over the lead time.",
    ),
    Column(
        "overdue", "DOUBLE", "Units past their due date, in on_order or not: see overdue_orders."
    ),
)
_POSITION = Column("position", "DOUBLE", "on_hand + on_order − reserved − backorders, in units.")
_ECHELON_POSITION = Column(
    "echelon_position",
    "DOUBLE",
    "For a centre, the position that its level is compared with: its own and its stores', without "
    "a store's excess. Its risks and its cover are those of that stock and all its stores' demand.",
)
_RISK = Column(
    "risk",
    "DOUBLE",
    "The chance of running out within review + lead_time periods if nothing is ordered now, with "
    "each open order arriving when it is due. From 0 to 1.",
)
_RISK_CALCULATION = Column(
    "calculation", "VARCHAR", "approximate if the quantity or the risk is, else exact."
)
_EXPIRED = Column("expired", "DOUBLE", "Units past their expiry date. They are not in on_hand.")
_PROBLEM = Column("problem", "VARCHAR", "Why the item's stock is not known.")

ORDER_PROPOSALS = Table(
    "order_proposals",
    "item of the catalogue or of the last stock file",
    ITEM_KEY,
    (
        *ITEM,
        *ITEMS.columns_named("description"),
        Column(
            "status",
            "VARCHAR",
            "order; with a quantity of 0: from_centre (see `shipments`), enough (the position "
            "needs nothing), wait (see note), not_due (it is not the supplier's order day) or "
            "inactive; or, with no quantity: not_in_stock_file, row_set_aside, unknown_item or "
            "no_level (see reason).",
        ),
        Column(
            "order_quantity",
            "BIGINT",
            "Units to order now, after min_order, pack_size, max_order and storage_capacity, and "
            "with any `added`.",
        ),
        Column("value", "DOUBLE", "order_quantity × unit cost."),
        _RISK,
        Column(
            "run_out_date",
            "DATE",
            "The day by which it is as likely as not to have run out, if nothing more is ordered. "
            "Approximate beyond review + lead_time, and null beyond two years.",
        ),
        Column("rank", "BIGINT", "From 1: the items to order by falling risk, then the others."),
        _POSITION,
        *_STOCK,
        Column(
            "order_up_to", "BIGINT", "S, as in `policy`, or as moved for the day of the decision."
        ),
        Column("reorder_point", "BIGINT", "s, as in `policy`, or as moved for that day."),
        Column("needed", "BIGINT", "Units that the policy asks for, before rounding."),
        Column("excess", "BIGINT", "Units that min_order and pack_size add."),
        Column("excess_value", "DOUBLE", "excess × unit cost."),
        *ITEMS.columns_named("min_order", "pack_size"),
        Column("reason", "VARCHAR", "Why there is no quantity, in words."),
        _RISK_CALCULATION,
        Column("as_of", "DATE", "The day of the decision."),
        Column("plan_run_id", "BIGINT", "The run whose levels were used."),
        RUN_ID,
        Column("supplier", "VARCHAR", "From the item file. Empty text if it names none."),
        Column("added", "BIGINT", "Of order_quantity, the units added for the supplier's minimum."),
        Column(
            "stopped",
            "BOOLEAN",
            "Whether it has very probably stopped selling, unless the buyer ordered it anyway.",
        ),
        Column("note", "VARCHAR", "Why units were added or held back, or what to check, in words."),
        Column(
            "review_flag",
            "VARCHAR",
            "Why a person should look at the line before it is placed, in words. Null if nothing "
            "is odd.",
        ),
        Column(
            "due_date",
            "DATE",
            "When order_quantity will arrive, allowing for closures and holidays. Null if nothing "
            "is ordered.",
        ),
        Column(
            "next_order_date",
            "DATE",
            "Its next order day after as_of: by its supplier's calendar, or else one review period "
            "later.",
        ),
        Column(
            "risk_after_order",
            "DOUBLE",
            "The chance of running out even if order_quantity is ordered, before an order on "
            "next_order_date could arrive. From 0 to 1.",
        ),
        Column(
            "shortage_after_order",
            "DOUBLE",
            "The units that it is expected to be short by in that time. Null if it is meant to run "
            "out: it owes nothing, and is inactive, has stopped selling or is not stocked.",
        ),
        Column("value_at_stake", "DOUBLE", "shortage_after_order × unit cost."),
        _EXPIRED,
        Column(
            "expiring",
            "DOUBLE",
            "Units on hand or on order that are expected to expire before the last period that "
            "today's order must serve. The order makes up for them.",
        ),
        _ECHELON_POSITION,
    ),
)

OVERDUE_ORDERS = Table(
    "overdue_orders",
    "item and past due date among the open orders of the last `onhand orders`",
    (*ITEM_KEY, "due_date"),
    (
        *ITEM,
        Column("due_date", "DATE", "The day on which it was due."),
        Column("quantity", "DOUBLE", "Units still to be delivered."),
        Column("days_late", "INTEGER", "From due_date to the day of the decision."),
        Column(
            "counted",
            "BOOLEAN",
            "Whether it is in on_order, as it is while it is late by no more than the lead time.",
        ),
        RUN_ID,
    ),
)

ORDER_CHECKS = Table(
    "order_checks",
    "check of the files and the day behind the last order proposals",
    (),
    (Column("file", "VARCHAR", "The input checked, if one was."), *VALIDATION_RESULTS.columns[1:]),
)


CURRENT_LEVELS = Table(
    "current_levels",
    "item with a current_level in the item file",
    ITEM_KEY,
    (
        *ITEM,
        Column("current_level", "BIGINT", "Today's S, or today's s of an (s, Q) policy, in units."),
        Column("recommended_level", "BIGINT", "The same in `policy`."),
        Column(
            "order_quantity",
            "BIGINT",
            "For (s, Q), the Q that today's level is judged with: that in `policy`, or under lost "
            "sales current_level + 1 if that is more.",
        ),
        Column("csl", "DOUBLE", "The CSL that today's level gives."),
        Column("fill_rate", "DOUBLE", "The fill rate that today's level gives."),
        Column("expected_on_hand", "DOUBLE", "The mean units on the shelf at today's level."),
        Column("overstock", "BIGINT", "current_level − recommended_level, or 0 if that is less."),
        Column("understock", "BIGINT", "recommended_level − current_level, or 0 if that is less."),
        Column("overstock_value", "DOUBLE", "overstock × unit cost."),
        Column("understock_value", "DOUBLE", "understock × unit cost."),
        Column("calculation", "VARCHAR", "approximate if either level's figures are, else exact."),
        RUN_ID,
    ),
)

# These are filled only while orders are being worked out.
FRESH_ROWS = tuple(map(rows_table, FRESH_KINDS))
DELIVERIES = Table(
    "deliveries",
    "item and due date of what is on order",
    (),
    (
        *OVERDUE_ORDERS.columns[:-1],
        Column("periods_away", "BIGINT", "The periods that pass before it is expected."),
    ),
    published=False,
)
STOCK_POSITIONS = Table(
    "stock_positions",
    "item of the catalogue or of a stock file",
    ITEM_KEY,
    (
        *ITEM,
        ITEM_NO,
        *_STOCK,
        _POSITION,
        Column("dated", "STRUCT(due BIGINT, units DOUBLE)[]", "The deliveries with a due date."),
        Column("due_dates", "DATE[]", "The date of each of those, or null if it is overdue."),
        _PROBLEM,
        _EXPIRED,
        Column(
            "lots", 'STRUCT("day" DATE, units DOUBLE)[]', "The stock on hand with an expiry date."
        ),
        Column("hold_until", "DATE", "The day until which the buyer holds it, if that is to come."),
        Column("stopped", "BOOLEAN", "As in `items`, unless the buyer has ordered it anyway."),
    ),
    published=False,
)
ITEM_NEEDS = Table(
    "item_needs",
    "item with a known position",
    ("item_no",),
    (
        ITEM_NO,
        _RISK,
        Column("run_out_period", "INTEGER", "When it is likely to run out, from 0."),
        Column("exact", "BOOLEAN", "False if the risk or the quantity is approximate."),
        Column("units_needed", "BIGINT", "Units that the policy asks for."),
        Column("units_ordered", "BIGINT", "The same after min_order and pack_size, or 0 if held."),
        Column("shipped", "BIGINT", "For a store with a centre, the units that it gets of those."),
        _ECHELON_POSITION,
        Column("echelon_mean", "DOUBLE", "For a centre, the demand per period that it buys for."),
        Column("unknown_stores", "BIGINT", "For a centre, its stores whose stock is not known."),
        Column("units_uncapped", "BIGINT", "The same before max_order and storage_capacity."),
        Column("units_unhindered", "BIGINT", "What it would order if nothing held it back."),
        Column("extra_cover", "BIGINT", "Units by which a wait beyond R + L raises its level."),
        Column("added", "BIGINT", "Units added to reach the supplier's minimum."),
        Column("first_needed", "DOUBLE", "The periods until the first of those would be ordered."),
        Column("last_needed", "DOUBLE", "The same for the last of them."),
        *ORDER_PROPOSALS.columns_named(
            *("order_quantity", "status", "note", "order_up_to", "reorder_point"),
            *("due_date", "next_order_date", "risk_after_order", "shortage_after_order"),
        ),
        Column("remedy", "VARCHAR", "As in alerts, apart from transfers. none if it has no alert."),
        Column("order_status", "VARCHAR", "The status of its purchase order."),
        Column("is_urgent", "BOOLEAN", "Whether it is too short of stock for its order to wait."),
        Column("state", "VARCHAR", "As in stock_health."),
        Column("dead_reason", "VARCHAR", "Why its stock is dead, if it is."),
        Column("cover", "DOUBLE", "The periods that the free stock lasts."),
        Column("shortage_units", "DOUBLE", "The units that it is expected to be short by."),
        Column("excess_threshold", "DOUBLE", "The position above which stock is in excess."),
        Column("excess_units", "DOUBLE", "The units above that."),
        *ORDER_PROPOSALS.columns_named("expiring"),
        Column("extra_waste", "DOUBLE", "Of the units above its need, those expected to expire."),
    ),
    published=False,
)
FIRST_ORDERS = Table(
    "first_orders",
    "item",
    ("item_no",),
    (
        ITEM_NO,
        Column("first_order", "BIGINT", "Its proposal, from which order_plan starts."),
        Column("own_order_quantity", "BIGINT", "The item file's Q, which later plans will keep."),
    ),
    published=False,
)
WORKING_TABLES = (*FRESH_ROWS, DELIVERIES, ITEM_NEEDS, FIRST_ORDERS, LOT_OUTLOOK)

TABLES = (
    ORDER_PROPOSALS,
    OVERDUE_ORDERS,
    ORDER_CHECKS,
    *map(rejects_table, FRESH_KINDS),
    CURRENT_LEVELS,
    STOCK_POSITIONS,
    *WORKING_TABLES,
)
