"""Replay the later half of a history, planning again at every review from earlier periods only."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from onhand._arrays import ratio
from onhand._compiler import Bools, Floats, Ints
from onhand.backtest.replayed_shelves import Shelves
from onhand.backtest.rivals import RIVALS, Estimator
from onhand.forecast.events import informed_forecaster
from onhand.forecast.model import DemandModel, Forecast, History
from onhand.methods import is_backorder
from onhand.policies.terms import Terms
from onhand.registry import DEMAND_MODELS
from onhand.stock.simulation import Simulation, simulate_orders

MODELS = (*RIVALS, *DEMAND_MODELS)

#: From a period and the items that are planned before it, to an array of items × plans.
Decide = Callable[[int, Ints], NDArray]


@dataclass(frozen=True, eq=False)
class Delivered(Simulation):
    """With the service that the plans published for the same cycles; NaN if they gave none."""

    promised_csl: Floats
    promised_fill_rate: Floats


@dataclass(frozen=True, eq=False)
class Replay:
    """Items that have had demand, and how they are stocked.

    Under continuous review, `terms.review` is the periods between one plan and the next.
    """

    history: History
    terms: Terms

    @property
    def start(self) -> int:
        return replay_start(self.history.periods)

    @cached_property
    def opening(self) -> Ints:
        """The replayed period that opens each item's first cycle.

        For a new item, that is when the first order planned after its first sale arrives.
        """
        review, lead_time = self.terms.review, self.terms.lead_time
        known_from = (self.history.units > 0).argmax(axis=1) + 1 - self.start
        return np.where(known_from > 0, -(-(known_from + lead_time) // review) * review, 0)

    @cached_property
    def demand(self) -> Floats:
        """That of the replayed periods, from each item's opening."""
        units = self.history.units[:, self.start :]
        return np.where(np.arange(units.shape[1]) < self.opening[:, np.newaxis], np.nan, units)

    @cached_property
    def warm_up(self) -> Ints:
        """The periods that are not scored: where L > R, the whole cycles that hold one lead time.

        An item opens with everything on the shelf, which flatters until the pipeline has filled.
        """
        every, lead_time = self.terms.check_every, self.terms.lead_time
        return self.opening + np.where(lead_time > every, -(-lead_time // every) * every, 0)

    def reviews(self) -> Iterator[tuple[int, Ints]]:
        return review_periods(self.history.periods, self.terms)

    def schedule(self, decide: Decide) -> Floats:
        """Plans × items × replayed periods."""
        decisions, longest = np.empty(0), self.terms.review.max()
        for period, items in self.reviews():
            decided = decide(period, items).T
            if period == self.start:
                decisions = np.zeros((*decided.shape, self.history.periods - period))
            column = period - self.start
            decisions[:, items, column : column + longest] = decided[:, :, np.newaxis]
        return decisions

    def follow(self, schedule: Floats) -> Simulation:
        """What a schedule of parameters × items × replayed periods delivers."""
        return self._simulate(schedule, self.terms.policy.simulate)

    def follow_orders(self, schedule: Floats) -> Simulation:
        """The same for one with the opening shelf in its first period, and orders in the rest."""

        def simulate(demand: Floats, padded: Floats, terms: Terms, warm_up: Ints) -> Simulation:
            orders = np.where(np.arange(demand.shape[1]) > terms.lead_time[0], padded[0], 0)
            return simulate_orders(
                *(demand, padded[0, :, 0], orders, terms.review, terms.lead_time),
                shortage=terms.shortage,
                warm_up=warm_up,
                lead_times=terms.lead_times,
                streams=terms.stream,
            )

        return self._simulate(schedule, simulate)

    def _simulate(self, schedule: Floats, simulate: Callable[..., Simulation]) -> Simulation:
        demand, warm_up = self.demand, self.warm_up
        # An order that takes longer than the replay never arrives, however much longer.
        terms = replace(self.terms, lead_time=np.minimum(self.terms.lead_time, demand.shape[1]))
        order, parts = np.argsort(terms.lead_time, kind="stable"), []
        for lead in np.unique(terms.lead_time):
            # The simulator counts from the end of the first lead time, so that is filled in.
            rows = terms.lead_time == lead
            units = np.pad(demand[rows], ((0, 0), (lead, 0)), constant_values=np.nan)
            padded = np.pad(schedule[:, rows], ((0, 0), (0, 0), (lead, 0)), mode="edge")
            parts.append(simulate(units, padded, terms.take(rows), warm_up[rows]))
        names, back = [field.name for field in fields(Simulation)], np.argsort(order)
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return Simulation(**{name: column[back] for name, column in columns.items()})

    def with_promises(self, found: Simulation, csl: Floats, fill_rate: Floats) -> Delivered:
        """Add each item's mean promise, from schedules of what its plans published."""
        # A plan speaks of the cycle that its order opens, one lead time on.
        planned = np.maximum(np.arange(csl.shape[1]) - self.terms.lead_time[:, np.newaxis], 0)

        def mean(promise: Floats, weights: Floats) -> Floats:
            due = np.take_along_axis(promise, planned, axis=1)
            return ratio(np.sum(due * weights, axis=1, where=weights > 0), weights.sum(axis=1))

        cycles, units = self._weights
        return Delivered(
            **vars(found), promised_csl=mean(csl, cycles), promised_fill_rate=mean(fill_rate, units)
        )

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """Over the scored periods: 1 at the first sale of each cycle, and the units asked for."""
        period, every = np.arange(self.demand.shape[1]), self.terms.check_every[:, np.newaxis]
        scored = (period >= self.warm_up[:, np.newaxis]) & (period < len(period) // every * every)
        units = np.nan_to_num(self.demand) * scored
        earlier_sales: Ints = np.cumsum(units > 0, axis=1) - (units > 0)
        at_opening: Ints = np.take_along_axis(earlier_sales, period // every * every, axis=1)
        return ((units > 0) & (earlier_sales == at_opening)).astype(np.float64), units


def mean_cost(found: Simulation, terms: Terms) -> Floats:
    """Each item's cost per period. NaN if it has no costs, or no period was scored."""
    lost = found.units_asked - found.units_served
    short = found.units_owed if is_backorder(terms.shortage) else lost
    orders = ratio(found.orders_placed, found.periods)
    return terms.cost(found.mean_on_hand, ratio(short, found.periods), orders)


def replay_start(periods: int) -> int:
    return periods // 2


def review_periods(periods: int, terms: Terms) -> Iterator[tuple[int, Ints]]:
    """Each period before which some items are planned, and which they are.

    The replay opens a cycle, so reviews fall one lead time before each later cycle.
    """
    start = replay_start(periods)
    for period in range(start, periods):
        due = ((period - start + terms.lead_time) % terms.review == 0) | (period == start)
        if due.any():
            yield period, np.flatnonzero(due)


def has_earlier_demand(history: Floats) -> Bools:
    return np.any(history[:, : replay_start(history.shape[1])] > 0, axis=1)


def decisions(
    replay: Replay, model: str, targets: Floats, learned: Mapping[str, DemandModel]
) -> Floats:
    """(Parameters, CSL, fill rate) × columns of `targets` × items × replayed periods.

    Where a policy looks ahead, a demand model's first parameter is what `follow_orders` takes.
    """
    if model in RIVALS:
        decide = _by_normal_formula(replay, RIVALS[model](replay.history.units), targets)
    else:
        decide = _by_model(replay, learned[model], targets)
    flat = replay.schedule(lambda period, items: decide(period, items).reshape(len(items), -1))
    return flat.reshape(-1, targets.shape[1], *flat.shape[1:])


def backtest(
    replay: Replay, model: str, targets: Floats, learned: Mapping[str, DemandModel]
) -> list[Delivered]:
    """What the model delivers for each column of `targets`, which has a row per item.

    A model in `learned` has learned before each of `replay.reviews()`. Under the cost objective
    the first column is replayed for the least cost, and its targets serve only the rivals, which
    know no costs, and a model that is calibrated to one. The rivals always order up to a level.
    """
    looks_ahead = replay.terms.policy.looks_ahead and model not in RIVALS
    follow = replay.follow_orders if looks_ahead else replay.follow
    return [
        replay.with_promises(follow(schedule[:-2]), *schedule[-2:])
        for schedule in decisions(replay, model, targets, learned).swapaxes(0, 1)
    ]


def _by_model(replay: Replay, model: DemandModel, targets: Floats) -> Decide:
    forecast = informed_forecaster(model, replay.history)
    plan = _by_orders(replay) if replay.terms.policy.looks_ahead else _by_parameters
    count = targets.shape[1]
    groups = np.split(np.arange(count), count if model.depends_on_target else 1)

    def decide(period: int, items: Ints) -> NDArray:
        plans, usual = [], replay.terms.take(items)
        for columns in groups:
            terms = replace(usual, target=targets[items, columns[0]])
            asked = _Asked(period, items, columns, targets[items][:, columns])
            plans.append(plan(forecast(period, items, terms), terms, asked))
        return np.concatenate(plans, axis=2, dtype=np.float64)

    return decide


class _Asked(NamedTuple):
    period: int
    items: Ints
    columns: Ints  # of the replay's targets
    targets: Floats  # for those items and columns


def _by_parameters(forecast: Forecast, terms: Terms, asked: _Asked) -> Floats:
    """Items × (parameters, CSL, fill rate) × targets."""
    policy, plans, targets = terms.policy, [], asked.targets
    if terms.by_cost and asked.columns[0] == 0:
        planned, targets = policy.plan(forecast.laws, terms), targets[:, 1:]
        figures = [np.nan_to_num(planned[name]) for name in policy.parameters]
        figures += [np.nan_to_num(planned[name], nan=1) for name in ("csl", "fill_rate")]
        plans.append(np.column_stack(figures)[:, :, np.newaxis])
    if targets.size:
        plans.append(
            policy.for_targets(forecast.laws, replace(terms, objective="service"), targets)
        )
    return np.concatenate(plans, axis=2)


def _by_orders(replay: Replay) -> Callable[[Forecast, Terms, _Asked], Floats]:
    """Items × (order, CSL, fill rate) × targets. Each target has shelves of its own."""
    shelves: dict[int, Shelves] = {}

    def plan(forecast: Forecast, terms: Terms, asked: _Asked) -> Floats:
        period, items = asked.period - replay.start, asked.items
        if period == 0:
            opening = _by_parameters(forecast, terms, asked)
            for column, level in zip(asked.columns, opening[:, 0].T, strict=True):
                shelves[column] = Shelves(replay.demand, level, replay.terms)
            return opening
        coming, plans = forecast.coming(terms.periods_needed), []
        for column, target in zip(asked.columns, asked.targets.T, strict=True):
            own = replace(terms, target=target, objective="service") if column else terms
            found = terms.policy.order({}, shelves[column].stock(period, items), coming, own, True)
            plans.append(np.nan_to_num([found.ordered, found.csl, found.fill_rate]))
            shelves[column].place(period, items, plans[-1][0])
        return np.transpose(plans)

    return plan


def _by_normal_formula(replay: Replay, estimate: Estimator, targets: Floats) -> Decide:
    """S = ⌈μ(R + L) + z σ √(R + L)⌉, with R = 1 under continuous review. It promises its target."""
    scores = ndtri(targets)
    promised = np.full((len(targets), 2, targets.shape[1]), np.nan)
    promised[:, ("csl", "fill-rate").index(replay.terms.measure)] = targets

    def decide(period: int, items: Ints) -> NDArray:
        (mean, variance), terms = estimate(period, items), replay.terms.take(items)
        cover, spread = terms.horizon * mean, np.sqrt(terms.horizon * variance)
        level = cover[:, np.newaxis] + scores[items] * spread[:, np.newaxis]
        parameters = terms.policy.from_level(np.ceil(level - 1e-9).clip(min=0), mean, terms)
        return np.concatenate((parameters, promised[items]), axis=1)

    return decide
