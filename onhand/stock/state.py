"""The stock state: what each item has on the shelf, and which of its orders are still open."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from onhand._arrays import offsets_of, owners, take_lists
from onhand._compiler import Bools, Floats, Ints
from onhand.stock.lots import Lots

_MOST_PARTS = 64  # into which a quantity with no due date is split


class Orders(NamedTuple):
    """What a policy would order now. The figures are NaN for an item beyond the limits."""

    needed: Floats
    ordered: Floats  # in whole packs, and at least the minimum order
    exact: Bools
    csl: Floats  # of the cycle that the order opens, if the policy worked that out
    fill_rate: Floats


class OpenOrders(NamedTuple):
    """One entry for each order that has not arrived, in any order."""

    item: Ints
    units: Floats
    #: The periods until its due date. It is negative if the order is overdue. They are whole
    #: numbers, except where a risk is worked out to the day.
    due: np.ndarray
    #: The periods until it really arrives. Only a simulation knows this, and no decision reads it.
    arrival: np.ndarray

    def where(self, kept: Ints | Bools) -> "OpenOrders":
        return OpenOrders(self.item[kept], self.units[kept], self.due[kept], self.arrival[kept])


def expected_arrival(due: Ints, lead_time: Ints) -> tuple[Ints, Bools]:
    """The periods until a buyer expects each open order, and whether it is expected at all.

    An order that is n periods overdue is expected in n more. One that is overdue by more than its
    lead time, and by more than one period, is no longer counted on.

    >>> [part.tolist() for part in expected_arrival(np.array([1, -1, -3]), np.array([2, 2, 2]))]
    [[1, 1, 2], [True, True, False]]
    """
    return np.where(due < 0, np.minimum(-due, lead_time), due), -due <= np.maximum(lead_time, 1)


@dataclass(frozen=True, eq=False)
class Stock:
    """The state as a period opens. An item is one code at one location, or a simulated copy."""

    on_hand: Floats  # less what is owed to customers, so it may be negative
    open_orders: OpenOrders
    lots: Lots | None = None  # the part of `on_hand` that expires. None if nothing does
    just_expired: Floats | float = 0.0  # as the last period ended. No decision reads it

    @classmethod
    def of(cls, on_hand: Floats, item: Ints, due: Ints, units: Floats) -> "Stock":
        """With orders that arrive when they are due. `item` is the place of each in `on_hand`."""
        due = due.astype(np.int64)
        orders = OpenOrders(item.astype(np.int64), units.astype(np.float64), due, due)
        return cls(np.array(on_hand, np.float64), orders)

    @classmethod
    def with_pipeline(cls, on_hand: Floats, arriving: Floats) -> "Stock":
        """From an array of items × periods, whose column k is on the shelf after k periods."""
        item, due = np.nonzero(arriving)
        return cls.of(on_hand, item, due, arriving[item, due])

    def __len__(self) -> int:
        return len(self.on_hand)

    @property
    def position(self) -> Floats:
        on_order = np.bincount(self.open_orders.item, self.open_orders.units, len(self))
        return np.round(self.on_hand + on_order, 6)  # so that 0.1 + 2.9 equals a level of 3

    def with_orders(self, new: OpenOrders) -> "Stock":
        both = zip(self.open_orders, new, strict=True)
        return replace(self, open_orders=OpenOrders._make(map(np.concatenate, both)))

    def with_arrivals(self, units: Floats, shelf_life: Floats | None = None) -> "Stock":
        """Put fresh units on the shelf. `shelf_life` is NaN for an item that keeps."""
        stock = replace(self, on_hand=self.on_hand + units)
        if shelf_life is None or np.isnan(shelf_life).all():
            return stock
        shelved = np.minimum(units, stock.on_hand)  # what is owed leaves at once
        item = np.flatnonzero((shelved > 0) & (shelf_life > 0))
        return replace(stock, lots=Lots.of(item, shelved[item], shelf_life[item]).joined(self.lots))

    def with_lots_on_order(self, shelf_life: Floats) -> Lots:
        """The lots on the shelf, and one for each open order, with its life counted from now."""
        orders = self.open_orders.where(shelf_life[self.open_orders.item] > 0)
        lives = orders.due + shelf_life[orders.item]
        return Lots.of(orders.item, orders.units, lives).joined(self.lots)

    def outlives_deliveries(self, shelf_life: Floats) -> Bools:
        """Whether some of an item's stock on hand lasts longer than a delivery of today would."""
        if self.lots is None:
            return (self.on_hand > 0) & (shelf_life > 0)
        is_older = self.lots.life <= np.ceil(shelf_life)[self.lots.item]
        older = np.bincount(self.lots.item, self.lots.units * is_older, len(self))
        return (self.on_hand - older > 1e-6) & (shelf_life > 0)

    def after_issuing(self, units: Floats) -> "Stock":
        """Take units off the shelf, the oldest first. Any that it lacks are owed."""
        lots = None if self.lots is None else self.lots.after_issuing(units)
        return replace(self, on_hand=self.on_hand - units, lots=lots)

    def aged(self) -> "Stock":
        """The stock one period later, without the lots whose last period this was."""
        orders = self.open_orders
        later = orders._replace(due=orders.due - 1, arrival=orders.arrival - 1)
        if self.lots is None:
            return replace(self, open_orders=later)
        lots = self.lots._replace(life=self.lots.life - 1).where(self.lots.life > 1)
        expired = self.lots.expiring(len(self), 1)
        return Stock(self.on_hand - expired, later, lots, expired)

    def with_undated(self, units: Floats, lead_time: Ints) -> "Stock":
        """Add orders with no due date, spread evenly over the lead time. A remainder comes last."""
        counts = np.minimum(np.clip(lead_time, 1, _MOST_PARTS), np.ceil(units)).astype(np.int64)
        item, part, share = even_parts(units, counts)
        due = np.maximum(-(-(part + 1) * lead_time[item] // counts[item]) - 1, 0)
        return self.with_orders(OpenOrders(item, share, due, due))

    def as_expected(self, lead_time: Ints) -> "Stock":
        """The stock as a buyer sees it, who knows the due dates but not the real arrivals."""
        orders = self.open_orders
        if orders.due.min(initial=0) >= 0:
            return replace(self, open_orders=orders._replace(arrival=orders.due))
        due, counted = expected_arrival(orders.due, lead_time[orders.item])
        return replace(self, open_orders=orders._replace(due=due, arrival=due).where(counted))

    def orders_by_item(self) -> tuple[Ints, OpenOrders]:
        """Item i's open orders are the entries `offsets[i]:offsets[i + 1]`, the earliest first."""
        orders = self.open_orders
        offsets = offsets_of(np.bincount(orders.item, minlength=len(self)))
        return offsets, orders.where(np.lexsort((orders.due, orders.item)))

    def take(self, items: Ints | Bools) -> "Stock":
        """The stock of some items, which may repeat."""
        chosen = np.arange(len(self))[items]
        offsets, orders = self.orders_by_item()
        offsets, own = take_lists(offsets, chosen)
        lots = None if self.lots is None else self.lots.take(chosen, len(self))
        return Stock(self.on_hand[chosen], orders.where(own)._replace(item=owners(offsets)), lots)


def even_parts(units: Floats, counts: Ints) -> tuple[Ints, Ints, Floats]:
    """Split each item's units into so many parts, all whole except the last.

    Returns each part's item, its number within the item, and its units.
    """
    offsets = offsets_of(counts)
    item = owners(offsets)
    part, parts, total = np.arange(len(item)) - offsets[item], counts[item], units[item]
    with_earlier = np.where(part + 1 == parts, total, np.floor(total * (part + 1) / parts))
    return item, part, with_earlier - np.floor(total * part / parts)
