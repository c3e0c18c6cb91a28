"""Projected ordering: from the shelf and the open orders to the distribution of the stock when a
new order arrives, and from that to the order that its cycle needs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import per_item, require, whole_numbers
from onhand.laws.catalogue import Laws
from onhand.laws.one_item import Discrete, Law
from onhand.methods import choice, is_backorder
from onhand.policies.limits import TOO_LARGE
from onhand.policies.projected.kernel_inputs import (
    CATALOGUE_CELLS,
    ONE_ITEM_CELLS,
    coming_of,
    pipeline_of,
    within_limits,
)
from onhand.policies.projected.kernels import orders as kernel
from onhand.policies.terms import Terms
from onhand.stock.state import Orders, Stock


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
        numbers = (
            terms.least_service,
            terms.holding_cost,
            terms.shortage_cost,
            np.nan_to_num(terms.order_cost),
            np.fmax(terms.min_order, 1),
            np.fmax(terms.pack_size, 1),
        )
        by_fill_rate = choice(terms.measure, "measure", ("csl", "fill-rate")) == "fill-rate"
        rules = terms.by_cost, by_fill_rate, is_backorder(terms.shortage), judged
        goals = kernel.Goals._make((*map(np.array, numbers), *rules))
        ends = pipeline.review if terms.by_cost else 1
        tables = np.diff(pipeline.lead_offsets) * (
            ends + 2 * np.bincount(stock.open_orders.item, minlength=len(stock)) + 1
        )
        rows = int(tables[items].max(initial=0)) + 1
        results[items] = kernel.projected_orders(laws, pipeline, goals, items, rows, cells)
    needed, ordered, csl, fill_rate, exact = results.T.copy()
    if not judged:
        csl[:] = fill_rate[:] = np.nan
    return Orders(needed, ordered, exact == 1, csl.clip(0, 1), fill_rate.clip(0, 1))


def projected_order(
    demand: Law | Sequence[Law],
    *,
    on_hand: float,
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
) -> int:
    """The units to order now.

    `demand` is one distribution, or a list with one for each of the next L + R periods.
    `arriving[k]` is on the shelf as period k + 1 opens, and its length is L unless `lead_time` is
    given. `on_hand` is negative if units are owed.

    For a `target`, this is the smallest order that packs and the minimum allow with which the
    cycle meets it. With `holding_cost` (per unit and period) and `shortage_cost` (per unit lost, or
    per unit owed and period), it aims at the least cost in the long run, and a target is a floor.

    >>> from onhand import Poisson
    >>> projected_order(Poisson(5), on_hand=3, arriving=[0, 4], target=0.95)
    9
    >>> projected_order(Poisson(5), on_hand=3, arriving=[0, 4], holding_cost=1, shortage_cost=4)
    6
    """
    pipeline = np.asarray(arriving, np.float64)
    if pipeline.ndim != 1:
        raise ValueError("arriving must be a list, with the units for each coming period")
    require(np.isfinite(pipeline) & (pipeline >= 0), "arriving", "finite and 0 or more", pipeline)
    shelf = per_item(on_hand, "on_hand", 1)
    require(np.isfinite(shelf), "on_hand", "finite", shelf)
    lead = len(pipeline) if lead_time is None else lead_time
    by_cost = holding_cost is not None or shortage_cost is not None or bool(order_cost)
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
        min_order=whole_numbers(min_order, "min_order", 1),
        pack_size=whole_numbers(pack_size, "pack_size", 1, least=1),
        measure=measure,
        shortage=shortage,
    )
    if by_cost:
        terms.require_costs()
    stock = Stock.with_pipeline(shelf, pipeline[np.newaxis])
    found = projected_orders(_coming(demand, terms), stock, terms, cells=ONE_ITEM_CELLS)
    if np.isnan(found.ordered[0]):
        raise ValueError(TOO_LARGE)
    return int(found.ordered[0])


def _coming(demand: Law | Sequence[Law], terms: Terms) -> list[Laws]:
    if not isinstance(demand, Sequence | np.ndarray):
        return [Laws.of([demand])]
    if len(demand) < (periods := terms.longest_horizon.item()):
        raise ValueError(
            f"demand must be one distribution, or have one for each of the next {periods} "
            f"periods (lead time and review), not {len(demand)}"
        )
    distinct = {law: Laws.of([law]) for law in set(demand[:periods])}
    return [distinct[law] for law in demand[:periods]]
