"""Tables of the stock that expires."""

from schemas.tables.catalogue import ITEMS
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, RUN_ID, Column, Table

_LOT = (
    Column("expiry_date", "DATE", "The last day on which it can be sold."),
    Column("units", "DOUBLE", "Its units on hand, less any that are reserved or owed."),
    Column(
        "expected_waste",
        "DOUBLE",
        "Of those, the mean number that expire unsold, if the oldest are always sold first.",
    ),
    Column(
        "is_assumed",
        "BOOLEAN",
        "True if the stock file gave no date, so that its age, and its waste, are estimates.",
    ),
)

EXPIRING_STOCK = Table(
    "expiring_stock",
    "item and expiry date with an expected waste of at least 0.1 units, and 1% of its units",
    (*ITEM_KEY, "expiry_date"),
    (
        Column("rank", "BIGINT", "From 1, by falling value, and then by expected_waste."),
        *ITEM,
        *ITEMS.columns_named("description"),
        *_LOT,
        Column("value", "DOUBLE", "expected_waste × waste_cost, which by default is unit_cost."),
        Column("transfer_to", "VARCHAR", "A location that could sell some of it in time, if any."),
        Column("transfer_quantity", "BIGINT", "The units to move there. They are in `transfers`."),
        Column("as_of", "DATE", "The day of the decision."),
        RUN_ID,
    ),
)

LOT_OUTLOOK = Table(
    "lot_outlook",
    "lot of free stock that expires, while orders are being worked out",
    (),
    (
        ITEM_NO,
        *_LOT,
        Column("time", "DOUBLE", "The periods until it expires."),
        Column("demand", "DOUBLE", "The item's mean demand until then."),
    ),
    published=False,
)

TABLES = (EXPIRING_STOCK,)  # LOT_OUTLOOK is among the working tables of the orders
