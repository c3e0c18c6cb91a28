"""The orders, stock and spend to expect at the coming reviews, if they are asked for."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from onhand.buying.order_plan import plan_orders
from onhand.forecast.model import MOST_COMING
from schemas.errors import UsageError
from schemas.settings import Settings
from schemas.tables.buying import ORDER_PLAN
from schemas.tables.orders import FIRST_ORDERS
from schemas.units import parse_duration
from tasks.forecast.coming import periods_ahead
from tasks.ordering.decision_day import YEAR_DAYS, DecisionDay
from tasks.ordering.needs import WITH_STOCK, plans_of
from tasks.ordering.positions import stock_of
from tasks.ordering.proposals import Proposed
from tasks.ordering.remaining_demand import uneven_periods
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.planned import as_planned
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of

_STEPS = {"day": "d", "week": "w", "month": "mo"}


@dataclass(frozen=True)
class PlannedAhead:
    """`order_plan` covers `periods`, of which the first `forecast` follow the season."""

    when: DecisionDay
    periods: int
    forecast: int
    simulations: int


def plan_ahead(run: Run, proposed: Proposed) -> PlannedAhead | None:
    if run.settings.plan is None:
        run.store.empty(ORDER_PLAN)
        return None
    return _simulate(run, proposed)


@step("Planning the months ahead")
def _simulate(run: Run, proposed: Proposed) -> PlannedAhead:
    store, settings, when = run.store, as_planned(run), proposed.when
    periods = parse_duration(settings.plan).periods(when.period)
    if periods > MOST_COMING:
        raise UsageError(
            f"--plan can't be {settings.plan}: the most is {MOST_COMING} {when.period}s."
        )
    forecast = max(periods_ahead(store).kept - when.periods_passed, 0)
    ahead = PlannedAhead(when, periods, forecast, settings.plan_simulations)
    store.rebuild(FIRST_ORDERS)
    joined = (*WITH_STOCK, FIRST_ORDERS)
    arguments = settings, ahead, uneven_periods(store, when), run.id
    rows = map_batches(run, plan_batch, *arguments, joined=joined, by_supplier=True)
    store_batches(run, (ORDER_PLAN,), rows)
    return ahead


def plan_batch(
    batch: Batch, settings: Settings, ahead: PlannedAhead, uneven: pl.DataFrame | None, run_id: int
) -> dict[str, pl.DataFrame]:
    known = batch.items["first_order"].is_not_null().to_numpy()
    if not known.any():
        return {}
    items, when = batch.items.filter(known), ahead.when
    # Later plans would keep only a Q that the item file gives, not the one in today's plan.
    terms = terms_of(items.with_columns(order_quantity="own_order_quantity"), settings)
    found = plan_orders(
        replace(plans_of(batch, known, settings, when, uneven), terms=terms),
        stock_of(items, terms),
        first_order=items["first_order"].to_numpy(),
        periods=ahead.periods,
        simulations=ahead.simulations,
        periods_per_year=when.periods_in(YEAR_DAYS),
    )
    steps = pl.Series([f"{period}{_STEPS[when.period]}" for period in range(ahead.periods)])
    days = pl.Series([when.day] * ahead.periods).dt.offset_by(steps)
    rows = items.select("sku", "location", "supplier", "unit_cost")[found.item].with_columns(
        pl.col("supplier").fill_null(""),
        review_no=found.period // terms.check_every[found.item] + 1,
        review_date=days[found.period],
        expected_order=np.round(found.order, 4),
        expected_demand=np.round(found.demand, 4),
        expected_shortage=np.round(found.shortage, 4),
        expected_on_hand=np.round(found.on_hand, 4),
        calculation=pl.lit("approximate"),
        run_id=run_id,
    )
    priced = rows.with_columns(
        expected_spend=(pl.col("expected_order") * pl.col("unit_cost")).round(6),
        expected_stock_value=(pl.col("expected_on_hand") * pl.col("unit_cost")).round(6),
    )
    return {ORDER_PLAN.name: priced.drop("unit_cost")}
