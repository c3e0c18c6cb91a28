"""Assign the events and the user's own forecast to periods, both past and future."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import polars as pl

from schemas.errors import RefusedDataError
from schemas.inputs.events import EVENTS_FILE
from schemas.inputs.forecast import FORECAST_FILE
from schemas.tables.audit import VALIDATION_RESULTS
from schemas.tables.catalogue import PERIODS
from schemas.tables.history import EVENT_PERIODS, HOLIDAY_PERIODS, OWN_FORECASTS, POOLED_SHARES
from schemas.units import DAYS_IN, INTERVAL, Period
from tasks.forecast.event_names import mentions_closure, mentions_sale
from tasks.forecast.public_holidays import holiday_periods
from tasks.forecast.uplifts import event_factor
from tasks.history.aggregate import History
from tasks.history.calendar import finest_period
from tasks.runtime.findings import Finding, counted, findings_frame, listed, listed_items, quoted
from tasks.runtime.step import Run, step
from warehouse.loads import Load, active_loads
from warehouse.store import Store

_YEARS_AHEAD = 3
_WORKING_DAYS = 5


@dataclass(frozen=True)
class Placed:
    """The number of rows in `event_periods` and in `own_forecasts`."""

    events: int
    forecasts: int


@step("Placing events and forecasts")
def place_events(run: Run, history: History) -> Placed:
    store = run.store
    store.empty(EVENT_PERIODS, HOLIDAY_PERIODS, OWN_FORECASTS, POOLED_SHARES)
    if place_name := run.settings.holidays:
        store.append(HOLIDAY_PERIODS, holiday_periods(place_name, _days(store, history)))
    for kind, place in ((EVENTS_FILE, _place_listed_events), (FORECAST_FILE, _place_forecast)):
        for load in active_loads(store, kind.name):
            findings = findings_frame(place(store, load, history, _days(store, history)))
            store.append(VALIDATION_RESULTS, findings.with_columns(file=pl.lit(load["file"])))
    return Placed(store.count(EVENT_PERIODS), store.count(OWN_FORECASTS))


def _days(store: Store, history: History) -> pl.DataFrame:
    """Each `date` from the first whole period on, with `period_no`, `day_no`, `period_days`."""
    first = store.read(PERIODS).filter(period_no=0)["period_start"].item()
    last = history.last_date + timedelta(days=366 * _YEARS_AHEAD)
    starts = pl.date_range(first, last, INTERVAL[history.period], eager=True)
    dates = pl.date_range(first, starts[-1], closed="left", eager=True)
    numbers = starts.search_sorted(dates, "right").cast(pl.Int32) - 1
    days = pl.DataFrame({"date": dates, "period_no": numbers})
    return days.with_columns(
        day_no=pl.int_range(pl.len()).over("period_no"), period_days=pl.len().over("period_no")
    )


def _place_listed_events(
    store: Store, load: Load, history: History, days: pl.DataFrame
) -> Iterator[Finding]:
    rows = store.frame("listed_events", load=load["load_id"])
    effects = [_effect(row, load["file"]) for row in rows.iter_rows(named=True)]
    schema = {"factor": pl.Float64, "closes_supplier": pl.Boolean, "is_unclear": pl.Boolean}
    events = rows.hstack(pl.DataFrame(effects, schema, orient="row"))
    of_demand, of_supply = events.filter(closes_supplier=False), events.filter(closes_supplier=True)
    store.rebuild(EVENT_PERIODS, events=of_demand, days=days)
    if of_demand["is_pooled"].any():
        store.rebuild(POOLED_SHARES, last_date=history.last_date)
    if of_supply.height:
        store.execute("use_supplier_closures", closures=of_supply)
    factors = of_demand["factor"].to_list()
    closures, unstated = factors.count(0.0), factors.count(None)
    yield Finding.of(
        "events are understood",
        len(factors),
        f"{counted(closures, 'closure')}, {counted(len(factors) - closures - unstated, 'event')} "
        f"with an uplift (a plain 2 means twice the usual demand) and {unstated:,} without. "
        "Past events don't count towards an item's usual demand.",
    )
    yield Finding.of(
        "suppliers are open",
        of_supply.height,
        f"{counted(of_supply.height, 'event')} taken as a supplier's closure: "
        f"{_named(of_supply)}. Demand and levels stay as they are, and orders cover the closure.",
    )
    unclear = events.filter("is_unclear")
    yield Finding.of(
        "closures are clear",
        unclear.height,
        f"{counted(unclear.height, 'event')} with a closure in the name, but taken as open for "
        f"business: {_named(unclear)}. Under uplift, write closed if nothing is sold then, or the "
        "change that you expect. If it is a supplier that closes, name it under supplier.",
        "warning",
    )
    unmatched = store.frame("idle_events", events=events)["line"].to_list()
    yield Finding.of(
        "events are for known items",
        len(unmatched),
        f"No item matches {counted(len(unmatched), 'event')}, on line {listed(unmatched)}. "
        "Check the sku, location, category and supplier.",
        "warning",
    )


def _effect(event: dict[str, Any], file: str) -> tuple[float | None, bool, bool]:
    """An event's factor, whether it closes a supplier, and whether its name leaves a doubt."""
    uplift, name = event["uplift"], event["name"]
    try:
        factor = event_factor(uplift, name, (event[key] for key in ("sku", "location", "category")))
    except ValueError as error:
        raise RefusedDataError(
            f"{file}, line {event['line']}: uplift can't be {uplift!r}: {error}."
        ) from None
    may_close = factor is None and mentions_closure(name)
    # A calendar of promotions may name each item's supplier too.
    is_for_all = factor is None and not (event["sku"] or event["category"])
    stops_supply = factor == 0 or ((may_close or is_for_all) and not mentions_sale(name))
    closes_supplier = bool(event["supplier"]) and stops_supply
    return factor, closes_supplier, may_close and not closes_supplier


def _named(events: pl.DataFrame) -> str:
    rows = events["line", "name"].head().iter_rows()
    names = [f"{quoted([name])} (line {line})" if name else f"line {line}" for line, name in rows]
    return listed(names, events.height)


def _place_forecast(
    store: Store, load: Load, history: History, days: pl.DataFrame
) -> Iterator[Finding]:
    def distinct(columns: str, others: str = "") -> pl.DataFrame:
        rows = f"(FROM forecast_rows WHERE load_id = $id) {others}"
        return store.run_text(
            f"SELECT DISTINCT {columns} FROM {rows} ORDER BY ALL", id=load["load_id"]
        )

    dates = distinct("date")["date"]
    step_of_rows = finest_period(dates) if dates.len() > 1 else history.period
    # A plan is made at the start of its first period. Today's plan may use the whole file.
    opens = days.group_by("period_no").agg(pl.col("date").min())["date"].sort()
    made_on = distinct("made_on")["made_on"]
    known_from = opens.search_sorted(made_on.fill_null(opens[0])).clip(0, history.whole_periods)
    store.rebuild(
        OWN_FORECASTS,
        spread=_spread(dates, step_of_rows, history.period, days),
        versions=pl.DataFrame({"made_on": made_on, "known_from": known_from}),
        load=load["load_id"],
    )
    query = "SELECT count(DISTINCT item_no) FROM own_forecasts WHERE period_no >= $first"
    items = store.run_text(query, first=history.whole_periods).item()
    text = f"Its rows are read as {step_of_rows}s, and set the coming demand of"
    text += f" {counted(items, 'item')}."
    if made_on.has_nulls() and dates[0] <= history.last_date:
        text += " With no made_on, a past row is taken to have been known in advance."
    yield Finding("the forecast is for coming periods", "note" if items else "warning", text, items)
    unknown = distinct("sku, location", "ANTI JOIN items USING (sku, location)")
    names = listed_items(unknown)
    yield Finding.of(
        "the forecast is for known items",
        unknown.height,
        f"{counted(unknown.height, 'item')} in neither the demand history nor the item file, and "
        f"not planned: {names}. Check the code and location, or add them to the item file.",
        "warning",
    )


def _spread(dates: pl.Series, step: Period, period: Period, days: pl.DataFrame) -> pl.DataFrame:
    """The `weight` of each `date`'s row in each `period_no`.

    A row is spread evenly over its days. A period that the file covers only in part is scaled up.
    """
    if DAYS_IN[step] == DAYS_IN[period]:
        return days.filter(pl.col("date").is_in(dates.implode())).with_columns(weight=1.0)
    starts = dates.dt.month_start() if step == "month" else dates
    ends = starts.dt.offset_by(INTERVAL[step])
    covered = pl.col("date").is_between(starts[0], ends[-1], "left")
    if step == "day" and dates.len() >= _WORKING_DAYS:  # a week may end on Friday
        covered = covered.filter(pl.col("date").dt.weekday().is_in(dates.dt.weekday().implode()))
    covered = covered.mean().over("period_no")
    return (
        pl.DataFrame({"date": dates, "start": starts, "end": ends})
        .select("date", day=pl.date_ranges("start", "end", closed="left"))
        .with_columns(length=pl.col("day").list.len())
        .explode("day")
        .join(days.with_columns(covered=covered), left_on="day", right_on="date")
        .group_by("date", "period_no")
        .agg(weight=pl.len() / pl.first("length") / pl.first("covered"))
    )
