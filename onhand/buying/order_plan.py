"""The orders, stock and shortages to expect at the coming reviews, as averages of simulations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.buying.plans import Plans
from onhand.buying.proposal import propose, whole_orders
from onhand.forecast.events import moved_dispersion
from onhand.laws.catalogue import Laws
from onhand.laws.sampling import stratified
from onhand.methods import is_backorder
from onhand.policies.policy import Parameters
from onhand.stock.state import Stock
from onhand.stock.step import step

_MOST_COPIES = 200_000  # items × simulations in memory at once


class OrderPlan(NamedTuple):
    """An entry for each item and review. The figures are averages of the simulations."""

    item: Ints
    period: Ints  # of the review, from 0
    order: Floats
    demand: Floats  # until the next review
    shortage: Floats  # of that demand, the units not served at once
    on_hand: Floats  # just before the next review


def levels_ahead(
    plans: Plans, periods: int, usual_dispersion: Floats | None = None
) -> list[Parameters]:
    """The parameters in each coming period, as later plans would move them with the season.

    Each parameter moves as far as it does for the item's target, so one that was set by cost or
    for the whole catalogue keeps its distance from that. The last entry stands for later periods.
    `usual_dispersion` is the variance ÷ mean of any item whose plan was for no demand at all.
    """
    planned, terms, policy = plans.planned, plans.terms, plans.terms.policy
    if np.all(plans.outlook.means == plans.outlook.laws.mean[:, np.newaxis]):
        return [planned]
    laws, demand = plans.outlook.laws.take(plans.outlook.rows), plans.outlook.expected()
    ends = np.array(
        [demand.until(now + terms.horizon) - demand.until(now) for now in range(periods)]
    )
    means = ends / terms.horizon
    is_review = np.arange(periods)[:, np.newaxis] % terms.check_every == 0
    period, item = np.nonzero(is_review & ~np.isclose(means, laws.mean) & ~plans.rules.inactive)
    if not len(item):
        return [planned]

    def for_target(items: Ints, means: Floats) -> Floats:
        own, planned_for = terms.take(items), laws.take(items)
        without_demand = 1.0 if usual_dispersion is None else usual_dispersion[items]
        dispersion = moved_dispersion(planned_for, means, own.horizon)
        dispersion = np.where(planned_for.mean > 0, dispersion, without_demand)
        moved = Laws.from_moments(means, means * dispersion, poisson_band=1e-9)
        return policy.for_targets(moved, own, own.target[:, np.newaxis])[:, :, 0]

    moving, place = np.unique(item, return_inverse=True)
    then = for_target(item, means[period, item].clip(min=0))
    change = np.nan_to_num(then - for_target(moving, laws.mean[moving])[place])
    ahead = {name: np.tile(values, (periods, 1)).astype(float) for name, values in planned.items()}
    for row, name in enumerate(policy.parameters):
        moved = planned[name][item] + change[:, row]
        ahead[name][period, item] = np.maximum(moved, np.fmin(then[:, row], 0))
    return [{name: values[now] for name, values in ahead.items()} for now in range(periods)]


def plan_orders(
    plans: Plans,
    stock: Stock,
    *,
    first_order: Floats,
    periods: int,
    simulations: int,
    periods_per_year: int,
) -> OrderPlan:
    """For the reviews in the next `periods`. The first is now, and orders `first_order`.

    An item's draws follow from its `terms.stream`. So no other item changes its figures, unless
    the two share a supplier's minimum.
    """
    reads_levels = not plans.terms.policy.looks_ahead or plans.terms.lead_times is not None
    levels = levels_ahead(plans, periods) if reads_levels else [plans.planned]
    parts = [OrderPlan(*np.zeros((2, 0), np.int64), *np.zeros((4, 0)))]
    for items in whole_orders(plans.rules.purchase_order, max(_MOST_COPIES // simulations, 1)):
        own = plans.take(items)
        own_levels = [{name: values[items] for name, values in now.items()} for now in levels]
        averages = _simulate(
            *(own, own_levels, stock.take(items), first_order[items]),
            *(periods, simulations, periods_per_year),
        )
        part = _by_review(averages, own.terms.check_every, periods)
        parts.append(part._replace(item=items[part.item]))
    return OrderPlan._make(map(np.concatenate, zip(*parts, strict=True)))


def _simulate(
    plans: Plans,
    levels: Sequence[Parameters],
    stock: Stock,
    first_order: Floats,
    periods: int,
    simulations: int,
    periods_per_year: int,
) -> Floats:
    """(Order, shortage, stock on hand, demand) × periods × items."""
    terms, count, every = plans.terms, len(plans), plans.terms.check_every
    streams = np.where(np.isnan(terms.stream), np.arange(count), terms.stream).astype(np.int64)
    length = int((-(-periods // every) * every).max())
    item = np.tile(np.arange(count), simulations)
    copies, stock, coming = (
        plans.copies(simulations),
        stock.take(item),
        plans.outlook.coming(length),
    )

    def drawn(laws: Laws, seed: int) -> Floats:
        return stratified(laws, streams, simulations, seed).T.ravel()

    def decide(period: int, now: Stock) -> Floats:
        if period == 0:
            return first_order[item]
        planned = {name: v[item] for name, v in levels[min(period, len(levels) - 1)].items()}
        known = replace(copies.after(period), planned=planned)
        due, orders = (period % every == 0)[item], np.zeros(len(item))
        if not due.all():
            known, now = known.take(due), now.take(due)
        orders[due] = propose(known, now, periods_per_year=periods_per_year).quantity
        return np.nan_to_num(orders)

    averages = np.zeros((4, length, count))
    for period in range(length):
        laws = coming[min(period, len(coming) - 1)]
        demand, lead_time = drawn(laws, 2 * period), copies.terms.lead_time
        if terms.lead_times is not None:
            lead_time = drawn(terms.lead_times, 2 * period + 1).astype(np.int64)
        held_up = np.zeros_like(lead_time)
        if plans.closures:
            held_up = plans.closures.whole_delay(period, terms.lead_time)[item]
        is_review = period < periods and np.any(period % every == 0)
        ordered, _, served, stock = step(
            stock,
            partial(decide, period) if is_review else None,
            demand,
            lead_time=copies.terms.lead_time + held_up,
            real_lead_time=lead_time + held_up,
            backorder=is_backorder(terms.shortage),
        )
        figures = np.stack((ordered, demand - served, np.maximum(stock.on_hand, 0)))
        averages[:3, period] = figures.reshape(3, simulations, count).mean(axis=1)
        averages[3, period] = laws.mean
    return averages


def _by_review(averages: Floats, every: Ints, periods: int) -> OrderPlan:
    orders, shortage, on_hand, demand = averages
    item, period = np.nonzero(np.arange(periods) % every[:, np.newaxis] == 0)
    last = period + every[item] - 1

    def in_cycle(values: Floats) -> Floats:
        sums = np.cumsum(values, axis=0)
        return np.maximum(sums[last, item] - sums[period, item] + values[period, item], 0)

    return OrderPlan(
        item,
        period,
        orders[period, item],
        in_cycle(demand),
        in_cycle(shortage),
        on_hand[last, item],
    )
