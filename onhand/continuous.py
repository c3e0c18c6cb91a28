"""The (s, Q) policy: stock is checked every period, and at or below s an order of Q is placed.

Under lost sales s < Q, so that one order at most is outstanding. Under backorders the stock
position is checked, and as many lots of Q are ordered as lift it above s.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import LARGEST_WHOLE, per_item, require, shares, whole_numbers
from onhand._kernels import continuous as kernel
from onhand._kernels.jit import Bools, Floats, Ints
from onhand._solver import MAX_PERIODS, TOO_LARGE, likely_range
from onhand.law import Law
from onhand.laws import Laws, in_units
from onhand.methods import choice, is_backorder

FUZZY_TOLERANCE = 0.1
# Past these an item is counted in lots. Lost sales need a matrix of s², and Q × the widest demand
# of one period in operations; backorders need neither.
CATALOGUE_POINT, ONE_ITEM_POINT, _MAX_RENEWAL_WORK = 500, 2000, 1e8
MAX_UNITS = 2**18
_MEASURES = {"csl": kernel.CSL, "fill-rate": kernel.FILL_RATE}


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
    fuzzy_width: Floats  # of the widest interval; at or above the tolerance if it never narrowed
    exact: Bools
    solved: Bools  # false for an item beyond every limit: its s and Q are 0 and its figures NaN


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
    _states: Floats | None = field(repr=False)

    @property
    def opening_stock(self) -> Floats:
        """The long-run probability of each opening stock."""
        return self._by_units(kernel.OPENING)

    @property
    def fuzzy_lower(self) -> Floats:
        return self._by_units(kernel.LOWER)

    @property
    def fuzzy_upper(self) -> Floats:
        return self._by_units(kernel.UPPER)

    @property
    def fuzzy_opening_stock(self) -> Floats:
        """The intervals' midpoints, scaled to sum to 1."""
        return self._by_units(kernel.MEMBERSHIP)

    def _by_units(self, row: int) -> Floats:
        if self._states is None:
            raise ValueError("opening stock is worked out under lost sales only")
        # For an item counted in lots, each lot's probability sits at a single number of units.
        leftover = np.linspace(0, self.reorder_point, self._states.shape[1]).round().astype(int)
        vector = np.zeros(self.reorder_point + self.order_quantity + 1)
        vector[self.order_quantity + leftover] = self._states[row]
        return vector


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
    point = whole_numbers(reorder_point, "reorder_point", 1)
    quantity = whole_numbers(order_quantity, "order_quantity", 1, least=1)
    backorder = is_backorder(shortage)
    rule = f"below the order quantity of {quantity[0]} under lost sales"
    require(backorder | (point < quantity), "reorder_point", rule, point)
    shares(tolerance, "tolerance", 1)
    laws, lead = Laws.of([demand]), whole_numbers(lead_time, "lead_time", 1)
    if laws.mean[0] == 0:
        raise ValueError("an item with no demand never reorders, so it has no cycles to evaluate")
    if not _within_limits(laws, lead)[0]:
        raise ValueError(TOO_LARGE)
    policies = kernel.Policies(lead, np.zeros(1), point, quantity)
    rules = _Rules(
        kernel.CSL, backorder, MAX_UNITS if backorder else ONE_ITEM_POINT, float(tolerance)
    )
    unit = _lot_size(laws, policies, rules)
    found = _solve(laws, policies, unit, rules)
    values = found.values[0].tolist()
    return SqEvaluation(
        reorder_point=int(point[0]),
        order_quantity=int(quantity[0]),
        csl=values[kernel.CSL],
        fill_rate=values[kernel.FILL_RATE],
        on_hand=values[kernel.MEAN_STOCK],
        fuzzy_fill_rate=values[kernel.FUZZY_FILL_RATE],
        fuzzy_iterations=int(values[kernel.FUZZY_ITERATIONS]),
        fuzzy_width=values[kernel.FUZZY_WIDTH],
        fuzzy_tolerance=tolerance,
        exact=bool(values[kernel.SETTLED]),
        _states=None if backorder else found.states[:, : found.point[0] // int(unit[0]) + 1],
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
        max_point=ONE_ITEM_POINT,
    )
    if not found.solved[0]:
        raise ValueError(TOO_LARGE)
    if found.raised[0]:
        raise ValueError(
            f"no reorder point below the order quantity of {order_quantity} reaches {target:g}: "
            f"the smallest order quantity that works is {found.order_quantity[0]}"
        )
    return int(found.reorder_point[0])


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
    count, backorder = len(laws), is_backorder(shortage)
    column = _MEASURES[choice(measure, "measure", tuple(_MEASURES))]
    shares(tolerance, "tolerance", 1)
    require(10 <= max_point <= ONE_ITEM_POINT, "max_point", f"10 to {ONE_ITEM_POINT}", max_point)
    rules = _Rules(column, backorder, MAX_UNITS if backorder else int(max_point), float(tolerance))
    targets, lead = shares(target, "target", count), whole_numbers(lead_time, "lead_time", count)
    asked = per_item(order_quantity, "order_quantity", count)
    idle = laws.mean == 0
    solved = idle | _within_limits(laws, lead)
    mean = np.where(solved, (lead + 1) * laws.mean, 0.0)
    default = np.maximum(np.ceil(mean - 1e-9), whole_numbers(min_order, "min_order", count, 1))
    wanted = whole_numbers(np.where(np.isnan(asked), default, asked), "order_quantity", count, 1)
    guess = np.where(solved, mean + 1.5 * np.sqrt((lead + 1) * laws.variance), 0.0)
    policies = kernel.Policies(lead, targets, guess.astype(np.int64), wanted)
    # The guess is rough, so an item near the limit is tried in single units first.
    unit = _lot_size(laws, policies._replace(reorder_point=policies.reorder_point * 2 // 3), rules)

    point, quantity = np.zeros(count, np.int64), np.zeros(count, np.int64)
    values = np.full((count, kernel.COLUMNS), np.nan)
    values[:, [kernel.SETTLED, kernel.FUZZY_ITERATIONS]] = 0
    values[np.ix_(idle, [kernel.CSL, kernel.FILL_RATE, kernel.MEAN_STOCK, kernel.SETTLED])] = (
        1,
        1,
        0,
        1,
    )
    left = np.flatnonzero(solved & ~idle)
    while len(left):  # an item whose s outgrows the limit goes round again in larger lots
        own = kernel.Policies._make(setting[left] for setting in policies)
        found = _solve(laws.take(left), own, unit[left], rules)
        done = found.point >= 0
        point[left[done]], quantity[left[done]] = found.point[done], found.quantity[done]
        values[left[done]] = found.values[done]
        left = left[~done]
        unit[left] *= 2
        solved[left] = unit[left] * MAX_UNITS < 2.0**62
        left = left[solved[left]]
    columns = values.T.copy()
    return SqPlan(
        reorder_point=point,
        order_quantity=quantity,
        raised=quantity > asked,
        csl=columns[kernel.CSL],
        fill_rate=columns[kernel.FILL_RATE],
        on_hand=columns[kernel.MEAN_STOCK],
        fuzzy_fill_rate=columns[kernel.FUZZY_FILL_RATE],
        fuzzy_iterations=columns[kernel.FUZZY_ITERATIONS].astype(np.int64),
        fuzzy_width=columns[kernel.FUZZY_WIDTH],
        exact=columns[kernel.SETTLED] > 0,
        solved=solved,
    )


class _Rules(NamedTuple):
    measure: int
    backorder: bool
    highest: int  # the largest s, in lots
    tolerance: float


class _Found(NamedTuple):
    point: Ints
    quantity: Ints
    values: Floats
    states: Floats


def _within_limits(laws: Laws, lead_time: Ints) -> Bools:
    return (lead_time < MAX_PERIODS) & (likely_range(laws, lead_time + 1)[1] <= LARGEST_WHOLE)


def _lot_size(laws: Laws, policies: kernel.Policies, rules: _Rules) -> Floats:
    point, quantity = policies.reorder_point, policies.order_quantity
    unit = np.maximum(quantity / MAX_UNITS, point / rules.highest)
    if not rules.backorder:
        widest = np.minimum(likely_range(laws, np.ones_like(point))[1], quantity)
        unit = np.maximum(unit, np.sqrt(quantity * widest / _MAX_RENEWAL_WORK))
    return np.ceil(unit)


def _solve(laws: Laws, policies: kernel.Policies, unit: Floats, rules: _Rules) -> _Found:
    """Run the kernel in lots of `unit`, and give the answers in single units."""
    in_lots, lot = unit > 1, unit.astype(np.int64)
    if in_lots.any():
        both = Laws.concatenate([laws, in_units(laws.take(in_lots), unit[in_lots])])
        laws = both.take(np.where(in_lots, len(lot) + np.cumsum(in_lots) - 1, np.arange(len(lot))))
    least = np.maximum(policies.order_quantity // lot, 1)
    if not rules.backorder:  # rounding must not bring a given s up to Q
        least = np.maximum(least, np.where(policies.target, 0, policies.reorder_point // lot + 1))
    lots = policies._replace(
        reorder_point=np.minimum(policies.reorder_point // lot, rules.highest),
        order_quantity=least.copy(),
    )
    values = np.full((len(lot), kernel.COLUMNS), np.nan)
    values[:, kernel.FUZZY_ITERATIONS] = 0
    states = kernel.answer_sq(laws._arrays, lots, *rules, values)
    values[:, kernel.MEAN_STOCK] *= unit
    values[in_lots, kernel.SETTLED] = 0
    quantity = np.where(
        lots.order_quantity > least, lots.order_quantity * lot, policies.order_quantity
    )
    return _Found(lots.reorder_point * lot, quantity, values, states)
