"""The backtest: plan again at every review, from earlier periods only, and score the result."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.backtest.centres import jointly, network_forecaster, separately
from onhand.backtest.replay import Replay
from onhand.backtest.rivals import RIVALS, normal_levels, rival_forecaster
from onhand.backtest.scoring import Delivered, Scorer
from onhand.backtest.shelves import Record, Shelves
from onhand.buying.plans import Outlook, Plans
from onhand.buying.proposal import reads_levels
from onhand.forecast.events import informed_forecaster
from onhand.forecast.model import DemandModel, Forecast
from onhand.laws.catalogue import Laws
from onhand.laws.expected_demand import with_later_periods
from onhand.policies.expiry.screening import may_expire
from onhand.policies.terms import Terms
from onhand.registry import DEMAND_MODELS

MODELS = (*RIVALS, *DEMAND_MODELS)

#: From a period and the items that are reviewed in it, to their plans. Each `Plans` in the list
#: holds one or more copies of those items, such as one for each target.
Planner = Callable[[int, Ints], list[Plans]]


def backtest(
    replay: Replay,
    model: str,
    targets: Floats,
    fitted: Mapping[str, DemandModel],
    *,
    as_live: bool = False,
    joint: bool = True,
) -> list[Delivered]:
    """What the model delivers for each column of `targets`, which has a row for each item.

    A model in `fitted` has been fitted before each of `replay.reviews()`. Under the cost objective
    the first column is replayed for the least cost. Its targets then serve only the rivals, which
    know no costs, and any model that is calibrated to a target.

    With `as_live`, the first column's levels come from the very function that plans a run. Any
    others come from a faster one, which differs only where a level is approximate. Unless
    `joint`, and always under a rival, a centre is planned apart from its stores.
    """
    plan = planner(replay, model, targets, fitted, as_live=as_live, joint=joint)
    return list(map(Scorer(replay).score, follow(replay, plan)))


def follow(replay: Replay, plan: Planner) -> Iterator[Record]:
    """The record of each copy of the items."""
    shelves: list[Shelves] = []
    for period, items in replay.reviews():
        plans = plan(period, items)
        if period == replay.start:
            shelves = [Shelves(replay, opening) for opening in plans]
            continue
        for own, current in zip(shelves, plans, strict=True):
            own.review(period, items, current)
    for own in shelves:
        yield from own.finish()


def planner(
    replay: Replay,
    model: str,
    targets: Floats,
    fitted: Mapping[str, DemandModel],
    *,
    as_live: bool = False,
    joint: bool = True,
) -> Planner:
    if model in RIVALS:
        plan = _by_normal_formula(replay, model, targets)
        forecaster = partial(rival_forecaster, model)
    else:
        plan = _by_model(replay, fitted[model], targets, as_live or replay.terms.by_cost)
        forecaster = partial(informed_forecaster, fitted[model])
    if replay.network is None:
        return plan
    network_at = network_forecaster(replay, forecaster)

    def with_centres(period: int, items: Ints) -> list[Plans]:
        alone = plan(period, items)
        network = network_at(period, items, alone[0])
        if model in RIVALS or not joint:
            return [separately(plans, network, is_normal=model in RIVALS) for plans in alone]
        return [
            jointly(plans, network, quick=not (as_live and number == 0))
            for number, plans in enumerate(alone)
        ]

    return with_centres


def plans_from(
    replay: Replay, period: int, items: Ints, outlook: Outlook, terms: Terms, figures: Floats
) -> Plans:
    """From items × (the policy's parameters, CSL, fill rate) × copies."""
    names = (*terms.policy.parameters, "csl", "fill_rate")
    schedule = replay.schedule and replay.schedule.take(items).after(period - replay.start)
    rules = replay.rules_at(period, items)
    plans = Plans({}, outlook, terms, rules, schedule).copies(figures.shape[2])
    columns = np.asarray(figures, np.float64).transpose(1, 2, 0).reshape(len(names), -1)
    planned = dict(zip(names, columns, strict=True))
    if terms.has_bounds:
        laws = plans.outlook.laws.take(plans.outlook.rows)
        bounded = terms.policy.replanned_at_bounds(planned, laws, plans.terms)
        # A rival promises only the run's measure, at a bound too.
        planned = {n: np.where(np.isnan(planned[n]), np.nan, bounded[n]) for n in names}
    safety_stock = terms.policy.safety_stock(planned, plans.outlook.planned_mean, plans.terms)
    return replace(plans, planned=planned | {"safety_stock": safety_stock})


def forecaster_of(replay: Replay, model: DemandModel) -> Callable[[int, Ints, Terms], Outlook]:
    """From a period, some items and their terms, to the demand that the live plan would expect."""
    forecaster = informed_forecaster(model, replay.history)

    def forecast(period: int, items: Ints, terms: Terms) -> Outlook:
        usual = _outlook_of(forecaster(period, items, terms))
        if replay.with_similar_items is None:
            return usual
        is_new, history = replay.with_similar_items(period, items)
        if not is_new.any():
            return usual
        # The similar item's demand is scaled anew at each review, so its forecast starts again.
        rows, terms = np.arange(len(history)), terms.take(is_new)
        own = _outlook_of(informed_forecaster(model, history)(period, rows, terms))
        periods = np.arange(max(usual.means.shape[1], own.means.shape[1]))
        means = usual.means.take(periods, axis=1, mode="clip")
        means[is_new] = own.means.take(periods, axis=1, mode="clip")
        by_moments = Laws.matching(own.laws.mean, own.laws.variance)
        return Outlook.of(usual.laws.replacing(is_new, by_moments), means)

    return forecast


def _outlook_of(forecast: Forecast) -> Outlook:
    laws, means = forecast.laws, forecast.means
    return Outlook.of(laws, None if means is None else with_later_periods(means, laws.mean))


def _by_model(replay: Replay, model: DemandModel, targets: Floats, as_live: bool) -> Planner:
    forecaster, count = forecaster_of(replay, model), targets.shape[1]
    groups = np.split(np.arange(count), count if model.depends_on_target else 1)
    needs_levels = reads_levels(replay.terms, replay.rules, replay.schedule)

    def plan(period: int, items: Ints) -> list[Plans]:
        found, usual = [], replay.terms.take(items)
        for group in groups:
            terms = replace(usual, target=targets[items, group[0]])
            outlook = forecaster(period, items, terms)
            first = int(as_live and group[0] == 0)
            for is_live, columns in ((True, group[:first]), (False, group[first:])):
                if not len(columns):
                    continue
                own = terms if is_live else replace(terms, objective="service")
                asked = targets[items][:, columns]
                if not needs_levels and period > replay.start:  # each shelf opens at its level
                    shape = len(items), len(terms.policy.parameters) + 2, len(columns)
                    figures = np.full(shape, np.nan)
                elif is_live:
                    figures = _live_levels(outlook.laws, own)
                else:
                    figures = _quick_levels(outlook.laws, own, asked)
                plans = plans_from(replay, period, items, outlook, own, figures)
                found.append(_with_targets(plans, asked))
        return found

    return plan


def _live_levels(laws: Laws, terms: Terms) -> Floats:
    """Items × (parameters, CSL, fill rate) × 1."""
    planned = terms.policy.plan(laws, terms)
    figures = [np.nan_to_num(planned[name]) for name in terms.policy.parameters]
    figures += [np.nan_to_num(planned[name], nan=1) for name in ("csl", "fill_rate")]
    return np.column_stack(figures)[:, :, np.newaxis]


def _quick_levels(laws: Laws, terms: Terms, targets: Floats) -> Floats:
    """Items × (parameters, CSL, fill rate) × targets, with the levels of goods that keep.

    Allowing for expiry is slow, so an item that may expire has no service here. Each of its orders
    is judged on its own.
    """
    policy = terms.policy
    figures = np.array(policy.for_targets(laws, terms.as_if_kept(), targets), np.float64)
    if not policy.continuous:
        expires = may_expire(figures[:, 0].max(axis=1), laws.mean, laws.variance, terms)
        figures[expires, -2:] = np.nan
    return figures


def _with_targets(plans: Plans, targets: Floats) -> Plans:
    return replace(plans, terms=replace(plans.terms, target=targets.T.ravel()))


def _by_normal_formula(replay: Replay, rival: str, targets: Floats) -> Planner:
    """The plans of a rival, which promise their target."""
    estimate = RIVALS[rival](replay.history.units)
    promised = np.full((len(targets), 2, targets.shape[1]), np.nan)
    promised[:, ("csl", "fill-rate").index(replay.terms.measure)] = targets
    usual = replace(replay.terms, policy=replay.terms.policy.by_level())

    def plan(period: int, items: Ints) -> list[Plans]:
        (mean, variance), terms = estimate(period, items), usual.take(items)
        levels = normal_levels(mean, variance, terms.horizon, targets[items])
        parameters = terms.policy.from_level(levels, mean, terms)
        figures = np.concatenate((parameters, promised[items]), axis=1)
        outlook = Outlook.of(Laws.from_moments(mean, variance))
        plans = plans_from(replay, period, items, outlook, terms, figures)
        return [_with_targets(plans, targets[items])]

    return plan
