"""What an order run needs to know about centres, and says about their stores."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from onhand.buying.plans import Plans
from onhand.buying.proposal import Proposal
from tasks.runtime.network import network_of


def with_stand_ins(items: pl.DataFrame, day: date) -> pl.DataFrame:
    """Rows of `stock_positions`, with made-up stock for any member of an echelon that has none.

    Such a store is taken to be at its level, so that the centre buys neither more nor less for it.
    Such a centre is taken to be empty. Both are held, and marked as `is_stand_in`.
    """
    network, unknown = network_of(items), items["position"].is_null().to_numpy()
    if network is None:
        return items.with_columns(is_stand_in=False)
    stands_in = pl.col("is_stand_in")
    shelf = pl.when("is_centre").then(0).otherwise("order_up_to").fill_null(0)
    made_up = dict.fromkeys(("reserved", "backorders", "undated"), pl.lit(0))
    made_up |= dict.fromkeys(("dated", "due_dates"), pl.lit(None))
    made_up |= {"on_hand": shelf, "position": shelf, "hold_until": pl.lit(day + timedelta(1))}
    return items.with_columns(is_stand_in=unknown & network.whole_echelons(~unknown)).with_columns(
        pl.when(stands_in).then(value).otherwise(name).alias(name)
        for name, value in made_up.items()
    )


def with_shipments(
    needs: pl.DataFrame, plans: Plans, proposal: Proposal, positions: np.ndarray
) -> pl.DataFrame:
    """Rows of `item_needs`, in which what a store asks of its centre is no purchase.

    `positions` are those on which the items ordered.
    """
    network = plans.network
    if network is None:
        empty = ("shipped", "echelon_position", "echelon_mean", "unknown_stores")
        return needs.with_columns(**dict.fromkeys(empty, pl.lit(None, pl.Float64)))
    assert plans.echelon_outlook is not None
    stands_in = needs["is_stand_in"].to_numpy()

    def of_centres(values: np.ndarray) -> pl.Series:
        return pl.Series(np.where(network.is_centre, values, np.nan), nan_to_null=True)

    can_ship = network.is_store & ~stands_in[network.buyer]
    asks = pl.Series(network.is_store & (proposal.alone.ordered > 0))
    return needs.with_columns(
        shipped=pl.Series(np.where(can_ship, proposal.quantity, np.nan), nan_to_null=True),
        order_quantity=pl.when(asks).then(0).otherwise("order_quantity"),
        status=pl.when(asks).then(pl.lit("from_centre")).otherwise("status"),
        echelon_position=of_centres(positions),
        echelon_mean=of_centres(plans.echelon_outlook.planned_mean),
        unknown_stores=of_centres(network.over_stores(stands_in * 1.0)),
    ).filter(~pl.col("is_stand_in"))
