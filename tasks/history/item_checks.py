"""Check each item's settings, especially the units of its lead time and review period."""

import math
from collections.abc import Iterator
from pathlib import PurePath

import polars as pl

from schemas.inputs import ITEM_FILE
from schemas.inputs.locations import LOCATIONS_FILE
from schemas.inputs.suppliers import SUPPLIERS_FILE
from schemas.settings import flag_of
from schemas.units import DAYS_IN, parse_duration
from tasks.history.calendar import Calendar
from tasks.history.shelf_lives import unitless_shelf_lives
from tasks.runtime.findings import Finding, counted, listed, listed_items, quoted
from tasks.runtime.step import Run
from warehouse.loads import Load, active_loads
from warehouse.store import Store

# Times with no unit are probably days if their median is at least this many periods.
_IMPLAUSIBLE_PERIODS = {"day": math.inf, "week": 20, "month": 14}
# They also are if all are multiples of 5 or 7, or if the median is longer than the history. None
# of this applies unless the largest reaches this number.
_SMALLEST_SUSPECT_TIME = 14


def item_findings(run: Run, calendar: Calendar) -> Iterator[Finding]:
    for load in active_loads(run.store, ITEM_FILE.name):
        if not run.settings.rule:  # rules may need nothing from it but a column to choose by
            yield _item_file_has_no_settings(run.store, load)
        yield _unlisted_items(run.store)
        yield _deviations_without_unit(run.store, load, calendar)
    for load in active_loads(run.store, SUPPLIERS_FILE.name):
        yield _unknown_suppliers(run.store, load)
        yield _calendars_without_a_start(run.store, load, calendar)
    yield _mixed_units(run.store)
    yield from unitless_shelf_lives(run.store, calendar.period)
    for name in ("lead_time", "review"):
        times = _times(run, name, calendar)
        yield _look_like_days(name, times, calendar)
        yield _rounded_up(name, times, calendar)


def _item_file_has_no_settings(store: Store, load: Load) -> Finding:
    counts = store.run_text("SELECT count(COLUMNS(* EXCLUDE (sku, location))) FROM listed_items")
    given = {name for name, count in counts.row(0, named=True).items() if count}
    return Finding.of(
        "the item file gives something",
        int(given <= {"description"}),
        f"{PurePath(load['file']).name} gives no item a lead time, target, cost or any other "
        "setting. Name its columns, such as with --column lead_time=HEADER.",
        "warning",
    )


def _unlisted_items(store: Store) -> Finding:
    missing = store.frame("unlisted_items")
    return Finding.of(
        "every item is in the item file",
        missing.height,
        f"{counted(missing.height, 'item')} missing from the item file, and planned with the "
        f"run's settings: {listed_items(missing)}.",
        "warning",
    )


def _deviations_without_unit(store: Store, load: Load, calendar: Calendar) -> Finding:
    rows, unit = store.run_text(
        "SELECT count(*), min(lead_time_unit) FROM item_rows WHERE load_id = $load "
        "AND lead_time_sd > 0 AND lead_time_sd_unit IS NULL AND lead_time_unit <> $period",
        load=load["load_id"],
        period=calendar.period,
    ).row(0)
    return Finding.of(
        "a lead time and its deviation share a unit",
        rows,
        f"On {counted(rows, 'row')}, lead_time is in {unit}s, but lead_time_sd has no unit, and so "
        f"is in {calendar.period}s. If it is in {unit}s too, name it lead_time_sd_{unit}s.",
        "warning",
    )


def _mixed_units(store: Store) -> Finding:
    mixed = store.frame("mixed_units")
    examples = []
    for sku, uses in mixed.head().iter_rows():
        where = ", ".join(f"{use['unit']} in {use['file']}" for use in uses)
        examples.append(f"{sku} ({where})")
    return Finding.of(
        "files agree on each item's unit",
        mixed.height,
        f"{counted(mixed.height, 'item')} in different units in different files, and added up as "
        f"they are: {listed(examples, mixed.height)}. Export the base quantity or a conversion "
        "factor too, or all the rows in one file.",
        "warning",
    )


def _unknown_suppliers(store: Store, load: Load) -> Finding:
    names = store.frame("unknown_suppliers")["supplier"].to_list()
    known = store.run_text("SELECT min(supplier) FROM items").item()
    remedy = (
        f"The item file has suppliers such as {known!r}. Correct the names, or choose another "
        "column with --column suppliers.supplier=HEADER"
        if known
        else "Give the item file a supplier column"
    )
    return Finding.of(
        "suppliers have items",
        len(names),
        f"{PurePath(load['file']).name} has {counted(len(names), 'supplier')} that no item names: "
        f"{quoted(names)}. {remedy}.",
        "warning",
    )


def _calendars_without_a_start(store: Store, load: Load, calendar: Calendar) -> Finding:
    names = store.run_text(
        "SELECT supplier FROM listed_suppliers WHERE order_days IS NOT NULL "
        "AND next_order_date IS NULL AND review > $week ORDER BY line",
        week=round(DAYS_IN["week"] / DAYS_IN[calendar.period], 6),
    )["supplier"].to_list()
    return Finding.of(
        "order days fit the review period",
        len(names),
        f"{PurePath(load['file']).name} gives {counted(len(names), 'supplier')} order days and a "
        f"review period of over a week: {quoted(names)}. Add a next_order_date to say which weeks "
        "are meant. Until then, their items are due on those days of every week.",
        "warning",
    )


def _times(run: Run, name: str, calendar: Calendar) -> pl.DataFrame:
    """Each time in use, in periods before rounding, with its source."""
    amount, unit = parse_duration(getattr(run.settings, name))
    in_files = (
        f"SELECT {name} AS amount, {name}_unit AS unit, '{kind.noun}' AS source FROM {kind.table} "
        f"SEMI JOIN (FROM loads WHERE status = 'active') USING (load_id) WHERE {name} IS NOT NULL "
        for kind in (ITEM_FILE, SUPPLIERS_FILE, LOCATIONS_FILE)
    )
    times = run.store.run_text(
        f"{'UNION ALL '.join(in_files)} "
        "UNION ALL SELECT $amount::DOUBLE, $unit::VARCHAR, 'setting' "
        f"WHERE EXISTS (FROM items WHERE own_{name} IS NULL)",
        amount=amount,
        unit=unit,
    )
    in_rules = [(*parse_duration(rule[name]), "rule") for rule in run.settings.rule if name in rule]
    times = pl.concat([times, pl.DataFrame(in_rules, times.schema, orient="row")])
    period_days = DAYS_IN[calendar.period]
    days = pl.col("unit").replace_strict(DAYS_IN, default=period_days, return_dtype=pl.Float64)
    return times.with_columns(periods=(pl.col("amount") * days / period_days).round(6))


def _look_like_days(name: str, times: pl.DataFrame, calendar: Calendar) -> Finding:
    check, period = f"bare {name} numbers are periods", calendar.period
    unitless = times.filter(pl.col("unit").is_null(), pl.col("amount") > 0)
    for given_by in ("item", "supplier", "location", "rule", "setting"):
        amounts = unitless.filter(source=given_by)["amount"].sort()
        if period == "day" or amounts.is_empty() or amounts[-1] < _SMALLEST_SUSPECT_TIME:
            continue
        typical, most = amounts[amounts.len() // 2], amounts[-1]
        are_round = amounts.n_unique() > 1 and ((amounts % 7 == 0) | (amounts % 5 == 0)).all()
        is_long = typical >= _IMPLAUSIBLE_PERIODS[period] or typical > calendar.whole_periods
        if are_round or is_long:
            source, remedy = {
                "setting": (flag_of(name), f"write {flag_of(name)} '{most:g} days'"),
                "rule": (f"A rule's {name}", f'write {name} = "{most:g} days"'),
            }.get(given_by, (f"The {given_by} file's {name}", f"name the column {name}_days"))
            return Finding.of(
                check,
                amounts.len(),
                f"{source} has no unit, so {most:g} means {most:g} {period}s, on "
                f"{counted(calendar.whole_periods, period)} of history. Such numbers look like "
                f"days: if they are, {remedy}.",
                "warning",
            )
    return Finding(check, "passed", found=0)


def _rounded_up(name: str, times: pl.DataFrame, calendar: Calendar) -> Finding:
    check, period = f"each {name} is whole periods", calendar.period
    days = times.select(
        given=pl.col("periods") * DAYS_IN[period], used=pl.col("periods").ceil() * DAYS_IN[period]
    )
    days = days.with_columns(added=pl.col("used") - pl.col("given")).sort("added", "given")
    # Less than a day is not worth reporting, as when 30 days becomes one month.
    days = days.filter(pl.col("added") >= 1 - 1e-3)
    if days.is_empty():
        return Finding(check, "passed", found=0)
    given, used, _ = days.row(-1)
    shorter = "week" if period == "month" else "day"
    remedy = f"A shorter period (--period {shorter}) would add less"
    if calendar.step == period:
        remedy += f", given demand by the {shorter}"
    noun = "lead time" if name == "lead_time" else "review period"
    return Finding.of(
        check,
        days.height,
        f"Rounding up to whole {period}s added {days['added'].to_numpy().mean():.3g} days on "
        f"average to {counted(days.height, noun)}, which raises levels: {given:.3g} days became "
        f"{used:.3g}. {remedy}.",
    )
