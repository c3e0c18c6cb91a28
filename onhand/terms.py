"""How items are stocked, and what is asked of them."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import per_item, shares, whole_numbers
from onhand._kernels.jit import Bools, Floats, Ints
from onhand.continuous import FUZZY_TOLERANCE
from onhand.registry import policy_named

if TYPE_CHECKING:
    from onhand.policies import Policy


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
    policy: "Policy"
    measure: str = "csl"
    shortage: str = "lost-sales"
    fuzzy_tolerance: float = FUZZY_TOLERANCE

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
        return replace(self, **{name: getattr(self, name)[items] for name in PER_ITEM})

    @property
    def check_every(self) -> Ints:
        """The periods between looks at the shelf."""
        return np.ones_like(self.review) if self.policy.continuous else self.review

    @property
    def horizon(self) -> Ints:
        """The periods that a decision must cover: until an order at the next look would arrive."""
        return self.check_every + self.lead_time

    def as_ordered(self, need: Floats) -> Floats:
        """The fewest whole packs that hold both the need and the minimum order; 0 for no need."""
        pack = np.fmax(self.pack_size, 1)
        return np.where(need > 0, np.ceil(np.fmax(need, self.min_order) / pack) * pack, need)


PER_ITEM = tuple(field.name for field in fields(Terms) if field.type in (Ints, Floats))
RULES = tuple(field.name for field in fields(Terms) if field.name not in PER_ITEM)
OPTIONAL = tuple(name for name in PER_ITEM if name not in ("review", "lead_time", "target"))
