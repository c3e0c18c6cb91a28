"""The forecast of each coming period, as rows of `forecast` and as lists in `demand_profile`."""

from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from onhand.forecast.model import MOST_COMING, Forecast
from onhand.policies.terms import Terms
from schemas.tables.catalogue import ITEMS
from schemas.tables.profile import EFFECTS, MOST_FORECAST_ROWS, PERIODS_AHEAD
from tasks.runtime.batch import Batch, read_calendar
from warehouse.store import Store

_YEAR = {"day": 365, "week": 53, "month": 12}
_MOST_KEPT = 3_000_000  # the most means that are stored, over all items
# A centre's order is for the demand that its stores will have after both lead times.
_ECHELON_HORIZON = """
    SELECT coalesce(
        max(review + lead_time) FILTER (is_centre)
            + max(review + lead_time) FILTER (supplied_from IS NOT NULL),
        0
    )
    FROM items
"""


class Ahead(NamedTuple):
    """How many periods are stored. `forecast` has an item's R + L, kept from `usual` to `most`."""

    usual: int
    most: int
    kept: int  # `coming_means` has up to a year, so that orders can be planned through a season


def periods_ahead(store: Store) -> Ahead:
    calendar = read_calendar(store)
    items = max(store.count(ITEMS), 1)
    most = int(np.clip(MOST_FORECAST_ROWS // items, 1, MOST_COMING))
    if calendar is None:
        return Ahead(1, most, 1)
    usual = min(PERIODS_AHEAD[calendar.period], most)
    kept = max(usual, min(_YEAR[calendar.period], _MOST_KEPT // items))
    return Ahead(usual, most, max(kept, min(store.run_text(_ECHELON_HORIZON).item(), MOST_COMING)))


def coming_means(forecast: Forecast, terms: Terms, ahead: Ahead) -> pl.Series:
    """A list of means for each item. It is empty if every period has the item's usual mean."""
    mean = forecast.laws.mean[:, np.newaxis]
    means = mean if forecast.means is None else forecast.means
    kept = np.arange(means.shape[1]) < np.maximum(terms.horizon, ahead.kept)[:, np.newaxis]
    kept &= np.any(kept & (means != mean), axis=1, keepdims=True)
    offsets = np.concatenate(([0], np.cumsum(kept.sum(axis=1))))
    return pl.Series("coming_means", pa.LargeListArray.from_arrays(offsets, means[kept]))


def forecast_rows(
    batch: Batch, forecast: Forecast, terms: Terms, origin: int, ahead: Ahead
) -> pl.DataFrame:
    counts = np.clip(terms.horizon, ahead.usual, ahead.most)
    item, step = np.nonzero(np.arange(counts.max()) < counts[:, np.newaxis])
    usual, variance = forecast.laws.mean[item], forecast.laws.variance[item]
    mean = usual if forecast.means is None else forecast.means[item, step]
    starts = None
    if batch.calendar:
        starts = pl.Series(batch.calendar.starts(origin + counts.max())[origin + step])
    effects = {
        name: pl.Series(forecast.effects[name][item, step], nan_to_null=True)
        if name in forecast.effects
        else pl.lit(1.0)
        for name in EFFECTS
    }
    return batch.items.select("sku", "location", "item_no")[item].with_columns(
        periods_ahead=step + 1,
        period_start=starts,
        mean=mean,
        variance=mean * np.divide(variance, usual, out=np.ones_like(usual), where=usual > 0),
        **effects,
    )
