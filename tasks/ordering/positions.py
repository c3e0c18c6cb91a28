"""From today's stock and open orders to each item's shelf and deliveries."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from onhand.policies.terms import Terms
from onhand.stock.state import Stock, expected_arrival
from schemas.errors import RefusedDataError
from schemas.inputs import STOCK_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.tables.inputs import rejects_table, rows_table
from schemas.tables.orders import DELIVERIES, ORDER_CHECKS, OVERDUE_ORDERS, STOCK_POSITIONS
from schemas.units import DAYS_IN
from tasks.ingest.fresh import FreshInput, read_fresh
from tasks.ordering.decision_day import QUARTER_DAYS, DecisionDay, decision_day
from tasks.ordering.explanations import SET_ASIDE
from tasks.records.reconcile import assume_on_order, follow_recorded_orders
from tasks.runtime.findings import Finding, counted, findings_frame, item_name
from tasks.runtime.planned import require_plan
from tasks.runtime.step import Run, step

_WEEKEND_DAYS = 2


@dataclass(frozen=True)
class Positions:
    """`stock_positions`, `overdue_orders` and `order_checks` are filled."""

    when: DecisionDay


@step("Reading the stock", retry=True)
def load_stock(
    run: Run, name: str, open_orders: str | None = None, *, for_today: bool = False
) -> Positions:
    """Give each item its shelf and its deliveries."""
    require_plan(run)
    store, stock = run.store, read_fresh(run, STOCK_FILE, name)
    _require_a_match(run, stock, STOCK_FILE.table)
    when = decision_day(run, date.today(), for_today=for_today)
    files, findings = [stock], list[Finding]()
    if open_orders:
        lines = read_fresh(run, OPEN_ORDERS_FILE, open_orders, may_be_empty=True)
        _require_a_match(run, lines, OPEN_ORDERS_FILE.table)
        files.append(lines)
        findings += _other_totals(run, stock, lines)
    else:
        store.empty(rows_table(OPEN_ORDERS_FILE), rejects_table(OPEN_ORDERS_FILE))
    recorded = follow_recorded_orders(run, when.day, from_open_orders=bool(open_orders))
    findings += _time_deliveries(run, when, recorded, from_open_orders=bool(open_orders))
    store.rebuild(OVERDUE_ORDERS, run_id=run.id)
    words = store.frame("buyers_words", as_of=when.day, confirmed_days=QUARTER_DAYS)
    store.rebuild(STOCK_POSITIONS, buyers_words=words, **SET_ASIDE)
    stale = [old for file in files for old in _if_stale(run, file)]
    run.facts["warning"] = " ".join(str(finding.message) for finding in stale) or None
    store.empty(ORDER_CHECKS)
    store.append(ORDER_CHECKS, findings_frame([*stale, *when.findings, *findings, *_undated(run)]))
    for file in files:
        rows = findings_frame(file.findings).with_columns(file=pl.lit(file.file))
        store.append(ORDER_CHECKS, rows)
    return Positions(when)


def _time_deliveries(
    run: Run, when: DecisionDay, recorded: pl.DataFrame, *, from_open_orders: bool
) -> list[Finding]:
    """What the files have on order, and the `recorded` orders that they don't show yet."""
    lines = run.store.frame(
        "deliveries",
        recorded=recorded,
        as_of=when.day,
        period=when.period,
        from_open_orders=from_open_orders,
    )
    periods, is_counted = expected_arrival(lines["due"].to_numpy(), lines["lead_time"].to_numpy())
    run.store.empty(DELIVERIES)
    timed = lines.with_columns(periods_away=periods, counted=is_counted)
    run.store.append(DELIVERIES, timed.filter(pl.col("quantity") > 0).drop("due", "lead_time"))
    key = ["sku", "location", "due_date"]
    return list(assume_on_order(run, recorded.join(timed.select(*key, "counted"), key)))


def _other_totals(run: Run, stock: FreshInput, lines: FreshInput) -> Iterator[Finding]:
    if items := run.store.row("differing_on_order")["items"]:
        message = (
            f"For {counted(items, 'item')}, on_order in {stock.file} is not the total in "
            f"{lines.file}, which is what counts."
        )
        yield Finding("the open orders add up", "warning", message, items)


def _undated(run: Run) -> Iterator[Finding]:
    if items := run.store.row("undated_stock")["items"]:
        message = (
            f"For {counted(items, 'item')} with a shelf life, stock with no expiry_date is taken "
            "to have arrived at the pace of its demand, and to be still in date."
        )
        yield Finding("stock that expires has a date", "note", message, items)


def _require_a_match(run: Run, stock: FreshInput, table: str) -> None:
    is_matched = run.store.has_rows(f"{table} SEMI JOIN items USING (sku, location)")
    if is_matched or stock.rows == stock.rejected:
        return
    theirs, ours = (
        item_name(*run.store.run_text(f"SELECT sku, location FROM {rows} LIMIT 1").row(0))
        for rows in (f"{table} WHERE problem IS NULL", "items")
    )
    raise RefusedDataError(
        f"{stock.file} names no item of this warehouse: it has {theirs!r}, and the plan "
        f"has items such as {ours!r}. Check the file and --sku-column. --location-column names "
        "the locations, and `--location-column none` ignores them."
    )


def _if_stale(run: Run, file: FreshInput) -> Iterator[Finding]:
    with suppress(OSError):  # a database is always up to date
        plan, written = require_plan(run), Path(file.file).stat().st_mtime
        day, age = date.fromtimestamp(written), (time.time() - written) / 86_400
        most = run.settings.max_stock_age or int(DAYS_IN[plan["period"]]) + _WEEKEND_DAYS
        why = f"{age:.1f} days ago (--max-stock-age {most:g})" if age > most else None
        if day < plan["last_date"] <= date.today():
            why = f"before the latest demand, of {plan['last_date']}"
        if why:
            message = (
                f"{Path(file.file).name} is stale: it was written on {day}, {why}. The orders miss "
                "whatever was sold, delivered or ordered since. Export it again."
            )
            yield Finding("the stock is fresh", "warning", message, 1)


def stock_of(items: pl.DataFrame, terms: Terms) -> Stock:
    """From rows of `stock_positions`."""
    shelf = items["on_hand"] - items["reserved"] - items["backorders"]
    item = np.repeat(np.arange(items.height), items["dated"].list.len().fill_null(0).to_numpy())
    due, units = items["dated"].explode().drop_nulls().struct.unnest().get_columns()
    dated = Stock.of(shelf.to_numpy(), item, due.to_numpy(), units.to_numpy())
    return dated.with_undated(items["undated"].to_numpy(), terms.lead_time)
