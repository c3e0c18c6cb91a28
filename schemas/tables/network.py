"""Tables about distribution centres and the stores that they supply."""

from schemas.tables.backtest import BACKTEST_SUMMARY, BACKTEST_SUMS
from schemas.tables.declaration import ITEM, ITEM_KEY, RUN_ID, Column, Table
from schemas.tables.orders import ORDER_PROPOSALS

SHIPMENTS = Table(
    "shipments",
    "item at a store that is supplied from a centre, as of the last `onhand orders`",
    ITEM_KEY,
    (
        *ITEM,
        Column("supplied_from", "VARCHAR", "The centre."),
        *ORDER_PROPOSALS.columns_named("description"),
        Column(
            "wanted",
            "BIGINT",
            "Units that the store asks for, in whole packs. Null if its stock is not known.",
        ),
        Column(
            "quantity",
            "BIGINT",
            "Units to ship now, from the free stock on the centre's shelf. Null if the store's or "
            "the centre's stock is not known.",
        ),
        Column("value", "DOUBLE", "quantity × unit cost."),
        *ORDER_PROPOSALS.columns_named("pack_size", "position", "order_up_to", "risk_after_order"),
        Column("due_date", "DATE", "When the shipment will arrive. Null if there is none."),
        Column("note", "VARCHAR", "Why it gets less than it wants, or what to check, in words."),
        *ORDER_PROPOSALS.columns_named("calculation", "as_of"),
        RUN_ID,
    ),
)

BACKTEST_NETWORK = Table(
    "backtest_network",
    "rule and target, if the last backtest had a distribution centre",
    ("rule", "target"),
    (
        Column(
            "rule",
            "VARCHAR",
            "joint (centres and stores planned together, as in a run) or separate (each store for "
            "the target alone, and each centre for the target on its stores' summed demand).",
        ),
        Column("model", "VARCHAR", "The plan's demand model, which both use."),
        *BACKTEST_SUMMARY.columns_named("target", "is_run_target", "measure"),
        Column("items", "BIGINT", "Items replayed at centres and their stores, except new ones."),
        *BACKTEST_SUMMARY.columns_named(
            *("cycles", "promised_csl", "delivered_csl", "promised_fill_rate"),
            *("delivered_fill_rate", "mean_on_hand", "mean_stock_value", "mean_cost"),
        ),
        Column("centre_on_hand", "DOUBLE", "Of mean_on_hand, the units at the centres."),
        RUN_ID,
    ),
)

NETWORK_SUMS = Table(
    "network_sums",
    "batch, rule and target, while a backtest runs",
    (),
    (
        *BACKTEST_SUMS.columns,
        *BACKTEST_NETWORK.columns_named("rule"),
        Column("is_centre", "BOOLEAN", "Whether the items are centres, or else stores."),
    ),
    published=False,
)

TABLES = (SHIPMENTS, BACKTEST_NETWORK, NETWORK_SUMS)
