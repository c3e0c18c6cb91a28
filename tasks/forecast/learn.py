"""Teach a demand model what a sample of the catalogue shows."""

from collections.abc import Iterable

import numpy as np

from onhand.forecast.events import baseline
from onhand.forecast.model import DemandModel
from onhand.forecast.smoothing.calibration import SAMPLE_ITEMS
from onhand.policies.threads import solving_on
from onhand.registry import model_named
from schemas.settings import Settings
from tasks.forecast.model_inputs import known_history
from tasks.runtime.batch import Batch, batch_with_history, whole_periods
from tasks.runtime.imports import trimming
from tasks.runtime.step import thread_count
from tasks.runtime.terms import terms_of
from warehouse.store import Store

_MOST_CELLS = 4_000_000


def read_sample(store: Store, before: int) -> Batch:
    """Some of the items that had demand before a period, with their whole history."""
    periods = whole_periods(store)
    most = min(SAMPLE_ITEMS, _MOST_CELLS // periods)
    items = store.frame("sample_items", before=before, most=most)
    demand = store.frame("demand_of_items", wanted=items.select("item_no"))
    return batch_with_history(store, items, demand)


def learned_model(
    name: str, sample: Batch, settings: Settings, targets: Iterable[float], origins: Iterable[int]
) -> DemandModel:
    model = model_named(name)
    terms = terms_of(sample.items, settings)
    if terms.by_cost:
        targets = [*targets, *np.unique(terms.target)]
    with solving_on(thread_count(settings)), trimming("sklearn"):
        model.learn(baseline(model, known_history(sample)), terms, np.array(list(targets)), origins)
    return model
