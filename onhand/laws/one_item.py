"""The demand of one item in one period."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import require, whole_numbers


@dataclass(frozen=True)
class Poisson:
    """Demand that comes one unit at a time, independently.

    >>> Poisson(0.75).variance
    0.75
    """

    mean: float

    def __post_init__(self) -> None:
        require(0 <= self.mean < math.inf, "mean", "finite and 0 or more", self.mean)

    @property
    def variance(self) -> float:
        return self.mean


@dataclass(frozen=True)
class NegativeBinomial:
    """Demand that comes in bursts, so that its variance is above its mean."""

    mean: float
    variance: float

    def __post_init__(self) -> None:
        require(0 < self.mean < math.inf, "mean", "finite and above 0", self.mean)
        rule = f"finite and above the mean of {self.mean:g} (or use Poisson or Binomial)"
        require(self.mean < self.variance < math.inf, "variance", rule, self.variance)


@dataclass(frozen=True)
class Binomial:
    """Demand that is steadier than Poisson: each of `size` units is demanded with `probability`.

    A probability of 1 makes it constant.
    """

    size: int
    probability: float

    def __post_init__(self) -> None:
        whole_numbers(self.size, "size", 1)
        require(0 <= self.probability <= 1, "probability", "from 0 to 1", self.probability)

    @property
    def mean(self) -> float:
        return self.size * self.probability

    @property
    def variance(self) -> float:
        return self.mean * (1 - self.probability)


@dataclass(frozen=True, init=False)
class Discrete:
    """Any distribution: `pmf` gives the probabilities of 0, 1, 2, … units, or of those in `units`.

    >>> Discrete([0.5, 0.3, 0.2]).mean
    0.7
    >>> Discrete([0.9, 0.1], units=[0, 500]).mean
    50.0
    """

    pmf: tuple[float, ...]
    units: tuple[int, ...]

    def __init__(self, pmf: ArrayLike, units: ArrayLike | None = None) -> None:
        chances = np.asarray(pmf, dtype=np.float64)
        if chances.ndim != 1:
            raise ValueError("pmf must be a list of probabilities")
        require(chances >= 0, "each probability in pmf", "0 or more", chances)
        require(abs(chances.sum() - 1) <= 1e-6, "the sum of pmf", "1", chances.sum())
        count = len(chances)
        whole = whole_numbers(np.arange(count) if units is None else units, "units", count)
        object.__setattr__(self, "pmf", tuple((chances / chances.sum()).tolist()))
        object.__setattr__(self, "units", tuple(whole.tolist()))

    @property
    def mean(self) -> float:
        return float(np.dot(self.pmf, self.units))

    @property
    def variance(self) -> float:
        return float(np.dot(self.pmf, (np.array(self.units) - self.mean) ** 2))


Law = Poisson | NegativeBinomial | Binomial | Discrete


def require_law(demand: object) -> None:
    if not isinstance(demand, Law):
        raise TypeError(
            "demand must be a Poisson, NegativeBinomial, Binomial or Discrete distribution, "
            f"not {demand!r}"
        )
