"""Check the summed demand for what could spoil a plan, and note how its periods were chosen."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from schemas.settings.history import HistorySettings
from schemas.tables.catalogue import PERIODS
from schemas.units import DAYS_IN, Period
from tasks.history.calendar import Calendar, finest_period
from tasks.runtime.findings import Finding, counted, item_name, listed, units
from warehouse.store import Store

# Total demand has shifted if its median changes by this ratio between windows of so many periods.
_STEP_RATIO, _STEP_PERIODS = 1.8, 4
# A single period is a spike or a dip if it differs from its neighbours by this ratio.
_SPIKE_RATIO = 3.0
# Either must also be this many times the usual change from one period to the next.
_TIMES_USUAL = 4.0
_LEAST_VOLUME = 10
_HUGE_ORDER = {"times": 20, "times_catalogue": 100, "least": 50}


def demand_warnings(store: Store, period: Period, dates: pl.Series) -> list[Finding]:
    periods = store.read(PERIODS).filter("in_fit").sort("period_no")
    return [
        _period_too_short(period, dates),
        _periods_without_sales(periods, period),
        _volume_change(periods, period),
        _huge_orders(store, period),
    ]


def _period_too_short(period: Period, dates: pl.Series) -> Finding:
    finest = finest_period(dates)
    return Finding.of(
        "the data is as fine as the period",
        int(dates.len() > 2 and DAYS_IN[finest] > DAYS_IN[period]),
        f"The dates are a {finest} apart, so most {period}s look empty and each {finest}'s total "
        f"looks like one order. Use --period {finest}.",
        "warning",
    )


def _periods_without_sales(periods: pl.DataFrame, period: Period) -> Finding:
    silent = periods.filter(quantity=0)["period_start"].to_list()
    # In a handful of slow movers, a period with no sale is ordinary.
    ordinary = periods["items"].sum() < 2 * periods.height and len(silent) > 0.1 * periods.height
    remedy = "If those are closed days, --period week suits better." if period == "day" else ""
    return Finding.of(
        "something sold in every period",
        0 if ordinary and len(silent) < periods.height else len(silent),
        f"Nothing at all sold in {counted(len(silent), period)}, which count as zero demand "
        f"unless the auto model treats them as a closure: {listed(silent)}. "
        f"{remedy or 'Check for a missing export.'}",
        "warning",
    )


def _volume_change(periods: pl.DataFrame, period: Period) -> Finding:
    """The largest lasting shift in total units or, failing that, the most unusual period."""
    totals, starts = periods["quantity"].to_numpy(), periods["period_start"]
    if period == "day":  # Compare whole weeks, so that weekends don't look like dips.
        skipped, period = len(totals) % 7, "week"
        totals, starts = totals[skipped:].reshape(-1, 7).sum(axis=1), starts[skipped::7]
    totals, starts = totals[totals > 0], starts.filter(totals > 0)
    logs, window = np.log(totals), _STEP_PERIODS
    usual = _TIMES_USUAL * np.median(np.abs(np.diff(logs))) if len(logs) > window else np.inf
    changes = []
    for at in range(len(logs) if np.isfinite(usual) else 0):
        before, after = logs[max(at - window, 0) : at], logs[at : at + window]
        if len(before) > 2 and len(after) > 1:
            gap = max(after.min() - before.max(), before.min() - after.max())
            old, new = np.median(before), np.median(after)
            if gap > 0 and abs(new - old) > max(np.log(_STEP_RATIO), usual):
                changes.append((True, gap, at, old, new))
        around = np.median(np.concatenate((before, after[1:])))
        if abs(logs[at] - around) > max(np.log(_SPIKE_RATIO), 2 * usual):
            changes.append((False, abs(logs[at] - around), at, around, logs[at]))
    changes = [change for change in changes if np.exp(max(change[3:])) >= _LEAST_VOLUME]
    check = "total volume is steady"
    if not changes:
        return Finding(check, "passed", found=0)
    lasting, _, at, old, new = max(changes)
    return Finding.of(
        check,
        1,
        f"Total volume changed suddenly {'from' if lasting else 'in'} the {period} of "
        f"{starts[at]}: about {np.exp(new):,.0f} units a {period}, against {np.exp(old):,.0f}. "
        "Check for missing or repeated rows, or a change of unit.",
        "warning",
    )


def _huge_orders(store: Store, period: Period) -> Finding:
    huge = store.frame("huge_orders", **_HUGE_ORDER)
    examples = [
        f"{item_name(sku, location)} ({units(largest)}, {start})"
        for sku, location, largest, start in huge.head().iter_rows()
    ]
    return Finding.of(
        "no order is out of all proportion",
        huge.height,
        f"{counted(huge.height, 'item')} had one huge order, a {period} far above the usual, which "
        f"raises the level: {listed(examples, huge.height)}. Remove any that won't recur.",
        "warning",
    )


def demand_notes(store: Store, settings: HistorySettings, calendar: Calendar) -> Iterator[Finding]:
    period = calendar.period
    partial = calendar.periods.filter(~pl.col("in_fit"))["period_start"].to_list()
    yield Finding.of(
        "first and last periods are whole",
        len(partial),
        f"{counted(len(partial), f'part-covered {period}')} left out of the fit: "
        f"{listed(partial)}. To count them, set --partial-periods keep.",
    )
    yield Finding.of(
        "weeks start on Monday",
        int(period == "week" and not settings.week_start and calendar.origin.weekday() != 0),
        f"Weeks start on {calendar.origin:%A}, as the dates do. If those are the weeks' last days, "
        "name the first with --week-start.",
    )
    early = store.run_text(
        "SELECT count(*) FROM period_demand JOIN (FROM items WHERE launch_period_no IS NOT NULL) "
        "USING (item_no) WHERE quantity > 0 AND period_no < launch_period_no"
    ).item()
    yield Finding.of(
        "demand follows the launch date",
        early,
        f"{counted(early, f'item-{period}')} with demand before launch_date left out of the fit.",
    )
    alike = store.frame("codes_differing_in_case")
    yield Finding.of(
        "codes differ in more than case",
        alike.height,
        f"{counted(alike.height, 'code')} also written in another case, and kept apart, such as "
        f"{' and '.join(alike.row(0)) if alike.height else ''}.",
    )
