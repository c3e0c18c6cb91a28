"""Tables on the way from rows to demand per period. They are never published."""

from schemas.tables.audit import LOAD_ID
from schemas.tables.catalogue import PERIOD_NO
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
    ),
    published=False,
)

PERIOD_DEMAND = Table(
    "period_demand",
    "item and period that has demand or was not observed",
    ("item_no", "period_no"),
    (
        ITEM_NO,
        PERIOD_NO,
        Column("quantity", "BIGINT", "Whole units, net of returns."),
        Column("in_fit", "BOOLEAN", "Whether the period counts in the item's history."),
        Column("net", "DOUBLE", "The sum of the rows, before rounding and the floor at zero."),
        Column("observed", "BOOLEAN", "False if a row is blank or out of stock."),
    ),
    published=False,
)


TABLES = (SUPERSEDED_DAYS, PERIOD_DEMAND)
