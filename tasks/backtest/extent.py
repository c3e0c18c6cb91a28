"""How much of the history, and of the catalogue, a backtest replays.

Every review of an item finds a level for each model and target, so a long history would take far
longer than a run does. Such a backtest covers the latest whole years, and if need be a sample of
the items.
"""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from onhand._compiler import Bools, Floats, Ints
from onhand._hashing import draws
from onhand.backtest.replay import replay_start
from onhand.registry import policy_named
from schemas.tables.catalogue import ITEMS
from schemas.units import DAYS_IN, Period
from tasks.backtest.rules import with_settings
from tasks.ordering.decision_day import YEAR_DAYS
from tasks.runtime.batch import whole_periods
from tasks.runtime.keys import item_keys
from tasks.runtime.parallel import tied_items
from tasks.runtime.step import Run

# All the items' reviews may add up to this many for each item, or to the second figure if that is
# more. The third is the most for any one item, since each review also has a fixed cost.
_MEAN_REVIEWS, _REVIEWS_ALWAYS_ALLOWED, _MOST_REVIEWS = 104, 150_000, 1_000
_FEWEST_HORIZONS = 4  # a shorter replay would be mostly warm-up
# The models learn from the items with the smallest keys. A sample that was drawn in the same order
# would hold only those items, and would flatter the models.
_SAMPLE_SEED = 1


@dataclass(frozen=True, eq=False)
class Extent:
    history: int  # its number of periods
    start: int  # the first period that is replayed
    sample: Ints | None = None  # the items' numbers, unless all are replayed
    sampled_from: int | None = None  # the number of active items, if there is a sample

    @classmethod
    def full(cls, history: int) -> "Extent":
        return cls(history, replay_start(history))

    @property
    def periods(self) -> int:
        return self.history - self.start

    @property
    def is_shortened(self) -> bool:
        return self.start > replay_start(self.history)

    def includes(self, items: pl.DataFrame) -> Bools:
        if self.sample is None:
            return np.ones(items.height, np.bool_)
        return np.isin(items["item_no"].to_numpy(), self.sample)


def choose_extent(run: Run, period: Period, *, full: bool = False) -> Extent:
    """The full replay, unless it would take more reviews than the limits allow."""
    whole = Extent.full(whole_periods(run.store))
    if full or whole.periods <= _MEAN_REVIEWS:
        return whole
    columns = "item_no, sku, location, active, own_review, own_lead_time, own_target"
    items = run.store.run_text(f"SELECT {columns} FROM {ITEMS.name} ORDER BY item_no")
    items, active = with_settings(items, run.settings, period), items["active"].to_numpy()
    if not active.any():
        return whole
    every = items["review"].to_numpy()
    if policy_named(run.settings.policy).continuous:
        every = np.ones_like(every)
    rate = active / every  # of reviews in a period
    allowed = max(_MEAN_REVIEWS * active.sum(), _REVIEWS_ALWAYS_ALLOWED)
    affordable = min(allowed / rate.sum(), _MOST_REVIEWS / rate.max())
    if whole.periods <= affordable:
        return whole

    # Whole years hold every season equally often.
    year = round(YEAR_DAYS / DAYS_IN[period])
    horizon = (every + items["lead_time"].to_numpy())[active].max()
    years = max(int(affordable // year), math.ceil(_FEWEST_HORIZONS * horizon / year))
    periods = min(years * year, whole.periods)
    chosen = _sample(item_keys(items), tied_items(run.store), rate * periods, allowed)
    if chosen[active].all():
        return Extent(whole.history, whole.history - periods)
    sample = items["item_no"].to_numpy()[chosen]
    return Extent(whole.history, whole.history - periods, sample, int(active.sum()))


def _sample(keys: Ints, tied: Ints | None, reviews: Floats, allowed: float) -> Bools:
    """Draw items until their reviews reach the number allowed. Tied items are drawn together."""
    group = np.arange(len(keys)) if tied is None else np.unique(tied, return_inverse=True)[1]
    group_keys = np.full(group.max() + 1, keys.max())
    np.minimum.at(group_keys, group, keys)
    order = np.argsort(draws(group_keys, _SAMPLE_SEED), kind="stable")
    in_order = np.bincount(group, reviews)[order]
    return np.isin(group, order[np.cumsum(in_order) - in_order < allowed])
