"""Fit a demand law to each item."""

import numpy as np
import polars as pl

import onhand
from onhand.calibration import Calibration
from onhand.goodness import fit_distance
from schemas.settings import Settings
from schemas.tables.profile import DEMAND_PROFILE, FEWEST_PERIODS, FEWEST_SALES
from schemas.tables.storage import VOLUME_CLASSES
from tasks.forecast.calibrate import calibrator, read_sample, timing
from tasks.forecast.categorise import pattern_columns
from tasks.forecast.laws import law_columns
from tasks.runtime.batch import Batch, whole_periods
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, plain_task, step


@step("Fitting")
def fit(run: Run) -> None:
    calibration = _calibrate(run) if run.settings.demand_model == "auto" else None
    results = map_batches(
        run, fit_batch, run.settings, calibration, joined=(VOLUME_CLASSES,), history=True
    )
    store_batches(run, (DEMAND_PROFILE,), results)


def _calibrate(run: Run) -> Calibration:
    periods = whole_periods(run.store)
    targets = run.store.run_text("SELECT DISTINCT target FROM items")["target"].to_list()
    return calibrator(read_sample(run.store, periods), run.settings, targets).before(periods)


@plain_task
def fit_batch(
    batch: Batch, settings: Settings, calibration: Calibration | None
) -> dict[str, pl.DataFrame]:
    history, model = batch.history(), settings.demand_model
    columns = pattern_columns(history)
    if calibration:
        target = batch.items["target"].to_numpy()
        laws = calibration.fit(history, **timing(batch.items, settings), target=target)
        columns["variance_factor"] = calibration.width(target)
    else:
        laws = onhand.fit_many(history, model)
    periods, sales = columns["periods"], columns["demand_periods"]
    no_gap = np.where(periods > 0, 0.0, np.nan)
    columns |= {
        "volume_class": batch.items["volume_class"],
        "demand_model": model,
        **law_columns(laws),
        "fit_distance": no_gap if model == "empirical" else fit_distance(laws, history),
        "thin_history": (periods < FEWEST_PERIODS) | (sales < FEWEST_SALES),
    }
    return {DEMAND_PROFILE.name: batch.keyed(columns)}
