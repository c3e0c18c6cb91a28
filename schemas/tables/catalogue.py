"""Tables that describe the items and their demand."""

from collections.abc import Iterator
from dataclasses import replace

from schemas.inputs import ITEM_FILE
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table
from schemas.tables.inputs import stored_column

PERIOD_NO = Column("period_no", "INTEGER", "0 for the first whole period.", published=False)
_PERIOD_START = Column("period_start", "DATE", "First day of the period.")


def _copied(*names: str) -> Iterator[Column]:
    """Columns of the item file, which are unchanged except that durations become periods."""
    for column in map(ITEM_FILE.column, names):
        unit = " In periods." if column.kind == "duration" else ""
        yield replace(stored_column(column), description=column.description + unit)


def _cost_unit(name: str) -> Column:
    return Column(f"{name}_unit", "VARCHAR", f"What {name} is in: money or percent.")


_DECLARED = (
    *ITEM,
    Column("description", "VARCHAR", "From the item file."),
    Column("review", "INTEGER", "R: periods between reviews."),
    Column("lead_time", "INTEGER", "L: periods from order to delivery; the mean, if it varies."),
    Column("target", "DOUBLE", "The service asked for, from 0 to 1."),
    Column(
        "unit_cost",
        "DOUBLE",
        "Money per unit, from the item file. Null if in another currency than the plan.",
    ),
    Column("min_order", "BIGINT", "Fewest units that can be ordered, from the item file."),
    Column("pack_size", "BIGINT", "Orders are a multiple of this, from the item file."),
    Column("order_quantity", "BIGINT", "Q for an (s, Q) policy, from the item file."),
    Column("current_level", "BIGINT", "The level in use today, from the item file."),
    Column("launch_date", "DATE", "Periods before this are left out of the fit."),
    Column("active", "BOOLEAN", "False if the item file says so, or names a successor."),
    Column(
        "replaced_by",
        "VARCHAR",
        "The item that replaces it. If that was replaced too, the last successor.",
    ),
    *_copied("category", "lead_time_sd", "supplier", "holding_cost", "shortage_cost", "order_cost"),
    *_copied("current_reorder_point", "like"),
    *map(_cost_unit, ("holding_cost", "shortage_cost", "order_cost")),
    Column(
        "lead_time_law",
        "VARCHAR",
        "The lead-time distribution: each lead time in periods with its probability, such as "
        "`2:0.75 3:0.25`. Null if the lead time is fixed.",
    ),
    Column("min_order_value", "DOUBLE", "Its supplier's minimum for an order, in money."),
    Column("stopped", "BOOLEAN", "Whether it has very probably stopped selling."),
    Column(
        "lent_periods",
        "INTEGER",
        "For a new item, the number of periods of the similar item's demand (see like) that "
        "its fit uses.",
    ),
    Column("in_item_file", "BOOLEAN", "Whether the item file has a row for it."),
    Column("min_level", "BIGINT", "The lowest level that may be planned, in units."),
    Column("max_level", "BIGINT", "The highest level that may be planned. It overrides min_level."),
    Column("replacement_factor", "DOUBLE", "The units of replaced_by that one unit becomes."),
    Column("periods_per_year", "DOUBLE", "For a year's holding cost.", published=False),
    Column("shared_minimum", "BOOLEAN", "Whether all locations share that minimum."),
    Column("order_days", "VARCHAR", "Its supplier's order days, such as `Mon Thu`."),
    Column("next_order_date", "DATE", "As the suppliers file gives it, even if it is past."),
    Column(
        "order_cycle",
        "VARCHAR",
        "The time after which that date repeats, if its supplier has a review period.",
        published=False,
    ),
    Column(
        "supplier_closed",
        "VARCHAR",
        "Its supplier's closures, each with its first and last day, such as "
        "`2027-02-01/2027-02-21`. Null if there are none.",
    ),
    Column(
        "holidays",
        "VARCHAR",
        "The country or region whose public holidays delay its orders. Null unless its lead "
        "time is given in working days.",
    ),
    Column("is_centre", "BOOLEAN", "Whether any store is supplied from it. Null means no."),
    Column("review_source", "VARCHAR", "item_file, supplier, locations, rule or settings."),
    Column(
        "lead_time_source",
        "VARCHAR",
        "receipts, item_file, supplier, locations, rule or settings.",
    ),
    Column("target_source", "VARCHAR", "item_file, rule or settings."),
    Column(
        "given_lead_time",
        "DOUBLE",
        "The lead time that a file or a rule gives, in periods, before any margin or rounding.",
    ),
    Column("own_review", "INTEGER", "R, if it or its supplier has one.", published=False),
    Column("own_lead_time", "INTEGER", "L, if it or its supplier has one.", published=False),
    Column("own_target", "DOUBLE", "The item's own target, if it has one.", published=False),
    Column("launch_period_no", "INTEGER", "The period of launch_date.", published=False),
    ITEM_NO,
)
# A column that is added to the item file reaches `items` by itself, after those above.
_FURTHER = (
    *_copied(*(column.name for column in ITEM_FILE.columns)),
    *map(_cost_unit, ITEM_FILE.names_of("cost")),
)
ITEMS = Table(
    "items",
    "item in the demand history or the item file",
    ITEM_KEY,
    (*_DECLARED, *(one for one in _FURTHER if one.name not in {known.name for known in _DECLARED})),
)

ATTRIBUTE = (
    Column("name", "VARCHAR", "The column's header."),
    Column("value", "VARCHAR", "The item's cell, as text. Null if it is blank."),
)

ITEM_ATTRIBUTES = Table(
    "item_attributes",
    "item and further column of the item file",
    (*ITEM_KEY, "name"),
    (*ITEM, *ATTRIBUTE),
)

APPLIED_RULES = Table(
    "applied_rules",
    "item and setting that it takes from a rule",
    (*ITEM_KEY, "setting"),
    (
        *ITEM,
        Column("setting", "VARCHAR", "The column of items that the rule gave, such as target."),
        Column("rule", "INTEGER", "The rule's place in the config file, from 1."),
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
        Column(
            "in_fit",
            "BOOLEAN",
            "False for a first or last period that the data covers only in part.",
        ),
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
            "Whole units, net of returns, and scaled up if the item was out of stock for part of "
            "the period. A successor includes the demand of the items that it replaces.",
        ),
        Column(
            "in_fit",
            "BOOLEAN",
            "False if the period is only partly covered, was not observed or is before the launch.",
        ),
    ),
    stored=False,
    grows_by="period_start",
)

TABLES = (ITEMS, ITEM_ATTRIBUTES, APPLIED_RULES, PERIODS, DEMAND)
