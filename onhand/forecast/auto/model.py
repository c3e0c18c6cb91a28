"""The default demand model: each item's own averages, corrected by what the catalogue shows.

It has four parts, each in its own module. `effects` learns promotions, weekdays and seasons, pooled
over items. `baseline` takes the item's averages with those effects removed. `trees` corrects the
mean and the variance with one boosted model for the whole catalogue. `tails` multiplies the
variance by one factor, so that high demand is forecast as often as it has occurred.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.forecast.auto.baseline import Baseline, closed_periods, demand_of
from onhand.forecast.auto.fitted_model import FittedModel, fit_model
from onhand.forecast.auto.tuning import AUTO
from onhand.forecast.model import MOST_COMING, DemandModel, Forecast, Forecaster, History
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms

_NAMES = {"event": "promotions", "weekday": "weekdays", "season": "seasons"}


class Auto(DemandModel):
    learns = learns_events = depends_on_terms = True
    explanation = "This model weighs recent periods more, and allows for its own error."

    def __init__(self) -> None:
        # For each origin, the fitted model and the variance factor.
        self._learned: dict[int, tuple[FittedModel, float]] = {}
        self._closed = np.zeros(0, np.bool_)
        self._promoted = False

    def learn(self, sample: History, terms: Terms, targets: Floats, origins: Iterable[int]) -> None:
        self._closed = closed_periods(sample)
        demand, origin_groups = demand_of(sample, self._closed), list[list[int]]()
        for origin in origins:
            if not origin_groups or origin >= origin_groups[-1][0] * AUTO.relearn_growth:
                origin_groups.append([])
            origin_groups[-1].append(origin)
        for origin_group in origin_groups:
            fitted, factors = fit_model(sample, demand, terms.horizon, origin_group)
            self._learned |= {o: (fitted, f) for o, f in zip(origin_group, factors, strict=True)}
        if sample.promotion is not None:
            coming = sample.promotion[:, sample.periods :] > 0
            if sample.event_names is not None:  # holidays need no effect
                names = sample.event_names[:, sample.periods :]
                coming[:, : names.shape[1]] &= names >= 0
            self._promoted = bool(coming.any())

    def summary(self) -> str:
        fitted, _ = self._learned[max(self._learned)]
        parts = []
        for effect, name in _NAMES.items():
            scopes = dict.fromkeys(step.scope for step in fitted.steps if step.effect == effect)
            if scopes:
                parts.append(f"{name} (by {', '.join(scopes)})")
        if corrected := fitted.trees.corrected():
            parts.append(f"boosted trees for the {' and the '.join(corrected)}")
        if not parts:
            return (
                "The forecast uses each item's own averages alone: the history shows no season, "
                "weekday or other pattern that is reliable enough to use."
            )
        return f"Besides each item's own averages, the forecast uses {'; '.join(parts)}."

    def warnings(self) -> Iterator[str]:
        fitted, factor = self._learned[max(self._learned)]
        if np.isclose(factor, AUTO.factors[-1]):
            yield (
                "The calibration stopped at its bound: recent demand often exceeded the forecast, "
                "even with the largest variance allowed. Expect less service than is published."
            )
        if self._promoted and not any(step.effect == "event" for step in fitted.steps):
            yield (
                "Promotions are coming, but the history shows no effect of earlier ones, so the "
                "forecast ignores them. Give them an uplift in --events."
            )

    def forecaster(self, history: History) -> Forecaster:
        demand, kept = demand_of(history, self._closed), dict[FittedModel, Baseline]()

        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            fitted, factor = self._learned[origin]
            within = np.minimum(terms.horizon, MOST_COMING)
            width = max(within.max(initial=1), history.ahead)
            if fitted not in kept or kept[fitted].index.shape[1] < origin + width:
                kept.clear()
                periods = history.periods + width
                kept[fitted] = Baseline(history, demand, fitted.steps, fitted.known, periods)
            baseline, trees = kept[fitted], fitted.trees
            cases = baseline.cases(
                baseline.state(origin, items, with_features=bool(trees.corrected())),
                fitted.prior,
                items,
                np.full(len(items), origin),
                terms.horizon,
                np.arange(within.max(initial=1)) < within[:, np.newaxis],
            )
            correction, mean, variance = fitted.predict(cases)
            factors = factor**cases.regularity
            laws = Laws.from_moments(mean / within, factors * variance / within, poisson_band=0.01)
            details = {"variance_factor": factors, "correction": correction}
            if not baseline.effects:
                return Forecast(laws, details)
            coming = items, slice(origin, origin + width)
            means = (cases.level * correction)[:, np.newaxis] * baseline.index[coming]
            effects = {name: values[coming] for name, values in baseline.effects.items()}
            return Forecast(laws, details, means, effects)

        return forecast
