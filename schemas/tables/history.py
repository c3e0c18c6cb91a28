"""Working tables of demand, events and the user's forecasts by period. None is published."""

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
        Column(
            "quantity",
            "BIGINT",
            "Demand in whole units: net sales (at least 0) plus the estimated lost demand.",
        ),
        Column("in_fit", "BOOLEAN", "Whether the period counts in the item's history."),
        Column("net", "DOUBLE", "Units really sold, less returns, before any rounding."),
        Column("observed", "BOOLEAN", "False if its sales say too little of its demand."),
        Column(
            "lost", "DOUBLE", "Estimated demand that sales did not show. Null if there is none."
        ),
        Column(
            "in_stock_share",
            "DOUBLE",
            "Share of the period's days on which the item was in stock and observed. Null if all.",
        ),
        Column("promotion_share", "DOUBLE", "Share of its days on promotion. Null for none."),
    ),
    published=False,
)

LINKED_ITEMS = Table(
    "linked_items",
    "code that names a successor or a similar item, at each known location and with no location",
    ITEM_KEY,
    (*ITEM, *ITEMS.columns_named("replaced_by", "replacement_factor", "like")),
    published=False,
)

LENT_DEMAND = Table(
    "lent_demand",
    "new item and period in which it uses its similar item's demand",
    PERIOD_DEMAND.key,
    PERIOD_DEMAND.columns,
    published=False,
)

STOPPED_ITEMS = Table(
    "stopped_items", "item that has stopped selling", ("item_no",), (ITEM_NO,), published=False
)


HOLIDAY_PERIODS = Table(
    "holiday_periods",
    "period with a public holiday",
    (),
    (PERIOD_NO, Column("event_name", "BIGINT", "A negative number for the holiday's name.")),
    published=False,
)

EVENT_PERIODS = Table(
    "event_periods",
    "event and period that it touches",
    (),
    (
        *(
            Column(
                name,
                "VARCHAR",
                "The event applies only to items with this value. Null for all items.",
            )
            for name in ("sku", "location", "category", "supplier")
        ),
        Column("name", "VARCHAR", "The name, which distinguishes events with equal uplift."),
        PERIOD_NO,
        Column("first_day", "INTEGER", "The first day that the event covers, counted from 0."),
        Column("last_day", "INTEGER", "The last of the period's days that the event covers."),
        Column("period_days", "INTEGER", "The days in the period."),
        Column("factor", "DOUBLE", "Demand as a multiple of the usual. Null if it is not given."),
    ),
    published=False,
)

POOLED_SHARES = Table(
    "pooled_shares",
    "pooled item and location, if an event names one of the pooled locations",
    ("item_no", "place"),
    (
        ITEM_NO,
        Column("place", "VARCHAR", "The location. Empty text for all those that no event names."),
        Column("share", "DOUBLE", "Its share of the item's sales."),
    ),
    published=False,
)

OWN_FORECASTS = Table(
    "own_forecasts",
    "item, period and version of the user's forecast",
    ("item_no", "period_no", "known_from"),
    (
        ITEM_NO,
        PERIOD_NO,
        Column("known_from", "INTEGER", "The first period whose plan could have used it."),
        Column("quantity", "DOUBLE", "The units expected."),
    ),
    published=False,
)

TABLES = (
    SUPERSEDED_DAYS, PERIOD_DEMAND, LINKED_ITEMS, LENT_DEMAND, STOPPED_ITEMS,
    EVENT_PERIODS, HOLIDAY_PERIODS, POOLED_SHARES, OWN_FORECASTS,
)  # fmt: skip
