"""The law with each item's observed frequencies."""

import numpy as np

from onhand._kernels.jit import Floats, Ints
from onhand.laws import Laws
from onhand.models import DemandModel, Forecast, Forecaster
from onhand.terms import Terms


class Empirical(DemandModel):
    def forecaster(self, history: Floats) -> Forecaster:
        def forecast(origin: int, items: Ints, terms: Terms) -> Forecast:
            earlier = history[items, :origin]
            no_gap = np.where(np.isnan(earlier).all(axis=1), np.nan, 0.0)
            return Forecast(Laws.from_samples(earlier), {"fit_distance": no_gap})

        return forecast
