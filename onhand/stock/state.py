"""What items have on the shelf and on its way."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from onhand._arrays import offsets_of, owners, take_lists
from onhand._compiler import Bools, Floats, Ints

_MOST_PARTS = 64  # of a quantity that is spread over a lead time


class Orders(NamedTuple):
    """What to order now. NaN for an item beyond the limits."""

    needed: Floats
    ordered: Floats  # in whole packs, and at least the minimum order
    exact: Bools
    csl: Floats  # of the cycle that the order opens, where that was judged
    fill_rate: Floats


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

    def with_undated(self, units: Floats, lead_time: Ints) -> "Stock":
        """Add units with no due date, spread evenly over the lead time. An odd unit comes last."""
        counts = np.minimum(np.clip(lead_time, 1, _MOST_PARTS), np.ceil(units)).astype(np.int64)
        offsets = offsets_of(counts)
        item = owners(offsets)
        part, parts, total = np.arange(len(item)) - offsets[item], counts[item], units[item]
        by_then = np.where(part + 1 == parts, total, np.floor(total * (part + 1) / parts))
        due = np.maximum(-(-(part + 1) * lead_time[item] // parts) - 1, 0)
        return Stock.of(
            self.on_hand,
            np.concatenate((owners(self.offsets), item)),
            np.concatenate((self.due, due)),
            np.concatenate((self.units, by_then - np.floor(total * part / parts))),
        )

    def __len__(self) -> int:
        return len(self.on_hand)

    @property
    def position(self) -> Floats:
        on_order = np.bincount(owners(self.offsets), self.units, len(self))
        return np.round(self.on_hand + on_order, 6)  # so that 0.1 + 2.9 is a level of 3

    def take(self, items: Ints | Bools) -> "Stock":
        chosen = np.arange(len(self))[items]
        offsets, own = take_lists(self.offsets, chosen)
        return Stock(self.on_hand[chosen], offsets, self.due[own], self.units[own])
