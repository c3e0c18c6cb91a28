"""Fitting `auto` to a sample of the catalogue, by forecasting its past and comparing."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand._hashing import draws, row_keys
from onhand.forecast.auto.baseline import Baseline, Cases, window
from onhand.forecast.auto.effects import Step, learn_steps
from onhand.forecast.auto.level_changes import is_worth_following
from onhand.forecast.auto.tails import variance_factors
from onhand.forecast.auto.trees import Trees, learn_trees
from onhand.forecast.auto.tuning import AUTO
from onhand.forecast.model import MOST_COMING, History
from onhand.forecast.smoothing.estimates import Prior


@dataclass(frozen=True, eq=False)
class FittedModel:
    """What was learned from the catalogue, which is then applied to every item."""

    known: int  # the number of periods that it was fitted to
    steps: list[Step]
    prior: Prior
    trees: Trees
    follows: tuple[bool, bool]  # whether a fall in an item's level is followed, and a rise

    def predict(self, cases: Cases) -> tuple[Floats, Floats, Floats]:
        """The factor on each case's own mean, and its mean and variance before calibration."""
        correction, mean, variance = self.trees.apply(cases)
        is_rise = cases.moved_mean > cases.mean
        moved = (cases.moved_mean > 0) & np.where(is_rise, self.follows[1], self.follows[0])
        correction[moved] = cases.moved_mean[moved] / cases.mean[moved]
        mean[moved], variance[moved] = cases.moved_mean[moved], cases.moved_variance[moved]
        return correction, mean, variance


class _Past(NamedTuple):
    """Forecasts that could have been made, in order of origin, with the demand that followed."""

    cases: Cases
    units: Floats
    items: Ints
    origins: Ints
    ends: Ints  # the first origin at which the outcome was known

    def take(self, kept: Bools) -> "_Past":
        cases, units, items, origins, ends = self
        return _Past(cases.take(kept), units[kept], items[kept], origins[kept], ends[kept])


def fit_model(
    sample: History, demand: Floats, horizon: Ints, origins: list[int]
) -> tuple[FittedModel, list[float]]:
    """Fit to the periods before the first origin, and find a variance factor for each origin."""
    known = origins[0]
    steps = learn_steps(sample, demand[:, :known])
    baseline = Baseline(sample, demand, steps, known, sample.periods + 1)
    prior = baseline.prior(known)
    horizon = np.minimum(horizon, np.clip(int(known * AUTO.longest_window), 1, MOST_COMING))
    past = _past(sample, demand, baseline, prior, horizon, known, origins[-1])

    trees, finished = Trees(), past.take(past.ends <= known)
    if np.count_nonzero(finished.units) >= AUTO.fewest_cases:
        split = np.quantile(finished.origins, 1 - AUTO.held_out, method="lower")
        trees = learn_trees(
            finished.cases, finished.units, finished.origins, finished.origins < split
        )
        # Calibrate on the holdout only, as the trees' errors on their training cases are too small.
        past = past.take(past.origins >= split)
    past = past.take(past.units > 0)
    falls, rises = (_pays_to_follow(finished, trees, rises) for rises in (False, True))
    fitted = FittedModel(known, steps, prior, trees, (falls, rises))
    _, mean, variance = fitted.predict(past.cases)
    regularity = past.cases.regularity
    factors = variance_factors(
        past.units, mean, variance, regularity, past.items, past.ends, origins
    )
    return fitted, factors


def _pays_to_follow(past: _Past, trees: Trees, rises: bool) -> bool:
    moved_mean = past.cases.moved_mean
    cases, units, *_ = past.take((moved_mean > 0) & ((moved_mean > past.cases.mean) == rises))
    return is_worth_following(
        units, trees.apply(cases)[1:], (cases.moved_mean, cases.moved_variance)
    )


def _past(
    sample: History,
    demand: Floats,
    baseline: Baseline,
    prior: Prior,
    horizon: Ints,
    known: int,
    stop: int,
) -> _Past:
    """Draw the training cases: forecasts from past origins, with their outcomes.

    Each draw is keyed by the item and the origin, so next week's run sees nearly the same cases.
    """
    rows = np.arange(len(sample))
    keys = row_keys(demand[:, :known].T, rows) if sample.keys is None else sample.keys
    first_sale = np.pad(demand > 0, ((0, 0), (0, 1)), constant_values=True).argmax(axis=1)
    every = np.arange(1, stop)
    chosen = every[draws(every, 0) * known < AUTO.most_origins]
    available = (first_sale[:, np.newaxis] < chosen[chosen < known]).sum()
    share = AUTO.most_cases / max(available, 1)
    picks = [np.zeros(0, np.int64)]
    states = [baseline.state(0, picks[0], with_features=True)]
    for origin in chosen:
        picks.append(np.flatnonzero((first_sale < origin) & (draws(keys, origin) < share)))
        states.append(baseline.state(origin, picks[-1], with_features=True))
    items, origins = np.concatenate(picks), np.repeat(chosen, [len(one) for one in picks[1:]])
    units = window(demand, items, origins, horizon.max(initial=1))
    counted = ~np.isnan(units) & (np.arange(units.shape[1]) < horizon[items, np.newaxis])
    cases = baseline.cases(np.hstack(states), prior, items, origins, horizon[items], counted)
    ends = origins + horizon[items]
    past = _Past(cases, np.where(counted, units, 0.0).sum(axis=1), items, origins, ends)
    return past.take((ends <= stop) & (cases.mean > 1e-6))
