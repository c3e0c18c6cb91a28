"""The demand distributions of many items, stored as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onhand._arrays import amounts, offsets_of, owners, per_item, quantities, require, take_lists
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.kernels.demand import (
    BINOMIAL,
    CONSTANT,
    EMPIRICAL,
    NEGATIVE_BINOMIAL,
    POISSON,
    LawArrays,
)
from onhand.laws.one_item import Binomial, Discrete, Law, NegativeBinomial, Poisson, require_law

_NAMES = np.array(["poisson", "negative_binomial", "binomial", "constant", "empirical"])
_POISSON_BAND = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Laws:
    """The distribution of one period's demand, for each of many items.

    Build it with one of the class methods, or with `fit_many`.

    >>> laws = Laws.from_moments(mean=[1.0, 1.0, 4.0, 0.0], variance=[1.05, 5.0, 2.0, 0.0])
    >>> laws.names().tolist()
    ['poisson', 'negative_binomial', 'binomial', 'constant']
    >>> laws[2]
    Binomial(size=8, probability=0.5)
    """

    # `size` is the family's own parameter, and for an empirical distribution its largest quantity.
    _arrays: LawArrays

    @property
    def mean(self) -> Floats:
        return _read_only(self._arrays.mean)

    @property
    def variance(self) -> Floats:
        """The distribution's variance, which can differ from that of the item's history."""
        return _read_only(self._arrays.variance)

    @property
    def family(self) -> Ints:
        """A small code for each of `names()`."""
        return _read_only(self._arrays.family)

    def names(self) -> NDArray[np.str_]:
        return _NAMES[self.family]

    def parameters(self) -> dict[str, Floats]:
        """`size` and `probability`, as SciPy's nbinom and binom take them; otherwise NaN."""
        bursty, steady = self.family == NEGATIVE_BINOMIAL, self.family == BINOMIAL
        size = np.where(bursty | steady, self._arrays.size, np.nan)
        return {"size": size, "probability": self.mean / np.where(bursty, self.variance, size)}

    def __len__(self) -> int:
        return len(self._arrays.mean)

    def __repr__(self) -> str:
        return f"<Laws of {len(self)} items>"

    def __getitem__(self, index: int) -> Law:
        one = self.take([index])._arrays
        mean, size = float(one.mean[0]), float(one.size[0])
        if one.family[0] == POISSON:
            return Poisson(mean)
        if one.family[0] == NEGATIVE_BINOMIAL:
            return NegativeBinomial(mean, float(one.variance[0]))
        if one.family[0] == EMPIRICAL:
            return Discrete(one.weights, one.units)
        return Binomial(int(size), mean / size if size else 1.0)

    def take(self, indices: ArrayLike) -> "Laws":
        """The distributions at these positions, or where a mask is true."""
        chosen = np.asarray(indices)
        chosen = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen.astype(np.int64)
        family, mean, variance, size, offsets, units, weights = self._arrays
        offsets, points = take_lists(offsets, chosen)
        columns = family[chosen], mean[chosen], variance[chosen], size[chosen]
        return Laws(LawArrays(*columns, offsets, units[points], weights[points]))

    def replacing(self, where: Bools, others: "Laws") -> "Laws":
        """A copy in which the items that `where` marks take those of `others`, in order."""
        places = np.where(where, len(self) + np.cumsum(where) - 1, np.arange(len(self)))
        return Laws.concatenate([self, others]).take(places)

    def with_moments(self, where: Bools, mean: Floats, variance: Floats) -> "Laws":
        """A copy in which the items that `where` marks have their entries of these moments."""
        return self.replacing(where, Laws.matching(mean[where], variance[where]))

    @classmethod
    def concatenate(cls, parts: Iterable["Laws"]) -> "Laws":
        """Several sets of distributions, one after another."""
        arrays = [part._arrays for part in (cls.from_moments([], []), *parts)]
        joined = LawArrays(*(np.concatenate(column) for column in zip(*arrays, strict=True)))
        counts = np.concatenate([np.diff(part.offsets) for part in arrays])
        return cls(joined._replace(offsets=offsets_of(counts)))

    @classmethod
    def of(cls, laws: Iterable[Law]) -> "Laws":
        """Combine the distributions of single items."""
        return cls.concatenate(_as_laws(law) for law in laws)

    @classmethod
    def from_moments(
        cls, mean: ArrayLike, variance: ArrayLike, *, poisson_band: float = _POISSON_BAND
    ) -> "Laws":
        """Choose each item's family of distribution by its mean and variance.

        It is Poisson if the variance is within `poisson_band` × mean of the mean, or is unknown
        (NaN). A larger variance gives a negative binomial. A smaller one gives the closest binomial
        with the same mean, or a constant. A mean of 0 or NaN gives no demand.
        """
        means = amounts(per_item(np.atleast_1d(mean), "mean", np.size(mean)), "mean")
        variances = amounts(per_item(variance, "variance", len(means)), "variance")
        means[np.isnan(means)] = 0.0
        excess = np.where(means > 0, variances - means, 0.0)
        # The slack keeps a variance exactly on the band's edge inside it.
        band = poisson_band * means * (1 + 1e-9)
        bursty, steady = excess > band, excess < -band
        size = np.divide(means, np.abs(excess), out=np.zeros_like(means), where=bursty | steady)
        size *= means
        size[steady] = np.maximum(np.rint(size[steady]), np.ceil(means[steady]))
        variances = np.where(bursty, variances, means)
        variances[steady] *= 1 - means[steady] / size[steady]
        family = np.select(
            [variances == 0, bursty, steady], [CONSTANT, NEGATIVE_BINOMIAL, BINOMIAL]
        )
        no_points = np.zeros(len(means) + 1, np.int64), np.zeros(0), np.zeros(0)
        return cls(LawArrays(family.astype(np.int64), means, variances, size, *no_points))

    @classmethod
    def matching(cls, mean: ArrayLike, variance: ArrayLike) -> "Laws":
        """The same, but Poisson only if the variance equals the mean, apart from rounding."""
        return cls.from_moments(mean, variance, poisson_band=1e-9)

    @classmethod
    def from_samples(cls, samples: ArrayLike, weights: ArrayLike | None = None) -> "Laws":
        """Empirical distributions from an array of items × observations. NaN is skipped.

        `weights` has the same shape, or one entry per column. A fractional quantity is shared
        between the two nearest whole numbers, which keeps the mean. An empty row gives no demand.
        """
        values = quantities(samples, "samples")
        given = np.broadcast_to(np.asarray(1.0 if weights is None else weights), values.shape)
        require((given >= 0) & np.isfinite(given), "weights", "finite and 0 or more", given)
        return from_points(len(values), *points_of(values, given))


def chance_of_demand(laws: Laws, periods: Ints) -> Floats:
    """P(any demand in `periods`)."""
    family, mean, _, size, offsets, units, weights = laws._arrays
    empirical_chance = np.bincount(owners(offsets), weights * (units > 0), len(laws))
    with np.errstate(divide="ignore", invalid="ignore"):
        log_none = np.select(
            [(family == POISSON) | (mean == 0), family == NEGATIVE_BINOMIAL, family == EMPIRICAL],
            [-mean, -size * np.log1p(mean / size), np.log1p(-np.minimum(empirical_chance, 1))],
            size * np.log1p(-mean / size),
        )
    return -np.expm1(periods * log_none)


def cycles_with_demand(laws: Laws, review: Ints) -> Floats:
    """The cycles with demand per period, which is an item's weight in a catalogue's CSL."""
    return chance_of_demand(laws, review) / review


def _read_only(array: NDArray) -> NDArray:
    view = array.view()
    view.flags.writeable = False
    return view


def points_of(values: Floats, weights: Floats) -> tuple[Ints, Floats, Floats]:
    """The item, quantity and weight of each observation in an array of items × observations."""
    item, column = np.nonzero(values > 0)
    # Zeros are most of the data, so they are added up before anything is sorted.
    return (
        np.concatenate((np.arange(len(values)), item)),
        np.concatenate((np.zeros(len(values)), values[item, column])),
        np.concatenate((np.sum(weights, axis=1, where=values == 0), weights[item, column])),
    )


def tallied(item: Ints, units: Floats, weights: Floats) -> tuple[Ints, Floats, Floats]:
    """The same points in order, with one for each item and whole quantity."""
    whole = np.floor(units)
    above = weights * (units - whole)
    item, units = np.tile(item, 2), np.concatenate((whole, whole + 1))
    weights = np.concatenate((weights - above, above))
    kept = np.flatnonzero(weights > 0)
    kept = kept[np.lexsort((units[kept], item[kept]))]
    item, units, weights = item[kept], units[kept], weights[kept]
    starts = np.flatnonzero((np.diff(item, prepend=-1) != 0) | (np.diff(units, prepend=-1) != 0))
    return item[starts], units[starts], np.add.reduceat(weights, starts)


def from_points(count: int, item: Ints, units: Floats, weights: Floats) -> Laws:
    """Empirical distributions for `count` items, from quantities with their weights and items."""
    return from_tally(count, *tallied(item, units, weights))


def from_tally(count: int, item: Ints, units: Floats, weights: Floats) -> Laws:
    """The same, from points that are already `tallied`."""

    def total(values: Floats) -> Floats:
        return np.bincount(item, values, count).astype(np.float64)

    weights = weights / total(weights)[item]
    mean = total(weights * units)
    variance = total(weights * (units - mean[item]) ** 2)
    largest = np.zeros(count)
    np.maximum.at(largest, item, units)
    family = np.where(variance > 0, EMPIRICAL, CONSTANT).astype(np.int64)
    offsets = offsets_of(np.bincount(item, minlength=count))
    return Laws(LawArrays(family, mean, variance, largest, offsets, units, weights))


def _as_laws(law: Law) -> Laws:
    require_law(law)
    if isinstance(law, Discrete):
        return Laws.from_samples([law.units], [law.pmf])
    return Laws.from_moments(law.mean, law.variance, poisson_band=0.0)
