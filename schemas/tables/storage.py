"""Tables of the working file that are never published."""

from schemas.tables.audit import LOAD_ID, REJECTED_ROWS, VALIDATION_RESULTS
from schemas.tables.catalogue import ITEMS, PERIOD_NO
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table
from schemas.tables.profile import DEMAND_PROFILE

_SOURCE_ROW = (LOAD_ID, *REJECTED_ROWS.columns_named("line"), *ITEM)

DEMAND_ROWS = Table(
    "demand_rows",
    "accepted row of a demand file",
    (),
    (
        *_SOURCE_ROW,
        Column("date", "DATE", "The day of the demand."),
        Column("quantity", "DOUBLE", "Negative for a return; null if not observed."),
        Column("in_stock", "BOOLEAN", "False if the item was out of stock."),
    ),
    published=False,
)

ITEM_ROWS = Table(
    "item_rows",
    "accepted row of an item file",
    ("load_id", "line"),
    (
        *_SOURCE_ROW,
        *ITEMS.columns_named("description", "target", "unit_cost", "launch_date"),
        *(
            column
            for name in ("review", "lead_time")
            for column in (
                Column(name, "DOUBLE", "As given, in its unit."),
                Column(f"{name}_unit", "VARCHAR", "day, week or month; null for periods."),
            )
        ),
        *(
            Column(name, "DOUBLE", "As given.")
            for name in ("min_order", "pack_size", "order_quantity", "current_level")
        ),
    ),
    published=False,
)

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
    DEMAND_ROWS,
    ITEM_ROWS,
    LOAD_REJECTS,
    LOAD_CHECKS,
    SUPERSEDED_DAYS,
    PERIOD_DEMAND,
    VOLUME_CLASSES,
)
