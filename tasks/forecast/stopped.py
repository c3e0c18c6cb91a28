"""Flag the items that have very probably stopped selling."""

from collections.abc import Callable

import numpy as np
import polars as pl

from onhand._compiler import Bools, Floats, Ints
from onhand.forecast.events import InformedHistory
from onhand.forecast.life_cycle import ZeroRuns, has_stopped
from onhand.forecast.model import History
from schemas.tables.history import STOPPED_ITEMS
from tasks.runtime.batch import Batch
from tasks.runtime.findings import Finding, counted, listed_items
from tasks.runtime.network import has_centres
from warehouse.store import Store


def stopped_rows(history: History, batch: Batch) -> dict[str, pl.DataFrame]:
    """The items that had stopped selling by the end of their history.

    Periods in which the item was closed, or in which nothing at all sold, are ignored. An item for
    which the user forecasts demand has not stopped.
    """
    stopped = has_stopped(_when_open(history, batch), batch.items["periods_per_year"][0])
    stopped &= ~_has_own_forecast(history, history.periods)
    return {STOPPED_ITEMS.name: batch.items.filter(stopped).select("item_no")}


def stopped_before(history: History, batch: Batch) -> Callable[[int, Ints], Bools] | None:
    """For a replay: from any period and some rows, to whether each had stopped by then."""
    if batch.items.is_empty():
        return None
    runs = ZeroRuns(_when_open(history, batch), batch.items["periods_per_year"][0])
    return lambda period, items: (
        runs.stopped_before(period, items) & ~_has_own_forecast(history, period)[items]
    )


def _when_open(history: History, batch: Batch) -> Floats:
    units = history.units.copy()
    units[:, np.isin(np.arange(history.periods), batch.signals.closed_periods)] = np.nan
    if isinstance(history, InformedHistory):
        is_closed = history.uplift[:, : history.periods] == 0
        units[:, : is_closed.shape[1]][is_closed] = np.nan
    return units


def _has_own_forecast(history: History, origin: int) -> Bools:
    if not (isinstance(history, InformedHistory) and (own := history.own)):
        return np.zeros(len(history), np.bool_)
    is_coming = (own.period >= origin) & (own.known_from <= origin)
    return np.isin(history.rows, own.row[is_coming & (own.quantity > 0)])


def flag_stopped(store: Store) -> Finding:
    """Mark the items in `stopped_items` as stopped, and warn of those that are still active."""
    store.run_text("UPDATE items SET stopped = true WHERE item_no IN (FROM stopped_items)")
    if has_centres(store):
        store.execute("stopped_centres")
    items = store.frame("stopped_but_active")
    message = (
        f"{counted(items.height, 'item')} very probably stopped selling: "
        f"{listed_items(items)}. They are marked `stopped` in the `items` table. "
        "Such an item is still planned until the item file says that it is not active."
    )
    return Finding.of("active items still sell", items.height, message, "warning")
