"""Seeded histories, and a backtest of them that needs no warehouse."""

from dataclasses import replace

import numpy as np
from polars.testing import assert_frame_equal

from onhand import Laws
from onhand.backtest.planning import backtest, follow, plans_from
from onhand.backtest.replay import Replay, has_earlier_demand
from onhand.backtest.scoring import Scorer
from onhand.buying.plans import Outlook
from onhand.forecast.model import History
from onhand.policies.terms import Terms
from onhand.registry import DEMAND_MODELS, model_named
from tests.workbench import workbench


def catalogue(kind, items=600, periods=48, seed=0):
    random = np.random.default_rng(seed)
    mean = random.lognormal(0.3, 1.0, (items, 1)) * np.ones(periods)
    if kind == "poisson":
        return random.poisson(mean).astype(float)
    if kind == "drifting":
        return random.poisson(8 * mean * np.exp(random.normal(0, 0.1, mean.shape).cumsum(1))) * 1.0
    if kind == "rare":
        sizes = np.ceil(3 * mean * random.lognormal(0, 1, mean.shape))
        return sizes * (random.random(mean.shape) < 0.15)
    if kind == "fading":
        mean *= np.linspace(1.5, 0.4, periods)
    return random.negative_binomial(mean / 2, 1 / 3).astype(float)


def replay_of(history, review=2, lead_time=1, **options):
    kept = has_earlier_demand(history)
    terms = Terms.of(len(history), review=review, lead_time=lead_time, **options)
    return Replay(History(history[kept]), terms.take(kept))


def learned(replay, model, targets):
    if model not in DEMAND_MODELS:
        return {}
    found = model_named(model)
    found.learn(replay.history, replay.terms, targets, [period for period, _ in replay.reviews()])
    return {model: found}


def at_levels(replay, levels, promise=np.nan):
    """What given parameters deliver. They and the promise broadcast to items × replayed periods."""
    figures = [np.broadcast_to(one, replay.demand.shape) for one in (*levels, promise, promise)]

    def plan(period, items):
        own = np.transpose([one[items, period - replay.start] for one in figures])[:, :, np.newaxis]
        outlook = Outlook.of(Laws.from_moments(np.ones(len(items)), 1))
        terms = replay.terms.take(items)
        return [
            plans_from(
                replay, period, items, outlook, replace(terms, policy=terms.policy.by_level()), own
            )
        ]

    return Scorer(replay).score(next(follow(replay, plan)))


def pooled(replay, model, targets):
    """The service delivered for each target, and the stock that it took."""
    models = learned(replay, model, targets)
    found = backtest(replay, model, np.tile(targets, (len(replay.history), 1)), models)
    if replay.terms.measure == "csl":
        service = [one.served_cycles.sum() / one.cycles.sum() for one in found]
    else:
        service = [one.units_served.sum() / one.units_asked.sum() for one in found]
    return np.array(service), np.array([np.nansum(one.mean_on_hand) for one in found])


def planned_in_two_batch_sizes(folder, demand, batch_size, names, **settings):
    """The named tables of a plan, which must be the same in batches of this size."""
    plans = []
    for name, changed in (("usual", {}), ("small", {"batch_size": batch_size})):
        with workbench(folder / name, comparison_targets="none", **settings, **changed) as bench:
            bench.plan(demand)
            plans.append({name: bench.table(name) for name in (*names, "validation_results")})
    for name in names:
        assert_frame_equal(plans[0][name], plans[1][name], check_exact=True)
    return plans[0]
