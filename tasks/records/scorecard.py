"""Score what past plans promised, against the demand that has arrived since."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from onhand._compiler import Floats
from schemas.tables.profile import PERIODS_AHEAD
from schemas.tables.records import SCORECARD
from schemas.units import INTERVAL, Period
from tasks.records.cycles import Cycles, Events
from tasks.records.promises import Promises, keep_promises, plans_in_force
from tasks.runtime.step import Run, step
from warehouse.records import Records, Snapshot, copy_decisions, open_records
from warehouse.store import Store

_SEGMENTS = ("pattern", "volume_class", "is_changed")


@dataclass(frozen=True)
class Scored:
    """`scorecard` has this many rows, and the new plan is in the records."""

    rows: int


class _PlannedPeriod(NamedTuple):
    number: int
    start: date
    stop: date
    plan: Snapshot

    def number_of(self, day: pl.Expr) -> pl.Expr:
        """The number of the period that holds a day."""
        if self.plan.facts["period"] == "month":
            years = day.dt.year() - self.start.year
            return self.number + 12 * years + day.dt.month() - self.start.month
        return self.number + (day - self.start).dt.total_days() // (self.stop - self.start).days


@step("Scoring past plans")
def score_plans(run: Run, *results: object) -> Scored:
    """`results` are those of the steps that made the plan.

    The latest periods are scored again in every run, since their demand may have been corrected.
    Earlier ones keep their score, so that the work does not grow with the years.
    """
    store, length = run.store, run.facts["period"]
    copy_decisions(store)
    with open_records(store.layout) as records:
        periods = _periods_with_plans(store, records, length)
        query = "SELECT max(period_start) FROM scorecard WHERE period = $length"
        scored_until = store.run_text(query, length=length).item() or date.min
        settled = [one for one in periods[: -PERIODS_AHEAD[length]] if one.start <= scored_until]
        kept_until = settled[-1].start if settled else date.min
        query = "DELETE FROM scorecard WHERE period <> $length OR period_start > $kept_until"
        store.run_text(query, length=length, kept_until=kept_until)
        if periods:
            # The replay needs a start, and a cycle may have opened among the settled periods.
            warm_up = 2 * store.run_text("SELECT max(review + lead_time) FROM policy").item()
            followed = periods[max(len(settled) - warm_up, 0) :]
            sums = pl.concat(_sums(store, records, followed, periods[0].number))
            sums = sums.filter(pl.col("period_start") > kept_until)
            store.append_query(SCORECARD, "scorecard", sums=sums, period=length)
    keep_promises(run)
    return Scored(store.count(SCORECARD))


def _periods_with_plans(store: Store, records: Records, length: Period) -> list[_PlannedPeriod]:
    """The whole periods from the last one that had no plan of this length of period."""
    query = "SELECT period_no, period_start FROM periods WHERE in_fit ORDER BY period_no"
    whole = store.run_text(query)
    whole = whole.with_columns(stop=pl.col("period_start").dt.offset_by(INTERVAL[length]))
    starts = whole["period_start"].to_list()
    plans = plans_in_force(records.snapshots(store, "plan"), starts, length)
    periods: list[_PlannedPeriod] = []
    for (number, start, stop), plan in zip(whole.iter_rows(), plans, strict=True):
        if plan is None:
            periods.clear()
        else:
            periods.append(_PlannedPeriod(number, start, stop, plan))
    return periods


def _sums(
    store: Store, records: Records, periods: list[_PlannedPeriod], first_review: int
) -> Iterator[pl.DataFrame]:
    """For each period, the counts and the errors of the items that share every segment."""
    items = store.run_text("SELECT sku, location FROM items ORDER BY item_no")
    looks = records.snapshots(store, "orders")
    cycles = Cycles(items.height, range(periods[0].number, periods[-1].number + 1), first_review)
    plan = None
    for period in periods:
        if plan is None or plan.snapshot is not period.plan:
            plan = Promises.read(records, period.plan, items)
        # The period's first stock file, or the one that replaced it on the same day.
        within = [look for look in looks if period.start <= look.day < period.stop]
        look = min(within, key=lambda one: (one.day, -one.id), default=None)
        forecast = plan.forecast_for(period.start)
        events = _events(store, records, period, look, plan, forecast)
        counts = cycles.advance(period.number, plan, events)
        is_scored = ~np.isnan(forecast + events.demand)
        sums = counts | {"items": is_scored, "demand": np.where(is_scored, events.demand, 0)}
        for prefix, expected in (("", forecast), ("rival_", plan.items["rival"].to_numpy())):
            error = np.where(is_scored, expected - events.demand, 0)
            sums[f"{prefix}forecast"] = np.where(is_scored, expected, 0).astype(np.float64)
            sums |= {f"{prefix}absolute_error": abs(error), f"{prefix}squared_error": error**2}
        rows = plan.items.select("pattern", "volume_class").hstack(pl.DataFrame(sums))
        totals = rows.drop_nulls("pattern").group_by(_SEGMENTS).sum()
        yield totals.with_columns(period_start=period.start, plan_run_id=period.plan.run_id)


def _events(
    store: Store,
    records: Records,
    period: _PlannedPeriod,
    look: Snapshot | None,
    plan: Promises,
    forecast: Floats,
) -> Events:
    def by_item(rows: pl.DataFrame, value: pl.Expr, otherwise: float = np.nan) -> Floats:
        values = np.full(len(forecast), otherwise)
        own = rows.with_columns(value=value)["value"].cast(pl.Float64)
        values[rows["item_no"].to_numpy()] = own.to_numpy()
        return values

    query = "SELECT item_no, quantity, net, in_fit FROM period_demand WHERE period_no = $number"
    sales = store.run_text(query, number=period.number)
    demand = by_item(sales, pl.when("in_fit").then("quantity"), 0.0)
    changed = store.frame("changed_items", start=period.start, stop=period.stop)
    review = period.number_of(pl.col("next_order_date"))
    next_review = plan.items.select(review.cast(pl.Float64)).to_series().to_numpy()
    spare = np.full(len(forecast), np.nan)
    if look:
        stock = store.frame(
            "observed_stock",
            proposals=records.table(look, "proposals").drop("note"),
            due=records.table(look, "deliveries"),
            last_decision=look.facts["last_decision"],
            day=look.day,
            stop=period.stop,
        )
        # Stock that was counted during the period has only the rest of its demand to meet.
        share = (period.stop - look.day) / (period.stop - period.start)
        available = by_item(stock, pl.col("available"))
        spare = available - share * np.nan_to_num(demand)
        # Sales say nothing of demand while an item is out of stock, but someone probably asked.
        was_emptied = np.isnan(demand) & (available <= share * by_item(sales, pl.col("net")))
        spare[was_emptied & (forecast >= 1)] = -1
        told = by_item(stock, review)
        next_review = np.where(np.isnan(told), next_review, told)
    query = "SELECT item_no FROM items WHERE launch_period_no > $number"
    demand[store.run_text(query, number=period.number)["item_no"].to_numpy()] = np.nan
    return Events(demand, spare, by_item(changed, pl.lit(1), 0.0) > 0, next_review)
