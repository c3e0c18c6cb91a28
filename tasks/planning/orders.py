"""From today's stock and the plan to what should be ordered now."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from onhand.risk import run_out
from onhand.stock import Stock
from onhand.terms import Terms
from schemas.errors import RefusedDataError
from schemas.inputs import STOCK_FILE
from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.settings import Settings
from schemas.tables.inputs import rejects_table, rows_table
from schemas.tables.orders import (
    DELIVERIES,
    FRESH_ROWS,
    ORDER_PROPOSALS,
    OVERDUE_ORDERS,
    STOCK_POSITIONS,
)
from schemas.tables.policy import ORDER_NEEDS, POLICY
from schemas.tables.profile import DEMAND_PROFILE
from schemas.units import DAYS_IN
from tasks.forecast.laws import coming_laws
from tasks.ingest.fresh import FreshInput, read_fresh
from tasks.planning.decision_day import DecisionDay, decision_day
from tasks.runtime.batch import Batch
from tasks.runtime.findings import Finding, counted, item_name
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.planned import as_planned, require_plan
from tasks.runtime.step import RETRY_PASSING_FAULTS, Run, plain_task, step
from tasks.runtime.terms import parameters_of, terms_of

_RUN_OUT_DAYS = 731  # how far ahead a run-out date is sought


@dataclass(frozen=True)
class Positions:
    """`stock_positions` and `overdue_orders` are filled."""

    when: DecisionDay
    findings: tuple[Finding, ...]


@step("Reading the stock", **RETRY_PASSING_FAULTS)
def load_stock(run: Run, name: str, open_orders: str | None = None) -> Positions:
    """Give each item its shelf and its deliveries."""
    require_plan(run)
    store, stock = run.store, read_fresh(run, STOCK_FILE, name)
    _require_a_match(run, stock, STOCK_FILE.table)
    when, findings = decision_day(run, date.today()), [*stock.findings]
    if open_orders:
        lines = read_fresh(run, OPEN_ORDERS_FILE, open_orders, may_be_empty=True)
        _require_a_match(run, lines, OPEN_ORDERS_FILE.table)
        findings += [*lines.findings, *_other_totals(run, stock, lines)]
    else:
        store.empty(rows_table(OPEN_ORDERS_FILE), rejects_table(OPEN_ORDERS_FILE))
    store.rebuild(
        DELIVERIES, as_of=when.day, period=when.period, from_open_orders=bool(open_orders)
    )
    store.rebuild(OVERDUE_ORDERS, run_id=run.id)
    store.rebuild(STOCK_POSITIONS)
    return Positions(when, (*when.findings, *findings))


def _other_totals(run: Run, stock: FreshInput, lines: FreshInput) -> Iterator[Finding]:
    if items := run.store.row("differing_on_order")["items"]:
        message = (
            f"For {counted(items, 'item')}, on_order in {stock.file} is not the total in "
            f"{lines.file}, which is what counts."
        )
        yield Finding("the open orders add up", "warning", message, items)


def _require_a_match(run: Run, stock: FreshInput, table: str) -> None:
    matched = run.store.run_text(f"FROM {table} SEMI JOIN items USING (sku, location) LIMIT 1")
    if matched.height or stock.rows == stock.rejected:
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


@dataclass(frozen=True)
class Proposed:
    """`order_proposals` has this many rows."""

    rows: int


@step("Proposing orders")
def propose_orders(run: Run, positions: Positions) -> Proposed:
    joined, when = (DEMAND_PROFILE, POLICY, STOCK_POSITIONS), positions.when
    within = round(_RUN_OUT_DAYS / DAYS_IN[when.period])
    needs = map_batches(
        run, order_batch, as_planned(run), when.periods_passed, within, joined=joined
    )
    store_batches(run, (ORDER_NEEDS,), needs)
    run.store.rebuild(ORDER_PROPOSALS, run_id=run.id, as_of=when.day, period=when.period)
    run.store.empty(*FRESH_ROWS, DELIVERIES, STOCK_POSITIONS, ORDER_NEEDS)
    return Proposed(run.store.count(ORDER_PROPOSALS))


@plain_task
def order_batch(
    batch: Batch, settings: Settings, passed: int, within: int
) -> dict[str, pl.DataFrame]:
    """`passed` periods of the forecast are over. A run-out is sought `within` so many more."""
    known = batch.items["position"].is_not_null().to_numpy()
    if not known.any():
        return {}
    items = batch.items.filter(known)
    terms = terms_of(items, settings)
    coming = coming_laws(batch, passed + max(within, terms.periods_needed) + 1)[passed:]
    if not known.all():
        taken = {laws: laws.take(known) for laws in set(coming)}
        coming = [taken[laws] for laws in coming]
    stock = _stock_of(items, terms)
    outlook = run_out(coming, stock, terms, within)
    orders = terms.policy.order(parameters_of(items), stock, coming, terms)
    is_level_exact = (items["calculation"] == "exact").to_numpy()
    needs = items.select(
        "item_no",
        risk=outlook.risk,
        run_out_period=outlook.period,
        exact=outlook.exact & orders.exact & (is_level_exact | terms.policy.looks_ahead),
        units_needed=orders.needed,
        units_ordered=orders.ordered,
    )
    return {ORDER_NEEDS.name: needs}


def _stock_of(items: pl.DataFrame, terms: Terms) -> Stock:
    shelf = items["on_hand"] - items["reserved"] - items["backorders"]
    item = np.repeat(np.arange(items.height), items["dated"].list.len().fill_null(0).to_numpy())
    due, units = items["dated"].explode().drop_nulls().struct.unnest().get_columns()
    dated = Stock.of(shelf.to_numpy(), item, due.to_numpy(), units.to_numpy())
    return dated.with_undated(items["undated"].to_numpy(), terms.lead_time)
