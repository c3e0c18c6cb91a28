"""A slice of the catalogue that a task can work on without the warehouse."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schemas.tables.catalogue import ITEMS, PERIODS
from schemas.tables.declaration import Table
from schemas.tables.history import PERIOD_DEMAND
from warehouse.store import Store


class Batch:
    """Some items, in catalogue order. Not a dataclass, which Prefect would walk through."""

    def __init__(self, items: pl.DataFrame, demand: pl.DataFrame | None, periods: int) -> None:
        self.items = items
        self._demand = demand
        self._periods = periods

    def history(self) -> NDArray[np.float64]:
        """Items × whole periods, NaN where a period was not observed."""
        if self._demand is None:
            raise ValueError("this batch was read without its history")
        history = np.zeros((self.items.height, self._periods))
        launch = self.items["launch_period_no"].fill_null(0).to_numpy()
        history[np.arange(self._periods) < launch[:, np.newaxis]] = np.nan
        demand = self._demand.filter(pl.col("period_no").is_between(0, self._periods - 1))
        row = np.searchsorted(self.items["item_no"].to_numpy(), demand["item_no"].to_numpy())
        history[row, demand["period_no"].to_numpy()] = np.where(
            demand["in_fit"].to_numpy(), demand["quantity"].to_numpy(), np.nan
        )
        return history

    def keyed(self, columns: dict[str, object]) -> pl.DataFrame:
        """One row per item: its key, then arrays or single values. NaN becomes null."""
        added = {
            name: pl.Series(values) if isinstance(values, np.ndarray) else pl.lit(values)
            for name, values in columns.items()
        }
        return self.items.select("sku", "location", "item_no", **added).fill_nan(None)


def whole_periods(store: Store) -> int:
    return int(store.read(PERIODS)["in_fit"].sum())


def read_batch(store: Store, items: range, *joined: Table, history: bool = False) -> Batch:
    """The rows of `items`, with the columns of any other tables that have one row per item.

    Where two tables have a column of the same name, the later wins. An empirical law is
    stored as its history, so that comes too if the rows name one.
    """
    rows = store.read(ITEMS, items)
    for table in joined:
        rows = rows.with_columns(store.read(table, items))
    history |= "distribution" in rows.columns and "empirical" in rows["distribution"]
    demand = store.read(PERIOD_DEMAND, items) if history else None
    return Batch(rows, demand, whole_periods(store))
