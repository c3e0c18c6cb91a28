"""Each item's coming periods, as rows of `forecast` and as the list that `demand_profile` keeps."""

from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from onhand.models import MOST_COMING, Forecast
from onhand.terms import Terms
from schemas.tables.catalogue import ITEMS
from schemas.tables.profile import EFFECTS, MOST_FORECAST_ROWS, PERIODS_AHEAD
from tasks.runtime.batch import Batch, read_calendar
from warehouse.store import Store


class Ahead(NamedTuple):
    """The periods that `forecast` has for an item: its R + L, kept between these two."""

    usual: int
    most: int


def periods_ahead(store: Store) -> Ahead:
    calendar = read_calendar(store)
    most = int(np.clip(MOST_FORECAST_ROWS // max(store.count(ITEMS), 1), 1, MOST_COMING))
    return Ahead(min(PERIODS_AHEAD[calendar.period] if calendar else 1, most), most)


def coming_means(forecast: Forecast, terms: Terms, ahead: Ahead) -> pl.Series:
    """A list for each item, which is empty if every period has the mean of its law."""
    mean = forecast.laws.mean[:, np.newaxis]
    means = mean if forecast.means is None else forecast.means
    kept = np.arange(means.shape[1]) < np.maximum(terms.horizon, ahead.usual)[:, np.newaxis]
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
