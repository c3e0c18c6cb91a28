"""Replay the later half of a history, planning again at every review from earlier periods only."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from statistics import NormalDist

import numpy as np

from onhand._forecast import Tracker
from onhand._kernels.jit import Bools, Floats, Ints
from onhand._kernels.tracking import Evidence
from onhand._levels import levels_for
from onhand.calibration import Calibration
from onhand.continuous import plan_sq
from onhand.history import fit_many, moments
from onhand.laws import Laws
from onhand.methods import choice, exact_method
from onhand.simulation import Simulation, simulate, simulate_sq

MODELS = ("normal", "moments", "empirical", "auto")


@dataclass(frozen=True, eq=False)
class Replay:
    """Items that had demand before the replay starts, and how they are stocked."""

    history: Floats
    review: Ints  # under (s, Q), the periods between one plan and the next
    lead_time: Ints
    measure: str = "csl"
    shortage: str = "lost-sales"
    policy: str = "rs"
    order_quantity: Floats | float = np.nan
    min_order: Floats | float = 1.0

    @property
    def start(self) -> int:
        return replay_start(self.history.shape[1])

    @property
    def check_every(self) -> Ints:
        """The periods between looks at the shelf."""
        return self.review if self.policy == "rs" else np.ones_like(self.review)

    def reviews(self) -> Iterator[tuple[int, Ints]]:
        return review_periods(self.history.shape[1], self.review, self.lead_time)

    def schedule(self, decide: Callable[[int, Ints], Floats]) -> Floats:
        """Plans × items × replayed periods, from `decide(period, items)`: items × plans."""
        decisions, longest = np.empty(0), self.review.max()
        for period, items in self.reviews():
            decided = decide(period, items).T
            if period == self.start:
                decisions = np.zeros((*decided.shape, self.history.shape[1] - period))
            column = period - self.start
            decisions[:, items, column : column + longest] = decided[:, :, np.newaxis]
        return decisions

    def follow(self, level: Floats, quantity: Floats | None = None) -> Simulation:
        """What a schedule of S, or of s and Q, delivers."""
        demand = self.history[:, self.start :]
        # An order that takes longer than the replay never arrives, however much longer.
        leads = np.minimum(self.lead_time, demand.shape[1])
        order, parts = np.argsort(leads, kind="stable"), []
        for lead in np.unique(leads):
            # The simulator counts from the end of the first lead time, so that is filled in.
            rows, padding = leads == lead, ((0, 0), (lead, 0))
            units = np.pad(demand[rows], padding, constant_values=np.nan)
            levels = np.pad(level[rows], padding, mode="edge")
            if quantity is None:
                part = simulate(units, levels, self.review[rows], lead, shortage=self.shortage)
            else:
                lots = np.pad(quantity[rows], padding, mode="edge")
                part = simulate_sq(units, levels, lots, lead, shortage=self.shortage)
            parts.append(part)
        columns = ([getattr(part, field.name) for part in parts] for field in fields(Simulation))
        return Simulation(*(np.concatenate(column)[np.argsort(order)] for column in columns))


def replay_start(periods: int) -> int:
    return periods // 2


def review_periods(periods: int, review: Ints, lead_time: Ints) -> Iterator[tuple[int, Ints]]:
    """Each period before which some items are planned, and which they are.

    The replay opens a cycle, so reviews fall one lead time before each later cycle.
    """
    start = replay_start(periods)
    for period in range(start, periods):
        due = ((period - start + lead_time) % review == 0) | (period == start)
        if due.any():
            yield period, np.flatnonzero(due)


def has_earlier_demand(history: Floats) -> Bools:
    return np.any(history[:, : replay_start(history.shape[1])] > 0, axis=1)


class Fitter:
    """A model's laws as they would have been fitted before each period, in order of time."""

    def __init__(self, replay: Replay, model: str, calibrations: Mapping[int, Calibration]) -> None:
        self._replay, self._model, self._calibrations = replay, model, calibrations
        self._tracker = Tracker(replay.history)

    def laws(self, period: int, items: Ints, target: Floats) -> Laws:
        replay = self._replay
        if self._model != "auto":
            return fit_many(replay.history[items, :period], self._model)
        seen = Evidence(*(column[items] for column in self._tracker.before(period)))
        horizon = (replay.check_every + replay.lead_time)[items]
        return self._calibrations[period].laws(seen, horizon, target)


def decisions(
    replay: Replay, model: str, targets: Floats, calibrations: Mapping[int, Calibration]
) -> Floats:
    """The schedule of S for each column of `targets`; under (s, Q), those of s and then of Q."""
    fitter = Fitter(replay, choice(model, "model", MODELS), calibrations)
    scores = np.vectorize(NormalDist().inv_cdf)(targets) if model == "normal" else targets

    def decide(period: int, items: Ints) -> Floats:
        if model == "normal":
            return _textbook(replay, period, items, scores[items])
        # The laws of `auto` depend on the target; the others serve every target at once.
        groups = np.hsplit(targets[items], targets.shape[1] if model == "auto" else 1)
        plans = [_plan(replay, fitter.laws(period, items, g[:, 0]), items, g) for g in groups]
        return np.concatenate(plans, axis=2, dtype=np.float64).reshape(len(items), -1)

    return replay.schedule(decide)


def backtest(
    replay: Replay, model: str, targets: Floats, calibrations: Mapping[int, Calibration]
) -> list[Simulation]:
    """What the model delivers for each column of `targets`, which has a row per item.

    `calibrations` has one for each of `replay.reviews()`. Only `auto` reads it.
    """
    planned = decisions(replay, model, targets, calibrations)
    if replay.policy == "rs":
        return [replay.follow(level) for level in planned]
    return [replay.follow(*pair) for pair in zip(*np.split(planned, 2), strict=True)]


def _plan(replay: Replay, laws: Laws, items: Ints, targets: Floats) -> Ints:
    """Items × (S alone, or s and Q) × targets."""
    lead_time = replay.lead_time[items]
    if replay.policy == "rs":
        method = exact_method(replay.measure, replay.shortage)
        return levels_for(laws, targets, replay.review[items], lead_time, method)[:, np.newaxis]
    given, least = _order_sizes(replay, items)
    plans = [
        plan_sq(
            laws,
            target=target,
            lead_time=lead_time,
            order_quantity=given,
            min_order=least,
            measure=replay.measure,
            shortage=replay.shortage,
            tolerance=0.99,
            max_point=100,
        )
        for target in targets.T
    ]
    return np.transpose(
        [(plan.reorder_point, np.maximum(plan.order_quantity, 1)) for plan in plans]
    )


def _textbook(replay: Replay, period: int, items: Ints, scores: Floats) -> Floats:
    """⌈μ(R + L) + z σ √(R + L)⌉, with R = 1 under (s, Q)."""
    earlier = replay.history[items, :period]
    _, _, mean, variance = moments(earlier, ~np.isnan(earlier))
    horizon = (replay.check_every + replay.lead_time)[items]
    cover, spread = horizon * mean, np.sqrt(horizon * np.nan_to_num(variance))
    level = np.ceil(cover[:, np.newaxis] + scores * spread[:, np.newaxis] - 1e-9).clip(min=0)
    if replay.policy == "rs":
        return level
    given, least = _order_sizes(replay, items)
    quantity = np.where(np.isnan(given), np.maximum(np.ceil(cover - 1e-9), least), given)
    return np.hstack((level, np.broadcast_to(quantity[:, np.newaxis], level.shape)))


def _order_sizes(replay: Replay, items: Ints) -> list[Floats]:
    sizes = replay.order_quantity, replay.min_order
    return [np.broadcast_to(size, len(replay.history))[items] for size in sizes]
