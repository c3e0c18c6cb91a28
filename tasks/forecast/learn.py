"""Fit the parts of a demand model that are shared by all items, on a sample of the catalogue."""

from collections.abc import Iterable

import numpy as np

from onhand.forecast.events import baseline
from onhand.forecast.model import DemandModel
from onhand.forecast.promotions import Promotions
from onhand.forecast.smoothing.calibration import SAMPLE_ITEMS
from onhand.policies.threads import solving_on
from onhand.registry import model_named
from schemas.settings import Settings
from tasks.forecast.model_inputs import known_history
from tasks.runtime.batch import Batch, batch_with_history, whole_periods
from tasks.runtime.keys import item_keys
from tasks.runtime.step import thread_count
from tasks.runtime.terms import terms_of
from warehouse.store import Store

_MOST_CELLS = 4_000_000  # items × periods in the sample
_KEYS_AT_ONCE = 50_000  # bounds the memory that hashing the codes takes


def read_sample(store: Store, before: int, most: int = SAMPLE_ITEMS) -> Batch:
    """A sample of the items that had demand before a period, with their whole history.

    The items with the smallest keys are taken, so the choice depends neither on the order in
    which they were loaded nor on any later demand.
    """
    periods = whole_periods(store)
    most = min(most, _MOST_CELLS // periods)
    candidates = store.frame("sample_items", before=before)
    if candidates.height > most:
        keys = np.concatenate([item_keys(part) for part in candidates.iter_slices(_KEYS_AT_ONCE)])
        candidates = candidates[np.argsort(keys, kind="stable")[:most]]
    wanted = candidates.select("item_no")
    query = "FROM items SEMI JOIN wanted USING (item_no) ORDER BY item_no"
    items = store.run_text(query, wanted=wanted)
    demand = store.frame("demand_of_items", wanted=wanted)
    return batch_with_history(store, items, demand)


def learned_model(
    name: str,
    sample: Batch,
    settings: Settings,
    targets: Iterable[float],
    origins: Iterable[int],
    promotions: Promotions = None,
) -> DemandModel:
    model = model_named(name)
    terms = terms_of(sample.items, settings)
    if terms.by_cost:
        targets = [*targets, *np.unique(terms.target)]
    with solving_on(thread_count(settings)):
        history = baseline(model, known_history(sample, promotions=promotions))
        model.learn(history, terms, np.array(list(targets)), origins)
    return model
