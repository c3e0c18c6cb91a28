"""A batch's events and the user's own forecasts, as the arrays that the demand models take."""

import numpy as np
import polars as pl

from onhand.forecast.events import InformedHistory, OwnForecasts
from onhand.forecast.model import History
from tasks.runtime.knowledge import Knowledge


def with_knowledge(history: History, items: pl.DataFrame, knowledge: Knowledge) -> History:
    if knowledge.events is None and knowledge.forecasts is None:
        return history

    def rows_of(frame: pl.DataFrame) -> np.ndarray:
        return np.searchsorted(items["item_no"].to_numpy(), frame["item_no"].to_numpy())

    uplift, unstated = np.ones((len(history), 0)), np.zeros((len(history), 0))
    if (events := knowledge.events) is not None:
        cells = rows_of(events), events["period_no"].to_numpy()
        shape = len(history), cells[1].max(initial=-1) + 1
        uplift, unstated = np.ones(shape), np.zeros(shape)
        uplift[cells], unstated[cells] = events["uplift"].to_numpy(), events["promotion"].to_numpy()
    own = None
    if knowledge.forecasts is not None:
        given = knowledge.forecasts.sort("known_from", "item_no", "period_no")
        columns = (given[name].to_numpy() for name in ("period_no", "known_from", "quantity"))
        own = OwnForecasts(len(history), rows_of(given), *columns)
    rows = np.arange(len(history))
    return InformedHistory(**vars(history), uplift=uplift, unstated=unstated, own=own, rows=rows)
