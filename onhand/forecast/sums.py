"""Each item's count, mean and variance, from sums that more periods can be added to."""

from typing import NamedTuple

import numpy as np

from onhand._arrays import ratio
from onhand._compiler import Bools, Floats, Ints

_CELLS_IN_CACHE = 65_536  # a block this small stays in the processor's cache between passes


class Sums(NamedTuple):
    """For each row: the number of values, their total, and their squared distances from `centre`.

    Measuring from a whole number near the mean keeps the sums exact for whole quantities. The same
    quantities in any order then give exactly the same distribution, which is solved only once.
    """

    number: Ints
    total: Floats
    centre: Floats
    squares: Floats

    @classmethod
    def of(cls, values: Floats, counted: Bools) -> "Sums":
        rows = max(_CELLS_IN_CACHE // max(values.shape[1], 1), 1)
        blocks = [
            _block_sums(values[first : first + rows], counted[first : first + rows])
            for first in range(0, max(len(values), 1), rows)
        ]
        return cls._make(map(np.concatenate, zip(*blocks, strict=True)))

    @property
    def mean(self) -> Floats:
        return ratio(self.total, self.number)

    @property
    def variance(self) -> Floats:
        excess = ratio((self.total - self.number * self.centre) ** 2, self.number)
        return ratio(np.maximum(self.squares - excess, 0.0), self.number - 1)

    def joined(self, other: "Sums") -> "Sums":
        number, total = self.number + other.number, self.total + other.total
        centre = np.rint(total / np.maximum(number, 1))
        return Sums(number, total, centre, self._squares_from(centre) + other._squares_from(centre))

    def _squares_from(self, centre: Floats) -> Floats:
        shift, distances = self.centre - centre, self.total - self.number * self.centre
        return self.squares + shift * (2 * distances + self.number * shift)


def _block_sums(values: Floats, counted: Bools) -> Sums:
    number = np.count_nonzero(counted, axis=1)
    kept = np.where(counted, values, 0.0)
    total = kept.sum(axis=1)
    centre = np.rint(total / np.maximum(number, 1))
    kept -= centre[:, np.newaxis]
    kept *= counted
    return Sums(number, total, centre, np.einsum("ij,ij->i", kept, kept))
