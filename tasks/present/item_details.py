"""A few items, read back from the published tables with their histories and laws."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from onhand.optimise.curves import levels_around
from onhand.policies.policy import Outcomes
from schemas.settings import Settings
from tasks.forecast.laws import stored_laws
from tasks.present.outlook import read_outlook, what_moved
from tasks.runtime.terms import parameters_of, terms_of
from warehouse.database import Database
from warehouse.runs import last_plan


class ItemDetails:
    def __init__(self, database: Database, keys: pl.DataFrame) -> None:
        wanted = keys.select("sku", "location").with_row_index("place")
        self.rows = database.frame("item_details", wanted=wanted)
        self.periods = database.run_text("SELECT period_start, in_fit FROM periods ORDER BY 1")
        self._demand = database.frame("item_histories", wanted=wanted)
        self.laws = stored_laws(self.rows, self._observed)
        plan = last_plan(database)
        assert plan is not None
        self.settings = Settings(**plan["settings"])
        given = self.rows.with_columns(order_quantity="given_order_quantity")
        self.terms = terms_of(given, self.settings)
        self.outlook = read_outlook(database, wanted)
        self.moved = what_moved(self.outlook, pl.Series(self.terms.horizon))

    def levels_around(self, below: int, above: int) -> NDArray[np.int64]:
        level, safety = (self.rows[n].fill_null(0).to_numpy() for n in ("level", "safety_stock"))
        return levels_around(self.laws, self.terms.horizon, level, safety, below, above)

    def at_levels(self, levels: NDArray[np.int64]) -> Outcomes:
        return self.terms.policy.at_levels(self.laws, self.terms, parameters_of(self.rows), levels)

    def history(self, most_periods: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Items × the latest periods: the units, and whether the fit left them out."""
        first = max(self.periods.height - most_periods, 0)
        demand = self._demand.filter(pl.col("period_no") >= first)
        cells = demand["place"].to_numpy(), demand["period_no"].to_numpy() - first
        units = np.zeros((self.rows.height, self.periods.height - first), np.int64)
        left_out = np.zeros(units.shape, np.bool_)
        units[cells], left_out[cells] = demand["quantity"].to_numpy(), ~demand["in_fit"].to_numpy()
        return units, left_out

    def _observed(self) -> NDArray[np.float64]:
        """Each item's observed quantities, out of order: `demand` doesn't say where zeros were."""
        counts = self.rows["periods"].to_numpy()
        values = np.where(np.arange(counts.max()) < counts[:, np.newaxis], 0.0, np.nan)
        sales = self._demand.filter("in_fit")
        column = sales.select(pl.int_range(pl.len()).over("place")).to_series()
        values[sales["place"].to_numpy(), column.to_numpy()] = sales["quantity"].to_numpy()
        return values
