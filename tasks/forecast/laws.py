"""Demand distributions to and from the columns of `demand_profile`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

import onhand


def law_columns(laws: onhand.Laws) -> dict[str, Any]:
    return {
        "distribution": laws.names(),
        "distribution_mean": laws.mean,
        "distribution_variance": laws.variance,
        **laws.parameters(),
    }


def stored_laws(profile: pl.DataFrame, history: Callable[[], NDArray[np.float64]]) -> onhand.Laws:
    """The distributions with which to plan rows of `demand_profile`. Inactive items get no demand.

    `history` gives the same items' observed periods, in any order. Only empirical distributions
    need it.
    """
    laws = fitted_laws(profile, history)
    if "active" not in profile.columns or profile["active"].all():
        return laws
    both = onhand.Laws.concatenate([laws, onhand.Laws.from_moments(0.0, 0.0)])
    return both.take(np.where(profile["active"].to_numpy(), np.arange(len(laws)), len(laws)))


def fitted_laws(profile: pl.DataFrame, history: Callable[[], NDArray[np.float64]]) -> onhand.Laws:
    mean, variance = profile["distribution_mean"], profile["distribution_variance"]
    laws = onhand.Laws.from_moments(mean.to_numpy(), variance.to_numpy(), poisson_band=0.0)
    empirical = (profile["distribution"] == "empirical").to_numpy()
    if not empirical.any():
        return laws
    both = onhand.Laws.concatenate([laws, onhand.fit_many(history(), "empirical")])
    return both.take(np.arange(len(laws)) + empirical * len(laws))


def means_ahead(profile: pl.DataFrame) -> NDArray[np.float64]:
    """Mean demand as items × coming periods. The last column stands for all later periods.

    Those get the average of all the periods that were forecast. The stored distribution's mean
    covers only the horizon, so a short event could distort it.
    """
    lists = profile["coming_means"]
    counts = lists.list.len().fill_null(0).to_numpy()
    later = lists.list.mean().fill_null(profile["distribution_mean"]).fill_null(0).to_numpy()
    means = np.repeat(later[:, np.newaxis], counts.max() + 1, axis=1)
    means[np.arange(counts.max() + 1) < counts[:, np.newaxis]] = lists.explode().drop_nulls()
    return means
