"""The library's terms and parameters, from the warehouse's rows and the run's settings."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from onhand.buying.plans import BuyingRules
from onhand.policies.policy import PARAMETERS, Parameters
from onhand.policies.terms import PER_ITEM, RULES, Terms
from schemas.settings import Settings
from tasks.runtime.costs import WASTE_COST, costs_in_money
from tasks.runtime.keys import item_keys
from tasks.runtime.lead_times import lead_times_of

# A life is rounded down, as no unit may be sold after it. The slack lets 30 days be a month.
_LIFE = pl.col("shelf_life")
_WHOLE_LIFE = pl.when(_LIFE < 0.95).then(_LIFE).otherwise((_LIFE + 0.05).floor())


def terms_of(items: pl.DataFrame, settings: Settings) -> Terms:
    """`items` has `review` and `lead_time`, and any other of the terms that differ by item."""
    if "policy" in items.columns:
        # A plan holds its costs in money, and under the cost objective its floor as `target`.
        items = items.with_columns(service_floor="target")
    elif "own_target" in items.columns:
        floor = pl.lit(settings.service_floor, pl.Float64)
        items = items.with_columns(service_floor=pl.col("own_target").fill_null(floor))
        if "unit_cost" in items.columns:
            items = items.with_columns(**costs_in_money(settings), waste_cost=WASTE_COST)
    if "min_level" in items.columns:  # an item that is no longer ordered keeps no stock
        items = items.with_columns(min_level=pl.when("active").then("min_level"))
    if "shelf_life" in items.columns:
        # A centre and its stores are planned as if their goods keep.
        is_alone = pl.col("supplied_from").is_null() & ~pl.col("is_centre").fill_null(False)
        life = pl.when(is_alone).then(_WHOLE_LIFE)
        items = items.with_columns(shelf_life=life)
    if "sku" in items.columns:
        items = items.with_columns(stream=item_keys(items))
    own: dict[str, Any] = {n: _floats(items, n) for n in PER_ITEM if n in items.columns}
    own["target"] = np.nan_to_num(own.get("target", np.nan), nan=settings.target)
    own["lead_times"] = lead_times_of(items)
    terms = Terms.of(items.height, **own, **settings.model_dump(include=set(RULES)))
    return replace(terms, target=terms.implied_target) if terms.by_cost else terms


def parameters_of(policies: pl.DataFrame) -> Parameters:
    """From rows of `policy`."""
    return {name: _floats(policies, name) for name in PARAMETERS}


def buying_rules_of(items: pl.DataFrame, settings: Settings) -> BuyingRules:
    """From rows of `items`."""
    return BuyingRules(
        inactive=~items["active"].to_numpy(),
        stopped=items["stopped"].to_numpy() & (not settings.top_up_stopped),
        unit_cost=_floats(items, "unit_cost"),
        purchase_order=purchase_orders_of(items),
        min_order_value=_floats(items, "min_order_value"),
        max_order=_floats(items, "max_order"),
        storage_capacity=_floats(items, "storage_capacity"),
        held_for=np.zeros(items.height),
    )


def purchase_orders_of(items: pl.DataFrame) -> np.ndarray:
    """A number for each item, which it shares with those that count towards the same minimum."""
    own = pl.int_range(pl.len(), dtype=pl.Int64)
    place = pl.when("shared_minimum").then(None).otherwise("location")
    rows = items.select("supplier", "min_order_value", location=place, own=own)
    first = pl.col("own").min().over("supplier", "location")
    shared = pl.when(pl.col("min_order_value").is_not_null()).then(first).otherwise("own")
    return rows.select(shared).to_series().to_numpy()


def _floats(rows: pl.DataFrame, name: str) -> np.ndarray:
    return rows[name].cast(pl.Float64).to_numpy()
