"""Settings for one target over the whole catalogue."""

from typing import Literal, Self

from pydantic import model_validator

from schemas.settings.fields import SettingsGroup, Target, setting

BACKTEST_TARGETS = (0.7, 0.8, 0.9, 0.95, 0.99)
GOALS = ("catalogue_fill_rate", "catalogue_csl", "stock_budget")


class OptimiseSettings(SettingsGroup):
    """One target for the whole catalogue"""

    catalogue_fill_rate: Target | None = setting(
        None, "reach this fill rate over all items together, with the least stock value", "SHARE"
    )
    catalogue_csl: Target | None = setting(
        None,
        "reach this cycle service level (CSL) over all items together, with the least stock value",
        "SHARE",
    )
    stock_budget: float | None = setting(
        None, "reach the best fill rate with this average value of stock on hand", "MONEY", ge=0
    )
    weighting: Literal["volume", "value"] = setting(
        "volume", "whether the catalogue's fill rate counts units or their cost"
    )
    min_fill_rate: Target | None = setting(
        None,
        "with a catalogue target or budget, the lowest fill rate that any item may be given",
        "SHARE",
    )
    min_csl: Target | None = setting(
        None,
        "with a catalogue target or budget, the lowest CSL that any item may be given",
        "SHARE",
    )

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        given = [f"--{name.replace('_', '-')}" for name in GOALS if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(f"Give {given[0]} or {given[1]}, not both")
        return self

    def without_goal(self) -> Self:
        """For the commands that give each item its own target, whatever goal they inherit."""
        return self.model_copy(update=dict.fromkeys(GOALS))

    @property
    def goal_counts(self) -> str:
        """What the goal's service is a share of: volume, value or cycles."""
        return self.weighting if self.catalogue_csl is None else "cycles"
