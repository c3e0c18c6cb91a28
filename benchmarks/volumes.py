"""Time `onhand run` on 300 items, with a mean demand of 2, 200 and 20,000 a week.

python -m benchmarks.volumes
"""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import USUAL_TERMS, against, onhand_seconds, print_header, print_row

_ITEMS, _WEEKS = 300, 104
_MEANS = (2, 200, 20_000)


def catalogue(mean: float) -> pl.DataFrame:
    """Poisson demand, whose rate is gamma with a standard deviation of half the mean."""
    random = np.random.default_rng(2)
    item, week = np.indices((_ITEMS, _WEEKS)).reshape(2, -1)
    quantity = random.poisson(random.gamma(4, mean / 4, item.size))
    dates = np.datetime64("2023-01-02") + 7 * week
    return pl.DataFrame({"sku": [f"P{n:03d}" for n in item], "date": dates, "quantity": quantity})


def main() -> None:
    best = dict.fromkeys(_MEANS, float("inf"))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for mean in _MEANS * 2:  # in turns, so that other load affects them equally
            catalogue(mean).write_parquet(folder / "demand.parquet")
            seconds = onhand_seconds(
                folder, "run", "demand.parquet", *USUAL_TERMS, from_scratch=True
            )
            best[mean] = min(best[mean], seconds)
    print_header("Mean a week", "Seconds", f"× a mean of {_MEANS[0]}")
    for mean, seconds in best.items():
        ratio = against(seconds / best[_MEANS[0]], 1.3) if mean != _MEANS[0] else ""
        print_row([f"{mean:,}", seconds, ratio])


if __name__ == "__main__":
    main()
