"""Tables of the working file that are never published."""

from schemas.inputs import DEMAND_FILE, KEPT_KINDS
from schemas.tables.audit import LOAD_ID, REJECTED_ROWS, VALIDATION_RESULTS
from schemas.tables.catalogue import PERIOD_NO
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table
from schemas.tables.inputs import rows_table
from schemas.tables.profile import DEMAND_PROFILE

DEMAND_ROWS = rows_table(DEMAND_FILE)
LOADED_ROWS = tuple(map(rows_table, KEPT_KINDS))

LOAD_REJECTS = Table(
    "load_rejects", "row set aside in a load", (), (LOAD_ID, *REJECTED_ROWS.columns), False
)
LOAD_CHECKS = Table(
    "load_checks", "check of a load", (), (LOAD_ID, *VALIDATION_RESULTS.columns), False
)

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

VOLUME_CLASSES = Table(
    "volume_classes",
    "item",
    ("item_no",),
    (ITEM_NO, *DEMAND_PROFILE.columns_named("volume_class")),
    published=False,
)

TABLES = (
    *LOADED_ROWS,
    LOAD_REJECTS,
    LOAD_CHECKS,
    SUPERSEDED_DAYS,
    PERIOD_DEMAND,
    VOLUME_CLASSES,
)
