"""The demand that is still to come on the day of a decision, which may fall inside a period."""

import numpy as np
import polars as pl

from onhand.buying.plans import Outlook
from schemas.tables.history import EVENT_PERIODS
from tasks.forecast.laws import fitted_laws, means_ahead
from tasks.ordering.decision_day import DecisionDay
from tasks.runtime.batch import Batch, whole_periods
from tasks.runtime.demand_signals import EVENT_COLUMNS, read_events
from warehouse.store import Store


def uneven_periods(store: Store, when: DecisionDay) -> pl.DataFrame | None:
    """Where events make a coming period uneven: the share of its demand before the day's place."""
    if not (when.days_passed and store.count(EVENT_PERIODS)):
        return None
    first = whole_periods(store) + when.periods_passed
    items = store.run_text(f"SELECT COLUMNS({list(EVENT_COLUMNS)}) FROM items")
    events = read_events(store, items, first_period=first, first_days=when.days_passed)
    return events.drop_nulls("early_share").select(
        "item_no", "early_share", ahead=pl.col("period_no") - first
    )


def outlook_on(when: DecisionDay, batch: Batch, uneven: pl.DataFrame | None) -> Outlook:
    """The stored forecast, in periods that start on the day of the decision."""
    laws = fitted_laws(batch.items, batch.history)
    means = Outlook.of(laws, means_ahead(batch.items)).after(when.periods_passed).means
    if not when.days_passed or means.shape[1] == 1:
        return Outlook.of(laws, means)
    early = np.full(means.shape, when.share_passed)
    if uneven is not None:
        rows = batch.items.select("item_no").with_row_index().join(uneven, "item_no")
        rows = rows.filter(pl.col("ahead") < means.shape[1] - 1)
        early[rows["index"].to_numpy(), rows["ahead"].to_numpy()] = rows["early_share"].to_numpy()
    # Each period loses its early days, and gains those of the next.
    moved = np.diff(means * early, axis=1, append=(means * early)[:, -1:])
    return Outlook.of(laws, np.maximum(means + moved, 0))
