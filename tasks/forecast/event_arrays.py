"""A batch's events and the user's own forecasts, as the arrays that the demand models take."""

from dataclasses import replace

import numpy as np
import polars as pl

from onhand.forecast.events import InformedHistory, OwnForecasts
from onhand.forecast.model import History
from tasks.runtime.demand_signals import DemandSignals


def with_events(history: History, items: pl.DataFrame, signals: DemandSignals) -> History:
    if all(given is None for given in (signals.events, signals.forecasts, signals.holidays)):
        return history

    def rows_of(frame: pl.DataFrame) -> np.ndarray:
        return np.searchsorted(items["item_no"].to_numpy(), frame["item_no"].to_numpy())

    events, holidays = signals.events, signals.holidays
    last = [
        rows["period_no"].to_numpy().max(initial=-1)
        for rows in (events, holidays)
        if rows is not None
    ]
    shape = len(history), max(last, default=-1) + 1
    uplift, unstated, names = np.ones(shape), np.zeros(shape), np.zeros(shape, np.int64)
    if holidays is not None:
        periods = holidays["period_no"].to_numpy()
        unstated[:, periods], names[:, periods] = 1.0, holidays["event_name"].to_numpy()
    if events is not None:
        uplift[rows_of(events), events["period_no"].to_numpy()] = events["uplift"].to_numpy()
        # The user's own event takes the place of a holiday in the same period.
        events = events.filter(pl.col("promotion") > 0)
        cells = rows_of(events), events["period_no"].to_numpy()
        unstated[cells] = events["promotion"].to_numpy()
        names[cells] = events["event_name"].to_numpy()
    history = replace(history, event_names=names)
    own = None
    if signals.forecasts is not None:
        given = signals.forecasts.sort("known_from", "item_no", "period_no")
        columns = (given[name].to_numpy() for name in ("period_no", "known_from", "quantity"))
        own = OwnForecasts(len(history), rows_of(given), *columns)
    rows = np.arange(len(history))
    return InformedHistory(**vars(history), uplift=uplift, unstated=unstated, own=own, rows=rows)
