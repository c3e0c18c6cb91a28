"""What each plan promised, kept in the records so that it can be scored when demand arrives."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from onhand._compiler import Floats
from onhand.policies.policy import Parameters
from onhand.policies.terms import Terms
from schemas.tables.declaration import ITEM_KEY
from schemas.tables.records import RIVAL_PERIODS
from schemas.units import DAYS_IN
from tasks.runtime.planned import first_forecast_day
from tasks.runtime.step import Run
from tasks.runtime.terms import parameters_of
from warehouse.records import Records, Snapshot, open_records


def keep_promises(run: Run) -> None:
    """Put the run's plan in the records. It counts only once the run is committed."""
    store, period = run.store, run.facts["period"]
    first_day = first_forecast_day(store, period)
    forecast = "SELECT item_no, periods_ahead, mean::FLOAT AS mean FROM forecast ORDER BY 2, 1"
    tables = {
        "policies": store.frame("promises_to_keep", rival_periods=RIVAL_PERIODS),
        "forecast": store.run_text(forecast),
    }
    facts = {"period": period, "last_date": run.facts["last_date"]}
    facts |= run.settings.model_dump(include={"policy", "shortage"})
    with open_records(store.layout) as records:
        records.add_snapshot(store, run.id, "plan", first_day, facts, tables)


def plans_in_force(plans: list[Snapshot], starts: list[date], period: str) -> list[Snapshot | None]:
    """For each period's first day, the last plan that was made before any of its demand was known.

    What an earlier plan knew counts as known, even if it was unloaded or cut off with --as-of.
    """
    known_until = np.array([plan.facts["last_date"] for plan in plans], "datetime64[D]")
    counts = np.searchsorted(np.maximum.accumulate(known_until), np.array(starts, "datetime64[D]"))
    last = [plans[count - 1] if count else None for count in counts]
    return [plan if plan and plan.facts["period"] == period else None for plan in last]


@dataclass(frozen=True, eq=False)
class Promises:
    """A past plan, with a row for each item of today's catalogue. One that it lacked has nulls."""

    snapshot: Snapshot
    items: pl.DataFrame
    terms: Terms
    planned: Parameters
    _forecast: pl.DataFrame

    @classmethod
    def read(cls, records: Records, snapshot: Snapshot, keys: pl.DataFrame) -> "Promises":
        items = records.table(snapshot, "policies").with_row_index("item_no")
        if not items.select(ITEM_KEY).equals(keys):
            items = keys.join(items, ITEM_KEY, "left", maintain_order="left")
        terms = Terms.of(
            items.height,
            review=items["review"].fill_null(1).to_numpy(),
            lead_time=items["lead_time"].fill_null(0).to_numpy(),
            min_order=items["min_order"].cast(pl.Float64).to_numpy(),
            pack_size=items["pack_size"].cast(pl.Float64).to_numpy(),
            policy=snapshot.facts["policy"],
            shortage=snapshot.facts["shortage"],
        )
        forecast = records.table(snapshot, "forecast")
        return cls(snapshot, items, terms, parameters_of(items), forecast)

    def forecast_for(self, start: date) -> Floats:
        """Of the period that starts then. An item's last forecast stands for all later periods."""
        ahead = round((start - self.snapshot.day).days / DAYS_IN[self.snapshot.facts["period"]]) + 1
        rows = self._forecast.filter(pl.col("periods_ahead") <= max(ahead, 1))
        rows = rows.unique("item_no", keep="last") if ahead > 1 else rows
        means = rows.sort("item_no")["mean"].gather(self.items["item_no"])
        return means.cast(pl.Float64).to_numpy()
