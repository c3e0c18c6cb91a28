"""Fill a new item's early history with the demand of the similar item that `like` names.

That demand is used only to fit the forecast. It appears in no total.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from onhand.forecast.life_cycle import with_similar_demand
from onhand.forecast.model import History
from onhand.laws.catalogue import Laws
from tasks.history.successors import enough_own_periods
from tasks.runtime.batch import Batch


def with_similar_items(history: History, batch: Batch) -> History:
    is_new = uses_similar_item(batch, history.periods)
    if not is_new.any():
        return history
    items = batch.items.filter(is_new)
    assert batch.signals.lent is not None
    demand = batch.signals.lent.join(items, "item_no", "semi")
    similar_items = Batch(items.with_columns(launch_period_no=pl.lit(0)), demand, history.periods)
    units, promotion = history.units.copy(), history.promotion
    units[is_new] = with_similar_demand(
        units[is_new], similar_items.history(), items["periods_per_year"][0]
    )
    if (lent := similar_items.promotions()) is not None:
        promotion = np.zeros(units.shape) if promotion is None else promotion.copy()
        own, lent = promotion[is_new, : history.periods], lent[:, : history.periods]
        promotion[is_new, : history.periods] = np.where(np.isnan(history.units[is_new]), lent, own)
    return replace(history, units=units, promotion=promotion)


def storable(laws: Laws, batch: Batch) -> Laws:
    """Give each new item a distribution that can be stored.

    An empirical distribution is stored as the item's own history, which lacks the similar item's
    demand. So it is replaced by one with the same mean and variance.
    """
    if not (is_new := batch.items["lent_periods"].is_not_null().to_numpy()).any():
        return laws
    return laws.with_moments(is_new & (laws.names() == "empirical"), laws.mean, laws.variance)


def uses_similar_item(batch: Batch, periods: int) -> np.ndarray:
    """Whether each item is planned on a similar item's demand, after so many periods of history."""
    if batch.signals.lent is None or batch.items.is_empty():
        return np.zeros(batch.items.height, np.bool_)
    sold = batch.signals.lent.filter(pl.col("quantity") > 0, pl.col("period_no") < periods)
    enough = enough_own_periods(batch.items["periods_per_year"][0])
    is_young = periods - pl.col("launch_period_no") < enough
    uses = pl.col("item_no").is_in(sold["item_no"].implode()) & is_young
    return batch.items.select(uses.fill_null(False)).to_series().to_numpy()
