"""The table of recommended policies."""

from schemas.choices import POLICIES_IN_WORDS
from schemas.tables.catalogue import ITEMS
from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, RUN_ID, Column, Table

POLICY = Table(
    "policy",
    "item",
    ITEM_KEY,
    (
        *ITEM,
        Column("policy", "VARCHAR", f"{POLICIES_IN_WORDS}."),
        *ITEMS.columns_named("review", "lead_time"),
        Column(
            "target",
            "DOUBLE",
            "The service asked for, from 0 to 1. Under the cost objective, the minimum service, "
            "if there is one.",
        ),
        Column("measure", "VARCHAR", "What the target counts: csl or fill-rate."),
        Column("shortage", "VARCHAR", "lost-sales or backorder."),
        Column(
            "order_up_to",
            "BIGINT",
            "S: the order-up-to level, in units. A centre's is an echelon level, which includes "
            "what is in its stores and on its way to them.",
        ),
        Column(
            "reorder_point",
            "BIGINT",
            "s: order when the stock position is at or below this. Set under sq and min-max.",
        ),
        Column("order_quantity", "BIGINT", "Q of an (s, Q) policy, in units."),
        Column("csl", "DOUBLE", "Share of the cycles with demand that are served in full."),
        Column("fill_rate", "DOUBLE", "Share of the units asked for that are served from stock."),
        Column("expected_on_hand", "DOUBLE", "Mean units on the shelf at the end of a period."),
        Column(
            "safety_stock",
            "DOUBLE",
            "S minus the mean demand of R + L periods, in units. Under min-max, s + 1 takes the "
            "place of S. Under sq, it is s minus the mean demand of L periods.",
        ),
        Column(
            "calculation", "VARCHAR", "exact or approximate, given the fitted demand distribution."
        ),
        Column(
            "status",
            "VARCHAR",
            "ok; centre (it buys for its stores, and its csl and fill_rate are those of any "
            "customers of its own); "
            "no_demand or no_history (level 0); inactive or replaced (no longer ordered, so "
            "level 0); like (planned partly on another item's demand); single_period, single_sale "
            "or constant_demand (planned, on little evidence of variation); optimised (level set "
            "for the whole catalogue); order_quantity_raised (the target needs s at or above the "
            "given Q, so the smallest Q that works is shown); min_level or max_level (the level "
            "was moved to that bound, and the service is that of the bound); "
            "short_life (a delivery expires before the next arrives, so the "
            "target can't be met); unsolved (no level).",
        ),
        Column(
            "objective",
            "VARCHAR",
            "service (meet the target) or cost (minimise the expected cost).",
        ),
        Column("holding_cost", "DOUBLE", "Money per unit on the shelf at the end of a period."),
        Column(
            "shortage_cost", "DOUBLE", "Money per unit lost, or per unit backordered per period."
        ),
        Column("order_cost", "DOUBLE", "Money per order placed."),
        Column(
            "expected_cost",
            "DOUBLE",
            "The average holding, shortage, order and waste cost per period. Null unless a holding "
            "cost and a shortage cost are given.",
        ),
        Column(
            "orders_per_period", "DOUBLE", "The average number of orders per period, under min-max."
        ),
        RUN_ID,
        Column(
            "pooled_service",
            "DOUBLE",
            "For a centre, the service of all its stores together, which is what meets the target.",
        ),
        Column("pooled_target", "DOUBLE", "Their targets, weighted alike.", published=False),
        Column("level_estimate", "DOUBLE", "A centre's level by formula.", published=False),
        Column(
            "expected_waste",
            "DOUBLE",
            "Mean units that expire unsold in a period. 0 for an item that keeps, and null if its "
            "shelf life is below one period.",
        ),
        Column("waste_cost", "DOUBLE", "Money per unit that expires. By default, the unit cost."),
        ITEM_NO,
    ),
)

TABLES = (POLICY,)
