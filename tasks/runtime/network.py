"""Who supplies whom, from the warehouse's rows."""

import numpy as np
import polars as pl

from onhand.network.structure import Network
from warehouse.database import Database


def has_centres(database: Database) -> bool:
    return database.has_rows("items WHERE is_centre")


def network_of(items: pl.DataFrame) -> Network | None:
    """From rows of `items`, with any columns of `demand_profile`. None if there is no centre."""
    if not items["is_centre"].any():
        return None
    buyers = items.select("sku", pl.coalesce("supplied_from", "location").alias("location"))
    centres = items.select("sku", "location", "is_centre").with_row_index().filter("is_centre")
    rows = buyers.join(centres, ["sku", "location"], "left", maintain_order="left")["index"]
    centre = rows.cast(pl.Int64).fill_null(-1).to_numpy()
    if "echelon_dispersion" not in items.columns:
        return Network.of(centre)
    return Network(centre, items["echelon_dispersion"].cast(pl.Float64).to_numpy())


def kept_together(items: pl.DataFrame, groups: np.ndarray) -> np.ndarray:
    """A number for each item, from that of its own group, in which a store follows its centre."""
    network = network_of(items)
    return groups if network is None else groups[network.buyer]
