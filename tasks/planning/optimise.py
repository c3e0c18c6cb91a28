"""Set every level for one target over the whole catalogue, by marginal analysis.

A step raises one item's level. Its price is the stock value that it adds per unit of service.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from onhand.laws.catalogue import Laws, cycles_with_demand
from onhand.optimise.marginal import Options, allowed_levels, envelope, refine
from schemas.errors import OnhandError
from schemas.settings import Settings
from schemas.tables.optimisation import (
    CHOSEN_LEVELS,
    LEVEL_STEPS,
    OPTIMISATION_CURVE,
    OPTIMISED_LEVELS,
    RANKED_STEPS,
)
from schemas.tables.profile import DEMAND_PROFILE
from tasks.forecast.fit import Fitted
from tasks.forecast.laws import stored_laws
from tasks.planning.goal import floors_of, has_goal, median_cost, with_costs, with_kept_goal
from tasks.runtime.batch import Batch, whole_periods
from tasks.runtime.combinations import refuse_combinations
from tasks.runtime.network import network_of
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of

_POINTS = 48  # levels tried for each item
_MARGINAL_ITEMS, _MARGINAL_POINTS = 64, 256  # items in the final search, and the levels for each
_CURVE_POINTS = 100
# Keeps the rounding error of a long sum from leaving the result just short of the goal.
_MARGIN = 1e-12


@dataclass(frozen=True)
class Optimised:
    """`optimised_levels` is filled, and so is `chosen_levels` if any item has demand."""

    has_levels: bool


def choose_levels(run: Run, fitted: Fitted) -> Optimised | None:
    """The levels for the plan, if the catalogue has a goal."""
    settings = with_kept_goal(run.store, run.settings)
    return optimise_levels(run, settings, fitted) if has_goal(settings) else None


@step("Optimising")
def optimise_levels(run: Run, settings: Settings, fitted: Fitted | None = None) -> Optimised:
    """Without `fitted`, the demand distributions of the last plan are used."""
    refuse_combinations(settings, run.store)
    store, median = run.store, median_cost(run.store)
    steps = map_batches(run, step_batch, settings, median, joined=(DEMAND_PROFILE,))
    store_batches(run, (LEVEL_STEPS,), steps)
    store.rebuild(RANKED_STEPS)
    asked = store.row("optimised_demand")
    store.empty(LEVEL_STEPS)
    if asked["volume"]:
        _take_steps(run, settings, median, asked[settings.goal_counts])

    joined = (DEMAND_PROFILE, CHOSEN_LEVELS) if asked["volume"] else (DEMAND_PROFILE,)
    levels = map_batches(run, level_batch, settings, median, run.id, joined=joined)
    store_batches(run, (OPTIMISED_LEVELS,), levels)
    store.rebuild(
        OPTIMISATION_CURVE,
        **asked,
        weighting=settings.goal_counts,
        points=_CURVE_POINTS,
        run_id=run.id,
    )
    store.empty(RANKED_STEPS)
    return Optimised(bool(asked["volume"]))


def step_batch(batch: Batch, settings: Settings, median: float | None) -> dict[str, pl.DataFrame]:
    items, laws = _with_no_centre(batch, median)
    if items.is_empty():
        return {}
    corners = envelope(_options(laws, items, settings, _POINTS))
    cost = items["cost_used"].to_numpy()[corners.item]
    held, served = corners.rise(corners.on_hand), corners.rise(corners.units_served)
    asked = corners.first * laws.mean[corners.item]
    cycles = cycles_with_demand(laws, items["review"].to_numpy())
    steps = {
        "item_no": items["item_no"].to_numpy()[corners.item],
        "level": corners.level,
        "price": corners.price * (1.0 if settings.goal_counts == "value" else cost),
        "stock_value": held * cost,
        "on_hand": held,
        "volume_served": served,
        "value_served": served * cost,
        "cycles_served": corners.rise(corners.cycles_served),
        "volume_asked": asked,
        "value_asked": asked * cost,
        "cycles_asked": corners.first * cycles[corners.item],
    }
    return {LEVEL_STEPS.name: pl.DataFrame(steps)}


def _with_no_centre(batch: Batch, median: float | None) -> tuple[pl.DataFrame, Laws]:
    """The items that the goal covers. A centre and its stores keep their own targets."""
    items, network = with_costs(batch.items, median), network_of(batch.items)
    laws = stored_laws(items, batch.history)
    if network is None:
        return items, laws
    return items.filter(~network.is_member), laws.take(~network.is_member)


def _options(
    laws: Laws, items: pl.DataFrame, settings: Settings, points: int, also: np.ndarray | None = None
) -> Options:
    terms, floors = terms_of(items, settings), floors_of(items, settings)
    measure = "csl" if settings.goal_counts == "cycles" else "fill-rate"
    return allowed_levels(laws, terms, floors, points, also, measure)


def _take_steps(run: Run, settings: Settings, median: float | None, asked: float) -> None:
    """Take the cheapest steps up to the goal, then search among the items at the margin."""
    store, budget = run.store, settings.stock_budget
    service = settings.catalogue_fill_rate or settings.catalogue_csl
    need = service and service * asked * (1 + _MARGIN)
    # Items with no demand have no steps, but a min_level still ties up stock.
    idle = store.row("idle_stock", usual_cost=median or 1.0)["stock_value"]
    allowed = None if budget is None else budget * (1 - _MARGIN) - idle
    last = store.row("last_step", need=need, budget=allowed, weighting=settings.goal_counts)
    spare = allowed - last["stock_value"] if allowed is not None else last["served"] - need
    if spare < 0:
        measure = "CSL" if settings.catalogue_csl else "fill rate"
        raise OnhandError(
            f"The floors, minimum levels and items' own targets alone need stock worth "
            f"{last['stock_value'] + idle:,.2f}, which is over --stock-budget. "
            "Raise it, or lower them."
            if budget is not None
            else f"The highest {measure} that can be planned is "
            f"{last['served'] / asked:.4%}. Give a lower goal, or raise any max_level."
        )
    nothing = pl.DataFrame(schema={"item_no": pl.Int32, "level": pl.Int64})
    store.rebuild(CHOSEN_LEVELS, rank=last["rank"], refined=nothing)

    items = with_costs(
        store.frame("marginal_items", rank=last["rank"], most=_MARGINAL_ITEMS), median
    )
    demand = store.frame("demand_of_items", wanted=items.select("item_no"))
    laws = stored_laws(items, Batch(items, demand, whole_periods(store)).history)
    levels = items["chosen_level"].to_numpy()
    options = _options(laws, items, settings, _MARGINAL_POINTS, also=levels)
    cost = items["cost_used"].to_numpy()[options.item]
    better = refine(
        options.item,
        options.served * (cost if settings.goal_counts == "value" else 1.0),
        options.on_hand * cost,
        np.flatnonzero(options.level == levels[options.item]),
        max(last["price"], 0.0),
        spare=spare,
        budgeted=budget is not None,
    )
    refined = items.select("item_no", level=pl.Series(options.level[better]))
    store.rebuild(CHOSEN_LEVELS, rank=last["rank"], refined=refined)


def level_batch(
    batch: Batch, settings: Settings, median: float | None, run_id: int
) -> dict[str, pl.DataFrame]:
    items, laws = _with_no_centre(batch, median)
    if items.is_empty():
        return {}
    terms = terms_of(items, settings)
    chosen = terms.policy.plan(laws, terms)
    own = terms.policy.plan(laws, terms_of(items.drop("chosen_level", strict=False), settings))
    kept = ("order_up_to", "csl", "fill_rate", "expected_on_hand", "calculation")
    columns = {
        **{name: chosen[name] for name in kept},
        **{name: items[name] for name in ("cost_used", "cost_source")},
        "stock_value": chosen["expected_on_hand"] * items["cost_used"].to_numpy(),
        "own_target_level": own["order_up_to"],
        "cycles": cycles_with_demand(laws, terms.review),
        "own_csl": own["csl"],
        "own_fill_rate": own["fill_rate"],
        "own_on_hand": own["expected_on_hand"],
        "demand": laws.mean,
        "run_id": run_id,
    }
    return {OPTIMISED_LEVELS.name: batch.with_items(items).keyed(columns).drop("item_no")}
