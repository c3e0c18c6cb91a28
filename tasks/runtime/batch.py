"""A slice of the catalogue that a task can work on without the warehouse."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from onhand.forecast.model import Calendar
from schemas.tables.catalogue import ITEMS, PERIODS
from schemas.tables.declaration import Table
from schemas.tables.history import PERIOD_DEMAND
from tasks.runtime.demand_signals import DemandSignals, read_signals
from warehouse.store import ItemNumbers, Store


class Batch:
    """Some items, in catalogue order. Not a dataclass, because Prefect inspects their fields."""

    def __init__(
        self,
        items: pl.DataFrame,
        demand: pl.DataFrame | None,
        periods: int,
        calendar: Calendar | None = None,
        signals: DemandSignals | None = None,
    ) -> None:
        self.items = items
        self.calendar = calendar
        self.signals = signals or DemandSignals()
        self._demand = demand
        self.periods = periods

    def with_items(self, items: pl.DataFrame) -> "Batch":
        """Some of its rows, without their history."""
        return Batch(items, None, self.periods, self.calendar, self.signals)

    def history(self) -> NDArray[np.float64]:
        """Items × whole periods, NaN where a period was not observed."""
        if self._demand is None:
            raise ValueError("this batch was read without its history")
        history = np.zeros((self.items.height, self.periods))
        launch = self.items["launch_period_no"].fill_null(0).to_numpy()
        history[np.arange(self.periods) < launch[:, np.newaxis]] = np.nan
        demand = self._demand.filter(pl.col("period_no").is_between(0, self.periods - 1))
        history[self._rows_of(demand), demand["period_no"].to_numpy()] = np.where(
            demand["in_fit"].to_numpy(), demand["quantity"].to_numpy(), np.nan
        )
        return history

    def lower_bounds(self) -> NDArray[np.float64] | None:
        """Items × whole periods: the sales of each period that ran out of stock, else NaN."""
        sold_out = (pl.col("in_stock_share") == 0) & (pl.col("net") > 0)
        bounds = self._cells(sold_out & (pl.col("period_no") < self.periods), "net", np.nan)
        if bounds is not None:
            launch = self.items["launch_period_no"].fill_null(0).to_numpy()
            bounds[np.arange(self.periods) < launch[:, np.newaxis]] = np.nan
        return bounds

    def promotions(self) -> NDArray[np.float64] | None:
        """Items × periods, with any part period at the end: the share on promotion."""
        return self._cells(pl.col("promotion_share") > 0, "promotion_share", 0.0)

    def _cells(self, wanted: pl.Expr, column: str, rest: float) -> NDArray[np.float64] | None:
        assert self._demand is not None
        rows = self._demand.select(
            "item_no", "period_no", "in_stock_share", "promotion_share", "net"
        )
        rows = rows.filter(wanted, pl.col("period_no") >= 0)
        if rows.is_empty():
            return None
        period = rows["period_no"].to_numpy()
        cells = np.full((self.items.height, max(self.periods, period.max() + 1)), rest)
        cells[self._rows_of(rows), period] = rows[column].to_numpy()
        return cells

    def _rows_of(self, demand: pl.DataFrame) -> NDArray[np.intp]:
        """The item's row for each demand row. Consecutive rows of one item share one look-up."""
        stretches = demand["item_no"].rle().struct.unnest()
        rows = np.searchsorted(self.items["item_no"].to_numpy(), stretches["value"].to_numpy())
        return np.repeat(rows, stretches["len"].to_numpy())

    def keyed(self, columns: dict[str, object]) -> pl.DataFrame:
        """One row per item: its key, then arrays or single values. NaN becomes null."""
        added = {name: _column(values) for name, values in columns.items()}
        return self.items.select("sku", "location", "item_no", **added).fill_nan(None)


def _column(values: object) -> pl.Series | pl.Expr:
    if not isinstance(values, np.ndarray):
        return pl.lit(values)
    # Polars converts text five times as fast from a list as from a NumPy array.
    return (
        pl.Series(values.tolist(), dtype=pl.String)
        if values.dtype.kind == "U"
        else pl.Series(values)
    )


def whole_periods(store: Store) -> int:
    return int(store.read(PERIODS)["in_fit"].sum())


def read_calendar(store: Store) -> Calendar | None:
    """None for a history of one period, whose length the table doesn't show."""
    periods = store.read(PERIODS).sort("period_no")
    if periods.height < 2:
        return None
    days = (periods["period_start"][1] - periods["period_start"][0]).days
    first_day = periods.filter(period_no=0)["period_start"].item()
    return Calendar(first_day, "day" if days == 1 else "week" if days == 7 else "month")


def read_batch(store: Store, items: ItemNumbers, *joined: Table, history: bool = False) -> Batch:
    """The rows of `items`, with the columns of any other tables that have one row per item.

    Where two tables have a column of the same name, the later wins. An empirical distribution
    is stored as the item's history, so the history is also read if any item has one.
    """
    rows = store.read(ITEMS, items)
    for table in joined:
        rows = rows.with_columns(store.read(table, items))
    if history:
        return batch_with_history(store, rows, store.read(PERIOD_DEMAND, items))
    empirical = "distribution" in rows.columns and "empirical" in rows["distribution"]
    demand = store.read(PERIOD_DEMAND, items) if empirical else None
    return Batch(rows, demand, whole_periods(store))


def batch_with_history(store: Store, items: pl.DataFrame, demand: pl.DataFrame) -> Batch:
    """A batch with everything that a demand model needs to know about these items."""
    signals = read_signals(store, items)
    return Batch(items, demand, whole_periods(store), read_calendar(store), signals)
