"""Settings for one target over the whole catalogue."""

from typing import Literal, Self

from pydantic import model_validator

from schemas.settings.fields import SettingsGroup, Target, setting

BACKTEST_TARGETS = (0.7, 0.8, 0.9, 0.95, 0.99)
GOALS = ("catalogue_fill_rate", "stock_budget")


class OptimiseSettings(SettingsGroup):
    """One target for the whole catalogue"""

    catalogue_fill_rate: Target | None = setting(
        None, "reach this fill rate over all items together, with the least stock value", "SHARE"
    )
    stock_budget: float | None = setting(
        None, "or reach the best fill rate with this mean value of stock on hand", "MONEY", ge=0
    )
    weighting: Literal["volume", "value"] = setting(
        "volume", "whether that fill rate counts units, or their cost"
    )
    min_fill_rate: Target | None = setting(
        None, "under either, the least fill rate that any item may be given", "SHARE"
    )
    min_csl: Target | None = setting(
        None, "under either, the least CSL that any item may be given", "SHARE"
    )

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        if self.catalogue_fill_rate is not None and self.stock_budget is not None:
            raise ValueError("Give --catalogue-fill-rate or --stock-budget, not both")
        return self
