"""What a forecast uses besides an item's history: events, own forecasts and similar items."""

from dataclasses import dataclass, field

import polars as pl

from schemas.tables.history import EVENT_PERIODS, HOLIDAY_PERIODS, OWN_FORECASTS
from warehouse.store import Store

#: The columns of `items` that decide which events are an item's.
EVENT_COLUMNS = ("item_no", "sku", "location", "category", "supplier", "like", "launch_period_no")


@dataclass(frozen=True)
class DemandSignals:
    """Each frame is None if the user has given no such input."""

    events: pl.DataFrame | None = None  # item_no, period_no, uplift, promotion, event_name
    forecasts: pl.DataFrame | None = None  # rows of `own_forecasts`
    # Rows of `lent_demand`: the demand of the items that `like` names.
    lent: pl.DataFrame | None = None
    closed_periods: list[int] = field(default_factory=list)  # those in which nothing sold
    holidays: pl.DataFrame | None = None  # rows of `holiday_periods`


def read_signals(store: Store, items: pl.DataFrame) -> DemandSignals:
    wanted = items.select("item_no")
    query = "FROM own_forecasts SEMI JOIN wanted USING (item_no)"
    lent = "FROM lent_demand SEMI JOIN wanted USING (item_no)"
    closed = store.run_text("SELECT period_no FROM periods WHERE in_fit AND quantity = 0")
    return DemandSignals(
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
    wanted = items.select(EVENT_COLUMNS)
    return store.frame(
        "events_of_items", wanted=wanted, first_period=first_period, first_days=first_days
    )
