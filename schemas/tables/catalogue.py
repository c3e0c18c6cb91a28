"""Tables that describe the items and their demand."""

from schemas.inputs import ITEM_FILE
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table
from schemas.tables.inputs import stored_column

PERIOD_NO = Column("period_no", "INTEGER", "0 for the first whole period.", published=False)
_PERIOD_START = Column("period_start", "DATE", "First day of the period.")

_WORKED_OUT = (
    *ITEM,
    Column("description", "VARCHAR", "From the item file."),
    Column("review", "INTEGER", "R: periods between reviews."),
    Column("lead_time", "INTEGER", "L: periods from order to delivery; the mean, if it varies."),
    Column("target", "DOUBLE", "The service asked for, from 0 to 1."),
    Column("unit_cost", "DOUBLE", "Money per unit, from the item file."),
    Column("min_order", "BIGINT", "Fewest units that can be ordered, from the item file."),
    Column("pack_size", "BIGINT", "Orders are a multiple of this, from the item file."),
    Column("order_quantity", "BIGINT", "Q for an (s, Q) policy, from the item file."),
    Column("current_level", "BIGINT", "The level in use today, from the item file."),
    Column("launch_date", "DATE", "Periods before this are left out of the fit."),
    Column("active", "BOOLEAN", "False if the item file says so, or names a successor."),
    Column("replaced_by", "VARCHAR", "The last in its chain of successors."),
)
# Any other column of the item file comes as it is, but for a duration, which is in periods.
_AS_LISTED = tuple(
    stored_column(column)
    for column in ITEM_FILE.columns
    if column.name not in {known.name for known in _WORKED_OUT}
)

ITEMS = Table(
    "items",
    "item in the demand history or the item file",
    ITEM_KEY,
    (
        *_WORKED_OUT,
        *_AS_LISTED,
        *(
            Column(f"{name}_unit", "VARCHAR", f"What {name} is in: money or percent.")
            for name in ITEM_FILE.names_of("cost")
        ),
        Column("periods_per_year", "DOUBLE", "For a year's holding cost.", published=False),
        Column(
            "lead_time_law",
            "VARCHAR",
            "Each lead time in periods and its chance, such as `2:0.75 3:0.25`. Null if fixed.",
        ),
        Column("min_order_value", "DOUBLE", "Its supplier's minimum for an order, in money."),
        Column("stopped", "BOOLEAN", "Whether it has very probably stopped selling."),
        Column("lent_periods", "INTEGER", "Periods of its like's demand in its fit, if any."),
        Column("in_item_file", "BOOLEAN", "Whether the item file has a row for it."),
        Column("own_review", "INTEGER", "R, if it or its supplier has one.", published=False),
        Column("own_lead_time", "INTEGER", "L, likewise.", published=False),
        Column("own_target", "DOUBLE", "The target, likewise.", published=False),
        Column("launch_period_no", "INTEGER", "The period of launch_date.", published=False),
        ITEM_NO,
    ),
)

PERIODS = Table(
    "periods",
    "period from the first of the history to the last",
    ("period_start",),
    (
        _PERIOD_START,
        Column("quantity", "BIGINT", "Units over all items."),
        Column("items", "BIGINT", "Items with demand."),
        Column("in_fit", "BOOLEAN", "False for a first or last period that is only part covered."),
        PERIOD_NO,
    ),
)

DEMAND = Table(
    "demand",
    "item and period with demand",
    (*ITEM_KEY, "period_start"),
    (
        *ITEM,
        _PERIOD_START,
        Column(
            "quantity",
            "BIGINT",
            "Whole units, net of returns, and scaled up if the period was partly out of stock. "
            "A successor has those of the items that it replaces.",
        ),
        Column(
            "in_fit",
            "BOOLEAN",
            "False if the period is only part covered, not observed or before the launch.",
        ),
    ),
    stored=False,
)

TABLES = (ITEMS, PERIODS, DEMAND)
