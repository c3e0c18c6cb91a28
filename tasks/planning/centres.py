"""The columns of `policy` for centres and the stores that they supply."""

import numpy as np
import polars as pl

from onhand._arrays import Columns
from onhand.laws.catalogue import Laws
from onhand.network.demand import echelon_demand
from onhand.network.levels import plan_echelons, pooled
from onhand.network.structure import Network
from onhand.policies.policy import calculation
from onhand.policies.terms import Terms
from tasks.forecast.laws import means_ahead

CENTRE_COLUMNS = ("pooled_service", "pooled_target", "level_estimate")


def with_echelons(
    columns: Columns, network: Network, items: pl.DataFrame, laws: Laws, terms: Terms
) -> Columns:
    """`columns` were planned for each item alone. Those of the echelons' members are replaced."""
    active = items["active"].to_numpy()
    means = means_ahead(items) * active[:, np.newaxis]
    found = plan_echelons(network, laws, terms, means)
    planned = {"order_up_to": found.order_up_to * active}
    mean = echelon_demand(network, laws, means, terms)[0].mean * active
    own = planned | {
        "csl": found.csl,
        "fill_rate": found.fill_rate,
        "expected_on_hand": found.on_hand,
        "safety_stock": terms.policy.safety_stock(planned, mean, terms),
        "expected_cost": terms.cost(found.on_hand, found.short, found.orders),
        "calculation": calculation(False),
        "status": np.select(
            [np.isnan(found.on_hand + found.order_up_to), network.is_centre],
            ["unsolved", "centre"],
            "ok",
        ),
    }
    service = found.fill_rate if terms.measure == "fill-rate" else found.csl
    asked = np.nan_to_num(columns["target"])
    totals = (pooled(network, laws, terms, service), pooled(network, laws, terms, asked))
    own = {name: np.where(network.is_member, values, columns[name]) for name, values in own.items()}
    return columns | own | dict(zip(CENTRE_COLUMNS, (*totals, found.estimate), strict=True))
