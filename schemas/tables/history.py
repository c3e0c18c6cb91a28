"""Tables on the way from rows to demand per period. They are never published."""

from schemas.tables.audit import LOAD_ID
from schemas.tables.catalogue import ITEMS, PERIOD_NO
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table
from schemas.tables.storage import DEMAND_ROWS

SUPERSEDED_DAYS = Table(
    "superseded_days",
    "item and day of a load that a later load covers too",
    ("load_id", *ITEM_KEY, "date"),
    (
        LOAD_ID,
        *ITEM,
        *DEMAND_ROWS.columns_named("date", "quantity"),
        Column("row_count", "BIGINT", "Rows that no longer count."),
        Column("repeated", "BOOLEAN", "False if the later export of that span has no such row."),
    ),
    published=False,
)

PERIOD_DEMAND = Table(
    "period_demand",
    "item and period that has demand, a promotion or days that were not observed",
    ("item_no", "period_no"),
    (
        ITEM_NO,
        PERIOD_NO,
        Column("quantity", "BIGINT", "Demand in whole units: net, but not below zero, plus lost."),
        Column("in_fit", "BOOLEAN", "Whether the period counts in the item's history."),
        Column("net", "DOUBLE", "Units really sold, less returns, before any rounding."),
        Column("observed", "BOOLEAN", "False if its sales say too little of its demand."),
        Column("lost", "DOUBLE", "Estimated demand that went unseen. Null for none."),
        Column("in_stock_share", "DOUBLE", "Share of its days in stock and seen. Null for all."),
        Column("promotion_share", "DOUBLE", "Share of its days on promotion. Null for none."),
    ),
    published=False,
)

LINKED_ITEMS = Table(
    "linked_items",
    "code that names a successor or a like, at each location that is known and at none",
    ITEM_KEY,
    (*ITEM, *ITEMS.columns_named("replaced_by", "like")),
    published=False,
)

LENT_DEMAND = Table(
    "lent_demand",
    "new item and row of period_demand of the item that it is like",
    PERIOD_DEMAND.key,
    PERIOD_DEMAND.columns,
    published=False,
)

STOPPED_ITEMS = Table(
    "stopped_items", "item that has stopped selling", ("item_no",), (ITEM_NO,), published=False
)

TABLES = (SUPERSEDED_DAYS, PERIOD_DEMAND, LINKED_ITEMS, LENT_DEMAND, STOPPED_ITEMS)
