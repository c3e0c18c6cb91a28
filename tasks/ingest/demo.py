"""A seeded, synthetic catalogue shaped like a spare-parts business."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

import onhand

_ITEMS, _WEEKS = 6_643, 53
_FIRST_WEEK = date(2024, 12, 30)
# Share of the items, range of the chance of demand in a week, median size, spread of log size.
_PATTERNS = {
    "intermittent": (0.88, (0.04, 0.6), 1.5, 0.35),
    "smooth": (0.06, (0.85, 1.0), 7.0, 0.4),
    "lumpy": (0.04, (0.1, 0.65), 4.0, 1.0),
    "erratic": (0.02, (0.85, 1.0), 8.0, 0.9),
}


def write_demo_files(folder: Path, seed: int = 1) -> tuple[Path, Path]:
    """Write a demand file and an item file, and return their paths."""
    random = np.random.default_rng(seed)
    history = np.concatenate([_histories(random, pattern) for pattern in _PATTERNS])
    history = random.permutation(history[:_ITEMS])
    skus = np.array([f"DEMO-{number:04d}" for number in range(1, _ITEMS + 1)])
    weeks = pl.Series([_FIRST_WEEK + timedelta(weeks=week) for week in range(_WEEKS)])
    item, week = np.nonzero(history)
    demand = {"sku": skus[item], "date": weeks[week], "quantity": history[item, week].astype(int)}
    # Slow movers tend to be the dear ones.
    cost = random.lognormal(2.3, 1.0, _ITEMS) / np.sqrt(history.mean(axis=1))
    items = {"sku": skus, "description": "Synthetic part", "unit_cost": cost.round(2)}
    folder.mkdir(parents=True, exist_ok=True)
    paths = folder / "synthetic_demand.csv", folder / "synthetic_items.csv"
    for path, columns in zip(paths, (demand, items), strict=True):
        pl.DataFrame(columns).write_csv(path)
    return paths


def _histories(random: np.random.Generator, pattern: str) -> NDArray[np.float64]:
    """Draw more than enough items, and keep those that come out with the pattern wanted."""
    share, (rarest, commonest), median, spread = _PATTERNS[pattern]
    wanted = int(np.ceil(share * _ITEMS))
    shape = (3 * wanted, _WEEKS)
    chance = np.exp(random.uniform(np.log(rarest), np.log(commonest), (shape[0], 1)))
    typical = random.lognormal(np.log(median), 0.7, (shape[0], 1))
    sizes = np.maximum(np.rint(typical * random.lognormal(0, spread, shape)), 1)
    history = np.where(random.random(shape) < chance, sizes, 0.0)
    return history[onhand.profile(history).pattern == pattern][:wanted]
