"""Lay out each item's decision as the tables of orders and of stock health."""

from dataclasses import dataclass

import polars as pl

from schemas.tables.buying import CANCELLATIONS, PURCHASE_ORDERS, STOCK_HEALTH, TRANSFERS
from schemas.tables.orders import ORDER_PROPOSALS
from tasks.ordering.decision_day import DecisionDay
from tasks.ordering.explanations import NO_QUANTITY, order_reason
from tasks.ordering.needs import Needs
from tasks.ordering.review_flags import review_flags
from tasks.runtime.step import Run, step


@dataclass(frozen=True)
class Proposed:
    """`order_proposals` and `purchase_orders` are filled."""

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
    orders = store.frame("purchase_orders", run_id=run.id, as_of=when.day)
    reasons = [order_reason(order, when.period) for order in orders.iter_rows(named=True)]
    store.empty(PURCHASE_ORDERS)
    explained = orders.with_columns(reason=pl.Series(reasons, dtype=pl.String))
    store.append(PURCHASE_ORDERS, explained.drop("periods"))
    return Proposed(when)


@dataclass(frozen=True)
class Judged:
    """`stock_health` has this many rows, and `cancellations` and `transfers` are filled."""

    rows: int


@step("Judging the stock")
def judge_stock(run: Run, proposed: Proposed) -> Judged:
    run.store.rebuild(CANCELLATIONS, run_id=run.id)
    run.store.rebuild(TRANSFERS, run_id=run.id)
    run.store.rebuild(STOCK_HEALTH, run_id=run.id, as_of=proposed.when.day)
    return Judged(run.store.count(STOCK_HEALTH))
