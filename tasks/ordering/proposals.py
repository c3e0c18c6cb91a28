"""Lay out each item's decision as the tables of orders and of stock health."""

from dataclasses import dataclass

import polars as pl

from schemas.tables.buying import ALERTS, CANCELLATIONS, PURCHASE_ORDERS, STOCK_HEALTH, TRANSFERS
from schemas.tables.declaration import Table
from schemas.tables.expiry import EXPIRING_STOCK
from schemas.tables.network import SHIPMENTS
from schemas.tables.orders import ORDER_PROPOSALS
from tasks.ordering.decision_day import DecisionDay
from tasks.ordering.explanations import NO_QUANTITY, alert_advice, order_reason
from tasks.ordering.needs import Needs
from tasks.ordering.review_flags import review_flags
from tasks.runtime.step import Run, step


@dataclass(frozen=True)
class Proposed:
    """`order_proposals`, `shipments` and `purchase_orders` are filled."""

    when: DecisionDay


@step("Ordering by supplier")
def propose_orders(run: Run, needs: Needs) -> Proposed:
    store, when = run.store, needs.when
    store.rebuild(
        ORDER_PROPOSALS,
        reasons=NO_QUANTITY,
        flags=review_flags(store),
        run_id=run.id,
        as_of=when.day,
        period=when.period,
    )
    store.rebuild(SHIPMENTS)
    orders = store.frame("purchase_orders", run_id=run.id, as_of=when.day)
    reasons = [order_reason(order, when.period) for order in orders.iter_rows(named=True)]
    store.empty(PURCHASE_ORDERS)
    explained = orders.with_columns(reason=pl.Series(reasons, dtype=pl.String))
    store.append(PURCHASE_ORDERS, _as_declared(explained, PURCHASE_ORDERS))
    return Proposed(when)


@dataclass(frozen=True)
class Judged:
    """`alerts`, `cancellations`, `expiring_stock`, `transfers` and `stock_health` are filled."""

    rows: int  # of `stock_health`


@step("Judging the stock")
def judge_stock(run: Run, proposed: Proposed) -> Judged:
    run.store.rebuild(CANCELLATIONS, run_id=run.id)
    run.store.rebuild(EXPIRING_STOCK, run_id=run.id, as_of=proposed.when.day)
    run.store.rebuild(TRANSFERS, run_id=run.id)
    run.store.rebuild(STOCK_HEALTH, run_id=run.id, as_of=proposed.when.day)
    alerts = run.store.frame("alerts").with_columns(advice=alert_advice())
    run.store.empty(ALERTS)
    run.store.append(ALERTS, _as_declared(alerts, ALERTS))
    return Judged(run.store.count(STOCK_HEALTH))


def _as_declared(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Without the figures that served only to word a sentence."""
    return rows.select(column.name for column in table.columns)
