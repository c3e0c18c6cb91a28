"""The two demand models that describe each item's history as it is, and learn nothing else."""

import numpy as np

from onhand._arrays import moments
from onhand._compiler import Ints
from onhand.forecast.model import DemandModel, Forecast, Forecaster, History
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms


class Moments(DemandModel):
    """The distribution with each item's sample mean and variance."""

    def forecaster(self, history: History) -> Forecaster:
        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            earlier = history.units[items, :origin]
            _, _, mean, variance = moments(earlier, ~np.isnan(earlier))
            return Forecast(Laws.from_moments(mean, variance))

        return forecast


class Empirical(DemandModel):
    """The distribution with each item's observed frequencies."""

    def forecaster(self, history: History) -> Forecaster:
        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            earlier = history.units[items, :origin]
            no_gap = np.where(np.isnan(earlier).all(axis=1), np.nan, 0.0)
            return Forecast(Laws.from_samples(earlier), {"fit_distance": no_gap})

        return forecast
