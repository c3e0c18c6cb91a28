"""The planning step: each item's policy, and what every other formula would have said."""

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
from tasks.forecast.laws import stored_laws
from tasks.planning.measures import compare_measures
from tasks.planning.policies import plan_policies
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, plain_task, step


@step("Planning")
def plan(run: Run) -> None:
    optimised = run.store.count(CHOSEN_LEVELS) > 0
    results = map_batches(
        run,
        plan_batch,
        run.settings,
        run.id,
        joined=(DEMAND_PROFILE, CHOSEN_LEVELS) if optimised else (DEMAND_PROFILE,),
        history=run.settings.demand_model == "empirical",
    )
    store_batches(run, (POLICY, SERVICE_METRICS, DEVIATION_SUMS, SQ_METRICS), results)
    run.store.rebuild(METHOD_DEVIATIONS)
    run.store.empty(DEVIATION_SUMS)
    run.store.rebuild(SERVICE_SUMMARY)


@plain_task
def plan_batch(batch: Batch, settings: Settings, run_id: int) -> dict[str, pl.DataFrame]:
    items = batch.items
    laws = stored_laws(items, batch.history)
    columns = plan_policies(laws, items, settings)
    columns["status"] = np.where(columns["status"] == "ok", _evidence(items), columns["status"])
    rows = batch.keyed(
        {"policy": settings.policy, "measure": settings.measure, "shortage": settings.shortage}
        | {"run_id": run_id, **columns}
    )
    tables = (POLICY, SQ_METRICS) if settings.policy == "sq" else (POLICY,)
    results = {table.name: rows.select(c.name for c in table.columns) for table in tables}
    if settings.policy == "rs":
        results |= compare_measures(laws, items, columns["order_up_to"], settings)
    return results


def _evidence(profile: pl.DataFrame) -> np.ndarray:
    """How much each item's history has to say."""
    periods, sales = profile["periods"].to_numpy(), profile["demand_periods"].to_numpy()
    cases = {
        "no_history": periods == 0,
        "no_demand": sales == 0,
        "single_period": periods == 1,
        "single_sale": sales == 1,
        "constant_demand": profile["variance"].to_numpy() == 0,
    }
    return np.select(list(cases.values()), list(cases), "ok")
