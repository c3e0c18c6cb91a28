"""Comparing stock at equal service."""

import numpy as np
import polars as pl


def stock_for(service: float, services: pl.Series, stocks: pl.Series) -> float | None:
    """The stock at which a curve delivers this service; None if it never comes to that."""
    curve = pl.DataFrame({"service": services, "stock": stocks}).drop_nulls().sort("stock")
    reached = curve["service"].cum_max().to_numpy()
    if curve.is_empty() or not reached[0] <= service <= reached[-1]:
        return None
    return float(np.interp(service, reached, curve["stock"].to_numpy()))
