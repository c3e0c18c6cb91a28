"""Tables of the working file that are never published."""

from schemas.inputs import DEMAND_FILE, KEPT_KINDS
from schemas.tables.audit import LOAD_ID, REJECTED_ROWS, VALIDATION_RESULTS
from schemas.tables.catalogue import ATTRIBUTE
from schemas.tables.declaration import ITEM_NO, Column, Table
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
LOAD_UNITS = Table(
    "load_units",
    "item code and load of demand that gives its unit of measure",
    ("load_id", "sku"),
    (LOAD_ID, *DEMAND_ROWS.columns_named("sku"), Column("unit", "VARCHAR", "Its unit of measure.")),
    published=False,
)
LOAD_ATTRIBUTES = Table(
    "load_attributes",
    "row and further column of a load of the item file",
    ("load_id", "line", "name"),
    (LOAD_ID, *REJECTED_ROWS.columns_named("line"), *ATTRIBUTE),
    published=False,
)

PAST_READINGS = Table(
    "past_readings",
    "export, as it was last read",
    ("kind", "series"),
    (
        Column("kind", "VARCHAR", "The kind of input."),
        Column("series", "VARCHAR", "A demand file's name, with 0 for each number. Else empty."),
        Column("file", "VARCHAR", "The name of the last file."),
        Column("content_hash", "VARCHAR", "SHA-256 of its content."),
        Column("run_id", "INTEGER", "The run that read it."),
        Column(
            "first_run_id", "INTEGER", "The first run with this export, which warns of nothing."
        ),
        Column("reading", "VARCHAR", "Its columns, formats and statuses, as JSON."),
        Column("warning", "VARCHAR", "How it differed from the file before it. Null if it didn't."),
    ),
    published=False,
)

VOLUME_CLASSES = Table(
    "volume_classes",
    "item",
    ("item_no",),
    (ITEM_NO, *DEMAND_PROFILE.columns_named("volume_class", "value_class")),
    published=False,
)

TABLES = (
    *LOADED_ROWS,
    LOAD_REJECTS,
    LOAD_CHECKS,
    LOAD_UNITS,
    LOAD_ATTRIBUTES,
    PAST_READINGS,
    VOLUME_CLASSES,
)
