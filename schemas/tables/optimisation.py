"""Tables of the catalogue-wide optimisation. They stay published until the next one."""

from schemas.tables.declaration import ITEM, ITEM_KEY, ITEM_NO, RUN_ID, Column, Table

OPTIMISED_LEVELS = Table(
    "optimised_levels",
    "item of the last optimisation",
    ITEM_KEY,
    (
        *ITEM,
        Column("order_up_to", "BIGINT", "S under the one target for the catalogue, in units."),
        Column("csl", "DOUBLE", "Share of the cycles with demand that are served in full."),
        Column("fill_rate", "DOUBLE", "Share of the units asked for that are served from stock."),
        Column("expected_on_hand", "DOUBLE", "Mean units on the shelf at the end of a period."),
        Column("stock_value", "DOUBLE", "expected_on_hand × cost_used."),
        Column("cost_used", "DOUBLE", "The unit cost that the optimisation counted."),
        Column(
            "cost_source",
            "VARCHAR",
            "item_file; median (the item's cost is missing or 0, so the catalogue's median is "
            "used); or none (no item has a cost, so every unit counts as 1).",
        ),
        Column("own_target_level", "BIGINT", "S under the item's own target, for comparison."),
        Column(
            "calculation", "VARCHAR", "exact or approximate, given the fitted demand distribution."
        ),
        RUN_ID,
        *(
            Column(name, "DOUBLE", description, published=False)
            for name, description in (
                ("demand", "Units per period."),
                ("cycles", "Cycles with demand per period."),
                ("own_csl", "The CSL at own_target_level."),
                ("own_fill_rate", "The fill rate at own_target_level."),
                ("own_on_hand", "The mean stock at own_target_level."),
            )
        ),
    ),
)

OPTIMISATION_CURVE = Table(
    "optimisation_curve",
    "point of stock value against service in the last optimisation",
    ("point", "stock_value"),
    (
        Column(
            "point",
            "VARCHAR",
            "frontier (the least stock for that service), chosen (the levels in optimised_levels) "
            "or own_targets (every item at its own target, for comparison).",
        ),
        Column("stock_value", "DOUBLE", "Mean stock on hand over the catalogue, in money."),
        Column("on_hand", "DOUBLE", "The same in units."),
        Column("volume_fill_rate", "DOUBLE", "Share of all units that are served from stock."),
        Column("value_fill_rate", "DOUBLE", "The same with units weighted by cost."),
        Column("csl", "DOUBLE", "Share of all cycles with demand that are served in full."),
        Column(
            "weighting", "VARCHAR", "Which was optimised: volume, value, or cycles for the CSL."
        ),
        RUN_ID,
    ),
)

CHOSEN_LEVELS = Table(
    "chosen_levels",
    "item, while one target for the whole catalogue is in force",
    ("item_no",),
    (ITEM_NO, Column("chosen_level", "BIGINT", "S; null if the item keeps its own target.")),
    published=False,
)

KEPT_OPTIMISATION = Table(
    "kept_optimisation",
    "goal kept with `onhand optimise --keep`: one, or none",
    ("run_id",),
    (
        Column("catalogue_fill_rate", "DOUBLE", "The fill rate to reach over all items, or null."),
        Column("catalogue_csl", "DOUBLE", "The CSL to reach over all items, or null."),
        Column("stock_budget", "DOUBLE", "The mean stock value allowed, or null."),
        Column("weighting", "VARCHAR", "What the fill rate counts: volume or value."),
        Column("min_fill_rate", "DOUBLE", "The floor on each item's fill rate, if any."),
        Column("min_csl", "DOUBLE", "The floor on each item's CSL, if any."),
        RUN_ID,
    ),
)

_STEP = (
    ITEM_NO,
    Column("level", "BIGINT", "The level that the step reaches."),
    Column("price", "DOUBLE", "Stock value per unit of service; negative for the lowest level."),
    Column("stock_value", "DOUBLE", "Money on hand."),
    Column("on_hand", "DOUBLE", "Units on hand."),
    Column("volume_served", "DOUBLE", "Units served per period."),
    Column("value_served", "DOUBLE", "The same in money."),
    Column("cycles_served", "DOUBLE", "Cycles served in full per period."),
)
LEVEL_STEPS = Table(
    "level_steps",
    "step from one candidate level of an item to the next, with the stock and service that it adds",
    ("item_no", "level"),
    (
        *_STEP,
        *(
            Column(
                f"{name}_asked",
                "DOUBLE",
                "The item's demand per period, on its first step only. Otherwise 0.",
            )
            for name in ("volume", "value", "cycles")
        ),
    ),
    published=False,
)
RANKED_STEPS = Table(
    "ranked_steps",
    "step, cheapest first, with the catalogue's totals once it is taken",
    ("rank",),
    (Column("rank", "BIGINT", "From 1."), *_STEP),
    published=False,
)

TABLES = (
    OPTIMISED_LEVELS, OPTIMISATION_CURVE, KEPT_OPTIMISATION,
    CHOSEN_LEVELS, LEVEL_STEPS, RANKED_STEPS,
)  # fmt: skip
