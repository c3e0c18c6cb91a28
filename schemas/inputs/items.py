"""The item file: each item's own settings. Every column here is one of the `items` table too."""

from schemas.inputs.declaration import HEADERS, InputColumn, InputKind
from schemas.inputs.keys import LOCATION, SKU
from schemas.limits import MAX_MONEY

_HEADERS = HEADERS["items"]
_LONGEST_LIFE = 1_000_000  # exports write 9999 or 99999 for goods that keep

CATEGORY = InputColumn(
    "category",
    "text",
    "A group of items that sell alike.",
    _HEADERS["category"],
)
SUPPLIER = InputColumn(
    "supplier",
    "text",
    "Whom it is ordered from.",
    _HEADERS["supplier"],
)
REVIEW = InputColumn(
    "review",
    "duration",
    "R: the time between reviews.",
    _HEADERS["review"],
    may_be_zero=False,
)
LEAD_TIME = InputColumn(
    "lead_time",
    "duration",
    "L: the time from order to delivery.",
    _HEADERS["lead_time"],
    headers_in_days=_HEADERS["lead_time_in_days"],
)
CURRENCY = InputColumn(
    "currency",
    "text",
    "The currency that its money is given in.",
    _HEADERS["currency"],
)
SUPPLIED_FROM = InputColumn(
    "supplied_from",
    "code",
    "The distribution centre that ships it to this location, if it is not bought here.",
    _HEADERS["supplied_from"],
)

ITEM_FILE = InputKind(
    name="items",
    help="each item's own lead time, target, cost and so on",
    use="latest",
    table="item_rows",
    columns=(
        SKU,
        LOCATION,
        InputColumn(
            "description",
            "text",
            "What the item is.",
            _HEADERS["description"],
        ),
        CATEGORY,
        REVIEW,
        LEAD_TIME,
        InputColumn(
            "lead_time_sd",
            "duration",
            "The standard deviation of the lead time.",
            _HEADERS["lead_time_sd"],
        ),
        SUPPLIER,
        InputColumn(
            "target",
            "target",
            "The service asked for, from 0 to 1.",
            _HEADERS["target"],
        ),
        InputColumn(
            "unit_cost",
            "number",
            "Money per unit.",
            _HEADERS["unit_cost"],
            most=MAX_MONEY,
        ),
        InputColumn(
            "holding_cost",
            "cost",
            "Per unit and period, or a percentage of unit_cost a year.",
            _HEADERS["holding_cost"],
            most=MAX_MONEY,
        ),
        InputColumn(
            "shortage_cost",
            "cost",
            "Per unit lost, or per unit owed and period; or a percentage of unit_cost.",
            _HEADERS["shortage_cost"],
            most=MAX_MONEY,
        ),
        InputColumn(
            "order_cost",
            "cost",
            "Per order placed, or a percentage of unit_cost.",
            _HEADERS["order_cost"],
            most=MAX_MONEY,
        ),
        InputColumn(
            "min_order",
            "number",
            "Fewest units that can be ordered.",
            _HEADERS["min_order"],
        ),
        InputColumn(
            "pack_size",
            "number",
            "Orders are a multiple of this.",
            _HEADERS["pack_size"],
        ),
        InputColumn(
            "order_quantity",
            "number",
            "Q for an (s, Q) policy.",
            _HEADERS["order_quantity"],
        ),
        InputColumn(
            "current_level",
            "number",
            "The level in use today.",
            _HEADERS["current_level"],
        ),
        InputColumn(
            "current_reorder_point",
            "number",
            "Under min-max, the minimum in use today, of which current_level is the maximum.",
            _HEADERS["current_reorder_point"],
        ),
        # An ERP's "Min level" and "Max level" are the levels in use today, and not bounds.
        InputColumn("min_level", "number", "The lowest level to plan.", needs_exact_name=True),
        InputColumn("max_level", "number", "The highest level to plan.", needs_exact_name=True),
        InputColumn(
            "launch_date",
            "date",
            "Periods before this are left out of the fit.",
            _HEADERS["launch_date"],
            may_be_distant=True,
        ),
        InputColumn(
            "active",
            "flag",
            "Whether the item is still ordered.",
            _HEADERS["active"],
            any_text_is_true=True,
        ),
        InputColumn(
            "replaced_by",
            "code",
            "The code of the item that takes its place.",
            _HEADERS["replaced_by"],
        ),
        InputColumn(
            "like",
            "code",
            "The code of an item whose demand stands in, until this one has its own.",
            _HEADERS["like"],
        ),
        InputColumn(
            "replacement_factor",
            "number",
            "The units of its successor that take the place of one of its own.",
            _HEADERS["replacement_factor"],
        ),
        InputColumn(
            "replaced_on",
            "date",
            "The day from which its successor takes its place.",
            _HEADERS["replaced_on"],
            may_be_distant=True,
        ),
        InputColumn(
            "safety_lead_time",
            "duration",
            "A margin that is added to the listed lead time.",
            _HEADERS["safety_lead_time"],
            headers_in_days=_HEADERS["safety_lead_time_in_days"],
        ),
        InputColumn(
            "max_order",
            "number",
            "Most units that can be ordered at once.",
            _HEADERS["max_order"],
        ),
        InputColumn(
            "storage_capacity",
            "number",
            "Most units that there is room for.",
            _HEADERS["storage_capacity"],
        ),
        InputColumn(
            "shelf_life",
            "duration",
            "The time for which a unit can be sold, from its arrival. Null if the item keeps.",
            _HEADERS["shelf_life"],
            headers_in_days=_HEADERS["shelf_life_in_days"],
            most=_LONGEST_LIFE,
        ),
        InputColumn(
            "waste_cost",
            "cost",
            "All that an expired unit costs, or a percentage of unit_cost. By default, unit_cost.",
            _HEADERS["waste_cost"],
            most=MAX_MONEY,
        ),
        CURRENCY,
        SUPPLIED_FROM,
    ),
    unique=("sku", "location"),
    roles=("stocked", "preferred", "price_unit", "unit", "purchase_unit"),
    sheet_setting="item_sheet",
)
