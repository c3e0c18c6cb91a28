"""Look for what would quietly spoil a plan."""

import numpy as np
import polars as pl

from schemas.tables.catalogue import PERIODS
from schemas.units import DAYS_IN, Period
from tasks.history.calendar import finest_period
from tasks.runtime.findings import Finding, counted, item_name, listed, units
from warehouse.store import Store

_STEP_RATIO, _STEP_PERIODS = 1.8, 4
_SPIKE_RATIO = 3.0
# A change must also be this many times the usual one, from one period to the next.
_TIMES_USUAL = 4.0
_LEAST_VOLUME = 10
_HUGE_ORDER = {"times": 20, "times_catalogue": 100, "least": 50}


def warnings(store: Store, period: Period, dates: pl.Series) -> list[Finding]:
    periods = store.read(PERIODS).filter("in_fit").sort("period_no")
    return [
        _too_fine(period, dates),
        _silent_periods(periods, period),
        _volume_change(periods, period),
        _huge_orders(store, period),
    ]


def _too_fine(period: Period, dates: pl.Series) -> Finding:
    finest = finest_period(dates)
    return Finding.of(
        "the data is as fine as the period",
        int(dates.len() > 2 and DAYS_IN[finest] > DAYS_IN[period]),
        f"The dates are a {finest} apart, so most {period}s look empty and each {finest}'s total "
        f"looks like one order. Use --period {finest}.",
        "warning",
    )


def _silent_periods(periods: pl.DataFrame, period: Period) -> Finding:
    silent = periods.filter(quantity=0)["period_start"].to_list()
    # In a handful of slow movers, a period with no sale is ordinary.
    ordinary = periods["items"].sum() < 2 * periods.height and len(silent) > 0.1 * periods.height
    remedy = "If those are closed days, --period week suits better." if period == "day" else ""
    return Finding.of(
        "something sold in every period",
        0 if ordinary and len(silent) < periods.height else len(silent),
        f"Nothing at all sold in {counted(len(silent), period)}, which count as zero demand "
        f"unless auto takes them for a closure: {listed(silent)}. "
        f"{remedy or 'Check for a missing export.'}",
        "warning",
    )


def _volume_change(periods: pl.DataFrame, period: Period) -> Finding:
    """The largest lasting step in total units or, failing that, the oddest single period."""
    totals, starts = periods["quantity"].to_numpy(), periods["period_start"]
    if period == "day":  # whole weeks, so that weekends don't show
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
