"""Find each item's policy."""

from typing import Any

import numpy as np
import polars as pl

import onhand
from schemas.settings import Settings
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE
from tasks.batch import Batch
from tasks.laws import stored_laws
from tasks.parallel import map_batches, store_batches
from tasks.step import Run, plain_task, step


@step("Planning")
def plan(run: Run) -> None:
    results = map_batches(
        run,
        plan_batch,
        run.settings,
        run.id,
        joined=(DEMAND_PROFILE,),
        history=run.settings.demand_model == "empirical",
    )
    store_batches(run, (POLICY,), results)


@plain_task
def plan_batch(batch: Batch, settings: Settings, run_id: int) -> dict[str, pl.DataFrame]:
    items = batch.items
    laws = stored_laws(items, batch.history)
    asked: dict[str, Any] = {
        name: items[name].to_numpy() for name in ("review", "lead_time", "target")
    }
    method = onhand.exact_method(settings.measure, settings.shortage)
    found = onhand.plan(laws, method=method, **asked)
    level = np.where(found.solved, found.order_up_to, np.nan)
    has_demand = laws.mean > 0
    columns = {
        "policy": "rs",
        **asked,
        "measure": settings.measure,
        "shortage": settings.shortage,
        "order_up_to": level,
        "csl": np.where(has_demand, found.csl, np.nan),
        "fill_rate": np.where(has_demand, found.fill_rate, np.nan),
        "expected_on_hand": found.on_hand,
        "safety_stock": level - laws.mean * (asked["review"] + asked["lead_time"]),
        "calculation": np.where(found.exact, "exact", "approximate"),
        "status": np.where(found.solved, _evidence(items), "unsolved"),
        "run_id": run_id,
    }
    return {POLICY.name: batch.keyed(columns)}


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
