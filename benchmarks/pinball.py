"""Score the forecasts of carparts by quantile, beside published ones.

python -m benchmarks.pinball DATA_FOLDER

The complete series are fitted to 45 months and tested on 6. A series' score is its pinball loss
divided by the loss of its own empirical quantile in those 45 months. The table gives the mean.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import stats

import onhand
from onhand.registry import DEMAND_MODELS

_FITTED = 45
_LEVELS = np.array([0.8, 0.9, 0.95, 0.99])
# Damato, Azzimonti and Corani (2025).
_PUBLISHED = {
    "TweedieGP, published": (1.09, 1.13, 1.20, 1.55),
    "empirical, published": (1.18, 1.25, 1.32, 1.86),
}


def complete_series(file: Path) -> NDArray[np.float64]:
    """The series that have no missing month, and some demand in the months that are fitted."""
    rows = pl.read_parquet(file)
    item, month = (rows[name].rank("dense").to_numpy() - 1 for name in ("sku", "date"))
    units = np.zeros((item.max() + 1, month.max() + 1))
    units[item, month] = rows["quantity"].to_numpy()
    return units[~np.isnan(units).any(axis=1) & (units[:, :_FITTED] > 0).any(axis=1)]


def loss(units: NDArray[np.float64], quantiles: NDArray[np.float64]) -> NDArray[np.float64]:
    """The pinball loss, as an array of quantile levels × series."""
    error, level = units - quantiles[:, :, np.newaxis], _LEVELS[:, np.newaxis, np.newaxis]
    return np.maximum(level * error, (level - 1) * error).mean(axis=2)


def quantiles_of(laws: onhand.Laws) -> NDArray[np.float64]:
    level, names, given = _LEVELS[:, np.newaxis], laws.names(), laws.parameters()
    shape = given["size"], given["probability"]
    return np.select(
        [names == "negative_binomial", names == "binomial"],
        [stats.nbinom.ppf(level, *shape), stats.binom.ppf(level, *shape)],
        stats.poisson.ppf(level, laws.mean),
    )


def main(data: Path) -> None:
    fitted, tested = np.hsplit(complete_series(data / "carparts.parquet"), [_FITTED])
    found = {"empirical": np.quantile(fitted, _LEVELS, axis=1)}
    scale = loss(fitted, found["empirical"])
    for model in DEMAND_MODELS:
        if model not in found:
            found[model] = quantiles_of(onhand.fit_many(fitted, model, lead_time=0, period="month"))
    scores = {name: (loss(tested, one) / scale).mean(axis=1) for name, one in found.items()}
    print(f"{len(fitted):,} series\n\n| Model | {' | '.join(map(str, _LEVELS))} |")
    print("|---" + "|---:" * len(_LEVELS) + "|")
    for name, row in (_PUBLISHED | scores).items():
        print(f"| {name} | {' | '.join(f'{score:.3f}' for score in row)} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
