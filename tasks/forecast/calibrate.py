"""The sample of the catalogue on which the `auto` model is calibrated."""

import numpy as np
import polars as pl

from onhand.calibration import SAMPLE_ITEMS, Calibrator
from schemas.settings import Settings
from tasks.runtime.batch import Batch, whole_periods
from warehouse.store import Store

_MOST_CELLS = 4_000_000


def read_sample(store: Store, before: int) -> Batch:
    """Some of the items that had demand before a period, with their whole history."""
    periods = whole_periods(store)
    most = min(SAMPLE_ITEMS, _MOST_CELLS // periods)
    items = store.frame("sample_items", before=before, most=most)
    return Batch(items, store.frame("demand_of_items", wanted=items.select("item_no")), periods)


def timing(items: pl.DataFrame, settings: Settings) -> dict[str, np.ndarray]:
    """Each item's `review` and `lead_time`. Under (s, Q) the shelf is checked every period."""
    review = items["review"].to_numpy().astype(np.int64)
    return {
        "review": review if settings.policy == "rs" else np.ones_like(review),
        "lead_time": items["lead_time"].to_numpy().astype(np.int64),
    }


def calibrator(sample: Batch, settings: Settings, targets: list[float]) -> Calibrator:
    return Calibrator(
        sample.history(),
        **timing(sample.items, settings),
        targets=targets,
        measure=settings.measure,
        policy=settings.policy,
    )
