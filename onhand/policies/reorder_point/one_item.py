"""Questions about a single item's (s, Q) policy."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats
from onhand.laws.catalogue import Laws
from onhand.laws.one_item import Law
from onhand.policies.limits import FUZZY_TOLERANCE, TOO_LARGE
from onhand.policies.reorder_point import kernel
from onhand.policies.reorder_point.catalogue import plan_sq
from onhand.policies.reorder_point.solver import (
    MAX_POINT,
    Rules,
    Solution,
    given_policies,
    solve_sq,
)


class OpeningState(NamedTuple):
    """A stock that a cycle can open with: its probability, fuzzy interval and fuzzy estimate."""

    units: int
    probability: float
    fuzzy_lower: float
    fuzzy_upper: float
    fuzzy_probability: float


@dataclass(frozen=True, eq=False)
class SqEvaluation:
    """One (s, Q) policy. Its vectors are indexed by units of opening stock, 0 … s + Q."""

    reorder_point: int
    order_quantity: int
    csl: float
    fill_rate: float
    on_hand: float
    fuzzy_fill_rate: float
    fuzzy_iterations: int
    fuzzy_width: float
    fuzzy_tolerance: float
    exact: bool
    # The opening stocks from Q to s + Q. If the result is not exact, only whole lots are listed.
    # Under backorders there are none.
    states: tuple[OpeningState, ...] = field(repr=False)

    @property
    def opening_stock(self) -> Floats:
        """The long-run probability of each opening stock."""
        return self._by_units("probability")

    @property
    def fuzzy_lower(self) -> Floats:
        return self._by_units("fuzzy_lower")

    @property
    def fuzzy_upper(self) -> Floats:
        return self._by_units("fuzzy_upper")

    @property
    def fuzzy_opening_stock(self) -> Floats:
        """The intervals' midpoints, scaled to sum to 1."""
        return self._by_units("fuzzy_probability")

    def _by_units(self, name: str) -> Floats:
        if not self.states:
            raise ValueError("opening stock is worked out under lost sales only")
        vector = np.zeros(self.reorder_point + self.order_quantity + 1)
        for state in self.states:
            vector[state.units] = getattr(state, name)
        return vector


def _opening_states(found: Solution) -> tuple[OpeningState, ...]:
    rows = found.states[[kernel.OPENING, kernel.LOWER, kernel.UPPER, kernel.MEMBERSHIP]]
    units = found.quantity[0] + np.linspace(0, found.point[0], rows.shape[1]).round().astype(int)
    return tuple(map(OpeningState, units.tolist(), *rows.tolist()))


def evaluate_sq(
    demand: Law,
    reorder_point: int,
    order_quantity: int,
    lead_time: int,
    *,
    shortage: str = "lost-sales",
    tolerance: float = FUZZY_TOLERANCE,
) -> SqEvaluation:
    """The exact service of an (s, Q) policy, and under lost sales its fuzzy estimate.

    The exact method is that of Cardós and Babiloni (2011), and the fuzzy one that of Guijarro,
    Canós, Babiloni and Canós (2020).

    >>> from onhand import Poisson
    >>> result = evaluate_sq(Poisson(0.75), reorder_point=2, order_quantity=5, lead_time=3)
    >>> result.opening_stock[5:].round(3).tolist()
    [0.735, 0.191, 0.074]
    """
    laws, rules = Laws.of([demand]), Rules.checked("csl", shortage, MAX_POINT, tolerance)
    if laws.mean[0] == 0:
        raise ValueError("an item with no demand never reorders, so it has no cycles to evaluate")
    found = solve_sq(
        laws, given_policies(1, reorder_point, order_quantity, lead_time, rules), rules
    )
    if not found.solved[0]:
        raise ValueError(TOO_LARGE)
    values = found.values[0].tolist()
    return SqEvaluation(
        reorder_point=int(found.point[0]),
        order_quantity=int(found.quantity[0]),
        csl=values[kernel.CSL],
        fill_rate=values[kernel.FILL_RATE],
        on_hand=values[kernel.MEAN_STOCK],
        fuzzy_fill_rate=values[kernel.FUZZY_FILL_RATE],
        fuzzy_iterations=int(values[kernel.FUZZY_ITERATIONS]),
        fuzzy_width=values[kernel.FUZZY_WIDTH],
        fuzzy_tolerance=tolerance,
        exact=bool(values[kernel.SETTLED]),
        states=() if rules.backorder else _opening_states(found),
    )


def reorder_point(
    demand: Law,
    target: float,
    order_quantity: int,
    lead_time: int,
    measure: str = "csl",
    *,
    shortage: str = "lost-sales",
) -> int:
    """The smallest s that reaches the target. If none below Q does, the error gives a Q that works.

    >>> from onhand import Poisson
    >>> reorder_point(Poisson(0.75), 0.95, order_quantity=5, lead_time=3, measure="fill-rate")
    4
    """
    found = plan_sq(
        Laws.of([demand]),
        target=target,
        lead_time=lead_time,
        order_quantity=order_quantity,
        measure=measure,
        shortage=shortage,
        max_point=MAX_POINT,
    )
    if not found.solved[0]:
        raise ValueError(TOO_LARGE)
    if found.raised[0]:
        raise ValueError(
            f"no reorder point below the order quantity of {order_quantity} reaches {target:g}: "
            f"the smallest order quantity that works is {found.order_quantity[0]}"
        )
    return int(found.reorder_point[0])
