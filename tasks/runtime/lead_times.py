"""Lead-time distributions as stored text: `2:0.75 3:0.25` pairs periods with probabilities."""

import numpy as np
import polars as pl

from onhand.laws.catalogue import Laws


def as_text(laws: Laws) -> pl.Series:
    offsets, periods, chances = laws._arrays[-3:]
    points = pl.DataFrame(
        {"law": np.repeat(np.arange(len(laws)), np.diff(offsets)), "at": periods, "chance": chances}
    )
    point = pl.format("{}:{}", pl.col("at").cast(pl.Int64), pl.col("chance").round(4))
    return points.group_by("law", maintain_order=True).agg(text=point.str.join(" "))["text"]


def lead_times_of(items: pl.DataFrame) -> Laws | None:
    """From rows of `items`, or None if no lead time among them varies."""
    if "lead_time_law" not in items.columns or not items["lead_time_law"].count():
        return None
    texts = items.select(pl.col("lead_time_law").fill_null(pl.format("{}:1", "lead_time")))[:, 0]
    distinct = texts.unique().sort()
    numbers = distinct.str.replace_all(":", " ").str.split(" ").cast(pl.List(pl.Float64))
    counts = numbers.list.len().to_numpy() // 2
    points = np.zeros((len(counts), counts.max(), 2))
    points[np.arange(counts.max()) < counts[:, np.newaxis]] = (
        numbers.explode().to_numpy().reshape(-1, 2)
    )
    laws = Laws.from_samples(points[:, :, 0], points[:, :, 1])
    return laws.take(texts.rank("dense").to_numpy() - 1)
