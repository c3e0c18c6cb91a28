"""The forecast of a centre's whole echelon, as columns of `demand_profile` and of `forecast`."""

import numpy as np
import polars as pl

from onhand.forecast.events import informed_forecaster
from onhand.forecast.model import DemandModel, History
from onhand.laws.catalogue import Laws
from onhand.network.demand import measured_dispersion, summed_history
from onhand.policies.terms import Terms
from tasks.forecast.laws import means_ahead
from tasks.runtime.network import network_of


def with_echelons(
    items: pl.DataFrame,
    profile: pl.DataFrame,
    rows: pl.DataFrame,
    history: History,
    model: DemandModel,
    terms: Terms,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The items' `profile` and the `rows` of their forecast, with those columns for each centre."""
    network = network_of(items)
    if network is None:
        return profile, rows
    active, centres = items["active"].to_numpy(), np.flatnonzero(network.is_centre)
    means = means_ahead(profile) * active[:, np.newaxis]
    forecast = informed_forecaster(model, summed_history(history, network, active))

    def summed_laws(own: Terms) -> Laws:
        return forecast(history.periods, np.arange(len(centres)), own).laws

    dispersion = measured_dispersion(network, terms, means, summed_laws)
    own = rows.with_row_index().filter(pl.col("item_no").is_in(items["item_no"][centres].implode()))
    item = np.searchsorted(items["item_no"].to_numpy(), own["item_no"].to_numpy())
    ahead = np.minimum(own["periods_ahead"].to_numpy(), means.shape[1]) - 1
    echelon_mean = np.full(rows.height, np.nan)
    echelon_mean[own["index"].to_numpy()] = network.totals(means)[item, ahead]
    return (
        profile.with_columns(echelon_dispersion=dispersion),
        rows.with_columns(echelon_mean=echelon_mean),
    )
