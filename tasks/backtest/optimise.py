"""Replay one goal for the whole catalogue, at points all along the frontier."""

import numpy as np
import polars as pl

from onhand.backtest.frontier import replay_frontier
from onhand.backtest.replay import Replay, has_earlier_demand
from onhand.buying.proposal import whole_orders
from schemas.settings import Settings
from schemas.tables.backtest import BACKTEST_OPTIMISATION
from tasks.backtest.replay import Replayed, delivered, totals
from tasks.backtest.setup import BacktestSetup
from tasks.planning.goal import floors_of, median_cost, with_costs, with_kept_goal
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches
from tasks.runtime.step import Run, step
from tasks.runtime.terms import purchase_orders_of

_MOST_CELLS = 50_000  # items × replayed periods at once. Every price keeps its own record of them


@step("Replaying the optimisation")
def replay_optimisation(run: Run, setup: BacktestSetup, replayed: Replayed) -> Replayed:
    settings, median = with_kept_goal(run.store, run.settings), median_cost(run.store)
    results = map_batches(
        run, frontier_batch, setup, settings, median, history=True, by_supplier=True
    )
    sums = pl.concat(rows for result in results for rows in result)
    run.store.rebuild(BACKTEST_OPTIMISATION, sums=sums, run_id=run.id)
    return Replayed(replayed.period, replayed.promotions, replayed.extent)


def frontier_batch(
    batch: Batch, setup: BacktestSetup, settings: Settings, median: float | None
) -> list[pl.DataFrame]:
    setup.apply_settings(batch)
    items = with_costs(batch.items, median).with_columns(is_new=False)
    units = batch.history()
    included = items["active"].to_numpy() & setup.extent.includes(items)
    rows = np.flatnonzero(has_earlier_demand(units, setup.extent.start) & included)
    size = max(_MOST_CELLS // setup.extent.periods, 1)
    whole = setup.replay_of(batch, rows)
    parts = whole_orders(purchase_orders_of(items[rows]), size)
    return [
        _frontier(items[rows[part]], whole.take(part), setup, settings, median) for part in parts
    ]


def _frontier(
    items: pl.DataFrame,
    replay: Replay,
    setup: BacktestSetup,
    settings: Settings,
    median: float | None,
) -> pl.DataFrame:
    points = replay_frontier(
        replay,
        setup.models[settings.demand_model],
        floors_of(items, settings),
        items["cost_used"].to_numpy(),
        usual_cost=median or 1.0,
    )
    return pl.concat(
        totals(delivered(items, point.delivered, replay.terms), "is_new").with_columns(
            weighting=pl.lit(point.weighting),
            price=point.price,
            planned_served=point.planned_served,
            planned_asked=point.planned_asked,
        )
        for point in points
    )
