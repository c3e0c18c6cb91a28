"""What a demand model is told about a batch of items."""

import numpy as np
import polars as pl

from onhand._compiler import Ints
from onhand.forecast.model import History
from onhand.forecast.promotions import Promotions, as_announced
from tasks.forecast.event_arrays import with_events
from tasks.runtime.batch import Batch
from tasks.runtime.keys import item_keys, keys_of


def known_history(batch: Batch, ahead: int = 0, promotions: Promotions = None) -> History:
    return as_announced(with_all_promotions(batch, ahead), promotions)


def with_all_promotions(batch: Batch, ahead: int = 0) -> History:
    groups = [_group_keys(batch.items[name]) for name in ("category", "location", "sku")]
    history = History(
        batch.history(),
        batch.calendar,
        np.column_stack(groups),
        batch.lower_bounds(),
        batch.promotions(),
        ahead,
        item_keys(batch.items),
    )
    return with_events(history, batch.items, batch.signals)


def _group_keys(names: pl.Series) -> Ints:
    """A key for each name. A blank gets 0, which means that the item is in no group."""
    return np.where((names.fill_null("") == "").to_numpy(), 0, keys_of(names))
