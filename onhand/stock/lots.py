"""The ages of the units on the shelf. The unit that expires first is always issued first."""

from typing import NamedTuple

import numpy as np

from onhand._arrays import offsets_of, owners, take_lists
from onhand._compiler import Bools, Floats, Ints


class Lots(NamedTuple):
    """One entry for each quantity that expires, in order of item and then of life."""

    item: Ints
    units: Floats
    #: The periods in which it can still be sold, counting this one. It is wasted after the last.
    life: Ints

    @classmethod
    def of(cls, item: Ints, units: Floats, life: Ints | Floats) -> "Lots":
        """From entries in any order. A part of a period counts as a whole one."""
        life = np.ceil(life).astype(np.int64)
        lots = cls(item.astype(np.int64), units.astype(np.float64), life)
        return lots.where(np.lexsort((life, item)))

    def where(self, kept: Ints | Bools) -> "Lots":
        return Lots(self.item[kept], self.units[kept], self.life[kept])

    def joined(self, others: "Lots | None") -> "Lots":
        if others is None:
            return self
        return Lots.of(*Lots._make(map(np.concatenate, zip(self, others, strict=True))))

    def offsets(self, count: int) -> Ints:
        """Item i's lots are the entries `offsets[i]:offsets[i + 1]`."""
        return offsets_of(np.bincount(self.item, minlength=count))

    def take(self, items: Ints, count: int) -> "Lots":
        """The lots of some of `count` items, which may repeat."""
        offsets, own = take_lists(self.offsets(count), items)
        return self.where(own)._replace(item=owners(offsets))

    def after_issuing(self, units: Floats) -> "Lots":
        """What is left once each item has issued this many units.

        >>> lots = Lots.of(np.array([0, 0, 1]), np.array([3, 5, 2]), np.array([2, 1, 1]))
        >>> lots.after_issuing(np.array([6.0, 0.0])).units.tolist()
        [2.0, 2.0]
        """
        totals = np.cumsum(self.units)
        first = self.offsets(len(units))[self.item]
        with_older = totals - (totals - self.units)[first]
        left = np.minimum(self.units, (with_older - units[self.item]).round(6))
        return self._replace(units=left).where(left > 0)

    def expiring(self, count: int, within: int) -> Floats:
        """The units of each of `count` items that can be sold for at most `within` periods."""
        return np.bincount(self.item, self.units * (self.life <= within), count).astype(np.float64)
