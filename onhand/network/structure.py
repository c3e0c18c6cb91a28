"""Who supplies whom."""

from dataclasses import dataclass, replace

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.policies.terms import Terms


@dataclass(frozen=True, eq=False)
class Network:
    """An entry for each item. An echelon is one code at a centre and at the stores it supplies.

    >>> network = Network.of(np.array([2, -1, 2, 2]))
    >>> network.is_store.tolist(), network.totals(np.array([1.0, 20, 300, 4000])).tolist()
    ([True, False, False, True], [1.0, 20.0, 4301.0, 4000.0])
    """

    #: The item that is its echelon's centre, which may be itself. It is −1 outside any echelon.
    centre: Ints
    #: For a centre, the variance ÷ mean of its echelon's demand. NaN if the stores are independent.
    dispersion: Floats
    #: If false, a centre orders on its own stock position, as it would if it were planned alone.
    joint: bool = True

    @classmethod
    def of(cls, centre: Ints) -> "Network":
        return cls(centre, np.full(len(centre), np.nan))

    def __len__(self) -> int:
        return len(self.centre)

    @property
    def is_member(self) -> Bools:
        return self.centre >= 0

    @property
    def is_centre(self) -> Bools:
        return self.centre == np.arange(len(self))

    @property
    def is_store(self) -> Bools:
        return self.is_member & ~self.is_centre

    @property
    def buyer(self) -> Ints:
        """The item that buys for each one: its centre, or itself."""
        return np.where(self.is_member, self.centre, np.arange(len(self)))

    def over_stores(self, values: Floats | Bools) -> Floats:
        """For each centre the sum of its stores' rows, and 0 for every other item."""
        sums, stores = np.zeros(values.shape), np.flatnonzero(self.is_store)
        stores = stores[np.argsort(self.centre[stores], kind="stable")]
        first = np.flatnonzero(np.diff(self.centre[stores], prepend=-1))
        if len(stores):
            sums[self.centre[stores[first]]] = np.add.reduceat(values[stores], first, dtype=float)
        return sums

    def totals(self, values: Floats) -> Floats:
        """The values, in which each centre has the sum over its whole echelon."""
        return values + self.over_stores(values)

    def whole_echelons(self, marked: Bools) -> Bools:
        """The marked items, and every item that shares an echelon with one."""
        return self.any_in_echelon(marked)[self.buyer]

    def any_in_echelon(self, marked: Bools) -> Bools:
        """The marked items, and every centre with a marked store."""
        return marked | (self.over_stores(marked.astype(np.float64)) > 0)

    def horizon(self, terms: Terms) -> Ints:
        """The periods that each item's order must cover. A centre's lasts through its stores'."""
        stores, further = self.is_store, np.zeros(len(self), np.int64)
        np.maximum.at(further, self.centre[stores], terms.horizon[stores] - 1)
        return terms.horizon + further + (self.is_centre & (terms.lead_time == 0))

    def customer_terms(self, terms: Terms) -> Terms:
        """The terms on which each item's own customers are served.

        Those of a centre count as one more store, with no lead time and no packs. Stock is kept
        back for them until the next shipments.
        """
        centres, stores = self.is_centre, self.is_store
        review = np.where(centres, np.iinfo(np.int64).max, terms.review)
        np.minimum.at(review, self.centre[stores], terms.review[stores])
        return replace(
            terms,
            review=np.where(review == np.iinfo(np.int64).max, terms.review, review),
            lead_time=np.where(centres, 0, terms.lead_time),
            pack_size=np.where(centres, np.nan, terms.pack_size),
            min_order=np.where(centres, np.nan, terms.min_order),
        )

    def take(self, items: Ints | Bools) -> "Network":
        """Some items, with no centre twice. A store that loses its centre is in no echelon."""
        chosen, place = np.arange(len(self))[items], np.full(len(self) + 1, -1)
        place[chosen] = np.arange(len(chosen))
        return replace(self, centre=place[self.centre[chosen]], dispersion=self.dispersion[chosen])

    def copies(self, count: int) -> "Network":
        """All the items, `count` times over. Each copy has centres of its own."""
        first = np.arange(count)[:, np.newaxis] * len(self)
        centre = np.where(self.is_member, self.centre + first, -1).ravel()
        return replace(self, centre=centre, dispersion=np.tile(self.dispersion, count))
