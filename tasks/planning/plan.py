"""The planning step: set each item's policy, and compare it with those of other formulas."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from schemas.settings import Settings
from schemas.tables.measures import (
    DEVIATION_SUMS,
    METHOD_DEVIATIONS,
    SERVICE_METRICS,
    SERVICE_SUMMARY,
    SQ_METRICS,
)
from schemas.tables.optimisation import CHOSEN_LEVELS
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE
from tasks.forecast.fit import Fitted
from tasks.forecast.laws import stored_laws
from tasks.planning.centres import CENTRE_COLUMNS, with_echelons
from tasks.planning.checks import warn_of_limits, warn_of_packs
from tasks.planning.measures import compare_measures
from tasks.planning.optimise import Optimised
from tasks.runtime.batch import Batch
from tasks.runtime.costs import require_costs
from tasks.runtime.network import network_of
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of

# Each of these tables gets a row per item, if the policy provides all of its columns.
_PER_ITEM = (POLICY, SQ_METRICS)


@dataclass(frozen=True)
class Planned:
    """`policy` and the tables of measures are filled."""

    optimised: bool


@step("Planning")
def plan(run: Run, fitted: Fitted, optimised: Optimised | None) -> Planned:
    require_costs(run.store, run.settings)
    chosen = optimised is not None and optimised.has_levels
    joined = (DEMAND_PROFILE, CHOSEN_LEVELS) if chosen else (DEMAND_PROFILE,)
    compare_formulas = not run.store.is_in_memory  # the comparison is only ever published
    results = map_batches(run, plan_batch, run.settings, run.id, compare_formulas, joined=joined)
    store_batches(run, (*_PER_ITEM, SERVICE_METRICS, DEVIATION_SUMS), results)
    run.store.rebuild(METHOD_DEVIATIONS)
    run.store.empty(DEVIATION_SUMS)
    run.store.rebuild(SERVICE_SUMMARY)
    warn_of_packs(run)
    warn_of_limits(run)
    return Planned(chosen)


def plan_batch(
    batch: Batch, settings: Settings, run_id: int, compare_formulas: bool = True
) -> dict[str, pl.DataFrame]:
    items = batch.items
    laws = stored_laws(items, batch.history)
    terms = terms_of(items, settings)
    columns, network = terms.policy.plan(laws, terms), network_of(items)
    if network is not None:
        columns = with_echelons(columns, network, items, laws, terms)
    columns["status"] = np.where(
        columns["status"] == "ok", _history_status(items), columns["status"]
    )
    if not items["active"].all():
        why = np.where(items["replaced_by"].is_null().to_numpy(), "inactive", "replaced")
        columns["status"] = np.where(items["active"].to_numpy(), columns["status"], why)
    rows = batch.keyed(
        {"policy": settings.policy, "measure": settings.measure, "shortage": settings.shortage}
        | dict.fromkeys(CENTRE_COLUMNS, np.nan)
        | {"run_id": run_id, **columns}
    )
    names = {table.name: [column.name for column in table.columns] for table in _PER_ITEM}
    results = {table: rows[own] for table, own in names.items() if set(own) <= set(rows.columns)}
    levels = columns["order_up_to"]
    if network is not None:  # every formula takes it that each order is delivered in full
        alone = ~network.is_member
        items, laws, levels = items.filter(alone), laws.take(alone), levels[alone]
    if compare_formulas and terms.policy.compares_methods and items.height:
        results |= compare_measures(laws, items, levels, settings)
        # Every formula takes the lead time as fixed, and the stock as keeping.
        varying = items.drop_nulls("lead_time_law")["item_no"]
        rough = varying.append(rows.filter(pl.col("expected_waste").ne_missing(0))["item_no"])
        if rough.len():
            is_rough = pl.col("item_no").is_in(rough.implode())
            marked = pl.when(is_rough).then(pl.lit("approximate")).otherwise("calculation")
            metrics = results[SERVICE_METRICS.name]
            results[SERVICE_METRICS.name] = metrics.with_columns(calculation=marked)
    return results


def _history_status(profile: pl.DataFrame) -> np.ndarray:
    """Each item's status: `ok`, or the way in which its history is too thin to rely on."""
    periods, sales = profile["periods"].to_numpy(), profile["demand_periods"].to_numpy()
    # This goes by the forecast and not by past sales: the user's own forecast can give demand to an
    # item that never sold, and a closure can take it away.
    expects_no_demand = profile["distribution_mean"].to_numpy() == 0
    cases = {
        "no_history": expects_no_demand & (periods == 0),
        "no_demand": expects_no_demand,
        "like": profile["lent_periods"].is_not_null().to_numpy(),
        "ok": sales == 0,
        "single_period": periods == 1,
        "single_sale": sales == 1,
        "constant_demand": profile["variance"].to_numpy() == 0,
    }
    return np.select(list(cases.values()), list(cases), "ok")
