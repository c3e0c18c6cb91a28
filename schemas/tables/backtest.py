"""Tables of the backtest. They stay published until the next backtest."""

from schemas.tables.declaration import ITEM, ITEM_KEY, RUN_ID, Column, Table

_MODEL = Column(
    "model",
    "VARCHAR",
    "normal (the textbook formula), erp (the same on exponential smoothing), or a demand model.",
)
_DELIVERED = (
    Column("cycles", "BIGINT", "Replayed cycles with demand."),
    Column("served_cycles", "BIGINT", "Of those, the ones served in full."),
    Column("units_asked", "DOUBLE", "Units asked for in the replay."),
    Column("units_served", "DOUBLE", "Of those, the units served at once from the shelf."),
    Column("delivered_csl", "DOUBLE", "served_cycles ÷ cycles."),
    Column("delivered_fill_rate", "DOUBLE", "units_served ÷ units_asked."),
    Column("mean_on_hand", "DOUBLE", "Units on the shelf at the end of a period, on average."),
    Column("mean_stock_value", "DOUBLE", "That stock in money, for the items with a unit cost."),
    Column("orders_placed", "BIGINT", "Orders placed in the periods that count."),
    Column(
        "mean_cost",
        "DOUBLE",
        "Holding, shortage, order and waste costs per period, for the items that have a holding "
        "cost and a shortage cost.",
    ),
)
_WASTE = (
    Column("units_wasted", "DOUBLE", "Units that expired unsold in the replay."),
    Column("units_bought", "DOUBLE", "units_wasted, plus all units that went to customers."),
)
_PROMISED = (
    Column("promised_csl", "DOUBLE", "The CSL that the plans published for those same cycles."),
    Column("promised_fill_rate", "DOUBLE", "The same for the fill rate, weighted by units_asked."),
)

BACKTEST_SUMMARY = Table(
    "backtest_summary",
    "model, target and segment of the last backtest",
    ("model", "target", "segment"),
    (
        _MODEL,
        Column(
            "target",
            "DOUBLE",
            "The service asked of every item. Null for the run's own goal, if that is the least "
            "cost or differs by item.",
        ),
        Column(
            "segment",
            "VARCHAR",
            "all, or a volume class or pattern, as it was known when the replay starts; or new: "
            "the items first sold after that, which are in no other segment.",
        ),
        Column("is_run_target", "BOOLEAN", "Whether this is the target that the plan asks for."),
        Column("measure", "VARCHAR", "What the target counts: csl or fill-rate."),
        Column("items", "BIGINT", "Items replayed. The figures that follow are their totals."),
        *_DELIVERED,
        *_PROMISED,
        Column("delivered_value_fill_rate", "DOUBLE", "The fill rate with units weighted by cost."),
        Column("first_period", "DATE", "First day of the first period replayed."),
        Column("periods", "INTEGER", "Periods replayed: the later half of the history, at most."),
        RUN_ID,
        *_WASTE,
        Column(
            "sampled_from",
            "BIGINT",
            "If only a sample was replayed, the active items that it was drawn from. Every total "
            "of the backtest is then that of the sample.",
        ),
    ),
)

BACKTEST_ITEMS = Table(
    "backtest_items",
    "item and model of the last backtest, at the item's own target",
    (*ITEM_KEY, "model"),
    (
        *ITEM,
        _MODEL,
        Column("target", "DOUBLE", "The service asked for; under the cost objective, any floor."),
        Column("pattern", "VARCHAR", "From the periods before the replay."),
        Column("volume_class", "VARCHAR", "From the periods before the replay."),
        Column(
            "status",
            "VARCHAR",
            "replayed; new (first sold in the replay, and replayed from its first delivery); or, "
            "with no figures, inactive (the plan no longer stocks it), no_earlier_demand (no sale "
            "in time for a whole cycle), not_sampled (`--full` replays it) or too_short "
            "(no whole cycle of the replay was observed, after any warm-up).",
        ),
        *_DELIVERED,
        *_PROMISED,
        RUN_ID,
        *_WASTE,
    ),
)

BACKTEST_POLICIES = Table(
    "backtest_policies",
    "periodic policy, if the last backtest had costs or ordered from the projected stock",
    ("policy",),
    (
        Column("policy", "VARCHAR", "Replayed for the run's own target or costs."),
        Column("model", "VARCHAR", "The plan's demand model, which they all use."),
        *BACKTEST_SUMMARY.columns_named("items"),
        *_DELIVERED,
        RUN_ID,
        *_WASTE,
    ),
)

BACKTEST_OPTIMISATION = Table(
    "backtest_optimisation",
    "weighting and point on the frontier, if the last backtest had --optimise",
    ("weighting", "price"),
    (
        Column("weighting", "VARCHAR", "The fill rate that was optimised: volume or value."),
        Column(
            "price",
            "DOUBLE",
            "The most stock value held to serve one more unit (or its cost) per period. It is the "
            "same at every review.",
        ),
        Column("planned_fill_rate", "DOUBLE", "That fill rate as the plans promised it."),
        *BACKTEST_SUMMARY.columns_named(
            "delivered_csl",
            "delivered_fill_rate",
            "delivered_value_fill_rate",
            "mean_on_hand",
            "mean_stock_value",
        ),
        RUN_ID,
    ),
)

BACKTEST_SUMS = Table(
    "backtest_sums",
    "batch, model, target, pattern and volume class, while a backtest runs",
    (),
    (
        *BACKTEST_SUMMARY.columns_named("model", "target", "is_run_target", "items"),
        *BACKTEST_ITEMS.columns_named("pattern", "volume_class"),
        *(column for column in _DELIVERED if not column.name.startswith("delivered")),
        *_WASTE,
        Column("policy", "VARCHAR", "Set in the rows that compare policies."),
        Column("is_new", "BOOLEAN", "Whether the items were first sold in the replay."),
        Column("promised_cycles", "DOUBLE", "cycles × promised_csl."),
        Column("promised_units_asked", "DOUBLE", "units_asked × promised_fill_rate."),
        Column("value_asked", "DOUBLE", "units_asked in money."),
        Column("value_served", "DOUBLE", "units_served in money."),
    ),
    published=False,
)

TABLES = (BACKTEST_SUMMARY, BACKTEST_ITEMS, BACKTEST_POLICIES, BACKTEST_OPTIMISATION, BACKTEST_SUMS)
