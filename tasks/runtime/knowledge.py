"""What is known of some items beside their own history: events, forecasts and lent demand."""

from dataclasses import dataclass, field

import polars as pl

from schemas.tables.history import EVENT_PERIODS, OWN_FORECASTS
from warehouse.store import Store


@dataclass(frozen=True)
class Knowledge:
    """None where the warehouse has no such file."""

    events: pl.DataFrame | None = None  # item_no, period_no, uplift, promotion
    forecasts: pl.DataFrame | None = None  # rows of `own_forecasts`
    lent: pl.DataFrame | None = None  # rows of `lent_demand`
    closed_periods: list[int] = field(default_factory=list)  # in which nothing at all sold


def read_knowledge(store: Store, items: pl.DataFrame) -> Knowledge:
    wanted = items.select(
        "item_no", "sku", "location", "category", "like", "lent_periods", "launch_period_no"
    )
    query = "FROM own_forecasts SEMI JOIN wanted USING (item_no)"
    lent = "FROM lent_demand SEMI JOIN wanted USING (item_no)"
    closed = store.run_text("SELECT period_no FROM periods WHERE in_fit AND quantity = 0")
    return Knowledge(
        store.frame("events_of_items", wanted=wanted) if store.count(EVENT_PERIODS) else None,
        store.run_text(query, wanted=wanted) if store.count(OWN_FORECASTS) else None,
        store.run_text(lent, wanted=wanted) if items["lent_periods"].count() else None,
        closed["period_no"].to_list(),
    )
