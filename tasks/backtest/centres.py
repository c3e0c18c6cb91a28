"""What a backtest adds for distribution centres: their items, and the rival that plans apart."""

from dataclasses import replace

import numpy as np
import polars as pl

from onhand._compiler import Bools, Floats
from onhand.backtest.replay import Replay
from onhand.network.structure import Network
from tasks.runtime.network import network_of


def as_replayed(network: Network | None, units: Floats, active: Bools) -> tuple[Floats, Bools]:
    """The history by which each item is classed, and whether the plan keeps it supplied.

    A centre is classed by its echelon's demand. A store is supplied only if its centre is active.
    """
    if network is None:
        return units, active
    totals = network.totals(np.nan_to_num(units) * active[:, np.newaxis])
    return np.where(network.is_centre[:, np.newaxis], totals, units), active & active[network.buyer]


def with_network(replay: Replay, items: pl.DataFrame, periods_kept: int) -> Replay:
    """The replay of these items, in which the stores are forecast as far ahead as a run's are."""
    network = network_of(items)
    if network is None:
        return replay
    ahead = max(periods_kept, int(network.horizon(replay.terms).max()))
    return replace(replay, network=network, history=replace(replay.history, ahead=ahead))
