"""What items have on the shelf and on its way."""

from dataclasses import dataclass

import numpy as np

from onhand._arrays import offsets_of, owners, take_lists
from onhand._kernels.jit import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Stock:
    """Item i's deliveries are the entries `offsets[i]:offsets[i + 1]`, the earliest first."""

    on_hand: Floats  # less what is owed, so it may be negative
    offsets: Ints
    due: Ints  # the periods that pass before a delivery is on the shelf
    units: Floats

    @classmethod
    def of(cls, on_hand: Floats, item: Ints, due: Ints, units: Floats) -> "Stock":
        """From deliveries in any order. `item` is the place of each in `on_hand`."""
        order = np.lexsort((due, item))
        offsets = offsets_of(np.bincount(item, minlength=len(on_hand)))
        shelf = np.array(on_hand, np.float64)
        return cls(shelf, offsets, due[order].astype(np.int64), units[order].astype(np.float64))

    @classmethod
    def with_pipeline(cls, on_hand: Floats, arriving: Floats) -> "Stock":
        """From an array of items × periods, whose column k is on the shelf after k periods."""
        item, due = np.nonzero(arriving)
        return cls.of(on_hand, item, due, arriving[item, due])

    def __len__(self) -> int:
        return len(self.on_hand)

    @property
    def position(self) -> Floats:
        return self.on_hand + np.bincount(owners(self.offsets), self.units, len(self))

    def take(self, items: Ints | Bools) -> "Stock":
        chosen = np.arange(len(self))[items]
        offsets, own = take_lists(self.offsets, chosen)
        return Stock(self.on_hand[chosen], offsets, self.due[own], self.units[own])
