"""Replay one goal for the whole catalogue, at points all along the frontier."""

import numpy as np
import polars as pl

from onhand.backtest.frontier import replay_frontier
from onhand.backtest.replay import Replay, has_earlier_demand
from onhand.forecast.model import History
from schemas.settings import Settings
from schemas.tables.backtest import BACKTEST_OPTIMISATION
from tasks.backtest.replay import Replayed, Trial, delivered, totals
from tasks.forecast.model_inputs import known_history
from tasks.planning.goal import floors_of, median_cost, with_costs, with_kept_goal
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches
from tasks.runtime.step import Run, step

_MOST_CELLS = 250_000  # of history at once: each price has a schedule half that size


@step("Replaying the optimisation")
def replay_optimisation(run: Run, trial: Trial, replayed: Replayed) -> Replayed:
    settings, median = with_kept_goal(run.store, run.settings), median_cost(run.store)
    results = map_batches(run, frontier_batch, trial, settings, median, history=True)
    sums = pl.concat(rows for result in results for rows in result)
    run.store.rebuild(BACKTEST_OPTIMISATION, sums=sums, run_id=run.id)
    return Replayed(replayed.period)


def frontier_batch(
    batch: Batch, trial: Trial, settings: Settings, median: float | None
) -> list[pl.DataFrame]:
    trial.apply_settings(batch)
    items, history = (
        with_costs(batch.items, median).with_columns(is_new=False),
        known_history(batch),
    )
    rows = np.flatnonzero(has_earlier_demand(history.units))
    size = max(_MOST_CELLS // history.periods, 1)
    parts = (rows[start : start + size] for start in range(0, len(rows), size))
    return [_frontier(items[part], history.take(part), trial, settings, median) for part in parts]


def _frontier(
    items: pl.DataFrame, history: History, trial: Trial, settings: Settings, median: float | None
) -> pl.DataFrame:
    terms = trial.terms_of(items)
    points = replay_frontier(
        Replay(history, terms),
        trial.models[settings.demand_model],
        floors_of(items, settings),
        items["cost_used"].to_numpy(),
        usual_cost=median or 1.0,
    )
    return pl.concat(
        totals(
            delivered(items, point.delivered, terms).with_columns(
                weighting=pl.lit(point.weighting)
            ),
            "weighting",
        ).with_columns(
            price=point.price,
            planned_served=point.planned_served,
            planned_asked=point.planned_asked,
        )
        for point in points
    )
