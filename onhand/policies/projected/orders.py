"""Projected ordering.

The shelf and the open orders give the distribution of the stock when a new order arrives, and that
gives the order that its cycle needs.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import per_item, require, whole_numbers
from onhand._compiler import Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.laws.one_item import Discrete, Law
from onhand.policies.expiry.screening import expires_in_order, may_expire
from onhand.policies.expiry.short_life import over_whole_cycle
from onhand.policies.limits import MAX_PERIODS, TOO_LARGE
from onhand.policies.projected.kernel_inputs import (
    CATALOGUE_CELLS,
    ONE_ITEM_CELLS,
    coming_of,
    goals_of,
    pipeline_of,
    within_limits,
)
from onhand.policies.projected.kernels import orders as kernel
from onhand.policies.terms import Terms
from onhand.stock.lots import Lots
from onhand.stock.state import Orders, Stock

_MOST_DEVIATIONS = 4  # the safety stock that the least cost may ask for


def projected_orders(
    coming: Sequence[Laws],
    stock: Stock,
    terms: Terms,
    *,
    judged: bool = False,
    cells: int = CATALOGUE_CELLS,
) -> Orders:
    """Each item's order. The last of the `coming` distributions stands for all later periods.

    If `judged`, the service of the cycle that each order opens is worked out too.
    """
    results = np.full((len(stock), 5), np.nan)
    if len(stock):
        laws, pipeline = coming_of(coming), pipeline_of(stock, terms)
        items = within_limits(laws, terms)
        pipeline = pipeline._replace(
            review=terms.stocked_periods, shelf_life=_priced_lives(coming, stock, terms)
        )
        goals = goals_of(terms, judged=judged)
        ends = pipeline.review if terms.by_cost else 1
        tables = np.diff(pipeline.lead_offsets) * (
            ends + 2 * np.bincount(stock.open_orders.item, minlength=len(stock)) + 2
        )
        rows = int(tables[items].max(initial=0)) + 1
        results[items] = kernel.projected_orders(laws, pipeline, goals, items, rows, cells)
    needed, ordered, csl, fill_rate, exact = results.T.copy()
    if judged:
        csl, fill_rate = over_whole_cycle(csl, fill_rate, coming, terms)
    else:
        csl[:] = fill_rate[:] = np.nan
    is_exact = (exact == 1) & expires_in_order(stock, terms)
    return Orders(needed, ordered, is_exact, csl.clip(0, 1), fill_rate.clip(0, 1))


def _priced_lives(coming: Sequence[Laws], stock: Stock, terms: Terms) -> Ints:
    """Under the least cost, the shelf life of each item whose order could expire, and else 0."""
    if not terms.by_cost or np.isnan(terms.shelf_life).all():
        return np.zeros(len(terms), np.int64)
    mean = np.mean([laws.mean for laws in coming], axis=0)
    variance = np.mean([laws.variance for laws in coming], axis=0)
    batch = np.sqrt(4 * np.nan_to_num(terms.order_cost) * mean / terms.holding_cost)
    highest = mean * terms.horizon + _MOST_DEVIATIONS * np.sqrt(variance * terms.horizon) + batch
    could = may_expire(np.ceil(np.maximum(highest, stock.position)), mean, variance, terms)
    return np.where(could, np.ceil(terms.shelf_life).clip(max=MAX_PERIODS), 0).astype(np.int64)


def projected_order(
    demand: Law | Sequence[Law],
    *,
    on_hand: float | ArrayLike,
    arriving: ArrayLike = (),
    review: int = 1,
    lead_time: int | Discrete | None = None,
    target: float | None = None,
    measure: str = "csl",
    shortage: str = "lost-sales",
    holding_cost: float | None = None,
    shortage_cost: float | None = None,
    order_cost: float = 0.0,
    min_order: int = 1,
    pack_size: int = 1,
    shelf_life: int | None = None,
    waste_cost: float | None = None,
) -> int:
    """The units to order now.

    `demand` is one distribution, or a list with one for each of the next L + R periods.
    `arriving[k]` is on the shelf as period k + 1 opens, and its length is L unless `lead_time` is
    given. `on_hand` is negative if units are owed.

    For a `target`, this is the smallest order that packs and the minimum allow with which the
    cycle meets it. With `holding_cost` (per unit and period) and `shortage_cost` (per unit lost, or
    per unit owed and period), it aims at the least cost in the long run, and a target is a floor.

    Goods may expire, and the oldest are issued first. Each delivery can be sold for `shelf_life`
    periods. If `on_hand` is a list, `on_hand[k]` can be sold for k + 1 more periods; one number
    counts as fresh. The least cost then needs `waste_cost`: all that an expired unit costs, with
    its purchase. If the life is shorter than `review`, the order is for the periods that it lasts.

    >>> from onhand import Poisson
    >>> projected_order(Poisson(5), on_hand=3, arriving=[0, 4], target=0.95)
    9
    >>> projected_order(Poisson(5), on_hand=3, arriving=[0, 4], holding_cost=1, shortage_cost=4)
    6
    >>> projected_order(Poisson(4), on_hand=[5, 3], arriving=[0, 4], shelf_life=2, target=0.95)
    6
    """
    pipeline = np.asarray(arriving, np.float64)
    if pipeline.ndim != 1:
        raise ValueError("arriving must be a list, with the units for each coming period")
    require(np.isfinite(pipeline) & (pipeline >= 0), "arriving", "finite and 0 or more", pipeline)
    life = np.nan if shelf_life is None else whole_numbers(shelf_life, "shelf_life", 1, least=1)
    lead = len(pipeline) if lead_time is None else lead_time
    by_cost = holding_cost is not None or shortage_cost is not None or bool(order_cost)
    by_cost |= waste_cost is not None
    if waste_cost is not None and shelf_life is None:
        raise ValueError("waste_cost needs a shelf_life")
    if holding_cost == 0 and waste_cost:
        holding_cost = 1e-9 * waste_cost  # the waste is what limits the order
    if target is None and not by_cost:
        raise ValueError("give a target, or a holding_cost and a shortage_cost")
    terms = Terms.of(
        1,
        review=review,
        lead_time=round(lead.mean) if isinstance(lead, Discrete) else lead,
        lead_times=Laws.of([lead]) if isinstance(lead, Discrete) else None,
        target=0.5 if target is None else target,
        service_floor=target,
        objective="cost" if by_cost else "service",
        holding_cost=holding_cost,
        shortage_cost=shortage_cost,
        order_cost=order_cost,
        shelf_life=life,
        waste_cost=waste_cost,
        min_order=whole_numbers(min_order, "min_order", 1),
        pack_size=whole_numbers(pack_size, "pack_size", 1, least=1),
        measure=measure,
        shortage=shortage,
    )
    if by_cost:
        terms.require_costs()
    stock = _stock_of(on_hand, pipeline, terms.shelf_life)
    found = projected_orders(_coming(demand, terms), stock, terms, cells=ONE_ITEM_CELLS)
    if np.isnan(found.ordered[0]):
        raise ValueError(TOO_LARGE)
    return int(found.ordered[0])


def _stock_of(on_hand: float | ArrayLike, pipeline: Floats, shelf_life: Floats) -> Stock:
    empty = Stock.with_pipeline(np.zeros(1), pipeline[np.newaxis])
    if not isinstance(on_hand, list | tuple) and np.ndim(on_hand) == 0:
        shelf = per_item(on_hand, "on_hand", 1)
        require(np.isfinite(shelf), "on_hand", "finite", shelf)
        return empty.with_arrivals(shelf, shelf_life)
    units = per_item(on_hand, "on_hand", np.size(on_hand))
    require(np.isfinite(units) & (units >= 0), "on_hand", "finite and 0 or more by age", units)
    ages = np.flatnonzero(units)
    lots = Lots.of(np.zeros_like(ages), units[ages], ages + 1)
    return replace(empty, on_hand=units.sum(keepdims=True), lots=lots)


def _coming(demand: Law | Sequence[Law], terms: Terms) -> list[Laws]:
    if not isinstance(demand, Sequence | np.ndarray):
        return [Laws.of([demand])]
    if len(demand) < (periods := terms.longest_horizon.item()):
        raise ValueError(
            f"demand must be one distribution, or have one for each of the next {periods} "
            f"periods (lead time and review), not {len(demand)}"
        )
    read = demand[: max(periods, terms.periods_needed)]
    distinct = {law: Laws.of([law]) for law in set(read)}
    return [distinct[law] for law in read]
