"""The two demand models that describe each item's history as it is, and learn nothing else."""

import numpy as np

from onhand._compiler import Ints
from onhand.forecast.model import DemandModel, Forecast, Forecaster, History
from onhand.forecast.running import RunningFrequencies, RunningMoments
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms


class Moments(DemandModel):
    """The distribution with each item's sample mean and variance."""

    def forecaster(self, history: History) -> Forecaster:
        moments = RunningMoments(history.units)

        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            return Forecast(Laws.from_moments(*moments.before(origin, items)))

        return forecast


class Empirical(DemandModel):
    """The distribution with each item's observed frequencies."""

    def forecaster(self, history: History) -> Forecaster:
        frequencies = RunningFrequencies(history.units)

        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            laws, is_observed = frequencies.before(origin, items)
            return Forecast(laws, {"fit_distance": np.where(is_observed, 0.0, np.nan)})

        return forecast
