"""Min-max, (R, s, S), with packs, minimum orders and lead times that vary.

At a review with the position at or below s, the order is the fewest whole packs that lift it to S
or more, and at least the minimum order. Each setting is one number for all items, or one for each.
`lead_time` may also be a `Discrete` distribution of whole periods, or `Laws` with one for each
item.
"""

import math
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import LARGEST_WHOLE, per_item, require, whole_numbers
from onhand._compiler import Bools, Floats
from onhand.laws.catalogue import Laws
from onhand.laws.kernels.demand import EMPIRICAL
from onhand.laws.lots import in_lots
from onhand.laws.one_item import Discrete, Law
from onhand.methods import choice, is_backorder
from onhand.policies.duplicates import first_duplicates
from onhand.policies.limits import MAX_PERIODS, MAX_STATES, ONE_ITEM_STATES, TOO_LARGE
from onhand.policies.min_max.kernels import search as minmax
from onhand.policies.min_max.kernels.simulation import fixed_shuffle
from onhand.policies.min_max.kernels.tables import EXACT
from onhand.policies.min_max.rare_demand import in_longer_periods

CATALOGUE_STATES = 500
_QUICK_STATES = 40
# Demand over R + L is counted in single units up to these limits, and in lots above them. They
# apply with `quick`, by default, and when `max_states` is above `CATALOGUE_STATES`.
_QUICK_UNITS, _DEFAULT_UNITS, _THOROUGH_UNITS = 48, 200, 1500

Number = TypeVar("Number")
Flag = TypeVar("Flag")
LeadTime = ArrayLike | Discrete | Laws


@dataclass(frozen=True, eq=False)
class MinMax(Generic[Number, Flag]):
    """Levels, with their long-run service and stock: numbers for one item, arrays for many.

    Both levels are 0 for an item that is not worth stocking. Every figure is NaN for an item that
    is beyond the limits on size.
    """

    reorder_point: Number
    order_up_to: Number
    csl: Number
    fill_rate: Number
    on_hand: Number  # at the end of a period, like the backlog
    backlog: Number
    orders_per_period: Number
    exact: Flag  # false where an approximation gave the figures


def evaluate_min_max(
    demand: Law,
    reorder_point: int,
    order_up_to: int,
    review: int = 1,
    lead_time: int | Discrete = 0,
    *,
    pack_size: int = 1,
    min_order: float = 0,
    shortage: str = "lost-sales",
    max_states: int = ONE_ITEM_STATES,
) -> MinMax[float, bool]:
    """The service, stock and orders of one item's levels.

    >>> from onhand import Poisson
    >>> result = evaluate_min_max(Poisson(5), 17, 23, review=1, lead_time=2)
    >>> lost = 5 * (1 - result.fill_rate)
    >>> round(result.on_hand + 14 * lost + 5 * result.orders_per_period, 2), result.exact
    (11.62, True)
    """
    many = evaluate_min_max_many(
        Laws.of([demand]),
        per_item(reorder_point, "reorder_point", 1),
        per_item(order_up_to, "order_up_to", 1),
        review,
        lead_time,
        pack_size=pack_size,
        min_order=min_order,
        shortage=shortage,
        max_states=max_states,
    )
    return only_item(many)


def evaluate_min_max_many(
    laws: Laws,
    reorder_point: ArrayLike,
    order_up_to: ArrayLike,
    review: ArrayLike,
    lead_time: LeadTime,
    *,
    pack_size: ArrayLike = 1,
    min_order: ArrayLike = 0,
    shortage: str = "lost-sales",
    max_states: int = CATALOGUE_STATES,
) -> MinMax[Floats, Bools]:
    """`evaluate_min_max` for many items. The levels may also be arrays of items × levels."""
    point = _by_item(reorder_point, "reorder_point", len(laws))
    level = _by_item(order_up_to, "order_up_to", len(laws))
    point, level = np.broadcast_arrays(point, level)
    whole_numbers(level.ravel(), "order_up_to", level.size)
    valid = (point == np.floor(point)) & (point <= level) & (point >= -LARGEST_WHOLE)
    require(valid, "reorder_point", "a whole number, and at most order_up_to", point)
    # A position of S needs no order, so s = S means the same as s = S − 1.
    point = np.minimum(point, level - 1)
    questions = minmax.Questions(point, level - point, np.zeros(point.shape))
    packs = _packs(len(laws), pack_size, min_order)
    options = _options(shortage, "csl", max_states, quick=False)
    found = _solve(laws, review, lead_time, packs, np.zeros((3, len(laws))), questions, options)
    return _named(found if max(np.ndim(reorder_point), np.ndim(order_up_to)) == 2 else found[:, 0])


def plan_min_max(
    laws: Laws,
    *,
    review: ArrayLike,
    lead_time: LeadTime,
    target: ArrayLike = 0,
    measure: str = "csl",
    shortage: str = "lost-sales",
    pack_size: ArrayLike = 1,
    min_order: ArrayLike = 0,
    holding_cost: ArrayLike = np.nan,
    shortage_cost: ArrayLike = np.nan,
    order_cost: ArrayLike = 0,
    gap: int | None = None,
    max_states: int = CATALOGUE_STATES,
    quick: bool = False,
) -> MinMax[Floats, Bools]:
    """Each item's cheapest levels that meet its target. Give a target, a `shortage_cost` or both.

    `holding_cost` is per unit held at a period's end, `shortage_cost` per unit lost (or owed at a
    period's end), and `order_cost` per order. With no order cost, S is the lowest level at which an
    order from s reaches the minimum order in whole packs. A `gap` fixes S − s. `target` may be an
    array of items × targets.

    `quick` is for backtests. Its simulations are short, so they are right on average, but one
    item's service can be off by more than 0.005.

    >>> laws = Laws.from_moments(mean=10, variance=10)
    >>> costs = dict(holding_cost=1, shortage_cost=9, order_cost=64)
    >>> found = plan_min_max(laws, review=1, lead_time=0, shortage="backorder", **costs)
    >>> found.reorder_point.item(), found.order_up_to.item()
    (6.0, 40.0)
    """
    count, targets = len(laws), _by_item(target, "target", len(laws))
    require((targets >= 0) & (targets < 1), "target", "0 or more and below 1", targets)
    costs = np.array(
        [
            _amounts(holding_cost, "holding_cost", count),
            _amounts(shortage_cost, "shortage_cost", count),
            _amounts(order_cost, "order_cost", count),
        ]
    )
    sells = laws.mean > 0
    if np.any(sells & (costs[0] == 0) & costs.any(axis=0)):
        raise ValueError("a shortage_cost or an order_cost needs a holding_cost above 0")
    unpriced = (costs[0] == 0) | np.isnan(per_item(shortage_cost, "shortage_cost", count))
    if np.any(sells & unpriced & (targets == 0).any(axis=1)):
        raise ValueError("give a target, or a holding_cost and a shortage_cost")
    unknown = np.full(targets.shape, np.nan)
    spans = np.full_like(unknown, np.nan if gap is None else whole_numbers(gap, "gap", 1, least=1))
    questions = minmax.Questions(unknown, spans, targets)
    packs = _packs(count, pack_size, min_order)
    options = _options(shortage, measure, max_states, quick)
    found = _solve(laws, review, lead_time, packs, costs, questions, options)
    return _named(found if np.ndim(target) == 2 else found[:, 0])


def only_item(many: MinMax[Floats, Bools]) -> MinMax[float, bool]:
    if math.isnan(many.on_hand[0]):
        raise ValueError(TOO_LARGE)
    values: dict[str, Any] = {name: column.item() for name, column in vars(many).items()}
    values |= {name: int(values[name]) for name in ("reorder_point", "order_up_to")}
    return MinMax(**values)


def least_gap(pack_size: Floats, min_order: Floats) -> Floats:
    """The smallest S − s at which the whole packs that lift s to S reach the minimum order."""
    pack, least = _packs(len(pack_size), pack_size, min_order)
    return least - pack + 1.0


def _by_item(values: ArrayLike, name: str, count: int) -> Floats:
    if np.ndim(values) == 2 and np.shape(values)[0] == count:
        return np.array(values, dtype=np.float64)
    return per_item(values, name, count)[:, np.newaxis]


def _amounts(values: ArrayLike, name: str, count: int) -> Floats:
    """Check a cost or a quantity. NaN means that it is not given, and becomes 0."""
    array = per_item(values, name, count)
    require(~((array < 0) | (array > LARGEST_WHOLE)), name, "from 0 to 2^53", array)
    return np.nan_to_num(array)


def _packs(count: int, pack_size: ArrayLike, min_order: ArrayLike) -> Floats:
    """Two rows: the pack, and the smallest order."""
    pack = whole_numbers(np.nan_to_num(pack_size, nan=1), "pack_size", count, least=1)
    least = np.maximum(np.ceil(_amounts(min_order, "min_order", count) / pack), 1) * pack
    return np.array([pack, least])


def _lead_times(lead_time: LeadTime, count: int) -> Laws:
    if isinstance(lead_time, Discrete):
        return Laws.of([lead_time]).take(np.zeros(count))
    if not isinstance(lead_time, Laws):
        return Laws.from_samples(whole_numbers(lead_time, "lead_time", count)[:, np.newaxis])
    if len(lead_time) != count or not np.diff(lead_time._arrays.offsets).all():
        raise ValueError(f"lead_time must have {count} distributions, each a Discrete one")
    return lead_time


def _options(shortage: str, measure: str, max_states: int, quick: bool) -> minmax.Options:
    require(0 <= max_states <= MAX_STATES, "max_states", f"0 to {MAX_STATES:,}", max_states)
    thorough = not quick and max_states > CATALOGUE_STATES
    return minmax.Options(
        is_backorder(shortage),
        choice(measure, "measure", ("csl", "fill-rate")) == "fill-rate",
        min(int(max_states), _QUICK_STATES) if quick else int(max_states),
        _QUICK_UNITS if quick else _THOROUGH_UNITS if thorough else _DEFAULT_UNITS,
        thorough,
        quick,
    )


def _solve(
    laws: Laws,
    review: ArrayLike,
    lead_time: LeadTime,
    packs: Floats,
    costs: Floats,
    questions: minmax.Questions,
    options: minmax.Options,
) -> Floats:
    """The results as items × questions × the kernel's columns. Identical items are solved once."""
    count, sells = len(laws), laws.mean > 0
    every, leads = whole_numbers(review, "review", count, least=1), _lead_times(lead_time, count)
    periods = every + leads._arrays.size
    burst = np.divide(laws.variance, laws.mean, out=np.zeros(count), where=sells)
    burst = np.where(laws.family == EMPIRICAL, laws._arrays.size, 4 * burst)
    demand_upper_bound = periods * laws.mean + 4 * np.sqrt(periods * laws.variance) + burst + 1
    solvable = sells & (periods <= MAX_PERIODS) & (demand_upper_bound <= LARGEST_WHOLE / 8)
    lot = np.where(solvable, np.ceil(demand_upper_bound / options.max_single_units), 1)
    laws, every, leads, length, wait = in_longer_periods(laws, every, leads, lot > 1)
    per_shortage = wait if options.backorder else np.ones(count)
    costs = costs * [length, per_shortage, np.ones(count)]
    law, lead, lots = laws._arrays, leads._arrays, in_lots(laws, lot)._arrays

    questions = minmax.Questions._make(np.ascontiguousarray(part) for part in questions)
    originals = first_duplicates(
        np.nan_to_num(np.column_stack((*law[:3], every, *packs, *costs, *questions))),
        2 * law.offsets,
        np.column_stack((law.units, law.weights)).ravel(),
        2 * lead.offsets,
        np.column_stack((lead.units, lead.weights)).ravel(),
    )
    out = np.full((*questions.target.shape, minmax.COLUMNS), np.nan)
    pack, least = packs.astype(np.int64)
    terms = minmax.Terms(every, pack, least, lot.astype(np.int64), demand_upper_bound, *costs)
    first = np.flatnonzero(solvable & (originals == np.arange(count)))
    minmax.answer(law, lots, lead, terms, questions, first, options, fixed_shuffle(), out)

    # With no demand, whatever is on the shelf stays there.
    point, level = (np.nan_to_num(part[~sells]) for part in (questions.point, questions.span))
    level = np.where(np.isnan(questions.point[~sells]), 0, level + point)
    out[~sells] = np.stack(np.broadcast_arrays(point, level, 1, 1, level, 0, 0, EXACT), axis=-1)
    out = out[originals]
    out[..., minmax.ORDERS] /= length[:, np.newaxis]
    # With s below −1, a backorder waits for further sales as well as for a review and a delivery.
    owed = np.where(out[..., minmax.POINT] < -1, 1, (wait / length)[:, np.newaxis])
    out[..., minmax.BACKLOG] *= owed
    return out


def _named(found: Floats) -> MinMax[Floats, Bools]:
    columns = np.moveaxis(found, -1, 0).copy()
    point, level, csl, fill_rate, on_hand, backlog, orders, quality = columns
    point[(level == 0) & (point == -1)] = 0
    return MinMax(point, level, csl, fill_rate, on_hand, backlog, orders, quality == EXACT)
