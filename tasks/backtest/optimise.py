"""Replay one target for the whole catalogue, at points all along the frontier.

A point is a price: the most stock worth holding for one more unit of service. Given the price,
each item's level depends on no other item, so one pass over the batches replays every point.
"""

import numpy as np
import polars as pl

from onhand.backtesting import Fitter, has_earlier_demand
from onhand.marginal import corners_at, envelope
from schemas.settings import Settings
from schemas.tables.backtest import BACKTEST_OPTIMISATION
from tasks.backtest.replay import Trial, delivered, totals
from tasks.planning.goal import allowed_levels, median_cost, with_costs, with_kept_goal
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches
from tasks.runtime.step import Run, plain_task, step

_POINTS = 24  # levels tried for each item at each review
_PRICES = 2.0 ** np.arange(-4, 13, 0.5)  # in units of stock at the median cost
_MOST_CELLS = 250_000  # of history at once: each price has a schedule half that size


@step("Replaying the optimisation")
def replay_optimisation(run: Run, trial: Trial) -> None:
    settings, median = with_kept_goal(run.store, run.settings), median_cost(run.store)
    results = map_batches(run, frontier_batch, trial, settings, median, history=True)
    sums = pl.concat(rows for result in results for rows in result)
    run.store.rebuild(BACKTEST_OPTIMISATION, sums=sums, run_id=run.id)


@plain_task
def frontier_batch(
    batch: Batch, trial: Trial, settings: Settings, median: float | None
) -> list[pl.DataFrame]:
    trial.apply_settings(batch)
    items, history = with_costs(batch.items, median), batch.history()
    rows = np.flatnonzero(has_earlier_demand(history))
    size = max(_MOST_CELLS // history.shape[1], 1)
    parts = (rows[start : start + size] for start in range(0, len(rows), size))
    return [_frontier(items[part], history[part], trial, settings, median) for part in parts]


def _frontier(
    items: pl.DataFrame, history: np.ndarray, trial: Trial, settings: Settings, median: float | None
) -> pl.DataFrame:
    replay, cost = trial.replay(items, history), items["cost_used"].to_numpy()
    weightings = {
        "volume": (cost, _PRICES * (median or 1.0)),
        "value": (np.ones_like(cost), _PRICES),
    }
    fitter = Fitter(replay, settings.demand_model, trial.calibrations)
    promised = np.zeros((items.height, 2 * len(_PRICES)))
    asked = np.zeros(items.height)

    def decide(period: int, due: np.ndarray) -> np.ndarray:
        laws = fitter.laws(period, due, items["target"].to_numpy()[due])
        corners = envelope(allowed_levels(laws, items[due], settings, _POINTS))
        planned = corners.item[corners.first]
        chosen = np.hstack(
            [
                corners_at(corners, corners.price * scale[due][corners.item], prices)
                for scale, prices in weightings.values()
            ]
        )
        promised[due[planned]] += corners.served[chosen]
        asked[due[planned]] += laws.mean[planned]
        levels = np.zeros((len(due), chosen.shape[1]))
        levels[planned] = corners.level[chosen]
        return levels

    points = [(name, price) for name, (_, prices) in weightings.items() for price in prices]
    schedules, rows = replay.schedule(decide), []
    for (weighting, price), levels, served in zip(points, schedules, promised.T, strict=True):
        weight = cost if weighting == "value" else np.ones_like(cost)
        outcome = delivered(items, replay.follow(levels)).with_columns(weighting=pl.lit(weighting))
        rows.append(
            totals(outcome, "weighting").with_columns(
                price=price, planned_served=served @ weight, planned_asked=asked @ weight
            )
        )
    return pl.concat(rows)
