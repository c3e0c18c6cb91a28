"""Some items' forecasts with their bands, and what moved them, for `explain` and the report."""

import polars as pl

from onhand.forecast.interval import likely_band
from onhand.laws.catalogue import Laws
from warehouse.database import Database

BAND = "8 times in 10"
_MOST_PERIODS = 26
_LEAST_EFFECT = 0.03
_CAUSES = {
    "season": "the season",
    "weekday": "the day of the week",
    "event": "promotions and closures",
    "user": "your own forecast",
}


def read_outlook(database: Database, wanted: pl.DataFrame) -> pl.DataFrame:
    """Rows of `forecast` by `place` in `wanted`, with the `low` and `high` ends of the band."""
    rows = database.frame("item_forecasts", wanted=wanted, most=_MOST_PERIODS)
    laws = Laws.from_moments(rows["mean"].to_numpy(), rows["variance"].to_numpy(), poisson_band=0)
    low, high = likely_band(laws, 0.8)
    return rows.with_columns(low=low, high=high)


def what_moved(outlook: pl.DataFrame, horizons: pl.Series) -> list[str]:
    """For each place, a sentence on the periods that its level must cover; empty if nothing did."""
    covered = outlook.filter(pl.col("periods_ahead") <= pl.lit(horizons).gather(pl.col("place")))
    effects = covered.group_by("place").agg(pl.col(*_CAUSES).mean())
    sentences = [""] * len(horizons)
    for row in effects.to_dicts():
        if parts := [f"{_CAUSES[name]} ({change})" for name, change in changes(row).items()]:
            sentences[row["place"]] = (
                f"Over the review period and lead time, it is moved by {', '.join(parts)}."
            )
    return sentences


def changes(factors: dict[str, float | None]) -> dict[str, str]:
    """The effects that are large enough to mention, as percentages."""
    given = {name: factor for name in _CAUSES if (factor := factors[name]) is not None}
    return {
        name: f"{factor - 1:+.0%}"
        for name, factor in given.items()
        if abs(factor - 1) >= _LEAST_EFFECT
    }
