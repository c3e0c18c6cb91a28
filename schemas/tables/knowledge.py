"""What the planner knows, by period. These tables are never published."""

from schemas.tables.catalogue import PERIOD_NO
from schemas.tables.declaration import ITEM_NO, Column, Table

EVENT_PERIODS = Table(
    "event_periods",
    "event and period that it touches",
    (),
    (
        *(
            Column(name, "VARCHAR", "The event is for these items only. Null for any.")
            for name in ("sku", "location", "category")
        ),
        Column("name", "VARCHAR", "It tells two events with the same uplift apart."),
        PERIOD_NO,
        Column("first_day", "INTEGER", "The first of the period's days that it covers, from 0."),
        Column("last_day", "INTEGER", "The last."),
        Column("period_days", "INTEGER", "The days in the period."),
        Column("factor", "DOUBLE", "Demand as a multiple of the usual. Null if it is not given."),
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

TABLES = (EVENT_PERIODS, OWN_FORECASTS)
