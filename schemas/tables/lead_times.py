"""The table of lead-time laws."""

from schemas.tables.catalogue import ITEMS
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, RUN_ID, Column, Table

LEAD_TIMES = Table(
    "lead_times",
    "item, if there are receipts or any item has a lead_time_sd",
    ITEM_KEY,
    (
        *ITEM,
        Column("supplier", "VARCHAR", "From the item file, or else from its latest receipt."),
        Column("mean", "DOUBLE", "Of the lead time in periods, each delivery rounded up."),
        Column("deviation", "DOUBLE", "Its standard deviation, in periods."),
        Column("receipts", "BIGINT", "The delivered orders behind them, each counted once."),
        Column("open_orders", "BIGINT", "The orders behind them that have not yet come."),
        Column(
            "source",
            "VARCHAR",
            "Whose receipts mostly decide: item, supplier or all. Or given: the lead time of the "
            "item file or the settings, with any lead_time_sd.",
        ),
        Column("listed_lead_time", "INTEGER", "The item file's lead time, in periods."),
        Column(
            "far_from_listed",
            "BOOLEAN",
            "Whether the real mean is off that by a period, a quarter and two standard errors.",
        ),
        *ITEMS.columns_named("lead_time_law"),
        RUN_ID,
        ITEM_NO,
    ),
)

TABLES = (LEAD_TIMES,)
