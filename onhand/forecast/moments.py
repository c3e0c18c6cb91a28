"""The law with each item's sample mean and variance."""

import numpy as np

from onhand._arrays import moments
from onhand._compiler import Ints
from onhand.forecast.model import DemandModel, Forecast, Forecaster, History
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms


class Moments(DemandModel):
    def forecaster(self, history: History) -> Forecaster:
        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            earlier = history.units[items, :origin]
            _, _, mean, variance = moments(earlier, ~np.isnan(earlier))
            return Forecast(Laws.from_moments(mean, variance))

        return forecast
