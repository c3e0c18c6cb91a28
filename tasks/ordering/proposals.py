"""From each item's need to orders by supplier, and to the health of the stock."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from onhand.buying.proposal import top_up
from schemas.tables.buying import CANCELLATIONS, PURCHASE_ORDERS, STOCK_HEALTH, TRANSFERS
from schemas.tables.orders import ORDER_PROPOSALS, SUPPLIER_NEEDS, TOP_UPS
from tasks.ordering.decision_day import YEAR_DAYS, DecisionDay
from tasks.ordering.needs import Needs, expected_demand_of
from tasks.runtime.parallel import store_batches
from tasks.runtime.planned import as_planned
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of


@dataclass(frozen=True)
class Proposed:
    """`order_proposals` and `purchase_orders` are filled."""

    when: DecisionDay


@step("Ordering by supplier")
def propose_orders(run: Run, needs: Needs) -> Proposed:
    store, when = run.store, needs.when
    store.rebuild(SUPPLIER_NEEDS)
    store_batches(run, (TOP_UPS,), _top_ups(run, when))
    for table in (ORDER_PROPOSALS, PURCHASE_ORDERS):
        store.rebuild(table, run_id=run.id, as_of=when.day, period=when.period)
    return Proposed(when)


def _top_ups(run: Run, when: DecisionDay) -> Iterator[dict[str, pl.DataFrame]]:
    settings = as_planned(run)
    candidates = run.store.frame("top_up_candidates", with_stopped=settings.top_up_stopped)
    # An order's items stay together, in the batch of its first.
    numbered = candidates.with_row_index().with_columns(
        batch=pl.col("index").min().over("order_no") // settings.batch_size
    )
    for items in numbered.partition_by("batch"):
        order = (items["order_no"] - items["order_no"][0]).to_numpy()
        missing = np.zeros(order[-1] + 1)
        missing[order] = items["missing"].to_numpy()
        found = top_up(
            order,
            missing,
            demand=expected_demand_of(items, when),
            above_safety=items["above_safety"].to_numpy(),
            ordered=items["units_ordered"].to_numpy(),
            unit_cost=items["unit_cost"].to_numpy(),
            terms=terms_of(items, settings),
            within=when.periods_in(YEAR_DAYS),
        )
        yield {TOP_UPS.name: items.select("item_no", **found._asdict()).filter(found.added > 0)}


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
