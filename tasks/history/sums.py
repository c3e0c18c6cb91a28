"""Fill `period_demand`: sum the rows, then adjust for returns, stock-outs and fractions."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from schemas.tables.history import PERIOD_DEMAND
from schemas.units import Period
from tasks.history.calendar import Calendar
from tasks.history.centres import leave_out_issues
from tasks.history.gaps import fill_gaps, find_silences
from tasks.history.in_stock_file import list_gaps
from tasks.history.items import list_items
from tasks.history.span import Span
from tasks.history.successors import pass_on_history, successor_findings, use_similar_items
from tasks.runtime.findings import Finding, counted, units
from tasks.runtime.step import Run
from warehouse.store import Store

_MOST_DAYS_TO_RETURN = 183
# Rounding that adds more than this share to an item's demand gets a warning.
_MOST_ADDED = 0.05


def sum_periods(run: Run, calendar: Calendar, span: Span) -> list[Finding]:
    """Also fills `items`, whose numbers the sums are keyed by."""
    store, period, periods = run.store, calendar.period, calendar.whole_periods
    store.run_text(
        "CREATE OR REPLACE TEMP TABLE history_days AS "
        "FROM days WHERE date BETWEEN $first AND $last",
        days=calendar.days,
        first=span.dates[0],
        last=span.dates[-1],
    )
    with _joins_as_written(store):
        store.execute("sold_items", last_period=calendar.periods.height)
    findings = list_items(run, calendar, span.dates[-1])
    store.execute("counted_rows")
    repeats = store.run_text("SELECT bool_or(repeats_a_period) FROM sold_items").item()
    with _joins_as_written(store):
        store.rebuild(PERIOD_DEMAND, periods=periods, repeats=repeats)

    needed = store.row("rules_needed")
    findings += _match_returns(store, period, needed=needed["returns"])
    findings += [*list_gaps(store, calendar), *find_silences(store, calendar)]
    has_gaps = needed["gaps"] or store.has_rows("listed_gaps") or store.has_rows("silences")
    findings += fill_gaps(store, calendar, span.sale_dates, needed=has_gaps)
    if needed["promotions"]:
        trading = calendar.trading_steps(span.sale_dates)
        store.execute("mark_promotions", trading=trading, periods=periods)
    pass_on_history(store, calendar)
    findings += leave_out_issues(store)
    if store.has_rows("items WHERE launch_period_no > 0"):
        store.execute("before_launch")
    has_fractions = bool(needed["fractions"] or has_gaps)
    has_fractions |= store.has_rows("linked_items WHERE replacement_factor % 1 <> 0")
    findings += _round_fractions(store, period, run.settings.fractions, needed=has_fractions)
    return [*findings, *successor_findings(store), *use_similar_items(store, calendar)]


@contextmanager
def _joins_as_written(store: Store) -> Iterator[None]:
    """DuckDB underestimates the row count, and would build its hash table on the larger side."""
    store.run_text("SET disabled_optimizers = 'join_order,build_side_probe_side'")
    yield
    # This is not in a `finally`, because a failed transaction accepts no further statement.
    store.run_text("RESET disabled_optimizers")


def _match_returns(store: Store, period: Period, *, needed: bool) -> list[Finding]:
    """Take a return off the sale that it reverses, and not off the period in which it came back."""
    counts: dict[str, Any] = Counter()
    if needed:
        store.execute("reversed_sales", most_days=_MOST_DAYS_TO_RETURN)
        store.execute("move_returns")
        counts = store.row("return_counts")
    return [
        Finding.of(
            "returns fall in the period of their sale",
            counts["moved"],
            f"{counted(counts['moved'], 'return')} ({units(counts['moved_units'])}) taken off the "
            f"sale in an earlier {period} that each reverses.",
        ),
        Finding.of(
            "returns don't exceed sales",
            counts["below_zero"],
            f"Returns exceeded sales in {counted(counts['below_zero'], f'item-{period}')}, which "
            f"count as zero ({units(counts['unmatched_units'])} not netted).",
        ),
    ]


def _round_fractions(store: Store, period: Period, rule: str, *, needed: bool) -> list[Finding]:
    counts: dict[str, Any] = Counter()
    if needed:
        store.execute("round_fractions", rule=rule)
        counts = store.row("rounding_counts", most_share=_MOST_ADDED)
    cases = counted(counts["rounded"], f"item-{period}")
    return [
        Finding.of(
            "sums are whole units",
            counts["rounded"],
            f"Fractions were rounded to whole units in {cases}, a change of "
            f"{units(counts['units_added'])} (see --fractions).",
        ),
        Finding.of(
            "rounding keeps each item's total",
            counts["inflated"],
            f"--fractions {rule} added more than {_MOST_ADDED:.0%} to the demand of "
            f"{counted(counts['inflated'], 'item')}. To keep each total, set --fractions carry.",
            "warning",
        ),
    ]
