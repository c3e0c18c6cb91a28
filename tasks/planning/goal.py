"""One goal for the whole catalogue: where it comes from, and what it means for each item."""

import numpy as np
import polars as pl

from onhand.optimise.marginal import Floors
from schemas.settings import Settings
from schemas.settings.optimising import OptimiseSettings
from schemas.tables.optimisation import KEPT_OPTIMISATION
from tasks.runtime.combinations import GOAL
from tasks.runtime.step import Run
from warehouse.store import Store


def has_goal(settings: Settings) -> bool:
    return GOAL.is_set_in(settings)


def with_kept_goal(store: Store, settings: Settings) -> Settings:
    """Add the goal that `optimise --keep` stored, unless the settings have a goal of their own."""
    kept = store.read(KEPT_OPTIMISATION).drop("run_id").to_dicts()
    if has_goal(settings) or not kept:
        return settings
    given = settings.model_dump(include=set(kept[0]), exclude_defaults=True)
    return settings.model_copy(update=kept[0] | given)


def keep_goal(run: Run, settings: Settings | None) -> None:
    """Store the goal of these settings for later runs to follow. None removes the stored goal."""
    run.store.empty(KEPT_OPTIMISATION)
    if settings:
        goal = settings.model_dump(include=set(OptimiseSettings.model_fields))
        run.store.append(KEPT_OPTIMISATION, pl.DataFrame([goal | {"run_id": run.id}]))


def median_cost(store: Store) -> float | None:
    return store.run_text("SELECT median(unit_cost) FROM items WHERE unit_cost > 0").item()


def with_costs(items: pl.DataFrame, median: float | None) -> pl.DataFrame:
    """Free stock would be held without limit, so a missing or zero cost counts as the median."""
    known = pl.col("unit_cost") > 0
    fallback = pl.lit("median" if median else "none")
    return items.with_columns(
        cost_used=pl.when(known).then("unit_cost").otherwise(median or 1.0),
        cost_source=pl.when(known).then(pl.lit("item_file")).otherwise(fallback),
    )


def floors_of(items: pl.DataFrame, settings: Settings) -> Floors:
    """The least service allowed for each item: the settings' floors, and its own target if any."""
    floors = (
        ("csl", settings.min_csl),
        ("fill-rate", settings.min_fill_rate),
        (settings.measure, items["own_target"].to_numpy()),
    )
    return [(measure, np.full(items.height, least, np.float64)) for measure, least in floors]
