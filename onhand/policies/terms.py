"""How items are stocked, and what is asked of them."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import per_item, ratio, require, shares, whole_numbers
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.limits import FUZZY_TOLERANCE, MAX_PERIODS
from onhand.registry import policy_named

if TYPE_CHECKING:
    from onhand.policies.policy import Policy

COSTS = ("holding_cost", "shortage_cost", "order_cost")
_LONGEST_FOLLOWED = 32  # the longest shelf life for each of whose periods a forecast is read


@dataclass(frozen=True, eq=False)
class Terms:
    """An array has an entry for each item. In the optional ones, NaN means not given."""

    review: Ints
    lead_time: Ints
    target: Floats
    min_order: Floats
    pack_size: Floats
    order_quantity: Floats
    chosen_level: Floats  # takes the place of the search for the target
    min_level: Floats
    max_level: Floats  # it overrides `min_level`
    holding_cost: Floats  # of a unit on the shelf at the end of a period
    shortage_cost: Floats  # of a unit lost, or of one owed at the end of a period
    order_cost: Floats  # of placing an order
    #: The periods in which a unit can be sold, from its arrival. It is whole unless it is below 1,
    #: and such a life is planned as one period.
    shelf_life: Floats
    waste_cost: Floats  # the whole cost of a unit that expires, its purchase included
    service_floor: Floats  # a target that the least cost must also meet
    stream: Floats  # the item's stable key, which seeds its random draws
    policy: "Policy"
    objective: str = "service"  # or "cost", under which `target` only guides the demand model
    measure: str = "csl"
    shortage: str = "lost-sales"
    fuzzy_tolerance: float = FUZZY_TOLERANCE
    #: The distribution of each item's lead time, if any varies. `lead_time` is then its mean.
    lead_times: Laws | None = None

    @classmethod
    def of(
        cls,
        count: int,
        *,
        review: ArrayLike,
        lead_time: ArrayLike,
        target: ArrayLike = 0.95,
        policy: str = "rs",
        **others: Any,
    ) -> "Terms":
        """The terms of `count` items, from one number for them all or one for each."""
        others |= {name: per_item(others.get(name, np.nan), name, count) for name in OPTIONAL}
        return cls(
            review=whole_numbers(review, "review", count, least=1),
            lead_time=whole_numbers(lead_time, "lead_time", count),
            target=shares(target, "target", count),
            policy=policy_named(policy),
            **others,
        )

    def __len__(self) -> int:
        return len(self.review)

    def take(self, items: Ints | Bools) -> "Terms":
        own = {name: getattr(self, name)[items] for name in PER_ITEM}
        lead_times = None if self.lead_times is None else self.lead_times.take(items)
        return replace(self, **own, lead_times=lead_times)

    def as_if_kept(self) -> "Terms":
        """The terms of goods that keep, and are reviewed before a delivery would have expired."""
        if np.isnan(self.shelf_life).all():
            return self
        review = self.review if self.policy.continuous else self.stocked_periods
        return replace(self, review=review, shelf_life=np.full(len(self), np.nan))

    @property
    def by_cost(self) -> bool:
        return self.objective == "cost"

    @property
    def least_service(self) -> Floats:
        """The service that a decision must reach: the target, or the floor under the least cost."""
        return np.nan_to_num(self.service_floor) if self.by_cost else self.target

    @property
    def implied_target(self) -> Floats:
        """Roughly the service at the least cost: the newsvendor's critical ratio, or the floor."""
        held = self.holding_cost * (1 if self.shortage == "backorder" else self.review)
        critical = ratio(self.shortage_cost, self.shortage_cost + held).clip(0.01, 0.9999)
        return np.fmax(np.where(np.isnan(critical), self.target, critical), self.service_floor)

    def require_costs(self) -> None:
        """Raise a ValueError unless every item has what the least cost needs."""
        held, short, placed = self.holding_cost, self.shortage_cost, np.nan_to_num(self.order_cost)
        for name, costs in (("holding_cost", held), ("shortage_cost", short)):
            if np.isnan(costs).any():
                raise ValueError(f"the least cost needs a {name}")
        require(np.isfinite(held) & (held > 0), "holding_cost", "finite and above 0", held)
        if np.isnan(self.waste_cost[self.shelf_life > 0]).any():
            raise ValueError("the least cost needs a waste_cost where there is a shelf_life")
        others = {"shortage_cost": short, "order_cost": placed}
        for name, costs in (others | {"waste_cost": np.nan_to_num(self.waste_cost)}).items():
            require((costs < 1e300) & (costs >= 0), name, "finite and 0 or more", costs)

    def cost(
        self, held: Floats, short: Floats, orders: Floats, wasted: Floats | float = 0.0
    ) -> Floats:
        """Of units held, lost or owed, orders placed and units wasted. The last axis is the items.

        NaN without a holding and a shortage cost. With no order or waste cost, that part is free.
        """
        others = np.nan_to_num(self.order_cost) * orders + np.nan_to_num(self.waste_cost) * wasted
        return self.holding_cost * held + self.shortage_cost * short + others

    @property
    def check_every(self) -> Ints:
        """The periods from one check of the stock to the next."""
        return np.ones_like(self.review) if self.policy.continuous else self.review

    @property
    def stocked_periods(self) -> Ints:
        """The periods of a cycle that its delivery can serve: all, unless it expires before."""
        return np.fmin(self.check_every, np.ceil(self.shelf_life)).astype(np.int64)

    @property
    def horizon(self) -> Ints:
        """The periods that a decision must cover: until the next order could arrive."""
        return self.check_every + self.lead_time

    @property
    def longest_horizon(self) -> Ints:
        """The same, with the longest lead time that each item may have."""
        if self.lead_times is None:
            return self.horizon
        return self.check_every + self.lead_times._arrays.size.astype(np.int64)

    @property
    def periods_needed(self) -> int:
        """How many coming periods must be forecast, for the items within the limits."""
        periods = self.longest_horizon
        if self.by_cost and self.policy.looks_ahead:  # it prices an order's waste, over its life
            life = np.where(self.shelf_life <= _LONGEST_FOLLOWED, np.ceil(self.shelf_life), 0)
            periods = np.maximum(periods, self.lead_time + life)
        return int(periods.max(initial=1, where=periods <= MAX_PERIODS))

    @property
    def has_bounds(self) -> bool:
        return not (np.isnan(self.min_level).all() and np.isnan(self.max_level).all())

    def bounded(self, level: Floats) -> Floats:
        """The nearest level within each item's bounds. NaN, which means no level, stays NaN."""
        nearest = np.fmin(np.fmax(level, self.min_level), self.max_level)
        return np.where(np.isnan(level), np.nan, nearest)

    @property
    def pack(self) -> Floats:
        """The pack size, which is 1 where none is given."""
        return np.fmax(self.pack_size, 1)

    @property
    def smallest_order(self) -> Floats:
        return self.as_ordered(np.ones(len(self)))

    def as_ordered(self, need: Floats) -> Floats:
        """The fewest whole packs that hold both the need and the minimum order; 0 for no need."""
        pack = self.pack
        return np.where(need > 0, np.ceil(np.fmax(need, self.min_order) / pack) * pack, need)

    @property
    def seeds(self) -> Ints:
        """What fixes each item's random draws: its `stream`, or its position if it has none."""
        return np.where(np.isnan(self.stream), np.arange(len(self)), self.stream).astype(np.int64)


PER_ITEM = tuple(field.name for field in fields(Terms) if field.type in (Ints, Floats))
RULES = tuple(field.name for field in fields(Terms) if field.name not in (*PER_ITEM, "lead_times"))
OPTIONAL = tuple(name for name in PER_ITEM if name not in ("review", "lead_time", "target"))
