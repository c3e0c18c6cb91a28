"""Suppliers' closures, from the dates in `items` to the periods after the day of the decision."""

from datetime import date

import numpy as np
import polars as pl

from onhand.buying.closures import Closures
from onhand.forecast.model import MOST_COMING
from schemas.units import DAYS_IN
from tasks.ordering.decision_day import DecisionDay


def closures_of(items: pl.DataFrame, when: DecisionDay) -> Closures | None:
    if not items["supplier_closed"].count():
        return None
    texts, rows = np.unique(items["supplier_closed"].fill_null("").to_numpy(), return_inverse=True)
    spans = [
        [[(date.fromisoformat(day) - when.day).days for day in span.split("/")] for span in text]
        for text in map(str.split, texts)
    ]
    length = DAYS_IN[when.period]
    last_day = max(last for calendar in spans for _, last in calendar)
    periods = int(np.clip(np.ceil((last_day + 1) / length), 0, MOST_COMING))
    starts = np.rint(np.arange(periods + 1) * length).astype(np.int64)
    is_open = np.ones((len(texts), starts[-1] + 1))
    for days, calendar in zip(is_open, spans, strict=True):
        for first, last in calendar:
            days[max(first, 0) : max(last + 1, 0)] = 0
    is_open[:, -1] = 1
    shares = np.add.reduceat(is_open, starts, axis=1) / np.diff(starts, append=starts[-1] + 1)
    return Closures(shares, rows)
