"""Demand laws to and from the columns of `demand_profile`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

import onhand
from tasks.runtime.batch import Batch


def law_columns(laws: onhand.Laws) -> dict[str, Any]:
    return {
        "distribution": laws.names(),
        "distribution_mean": laws.mean,
        "distribution_variance": laws.variance,
        **laws.parameters(),
    }


def stored_laws(profile: pl.DataFrame, history: Callable[[], NDArray[np.float64]]) -> onhand.Laws:
    """The laws that rows of `demand_profile` stand for.

    `history` gives the same items' observed periods, in any order. Only empirical laws need it.
    """
    if (profile["distribution"] == "empirical").any():
        return onhand.fit_many(history(), "empirical")
    mean, variance = profile["distribution_mean"], profile["distribution_variance"]
    return onhand.Laws.from_moments(mean.to_numpy(), variance.to_numpy(), poisson_band=0.0)


def coming_laws(batch: Batch, periods: int) -> list[onhand.Laws]:
    """Each item's stored law for each coming period. The batch is joined to `demand_profile`."""
    return [stored_laws(batch.items, batch.history)] * periods
