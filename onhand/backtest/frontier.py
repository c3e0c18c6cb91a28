"""Replay one goal for the whole catalogue, at points all along the frontier.

A point is a price: the most stock worth holding for one more unit of service. Given the price,
each item's level depends on no other item, so one pass over the items replays every point.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.backtest.planning import follow, forecaster_of, plans_from
from onhand.backtest.replay import Replay
from onhand.backtest.scoring import Delivered, Scorer
from onhand.buying.plans import Plans
from onhand.forecast.model import DemandModel
from onhand.optimise.marginal import Floors, allowed_levels, corners_at, envelope

_POINTS = 24  # levels tried for each item at each review
_PRICES = 2.0 ** np.arange(-4, 13, 0.5)  # in units of stock at the usual cost


class FrontierPoint(NamedTuple):
    weighting: str
    price: float
    delivered: Delivered
    # What the plans promised, summed over items and reviews, in units or in money.
    planned_served: float
    planned_asked: float


def replay_frontier(
    replay: Replay, model: DemandModel, floors: Floors, cost: Floats, usual_cost: float
) -> Iterator[FrontierPoint]:
    weightings = {"volume": (cost, _PRICES * usual_cost), "value": (np.ones_like(cost), _PRICES)}
    forecast = forecaster_of(replay, model)
    promised, asked = np.zeros((len(cost), 2 * len(_PRICES))), np.zeros(len(cost))

    def plan(period: int, due: Ints) -> list[Plans]:
        terms = replay.terms.take(due)
        outlook = forecast(period, due, terms)
        laws = outlook.laws
        own_floors = [(measure, floor[due]) for measure, floor in floors]
        corners = envelope(allowed_levels(laws, terms, own_floors, _POINTS))
        planned = corners.item[corners.first]
        chosen = np.hstack(
            [
                corners_at(corners, corners.price * scale[due][corners.item], prices)
                for scale, prices in weightings.values()
            ]
        )
        promised[due[planned]] += corners.served[chosen]
        asked[due[planned]] += laws.mean[planned]
        figures = np.full((len(due), 3, chosen.shape[1]), np.nan)
        figures[:, 0] = 0
        figures[planned, 0] = corners.level[chosen]
        return [plans_from(replay, period, due, outlook, terms, figures)]

    points = [(name, price) for name, (_, prices) in weightings.items() for price in prices]
    outcomes = list(map(Scorer(replay).score, follow(replay, plan)))
    for (weighting, price), delivered, served in zip(points, outcomes, promised.T, strict=True):
        weight = cost if weighting == "value" else np.ones_like(cost)
        yield FrontierPoint(
            weighting, price, delivered, float(served @ weight), float(asked @ weight)
        )
