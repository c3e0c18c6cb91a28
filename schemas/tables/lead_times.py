"""The table of lead-time distributions."""

from schemas.tables.catalogue import ITEMS
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, RUN_ID, Column, Table

LEAD_TIMES = Table(
    "lead_times",
    "item, if there are receipts or any item has a lead_time_sd",
    ITEM_KEY,
    (
        *ITEM,
        Column("supplier", "VARCHAR", "From the item file, or else from its latest receipt."),
        Column(
            "mean",
            "DOUBLE",
            "The mean lead time in periods, with each delivery rounded up to whole periods.",
        ),
        Column("deviation", "DOUBLE", "Its standard deviation, in periods."),
        Column(
            "receipts",
            "BIGINT",
            "The number of delivered orders that the estimate uses. Old ones count in part.",
        ),
        Column("open_orders", "BIGINT", "The number of open orders that the estimate uses."),
        Column(
            "source",
            "VARCHAR",
            "item, supplier or all: whose receipts have most weight in the estimate; or given: the "
            "lead time is that of the item file or the settings, with any lead_time_sd.",
        ),
        Column("listed_lead_time", "INTEGER", "The item file's lead time, in periods."),
        Column(
            "far_from_listed",
            "BOOLEAN",
            "Whether the observed mean differs from listed_lead_time by at least one period, 25% "
            "and two standard errors.",
        ),
        *ITEMS.columns_named("lead_time_law"),
        RUN_ID,
        ITEM_NO,
    ),
)

TABLES = (LEAD_TIMES,)
