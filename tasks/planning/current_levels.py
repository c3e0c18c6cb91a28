"""Compare the levels in use today with the recommended ones."""

import polars as pl

from schemas.tables.orders import CURRENT_LEVELS
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE
from tasks.forecast.laws import stored_laws
from tasks.planning.other_levels import outcomes_at
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, plain_task, step


def compare_current_levels(run: Run) -> None:
    if run.store.run_text("SELECT count(current_level) FROM items").item():
        _compare(run)
    else:
        run.store.empty(CURRENT_LEVELS)


@step("Comparing with today's levels")
def _compare(run: Run) -> None:
    results = map_batches(
        run,
        current_level_batch,
        joined=(DEMAND_PROFILE, POLICY),
        history=run.settings.demand_model == "empirical",
    )
    store_batches(run, (CURRENT_LEVELS,), results)


@plain_task
def current_level_batch(batch: Batch) -> dict[str, pl.DataFrame]:
    given = batch.items["current_level"].is_not_null().to_numpy()
    if not given.any():
        return {}
    items = batch.items.filter(given)
    laws = stored_laws(batch.items, batch.history).take(given)
    found = outcomes_at(laws, items, items.select("current_level").to_numpy())
    ours = pl.coalesce("order_up_to", "reorder_point")
    gap = pl.col("current_level") - ours
    gaps = {"overstock": gap.clip(0), "understock": (-gap).clip(0)}
    exact = (pl.col("calculation") == "exact") & pl.Series(found.exact[:, 0])
    rows = items.select(
        *("sku", "location", "current_level", "run_id"),
        recommended_level=ours,
        order_quantity=found.order_quantity[:, 0],
        csl=found.csl[:, 0],
        fill_rate=found.fill_rate[:, 0],
        expected_on_hand=found.on_hand[:, 0],
        **gaps,
        **{f"{name}_value": units * pl.col("unit_cost") for name, units in gaps.items()},
        calculation=pl.when(exact).then(pl.lit("exact")).otherwise(pl.lit("approximate")),
    )
    return {CURRENT_LEVELS.name: rows}
