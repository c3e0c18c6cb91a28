"""Boosted trees that correct each item's own forecast by what the whole catalogue has shown."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.forecast.auto.baseline import Cases, scaled
from onhand.forecast.auto.tuning import AUTO


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _one_thread() -> AbstractContextManager:
    """Limit scikit-learn to one thread, so that its sums round the same way on every machine.

    Batches already run in parallel, so no core is left idle.
    """
    return _thread_pools().limit(limits=1, user_api="openmp")


class _Ratio:
    """A learned factor on a forecast, shrunk towards 1 by the power `AUTO.blend`."""

    def __init__(self, features: Floats, ratios: Floats, weights: Floats | None, loss: str) -> None:
        # Imported late, because it takes a second and a small catalogue doesn't need it.
        from sklearn.ensemble import HistGradientBoostingRegressor

        # With weights, scikit-learn's own binning would take longer than the fit.
        cuts = np.arange(1, AUTO.bins) * len(features) // AUTO.bins
        self._edges = [np.unique(np.sort(column)[cuts]) for column in features.T]
        self._model = HistGradientBoostingRegressor(
            loss=loss,
            learning_rate=AUTO.learning_rate,
            max_iter=AUTO.trees,
            max_leaf_nodes=AUTO.leaves,
            min_samples_leaf=AUTO.cases_per_leaf,
            early_stopping=False,
            random_state=0,
        )
        with _one_thread():
            self._model.fit(self._binned(features), ratios, sample_weight=weights)

    def _binned(self, features: Floats) -> Floats:
        columns = zip(self._edges, features.T, strict=True)
        return np.array([np.searchsorted(*pair) for pair in columns], np.float64).T

    def __call__(self, features: Floats) -> Floats:
        if not len(features):
            return np.ones(0)
        with _one_thread():
            ratios = self._model.predict(self._binned(features))
        return np.clip(ratios, 1 / AUTO.most_correction, AUTO.most_correction) ** AUTO.blend


@dataclass(frozen=True)
class Trees:
    """The corrections to the mean and to the variance. One that failed on the holdout is None."""

    mean: _Ratio | None = None
    variance: _Ratio | None = None

    def corrected(self) -> list[str]:
        return [name for name in ("mean", "variance") if getattr(self, name)]

    def apply(self, cases: Cases) -> tuple[Floats, Floats, Floats]:
        """The factor on each mean, the corrected mean, and the corrected variance."""
        correction = self.mean(cases.features) if self.mean else np.ones_like(cases.mean)
        mean, variance = scaled(cases.mean, cases.variance, cases.power, correction)
        if self.variance:
            features = np.column_stack((cases.features, correction))
            # A variance that was at least the mean, as Poisson's is, stays at least the mean.
            variance = np.maximum(variance * self.variance(features), np.minimum(variance, mean))
        return correction, mean, variance


def learn_trees(cases: Cases, units: Floats, origins: Ints, earlier: Bools) -> Trees:
    """Fit to the `earlier` cases, and keep each correction that does better on the later ones."""
    if min(np.count_nonzero(units[earlier]), np.count_nonzero(~earlier)) < AUTO.cases_per_leaf:
        return Trees()
    # A case is weighted by its precision, up to a limit, and extreme outcomes are capped.
    weights = 1 / (cases.variance / cases.mean**2 + 1 / AUTO.most_precision)
    ratios = np.minimum(units / cases.mean, AUTO.most_ratio)
    ratios = np.minimum(ratios, 1 + np.sqrt(AUTO.most_ratio / weights) * 2)
    ratios /= _common_shocks(ratios, weights, origins)
    mean = _keep_if_better_on_holdout(
        cases.features, ratios, weights / weights.mean(), earlier, "poisson"
    )

    correction, expected, variance = Trees(mean).apply(cases)
    errors = np.clip((units - expected) ** 2 / (variance + 1e-9), 1e-3, AUTO.most_ratio)
    features = np.column_stack((cases.features, correction))
    return Trees(mean, _keep_if_better_on_holdout(features, errors, None, earlier, "gamma"))


def _common_shocks(ratios: Floats, weights: Floats, origins: Ints) -> Floats:
    """For each case, the factor by which all the forecasts from its origin were off together.

    A fall across the catalogue is a single event. If it were left in, it would look like thousands
    of cases that agree, and the trees would expect it again.
    """
    found = np.bincount(origins, weights * ratios) / np.average(ratios, weights=weights)
    prior = AUTO.shock_precision
    return ((found + prior) / (np.bincount(origins, weights) + prior))[origins]


def _keep_if_better_on_holdout(
    features: Floats, ratios: Floats, weights: Floats | None, earlier: Bools, loss: str
) -> _Ratio | None:
    """Fit to the earlier cases. Return None unless that improves the forecast of the later ones."""
    learned = _Ratio(
        features[earlier], ratios[earlier], None if weights is None else weights[earlier], loss
    )
    outcome, predicted = ratios[~earlier], learned(features[~earlier])
    weight = None if weights is None else weights[~earlier]

    # The test is the gain in Poisson log likelihood. Each forecast is first scaled by its best
    # constant, because a shock to the whole catalogue in these few periods would otherwise decide.
    relative = predicted / np.average(predicted, weights=weight)
    return learned if np.average(outcome * np.log(relative), weights=weight) > 0 else None
