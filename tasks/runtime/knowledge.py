"""What is known about items besides their history: events, forecasts and similar items' demand."""

from dataclasses import dataclass, field

import polars as pl

from schemas.tables.history import EVENT_PERIODS, HOLIDAY_PERIODS, OWN_FORECASTS
from warehouse.store import Store


@dataclass(frozen=True)
class Knowledge:
    """Each frame is None if the user has given no such input."""

    events: pl.DataFrame | None = None  # item_no, period_no, uplift, promotion, event_name
    forecasts: pl.DataFrame | None = None  # rows of `own_forecasts`
    # Rows of `lent_demand`: the demand of the items that `like` names.
    lent: pl.DataFrame | None = None
    closed_periods: list[int] = field(default_factory=list)  # those in which nothing sold
    holidays: pl.DataFrame | None = None  # rows of `holiday_periods`


def read_knowledge(store: Store, items: pl.DataFrame) -> Knowledge:
    wanted = items.select("item_no")
    query = "FROM own_forecasts SEMI JOIN wanted USING (item_no)"
    lent = "FROM lent_demand SEMI JOIN wanted USING (item_no)"
    closed = store.run_text("SELECT period_no FROM periods WHERE in_fit AND quantity = 0")
    return Knowledge(
        read_events(store, items) if store.count(EVENT_PERIODS) else None,
        store.run_text(query, wanted=wanted) if store.count(OWN_FORECASTS) else None,
        store.run_text(lent, wanted=wanted) if items["like"].count() else None,
        closed["period_no"].to_list(),
        store.read(HOLIDAY_PERIODS) if store.count(HOLIDAY_PERIODS) else None,
    )


def read_events(
    store: Store, items: pl.DataFrame, *, first_period: int = 0, first_days: int = 0
) -> pl.DataFrame:
    """Each item's periods with an event. `early_share` is the demand of their `first_days`."""
    wanted = items.select(
        "item_no", "sku", "location", "category", "supplier", "like", "launch_period_no"
    )
    return store.frame(
        "events_of_items", wanted=wanted, first_period=first_period, first_days=first_days
    )
