"""The orders, stock and spend to expect at the coming reviews, if they are asked for."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from onhand.buying.order_plan import OrderPlan, plan_orders
from onhand.buying.plans import Plans
from onhand.forecast.model import MOST_COMING
from schemas.errors import UsageError
from schemas.settings import Settings
from schemas.tables.buying import ORDER_PLAN, ORDER_PLAN_MONTHS
from schemas.tables.orders import FIRST_ORDERS
from schemas.units import parse_duration
from tasks.forecast.coming import periods_ahead
from tasks.ordering.decision_day import DecisionDay
from tasks.ordering.proposals import Proposed
from tasks.ordering.remaining_demand import uneven_periods
from tasks.ordering.schedule import Timeline
from tasks.ordering.situation import WITH_STOCK, situation_of
from tasks.runtime.batch import Batch
from tasks.runtime.network import kept_together
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.planned import as_planned
from tasks.runtime.step import Run, step
from tasks.runtime.terms import terms_of


@dataclass(frozen=True)
class PlannedAhead:
    """`order_plan` covers `periods`, of which the first `forecast` follow the season."""

    when: DecisionDay
    periods: int
    forecast: int
    simulations: int


def plan_ahead(run: Run, proposed: Proposed) -> PlannedAhead | None:
    if run.settings.plan is None:
        run.store.empty(ORDER_PLAN, ORDER_PLAN_MONTHS)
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
    store_batches(run, (ORDER_PLAN, ORDER_PLAN_MONTHS), rows)
    return ahead


def plan_batch(
    batch: Batch, settings: Settings, ahead: PlannedAhead, uneven: pl.DataFrame | None, run_id: int
) -> dict[str, pl.DataFrame]:
    wanted = kept_together(batch.items, batch.items["first_order"].is_not_null().to_numpy())
    if (situation := situation_of(batch, settings, ahead.when, uneven, wanted)) is None:
        return {}
    items, timeline = situation.items, situation.timeline
    # Later plans would keep only a Q that the item file gives, not the one in today's plan.
    terms = terms_of(items.with_columns(order_quantity="own_order_quantity"), settings)
    plans = replace(situation.plans, terms=terms)
    months = _months(timeline, ahead.periods)
    by_review, by_month = plan_orders(
        plans,
        situation.stock,
        first_order=items["first_order"].fill_null(0).to_numpy(),
        periods=ahead.periods,
        simulations=ahead.simulations,
        periods_per_year=ahead.when.periods_per_year,
        span_starts=timeline.times(months["first_day"].to_numpy()).tolist(),
    )
    reviews = _rows(items, by_review, run_id).with_columns(
        review_no=pl.int_range(1, pl.len() + 1).over("sku", "location"),
        review_date=timeline.dates(_review_times(plans, by_review)),
    )
    monthly = _rows(items, by_month, run_id).hstack(pl.concat([months] * items.height))
    tables = {ORDER_PLAN.name: reviews, ORDER_PLAN_MONTHS.name: _with_orders(monthly, reviews)}
    unknown = items.filter(pl.col("first_order").is_null())
    return {
        name: rows.join(unknown, ["sku", "location"], "anti", maintain_order="left")
        for name, rows in tables.items()
    }


def _with_orders(monthly: pl.DataFrame, reviews: pl.DataFrame) -> pl.DataFrame:
    """An order counts wholly in the month of its review, and is not spread as demand is."""
    figures = "expected_order", "expected_spend", "expected_shipment"
    placed = reviews.group_by("sku", "location", month=pl.col("review_date").dt.month_start())
    sums = placed.agg(pl.col(figures).sum())
    joined = monthly.join(sums, ["sku", "location", "month"], "left", maintain_order="left")
    # Spend stays null for an item with no unit cost.
    return joined.with_columns(
        pl.when(pl.col(name).is_not_null()).then(pl.col(f"{name}_right").fill_null(0)).alias(name)
        for name in figures
    ).select(monthly.columns)


def _months(timeline: Timeline, periods: int) -> pl.DataFrame:
    """The calendar months in so many periods, each with its first and last day within them."""
    first, after = timeline.dates(np.array([0, periods]))
    days = pl.date_range(first, after, closed="left", eager=True).to_frame("day")
    by_month = days.group_by(month=pl.col("day").dt.month_start(), maintain_order=True)
    return by_month.agg(first_day=pl.col("day").min(), last_day=pl.col("day").max())


def _review_times(plans: Plans, plan: OrderPlan) -> np.ndarray:
    """The start of each review's period, or the order day that the review stands for."""
    if plans.schedule is None:
        return plan.period
    order_day = plans.schedule.take(plan.item).next_order_day(not_before=plan.period - 1 + 1e-6)
    return np.fmin(plan.period, order_day)


def _rows(items: pl.DataFrame, plan: OrderPlan, run_id: int) -> pl.DataFrame:
    is_shipped = items["supplied_from"].is_not_null().to_numpy()[plan.item]
    rows = items.select("sku", "location", "supplier", "unit_cost")[plan.item].with_columns(
        pl.col("supplier").fill_null(""),
        expected_order=np.round(plan.order * ~is_shipped, 4),
        expected_shipment=pl.when(pl.Series(is_shipped)).then(np.round(plan.order, 4)),
        expected_demand=np.round(plan.demand, 4),
        expected_shortage=np.round(plan.shortage, 4),
        expected_on_hand=np.round(plan.on_hand, 4),
        calculation=pl.lit("approximate"),
        run_id=run_id,
    )
    priced = rows.with_columns(
        expected_spend=(pl.col("expected_order") * pl.col("unit_cost")).round(6),
        expected_stock_value=(pl.col("expected_on_hand") * pl.col("unit_cost")).round(6),
    )
    return priced.drop("unit_cost")
