"""Fill `period_demand`: plain sums, then each rule that the rows call for."""

from collections.abc import Iterator
from contextlib import contextmanager

from schemas.tables.history import PERIOD_DEMAND
from tasks.history.calendar import Calendar
from tasks.history.gaps import fill_gaps
from tasks.history.in_stock_file import list_gaps
from tasks.history.items import list_items
from tasks.history.returns import match_returns
from tasks.history.rounding import round_fractions
from tasks.history.silences import find_silences
from tasks.history.span import Span
from tasks.history.successors import lend_demand, pass_on_history, successor_findings
from tasks.runtime.findings import Finding
from tasks.runtime.step import Run
from warehouse.store import Store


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
    list_items(run, calendar)
    store.execute("counted_rows")
    repeats = store.run_text("SELECT bool_or(repeats_a_period) FROM sold_items").item()
    with _joins_as_written(store):
        store.rebuild(PERIOD_DEMAND, periods=periods, repeats=repeats)

    needed = store.row("rules_needed")
    findings = match_returns(store, period, needed=needed["returns"])
    findings += [*list_gaps(store, calendar), *find_silences(store, calendar)]
    has_gaps = needed["gaps"] or _has_rows(store, "listed_gaps") or _has_rows(store, "silences")
    findings += fill_gaps(store, calendar, span.sale_dates, needed=has_gaps)
    if needed["promotions"]:
        trading = calendar.trading_steps(span.sale_dates)
        store.execute("mark_promotions", trading=trading, periods=periods)
    pass_on_history(store, calendar)
    if _has_rows(store, "items WHERE launch_period_no > 0"):
        store.execute("before_launch")
    has_fractions = needed["fractions"] or has_gaps
    findings += round_fractions(store, period, run.settings.fractions, needed=has_fractions)
    return [*findings, *successor_findings(store), *lend_demand(store, calendar)]


def _has_rows(store: Store, source: str) -> bool:
    return store.run_text(f"SELECT EXISTS (FROM {source})").item()


@contextmanager
def _joins_as_written(store: Store) -> Iterator[None]:
    """DuckDB underestimates the filtered rows, and would hash them instead of the items."""
    store.run_text("SET disabled_optimizers = 'join_order,build_side_probe_side'")
    yield
    # Not after a failure, which ends the run and leaves a transaction that takes no statement.
    store.run_text("RESET disabled_optimizers")
