"""Demand distributions to and from the columns of `demand_profile`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

import onhand
from onhand.laws.expected_demand import with_later_periods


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
    none = np.zeros(len(laws))
    return laws.with_moments(~profile["active"].to_numpy(), none, none)


def fitted_laws(profile: pl.DataFrame, history: Callable[[], NDArray[np.float64]]) -> onhand.Laws:
    mean, variance = profile["distribution_mean"], profile["distribution_variance"]
    laws = onhand.Laws.from_moments(mean.to_numpy(), variance.to_numpy(), poisson_band=0.0)
    empirical = (profile["distribution"] == "empirical").to_numpy()
    if not empirical.any():
        return laws
    return laws.replacing(empirical, onhand.fit_many(history()[empirical], "empirical"))


def means_ahead(profile: pl.DataFrame) -> NDArray[np.float64]:
    """Mean demand as items × coming periods. The last column stands for all later periods."""
    lists = profile["coming_means"]
    counts = lists.list.len().fill_null(0).to_numpy()
    means = np.full((len(lists), counts.max()), np.nan)
    means[np.arange(counts.max()) < counts[:, np.newaxis]] = lists.explode().drop_nulls()
    return with_later_periods(means, profile["distribution_mean"].fill_null(0).to_numpy())
