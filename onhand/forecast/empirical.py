"""The law with each item's observed frequencies."""

import numpy as np

from onhand._compiler import Ints
from onhand.forecast.model import DemandModel, Forecast, Forecaster, History
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms


class Empirical(DemandModel):
    def forecaster(self, history: History) -> Forecaster:
        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            earlier = history.units[items, :origin]
            no_gap = np.where(np.isnan(earlier).all(axis=1), np.nan, 0.0)
            return Forecast(Laws.from_samples(earlier), {"fit_distance": no_gap})

        return forecast
