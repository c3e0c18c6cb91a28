"""The default demand model: each item's own averages, and what the whole catalogue teaches.

effects   promotions, weekdays and seasons, pooled over items
baseline  the item's averages, with those taken out
trees     one boosted model for the catalogue, which corrects the mean and the variance
tails     one factor on the variance, so that the upper tail is what has been happening
"""

from collections.abc import Iterable, Iterator

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.forecast.auto.baseline import Baseline, demand_of, idle_periods
from onhand.forecast.auto.fitted_model import Lesson, learn_lesson
from onhand.forecast.auto.tuning import AUTO
from onhand.forecast.model import MOST_COMING, DemandModel, Forecast, Forecaster, History
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms

_NAMES = {"event": "promotions", "weekday": "weekdays", "season": "seasons"}


class Auto(DemandModel):
    learns = learns_events = depends_on_terms = True
    explanation = "This model weighs recent periods more, and allows for its own error."

    def __init__(self) -> None:
        self._learned: dict[int, tuple[Lesson, float]] = {}  # by origin, with the variance factor
        self._idle = np.zeros(0, np.bool_)
        self._promoted = False

    def learn(self, sample: History, terms: Terms, targets: Floats, origins: Iterable[int]) -> None:
        self._idle = idle_periods(sample)
        demand, spells = demand_of(sample, self._idle), list[list[int]]()
        for origin in origins:
            if not spells or origin >= spells[-1][0] * AUTO.relearn_growth:
                spells.append([])
            spells[-1].append(origin)
        for spell in spells:
            lesson, factors = learn_lesson(sample, demand, terms.horizon, spell)
            self._learned |= {o: (lesson, f) for o, f in zip(spell, factors, strict=True)}
        if sample.promotion is not None:
            self._promoted = bool(sample.promotion[:, sample.periods :].any())

    def summary(self) -> str:
        lesson, _ = self._learned[max(self._learned)]
        parts = []
        for effect, name in _NAMES.items():
            if scopes := [step.scope for step in lesson.steps if step.effect == effect]:
                parts.append(f"{name} (by {', '.join(scopes)})")
        if corrected := lesson.trees.corrected():
            parts.append(f"boosted trees for the {' and the '.join(corrected)}")
        if not parts:
            return (
                "The forecast uses each item's own averages alone: the history shows no season, "
                "weekday or other pattern that is sure enough to use."
            )
        return f"Beside each item's own averages, the forecast uses {'; '.join(parts)}."

    def warnings(self) -> Iterator[str]:
        lesson, factor = self._learned[max(self._learned)]
        if np.isclose(factor, AUTO.factors[-1]):
            yield (
                "The calibration stopped at its bound: recent demand often exceeded even the "
                "widest laws that it allows. Expect less service than is published."
            )
        if self._promoted and not any(step.effect == "event" for step in lesson.steps):
            yield (
                "Promotions are coming, but the history shows no effect of earlier ones, so the "
                "forecast ignores them. Give them an uplift in --events."
            )

    def forecaster(self, history: History) -> Forecaster:
        demand, kept = demand_of(history, self._idle), dict[Lesson, Baseline]()

        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            lesson, factor = self._learned[origin]
            within = np.minimum(terms.horizon, MOST_COMING)
            width = max(within.max(initial=1), history.ahead)
            if lesson not in kept or kept[lesson].index.shape[1] < origin + width:
                kept.clear()
                periods = history.periods + width
                kept[lesson] = Baseline(history, demand, lesson.steps, lesson.known, periods)
            baseline, trees = kept[lesson], lesson.trees
            cases = baseline.cases(
                baseline.state(origin, items, featured=bool(trees.corrected())),
                lesson.prior,
                items,
                np.full(len(items), origin),
                terms.horizon,
                np.arange(within.max(initial=1)) < within[:, np.newaxis],
            )
            correction, mean, variance = trees.apply(cases)
            laws = Laws.from_moments(mean / within, factor * variance / within, poisson_band=0.01)
            details = {"variance_factor": np.full(len(items), factor), "correction": correction}
            if not baseline.effects:
                return Forecast(laws, details)
            coming = items, slice(origin, origin + width)
            means = (cases.level * correction)[:, np.newaxis] * baseline.index[coming]
            effects = {name: values[coming] for name, values in baseline.effects.items()}
            return Forecast(laws, details, means, effects)

        return forecast
