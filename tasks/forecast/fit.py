"""Fit a demand distribution to each item."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from onhand.forecast.events import informed_forecaster
from onhand.forecast.model import DemandModel
from onhand.laws.goodness_of_fit import fit_distance
from onhand.registry import model_named
from schemas.settings import Settings
from schemas.tables.history import STOPPED_ITEMS
from schemas.tables.profile import DEMAND_PROFILE, FEWEST_PERIODS, FEWEST_SALES, FORECAST
from schemas.tables.storage import VOLUME_CLASSES
from tasks.forecast.categorise import Ranked, pattern_columns
from tasks.forecast.centres import with_echelons
from tasks.forecast.coming import Ahead, coming_means, forecast_rows, periods_ahead
from tasks.forecast.laws import law_columns
from tasks.forecast.learn import learned_model, read_sample
from tasks.forecast.model_inputs import known_history
from tasks.forecast.place_events import Placed
from tasks.forecast.similar_items import storable, with_similar_items
from tasks.forecast.stopped import flag_stopped, stopped_rows
from tasks.forecast.unannounced import unannounced_promotions
from tasks.runtime.batch import Batch
from tasks.runtime.findings import Finding
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of


@dataclass(frozen=True)
class Fitted:
    """Shows that `demand_profile` holds each item's distribution, fitted by this model."""

    model: str


@step("Fitting")
def fit(run: Run, ranked: Ranked, placed: Placed) -> Fitted:
    store = run.store
    model = learn_from_catalogue(run, ranked.periods)
    warnings = [Finding("the demand model fits", "warning", text, 1) for text in model.warnings()]
    notes = [
        Finding("the demand model's parts", "note", text) for text in [model.summary()] if text
    ]
    notes += unannounced_promotions(store, run.settings, ranked.periods)
    fit_items(run, model, periods_ahead(store))
    run.add_findings([*notes, *warnings, flag_stopped(store)])
    return Fitted(run.settings.demand_model)


def learn_from_catalogue(run: Run, periods: int) -> DemandModel:
    name = run.settings.demand_model
    if not model_named(name).learns:
        return model_named(name)
    targets = run.store.run_text("SELECT DISTINCT target FROM items")["target"]
    return learned_model(name, read_sample(run.store, periods), run.settings, targets, [periods])


def fit_items(run: Run, model: DemandModel, ahead: Ahead) -> None:
    results = map_batches(
        run, fit_batch, run.settings, model, ahead, joined=(VOLUME_CLASSES,), history=True
    )
    store_batches(run, (DEMAND_PROFILE, FORECAST, STOPPED_ITEMS), results)


def fit_batch(
    batch: Batch, settings: Settings, model: DemandModel, ahead: Ahead
) -> dict[str, pl.DataFrame]:
    history, terms = known_history(batch, ahead.kept), terms_of(batch.items, settings)
    forecaster = informed_forecaster(model, with_similar_items(history, batch))
    forecast = forecaster(history.periods, np.arange(len(history)), terms)
    laws = law_columns(storable(forecast.laws, batch))
    columns = pattern_columns(history.units) | laws | dict(forecast.details)
    if "fit_distance" not in columns:
        columns["fit_distance"] = fit_distance(forecast.laws, history.units)
    periods, sales = columns["periods"], columns["demand_periods"]
    columns |= {
        **{name: batch.items[name] for name in ("volume_class", "value_class")},
        "demand_model": settings.demand_model,
        "thin_history": (periods < FEWEST_PERIODS) | (sales < FEWEST_SALES),
    }
    profile = batch.keyed(columns).with_columns(coming_means(forecast, terms, ahead))
    rows = forecast_rows(batch, forecast, terms, history.periods, ahead)
    profile, rows = with_echelons(batch.items, profile, rows, history, model, terms)
    return {DEMAND_PROFILE.name: profile, FORECAST.name: rows, **stopped_rows(history, batch)}
