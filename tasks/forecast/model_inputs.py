"""What a demand model is told about a batch of items."""

import numpy as np
import polars as pl

from onhand.forecast.model import History
from tasks.forecast.event_arrays import with_knowledge
from tasks.runtime.batch import Batch


def known_history(batch: Batch, ahead: int = 0) -> History:
    groups = batch.items.select(
        pl.when(pl.col(name) != "").then(pl.col(name).hash() // 2).otherwise(0).alias(name)
        for name in ("category", "location", "sku")
    )
    history = History(
        batch.history(),
        batch.calendar,
        groups.to_numpy().astype(np.int64),
        batch.lower_bounds(),
        batch.promotions(),
        ahead,
    )
    return with_knowledge(history, batch.items, batch.knowledge)
