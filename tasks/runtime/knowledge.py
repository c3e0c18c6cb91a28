"""The events and the user's forecasts that concern some items."""

from dataclasses import dataclass

import polars as pl

from schemas.tables.knowledge import EVENT_PERIODS, OWN_FORECASTS
from warehouse.store import Store


@dataclass(frozen=True)
class Knowledge:
    """None where the warehouse has no such file."""

    events: pl.DataFrame | None = None  # item_no, period_no, uplift, promotion
    forecasts: pl.DataFrame | None = None  # rows of `own_forecasts`


def read_knowledge(store: Store, items: pl.DataFrame) -> Knowledge:
    wanted = items.select("item_no", "sku", "location", "category")
    query = "FROM own_forecasts SEMI JOIN wanted USING (item_no)"
    return Knowledge(
        store.frame("events_of_items", wanted=wanted) if store.count(EVENT_PERIODS) else None,
        store.run_text(query, wanted=wanted) if store.count(OWN_FORECASTS) else None,
    )
