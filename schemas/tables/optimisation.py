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
            "item_file; median (its cost is missing or 0, so the catalogue's median stands in); "
            "or none (no item has a cost, so every unit counts as 1).",
        ),
        Column("own_target_level", "BIGINT", "S under the item's own target, for comparison."),
        Column("calculation", "VARCHAR", "exact or approximate, given the fitted law."),
        RUN_ID,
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
        Column("weighting", "VARCHAR", "Which of the two was optimised: volume or value."),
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

TABLES = (OPTIMISED_LEVELS, OPTIMISATION_CURVE, CHOSEN_LEVELS)
