"""Replay the later half of a history, planning again at every review from earlier periods only."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from onhand._arrays import moments
from onhand._kernels.jit import Bools, Floats, Ints
from onhand.models import DemandModel, History
from onhand.registry import DEMAND_MODELS
from onhand.simulation import Simulation
from onhand.terms import Terms

TEXTBOOK = "normal"
MODELS = (TEXTBOOK, *DEMAND_MODELS)

#: From a period and the items that are planned before it, to an array of items × plans.
Decide = Callable[[int, Ints], NDArray]


@dataclass(frozen=True, eq=False)
class Replay:
    """Items that had demand before the replay starts, and how they are stocked.

    Under continuous review, `terms.review` is the periods between one plan and the next.
    """

    history: History
    terms: Terms

    @property
    def start(self) -> int:
        return replay_start(self.history.periods)

    @property
    def warm_up(self) -> Ints:
        """The periods that are not scored: where L > R, the whole cycles that hold one lead time.

        The replay opens with everything on the shelf, which flatters until the pipeline has filled.
        """
        every, lead_time = self.terms.check_every, self.terms.lead_time
        return np.where(lead_time > every, -(-lead_time // every) * every, 0)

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
        demand, warm_up = self.history.units[:, self.start :], self.warm_up
        # An order that takes longer than the replay never arrives, however much longer.
        terms = replace(self.terms, lead_time=np.minimum(self.terms.lead_time, demand.shape[1]))
        order, parts = np.argsort(terms.lead_time, kind="stable"), []
        for lead in np.unique(terms.lead_time):
            # The simulator counts from the end of the first lead time, so that is filled in.
            rows = terms.lead_time == lead
            units = np.pad(demand[rows], ((0, 0), (lead, 0)), constant_values=np.nan)
            padded = np.pad(schedule[:, rows], ((0, 0), (0, 0), (lead, 0)), mode="edge")
            parts.append(terms.policy.simulate(units, padded, terms.take(rows), warm_up[rows]))
        columns = ([getattr(part, field.name) for part in parts] for field in fields(Simulation))
        return Simulation(*(np.concatenate(column)[np.argsort(order)] for column in columns))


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
    """Parameters × columns of `targets` × items × replayed periods."""
    if model == TEXTBOOK:
        decide = _by_textbook(replay, targets)
    else:
        decide = _by_model(replay, learned[model], targets)
    flat = replay.schedule(lambda period, items: decide(period, items).reshape(len(items), -1))
    return flat.reshape(-1, targets.shape[1], *flat.shape[1:])


def backtest(
    replay: Replay, model: str, targets: Floats, learned: Mapping[str, DemandModel]
) -> list[Simulation]:
    """What the model delivers for each column of `targets`, which has a row per item.

    A model in `learned` has learned before each of `replay.reviews()`.
    """
    return list(map(replay.follow, decisions(replay, model, targets, learned).swapaxes(0, 1)))


def _by_model(replay: Replay, model: DemandModel, targets: Floats) -> Decide:
    forecast = model.forecaster(replay.history)

    def decide(period: int, items: Ints) -> NDArray:
        terms, plans = replay.terms.take(items), []
        for group in np.hsplit(targets[items], targets.shape[1] if model.depends_on_terms else 1):
            laws = forecast(period, items, replace(terms, target=group[:, 0])).laws
            plans.append(terms.policy.for_targets(laws, terms, group))
        return np.concatenate(plans, axis=2, dtype=np.float64)

    return decide


def _by_textbook(replay: Replay, targets: Floats) -> Decide:
    """S = ⌈μ(R + L) + z σ √(R + L)⌉, with R = 1 under continuous review."""
    scores = ndtri(targets)

    def decide(period: int, items: Ints) -> NDArray:
        earlier, terms = replay.history.units[items, :period], replay.terms.take(items)
        _, _, mean, variance = moments(earlier, ~np.isnan(earlier))
        cover, spread = terms.horizon * mean, np.sqrt(terms.horizon * np.nan_to_num(variance))
        level = cover[:, np.newaxis] + scores[items] * spread[:, np.newaxis]
        return terms.policy.from_level(np.ceil(level - 1e-9).clip(min=0), mean, terms)

    return decide
