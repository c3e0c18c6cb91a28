"""Tables that set the service measures side by side."""

from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, Column, Table
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE

_METHOD = Column("method", "VARCHAR", "The formula, such as csl_classic or fill_rate_teunter.")
_DEVIATION = Column(
    "deviation",
    "BIGINT",
    "The method's level minus the exact level for the same measure, under the run's shortage rule.",
)
_APPROXIMATE_ITEMS = Column("approximate_items", "BIGINT", "Items whose figures are approximate.")

SERVICE_METRICS = Table(
    "service_metrics",
    "item and method, under the (R, S) policy",
    (*ITEM_KEY, "method"),
    (
        *ITEM,
        _METHOD,
        Column(
            "value",
            "DOUBLE",
            "The service that the method estimates at the recommended level. csl_pii and "
            "fill_rate_traditional can be negative. Null for an item with no demand.",
        ),
        Column("order_up_to", "BIGINT", "The level that it would set for the item's target."),
        _DEVIATION,
        Column("true_service", "DOUBLE", "What that level would really give, by the same measure."),
        *POLICY.columns_named("calculation"),
    ),
    in_working_file=False,
)

_DEVIATION_KEY = (
    *DEMAND_PROFILE.columns_named("volume_class", "pattern"),
    Column("target", "DOUBLE", "The run's target or a comparison target, applied to every item."),
    _METHOD,
    _DEVIATION,
)
_ITEMS = Column("items", "BIGINT", "Items with this deviation, of those planned with some demand.")

METHOD_DEVIATIONS = Table(
    "method_deviations",
    "volume class, pattern, target, method and deviation, under the (R, S) policy",
    tuple(column.name for column in _DEVIATION_KEY),
    (
        *_DEVIATION_KEY,
        _ITEMS,
        Column("share", "DOUBLE", "Their share of the items of this class and pattern."),
        Column(
            "extra_stock",
            "DOUBLE",
            "Their average units on hand at the method's levels, minus that at the exact levels. "
            "Above 0, the method holds more stock than is needed.",
        ),
        Column("extra_stock_value", "DOUBLE", "The same in money, over the items with a cost."),
        Column("true_service", "DOUBLE", "What the method's levels really give: mean over items."),
        Column(
            "service_change",
            "DOUBLE",
            "true_service minus the service of the exact levels. Below 0, the method loses "
            "service.",
        ),
        _APPROXIMATE_ITEMS,
    ),
)

# Whole numbers add up to the same total in any order, so the batch size can't change a result.
MILLIONTHS = ("extra_stock", "extra_stock_value", "true_service", "service_change")
DEVIATION_SUMS = Table(
    "deviation_sums",
    "batch and row of method_deviations",
    (),
    (
        *_DEVIATION_KEY,
        _ITEMS,
        *(
            Column(name, "DOUBLE", "Sum over the items, in whole millionths.")
            for name in MILLIONTHS
        ),
        _APPROXIMATE_ITEMS,
    ),
    published=False,
)

SERVICE_SUMMARY = Table(
    "service_summary",
    "group of items",
    ("grouped_by", "segment"),
    (
        Column("grouped_by", "VARCHAR", "all, pattern, volume_class or location."),
        Column("segment", "VARCHAR", "all, or the pattern, class or location."),
        Column("items", "BIGINT", "Items in the group."),
        Column("csl", "DOUBLE", "Mean CSL of its items with demand."),
        Column("volume_fill_rate", "DOUBLE", "Fill rate, with items weighted by mean demand."),
        Column("value_fill_rate", "DOUBLE", "The same, weighted by mean demand × unit cost."),
        Column("stock_units", "DOUBLE", "Mean units on hand."),
        Column("stock_value", "DOUBLE", "The same in money."),
        Column("items_without_cost", "BIGINT", "Items left out of the two value columns."),
        _APPROXIMATE_ITEMS,
    ),
)

SQ_METRICS = Table(
    "sq_metrics",
    "item, under the (s, Q) policy",
    ITEM_KEY,
    (
        *ITEM,
        *POLICY.columns_named("reorder_point", "order_quantity"),
        Column(
            "given_order_quantity",
            "BIGINT",
            "Q in the item file. If order_quantity is larger, no reorder point below the given Q "
            "met the target.",
        ),
        *POLICY.columns_named("csl", "fill_rate"),
        Column("fuzzy_fill_rate", "DOUBLE", "The fuzzy method's estimate. Null under backorders."),
        Column("fuzzy_error", "DOUBLE", "fuzzy_fill_rate minus fill_rate."),
        Column(
            "fuzzy_tolerance",
            "DOUBLE",
            "The fuzzy method stops when every interval is narrower than this.",
        ),
        Column(
            "fuzzy_iterations",
            "INTEGER",
            "The number of powers of the transition matrix that the fuzzy method computed.",
        ),
        Column(
            "fuzzy_width",
            "DOUBLE",
            "The fuzzy method's widest interval. If it is not below the tolerance, the method did "
            "not converge, as happens with constant demand.",
        ),
        *POLICY.columns_named("calculation"),
        ITEM_NO,
    ),
)

TABLES = (SERVICE_METRICS, METHOD_DEVIATIONS, DEVIATION_SUMS, SERVICE_SUMMARY, SQ_METRICS)
