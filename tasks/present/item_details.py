"""A few items with their histories, distributions and forecasts, for `explain` and the report."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from onhand.forecast.interval import likely_band
from onhand.laws.catalogue import Laws
from onhand.optimise.curves import levels_around
from onhand.policies.policy import Outcomes
from schemas.settings import Settings
from tasks.forecast.laws import stored_laws
from tasks.runtime.terms import parameters_of, terms_of
from warehouse.database import Database
from warehouse.runs import last_plan

BAND = "8 times in 10"
_MOST_PERIODS = 26
_LEAST_EFFECT = 0.03
_CAUSES = {
    "season": "the season",
    "weekday": "the day of the week",
    "event": "promotions and closures",
    "user": "your own forecast",
}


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
        self.forecasts = read_forecasts(database, wanted)
        self.effects = describe_effects(self.forecasts, pl.Series(self.terms.horizon))

    def levels_around(self, below: int, above: int) -> NDArray[np.int64]:
        level, safety = (self.rows[n].fill_null(0).to_numpy() for n in ("level", "safety_stock"))
        return levels_around(self.laws, self.terms.horizon, level, safety, below, above)

    def at_levels(self, levels: NDArray[np.int64]) -> Outcomes:
        return self.terms.policy.at_levels(self.laws, self.terms, parameters_of(self.rows), levels)

    def history(self, most_periods: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Two arrays of items × latest periods: the units, and whether the fit left them out."""
        first = max(self.periods.height - most_periods, 0)
        demand = self._demand.filter(pl.col("period_no") >= first)
        cells = demand["place"].to_numpy(), demand["period_no"].to_numpy() - first
        units = np.zeros((self.rows.height, self.periods.height - first), np.int64)
        left_out = np.zeros(units.shape, np.bool_)
        units[cells], left_out[cells] = demand["quantity"].to_numpy(), ~demand["in_fit"].to_numpy()
        return units, left_out

    def _observed(self) -> NDArray[np.float64]:
        """Each item's observed quantities, unordered because `demand` stores no zeros."""
        counts = self.rows["periods"].to_numpy()
        values = np.where(np.arange(counts.max()) < counts[:, np.newaxis], 0.0, np.nan)
        sales = self._demand.filter("in_fit")
        column = sales.select(pl.int_range(pl.len()).over("place")).to_series()
        values[sales["place"].to_numpy(), column.to_numpy()] = sales["quantity"].to_numpy()
        return values


def read_forecasts(database: Database, wanted: pl.DataFrame) -> pl.DataFrame:
    """The wanted items' `forecast` rows, with the `low` and `high` ends of an 80% interval."""
    rows = database.frame("item_forecasts", wanted=wanted, most=_MOST_PERIODS)
    laws = Laws.from_moments(rows["mean"].to_numpy(), rows["variance"].to_numpy(), poisson_band=0)
    low, high = likely_band(laws, 0.8)
    return rows.with_columns(low=low, high=high)


def describe_effects(forecasts: pl.DataFrame, horizons: pl.Series) -> list[str]:
    """A sentence for each item on what raises or lowers its forecast, or empty text.

    It covers the item's horizon, which is the review period plus the lead time.
    """
    covered = forecasts.filter(pl.col("periods_ahead") <= pl.lit(horizons).gather(pl.col("place")))
    effects = covered.group_by("place").agg(pl.col(*_CAUSES).mean())
    sentences = [""] * len(horizons)
    for row in effects.to_dicts():
        if parts := [f"{_CAUSES[name]} ({change})" for name, change in large_effects(row).items()]:
            sentences[row["place"]] = (
                "Over the review period and lead time, the forecast is changed by "
                f"{', '.join(parts)}."
            )
    return sentences


def large_effects(factors: dict[str, float | None]) -> dict[str, str]:
    """The effects that are large enough to mention, as percentages."""
    given = {name: factor for name in _CAUSES if (factor := factors[name]) is not None}
    return {
        name: f"{factor - 1:+.0%}"
        for name, factor in given.items()
        if abs(factor - 1) >= _LEAST_EFFECT
    }
