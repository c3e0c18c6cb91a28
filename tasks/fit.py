"""Fit a demand law to each item."""

import polars as pl

import onhand
from schemas.tables.profile import DEMAND_PROFILE
from schemas.tables.storage import VOLUME_CLASSES
from tasks.batch import Batch
from tasks.categorise import pattern_columns
from tasks.laws import law_columns
from tasks.parallel import map_batches, store_batches
from tasks.step import Run, plain_task, step


@step("Fitting")
def fit(run: Run) -> None:
    results = map_batches(
        run, fit_batch, run.settings.demand_model, joined=(VOLUME_CLASSES,), history=True
    )
    store_batches(run, (DEMAND_PROFILE,), results)


@plain_task
def fit_batch(batch: Batch, model: str) -> dict[str, pl.DataFrame]:
    history = batch.history()
    columns = {
        **pattern_columns(history),
        "volume_class": batch.items["volume_class"],
        "demand_model": model,
        **law_columns(onhand.fit_many(history, model)),
    }
    return {DEMAND_PROFILE.name: batch.keyed(columns)}
