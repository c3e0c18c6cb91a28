"""The item file: each item's own settings. Every column here is one of the `items` table too."""

from schemas.inputs.declaration import InputKind, column_maker
from schemas.inputs.keys import LOCATION, SKU
from schemas.limits import MAX_MONEY

_column = column_maker("items")
_LONGEST_LIFE = 1_000_000  # exports write 9999 or 99999 for goods that keep

CATEGORY = _column("category", "text", "A group of items that sell alike.")
SUPPLIER = _column("supplier", "text", "Whom it is ordered from.")
REVIEW = _column("review", "duration", "R: the time between reviews.", may_be_zero=False)
LEAD_TIME = _column("lead_time", "duration", "L: the time from order to delivery.")
CURRENCY = _column("currency", "text", "The currency that its money is given in.")
SUPPLIED_FROM = _column(
    "supplied_from",
    "code",
    "The distribution centre that ships it to this location, if it is not bought here.",
)

ITEM_FILE = InputKind(
    name="items",
    help="each item's own lead time, target, cost and so on",
    use="latest",
    table="item_rows",
    columns=(
        SKU,
        LOCATION,
        _column("description", "text", "What the item is."),
        CATEGORY,
        REVIEW,
        LEAD_TIME,
        _column("lead_time_sd", "duration", "The standard deviation of the lead time."),
        SUPPLIER,
        _column("target", "target", "The service asked for, from 0 to 1."),
        _column("unit_cost", "number", "Money per unit.", most=MAX_MONEY),
        _column(
            "holding_cost",
            "cost",
            "Per unit and period, or a percentage of unit_cost a year.",
            most=MAX_MONEY,
        ),
        _column(
            "shortage_cost",
            "cost",
            "Per unit lost, or per unit owed and period; or a percentage of unit_cost.",
            most=MAX_MONEY,
        ),
        _column(
            "order_cost", "cost", "Per order placed, or a percentage of unit_cost.", most=MAX_MONEY
        ),
        _column("min_order", "number", "Fewest units that can be ordered."),
        _column("pack_size", "number", "Orders are a multiple of this."),
        _column("order_quantity", "number", "Q for an (s, Q) policy."),
        _column("current_level", "number", "The level in use today."),
        _column(
            "current_reorder_point",
            "number",
            "Under min-max, the minimum in use today, of which current_level is the maximum.",
        ),
        # An ERP's "Min level" and "Max level" are the levels in use today, and not bounds.
        _column("min_level", "number", "The lowest level to plan.", needs_exact_name=True),
        _column("max_level", "number", "The highest level to plan.", needs_exact_name=True),
        _column(
            "launch_date",
            "date",
            "Periods before this are left out of the fit.",
            may_be_distant=True,
        ),
        _column("active", "flag", "Whether the item is still ordered.", any_text_is_true=True),
        _column("replaced_by", "code", "The code of the item that takes its place."),
        _column(
            "like",
            "code",
            "The code of a similar item, whose demand is used until this one has enough history.",
        ),
        _column(
            "replacement_factor",
            "number",
            "The units of its successor that take the place of one of its own.",
        ),
        _column(
            "replaced_on",
            "date",
            "The day from which its successor takes its place.",
            may_be_distant=True,
        ),
        _column("safety_lead_time", "duration", "A margin that is added to the listed lead time."),
        _column("max_order", "number", "Most units that can be ordered at once."),
        _column("storage_capacity", "number", "Most units that there is room for."),
        _column(
            "shelf_life",
            "duration",
            "The time for which a unit can be sold, from its arrival. Null if the item keeps.",
            most=_LONGEST_LIFE,
        ),
        _column(
            "waste_cost",
            "cost",
            "All that an expired unit costs, or a percentage of unit_cost. By default, unit_cost.",
            most=MAX_MONEY,
        ),
        CURRENCY,
        SUPPLIED_FROM,
    ),
    unique=("sku", "location"),
    roles=("stocked", "preferred", "price_unit", "unit", "purchase_unit"),
    sheet_setting="item_sheet",
)
