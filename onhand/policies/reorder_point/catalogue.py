"""The (s, Q) policy: stock is checked every period, and at or below s an order of Q is placed.

Under lost sales s < Q, so that at most one order is outstanding. Under backorders the stock
position is checked, and the order is the smallest multiple of Q that lifts it above s.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import per_item, shares, whole_numbers
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.limits import FUZZY_TOLERANCE
from onhand.policies.reorder_point import kernel
from onhand.policies.reorder_point.solver import (
    Rules,
    Solution,
    given_policies,
    solve_sq,
    within_limits,
)

CATALOGUE_POINT = 500


@dataclass(frozen=True, eq=False)
class SqPlan:
    """Each item's s and Q, and the service and stock that they give."""

    reorder_point: Ints
    order_quantity: Ints
    raised: Bools  # true where the Q asked for was too small, and the smallest that works is given
    csl: Floats  # the share of cycles, from one delivery to the next, with nothing short
    fill_rate: Floats
    on_hand: Floats
    fuzzy_fill_rate: Floats  # these three are NaN or 0 under backorders
    fuzzy_iterations: Ints
    # The width of the widest interval, which is at or above the tolerance if the method did not
    # converge.
    fuzzy_width: Floats
    exact: Bools
    solved: Bools  # false for an item beyond every limit: its figures are NaN


def plan_sq(
    laws: Laws,
    *,
    target: ArrayLike,
    lead_time: ArrayLike,
    order_quantity: ArrayLike = np.nan,
    min_order: ArrayLike = 1,
    measure: str = "csl",
    shortage: str = "lost-sales",
    tolerance: float = FUZZY_TOLERANCE,
    max_point: int = CATALOGUE_POINT,
) -> SqPlan:
    """Find each item's smallest s that reaches the target for "csl" or "fill-rate".

    Where `order_quantity` is NaN, Q is the mean demand over the lead time plus one period, rounded
    up, and at least `min_order`. Under lost sales any Q is raised, if it must be, to the smallest
    at which some s < Q works.

    An item with no demand gets s = Q = 0, whatever Q was asked for. Under lost sales, an item
    whose s is above `max_point` is counted in lots, and is not exact.
    """
    count, rules = len(laws), Rules.checked(measure, shortage, max_point, tolerance)
    targets, lead = shares(target, "target", count), whole_numbers(lead_time, "lead_time", count)
    asked = per_item(order_quantity, "order_quantity", count)
    periods = np.where(within_limits(laws, lead), lead + 1, 0)
    mean = periods * laws.mean
    default = np.maximum(np.ceil(mean - 1e-9), whole_numbers(min_order, "min_order", count, 1))
    wanted = whole_numbers(np.where(np.isnan(asked), default, asked), "order_quantity", count, 1)
    guess = (mean + 1.5 * np.sqrt(periods * laws.variance)).astype(np.int64)
    found = solve_sq(laws, kernel.Policies(lead, targets, guess, wanted), rules)
    return _as_plan(found, found.quantity > asked)


def evaluate_sq_many(
    laws: Laws,
    reorder_point: ArrayLike,
    order_quantity: ArrayLike,
    lead_time: ArrayLike,
    *,
    shortage: str = "lost-sales",
    tolerance: float = FUZZY_TOLERANCE,
    max_point: int = CATALOGUE_POINT,
) -> SqPlan:
    """The service and stock of given policies. An item with no demand is fully served."""
    rules = Rules.checked("csl", shortage, max_point, tolerance)
    policies = given_policies(len(laws), reorder_point, order_quantity, lead_time, rules)
    return _as_plan(solve_sq(laws, policies, rules), np.zeros(len(laws), np.bool_))


def _as_plan(found: Solution, raised: Bools) -> SqPlan:
    columns = found.values.T.copy()
    return SqPlan(
        reorder_point=found.point,
        order_quantity=found.quantity,
        raised=raised,
        csl=columns[kernel.CSL],
        fill_rate=columns[kernel.FILL_RATE],
        on_hand=columns[kernel.MEAN_STOCK],
        fuzzy_fill_rate=columns[kernel.FUZZY_FILL_RATE],
        fuzzy_iterations=columns[kernel.FUZZY_ITERATIONS].astype(np.int64),
        fuzzy_width=columns[kernel.FUZZY_WIDTH],
        exact=columns[kernel.SETTLED] > 0,
        solved=found.solved,
    )
