"""Compare the levels in use today with the recommended ones."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from schemas.settings import Settings
from schemas.tables.orders import CURRENT_LEVELS
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE
from tasks.forecast.laws import stored_laws
from tasks.planning.plan import Planned
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, step
from tasks.runtime.terms import parameters_of, terms_of


@dataclass(frozen=True)
class Compared:
    """`current_levels` has this many items."""

    items: int


@step("Comparing with today's levels")
def compare_current_levels(run: Run, planned: Planned) -> Compared:
    count = run.store.run_text("SELECT count(current_level) FROM items").item()
    results = map_batches(run, current_level_batch, run.settings, joined=(DEMAND_PROFILE, POLICY))
    store_batches(run, (CURRENT_LEVELS,), results if count else iter(()))
    return Compared(count)


def current_level_batch(batch: Batch, settings: Settings) -> dict[str, pl.DataFrame]:
    is_centre = batch.items["is_centre"].fill_null(False)
    given = (batch.items["current_level"].is_not_null() & ~is_centre).to_numpy()
    if not given.any():
        return {}
    items = batch.items.filter(given)
    laws = stored_laws(batch.items, batch.history).take(given)
    terms, levels = terms_of(items, settings), items.select("current_level").to_numpy()
    has_both = pl.col("current_reorder_point").is_not_null()
    today = items.with_columns(
        order_up_to=pl.when(has_both).then("current_level").otherwise("order_up_to"),
        reorder_point=pl.coalesce(pl.col("current_reorder_point").floor(), "reorder_point"),
    )
    found = terms.policy.at_levels(laws, terms, parameters_of(today), levels)
    recommended = pl.col(terms.policy.parameters[0])
    gap = pl.col("current_level") - recommended
    gaps = {"overstock": gap.clip(0), "understock": (-gap).clip(0)}
    exact = (pl.col("calculation") == "exact") & pl.Series(found.exact[:, 0])
    # What a store's level gives depends on how its centre buys today, which is not known.
    is_alone = items["supplied_from"].is_null().to_numpy()
    figures = {"csl": found.csl, "fill_rate": found.fill_rate, "expected_on_hand": found.on_hand}
    rows = items.select(
        *("sku", "location", "current_level", "run_id"),
        recommended_level=recommended,
        order_quantity=found.order_quantity[:, 0],
        **{name: np.where(is_alone, values[:, 0], np.nan) for name, values in figures.items()},
        **gaps,
        **{f"{name}_value": units * pl.col("unit_cost") for name, units in gaps.items()},
        calculation=pl.when(exact).then(pl.lit("exact")).otherwise(pl.lit("approximate")),
    )
    return {CURRENT_LEVELS.name: rows}
