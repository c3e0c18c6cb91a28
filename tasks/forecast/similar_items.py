"""Fit a new item on the demand that `like` lends it. Nothing else ever sees that demand."""

from dataclasses import replace

import numpy as np
import polars as pl

from onhand.forecast.life_cycle import with_loan
from onhand.forecast.model import History
from onhand.laws.catalogue import Laws
from tasks.runtime.batch import Batch


def with_lent_demand(history: History, batch: Batch) -> History:
    is_new = _borrows(batch)
    if not is_new.any():
        return history
    items = batch.items.filter(is_new)
    lenders = Batch(
        items.with_columns(launch_period_no=pl.lit(0)), batch.knowledge.lent, history.periods
    )
    units, promotion = history.units.copy(), history.promotion
    units[is_new] = with_loan(units[is_new], lenders.history(), items["periods_per_year"][0])
    if (lent := lenders.promotions()) is not None:
        promotion = np.zeros(units.shape) if promotion is None else promotion.copy()
        own, lent = promotion[is_new, : history.periods], lent[:, : history.periods]
        promotion[is_new, : history.periods] = np.where(np.isnan(history.units[is_new]), lent, own)
    return replace(history, units=units, promotion=promotion)


def storable(laws: Laws, batch: Batch) -> Laws:
    """An empirical law is stored as the item's own history, so a lent one goes by its moments."""
    if not (is_new := _borrows(batch)).any():
        return laws
    both = Laws.concatenate([laws, Laws.from_moments(laws.mean, laws.variance, poisson_band=1e-9)])
    return both.take(np.arange(len(laws)) + (is_new & (laws.names() == "empirical")) * len(laws))


def _borrows(batch: Batch) -> np.ndarray:
    return batch.items["lent_periods"].is_not_null().to_numpy()
