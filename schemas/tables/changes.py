"""Tables of past policies."""

from schemas.tables.declaration import ITEM, ITEM_KEY, RUN_ID, Column, Table
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE

POLICY_HISTORY = Table(
    "policy_history",
    "item and run that planned it",
    (*ITEM_KEY, "run_id"),
    (
        *ITEM,
        RUN_ID,
        Column("period", "VARCHAR", "day, week or month."),
        *POLICY.columns_named(
            *("policy", "review", "lead_time", "target", "measure", "shortage"),
            *("order_up_to", "reorder_point", "order_quantity"),
            *("csl", "fill_rate", "expected_on_hand", "calculation", "status"),
        ),
        *DEMAND_PROFILE.columns_named(
            "periods",
            "mean",
            "variance",
            "demand_model",
            "distribution_mean",
            "distribution_variance",
        ),
    ),
    grows_by="run_id",
)

POLICY_CHANGES = Table(
    "policy_changes",
    "item whose level changed since the previous plan",
    ITEM_KEY,
    (
        *ITEM,
        Column(
            "old_level",
            "BIGINT",
            "The previous plan's S, or s of an (s, Q) policy. Null for a new item.",
        ),
        Column(
            "new_level",
            "BIGINT",
            "The level in this plan. Null for an item that is no longer in the data.",
        ),
        Column("old_order_quantity", "BIGINT", "Q of an (s, Q) policy in the previous plan."),
        Column("new_order_quantity", "BIGINT", "Q in this plan."),
        Column(
            "changed_input",
            "VARCHAR",
            "The inputs that changed, separated by commas: demand, period, review, lead_time, "
            "target, measure, shortage, policy, demand_model, order_quantity, active or "
            "catalogue_target; or new_item or removed_item. If none of those did, it is "
            "other_items when the demand distribution changed (through other items' demand, "
            "events or a forecast), and otherwise calculation (costs, packs or the variation of "
            "the lead time).",
        ),
        Column("old_mean", "DOUBLE", "Expected units per period in the previous plan."),
        Column("new_mean", "DOUBLE", "Expected units per period in this plan."),
        Column("calculation", "VARCHAR", "approximate if either level is, else exact."),
        Column("old_run_id", "BIGINT", "The run compared with."),
        RUN_ID,
    ),
)

TABLES = (POLICY_CHANGES, POLICY_HISTORY)
