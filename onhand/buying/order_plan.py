"""The orders, stock and shortages to expect at the coming reviews, as averages of simulations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand.buying.plans import Plans
from onhand.buying.proposal import propose, reads_levels, whole_orders
from onhand.forecast.events import moved_dispersion
from onhand.laws.catalogue import Laws
from onhand.laws.sampling import stratified
from onhand.methods import is_backorder
from onhand.network.levels import estimated_levels, moved_levels
from onhand.policies.policy import Parameters
from onhand.stock.state import Stock
from onhand.stock.step import step

_MOST_COPIES = 200_000  # items × simulations in memory at once


class OrderPlan(NamedTuple):
    """An entry for each item and span of time. The figures are averages of the simulations."""

    item: Ints
    period: Ints  # in which the span starts, from 0
    order: Floats
    demand: Floats
    shortage: Floats  # of that demand, the units not served at once
    on_hand: Floats  # at the end of the span's last period


class PlannedOrders(NamedTuple):
    by_review: OrderPlan  # from each review to the next
    by_span: OrderPlan  # between the times that were asked for


def levels_ahead(
    plans: Plans, periods: int, usual_dispersion: Floats | None = None
) -> list[Parameters]:
    """The parameters in each coming period, as later plans would move them with the season.

    Each parameter moves as far as it does for the item's target, so one that was set by cost or
    for the whole catalogue keeps its distance from that. The last entry stands for later periods.
    `usual_dispersion` is the variance ÷ mean of any item whose plan was for no demand at all.
    """
    levels, network = _levels_alone(plans, periods, usual_dispersion), plans.network
    if network is None:
        return levels
    laws, terms = plans.outlook.laws.take(plans.outlook.rows), plans.terms
    ahead: list[Parameters] = []
    means = plans.outlook.means[plans.outlook.rows] * ~plans.rules.inactive[:, np.newaxis]
    level, before = plans.planned["order_up_to"], plans.planned["level_estimate"]
    moving = network.is_member & ~(np.isnan(before) | plans.rules.inactive)[network.buyer]
    for now in range(max(min(periods, means.shape[1]), len(levels))):
        coming = means[:, min(now, means.shape[1] - 1) :]
        after = estimated_levels(network, laws, terms, coming, moving)
        own = levels[min(now, len(levels) - 1)]
        moved = moved_levels(level, before, after, terms)
        ahead.append({**own, "order_up_to": np.where(network.is_centre, moved, own["order_up_to"])})
    return ahead


def _levels_alone(plans: Plans, periods: int, usual_dispersion: Floats | None) -> list[Parameters]:
    planned, terms, policy = plans.planned, plans.terms.as_if_kept(), plans.terms.policy
    if np.all(plans.outlook.means == plans.outlook.laws.mean[:, np.newaxis]):
        return [planned]
    laws, demand = plans.outlook.laws.take(plans.outlook.rows), plans.outlook.expected()
    ends = np.array(
        [demand.until(now + terms.horizon) - demand.until(now) for now in range(periods)]
    )
    means = ends / terms.horizon
    has_moved = ~np.isclose(means, laws.mean) & ~plans.rules.inactive
    period, item = np.nonzero(plans.reviews(periods) & has_moved)
    if not len(item):
        return [planned]

    def for_target(items: Ints, means: Floats) -> Floats:
        own, planned_for = terms.take(items), laws.take(items)
        without_demand = 1.0 if usual_dispersion is None else usual_dispersion[items]
        dispersion = moved_dispersion(planned_for, means, own.horizon)
        dispersion = np.where(planned_for.mean > 0, dispersion, without_demand)
        moved = Laws.matching(means, means * dispersion)
        found = policy.for_targets(moved, own, own.target[:, np.newaxis])[:, :, 0]
        bounded = policy.within_bounds(dict(zip(policy.parameters, found.T, strict=False)), own)
        return np.column_stack(list(bounded.values()))

    moving, place = np.unique(item, return_inverse=True)
    then = for_target(item, means[period, item].clip(min=0))
    change = np.nan_to_num(then - for_target(moving, laws.mean[moving])[place])
    ahead = {name: np.tile(values, (periods, 1)).astype(float) for name, values in planned.items()}
    for row, name in enumerate(policy.parameters):
        moved = planned[name][item] + change[:, row]
        ahead[name][period, item] = np.maximum(moved, np.fmin(then[:, row], 0))
    levels = [{name: values[now] for name, values in ahead.items()} for now in range(periods)]
    return [
        {**now, **policy.within_bounds(now, terms)} if terms.has_bounds else now for now in levels
    ]


def plan_orders(
    plans: Plans,
    stock: Stock,
    *,
    first_order: Floats,
    periods: int,
    simulations: int,
    periods_per_year: int,
    span_starts: Sequence[float] = (0,),
) -> PlannedOrders:
    """For the reviews in the next `periods`. The first is now, and orders `first_order`.

    An order day counts from the first period that starts on or after it, as an open order does.
    The figures are also added up from each of `span_starts` to the next, or to the end.

    An item's draws follow from its `terms.stream`. So no other item changes its figures, unless
    the two share a supplier's minimum or a centre.
    """
    plans = replace(plans, schedule=plans.schedule and plans.schedule.rounded(np.ceil))
    moves_levels = reads_levels(plans.terms, plans.rules, plans.schedule)
    levels = levels_ahead(plans, periods) if moves_levels else [plans.planned]
    edges, parts = np.array([*span_starts, periods], np.float64), []
    for items in whole_orders(plans.ordered_together, max(_MOST_COPIES // simulations, 1)):
        own = plans.take(items)
        own_levels = [{name: values[items] for name, values in now.items()} for now in levels]
        is_review = _with_closing_review(own, periods)
        averages = _simulate(
            own,
            own_levels,
            stock.take(items),
            first_order[items],
            is_review=is_review[:periods],
            length=len(is_review) - 1,
            simulations=simulations,
            periods_per_year=periods_per_year,
        )
        # Each item's entries end with its closing review, which only ends the span before it.
        item, start = np.nonzero(is_review.T)
        opens = np.flatnonzero(start < periods)
        by_review = _totals(averages, item[opens], start[opens], start[opens + 1])
        item, span = np.divmod(np.arange(len(items) * len(span_starts)), len(span_starts))
        by_span = _totals(averages, item, edges[span], edges[span + 1])
        parts.append([part._replace(item=items[part.item]) for part in (by_review, by_span)])
    return PlannedOrders._make(
        OrderPlan._make(map(np.concatenate, zip(*plan, strict=True)))
        for plan in zip(*parts, strict=True)
    )


def _with_closing_review(plans: Plans, periods: int) -> Bools:
    """`plans.reviews`, with each item's first review after those periods and no later one."""
    every = plans.terms.check_every
    closing = -(-periods // every) * every
    if plans.schedule:
        order_day = plans.schedule.next_order_day(not_before=periods)
        closing = np.where(np.isnan(order_day), closing, order_day).astype(np.int64)
    is_review = np.zeros((closing.max() + 1, len(plans)), np.bool_)
    is_review[:periods] = plans.reviews(periods)
    is_review[closing, np.arange(len(plans))] = True
    return is_review


def _simulate(
    plans: Plans,
    levels: Sequence[Parameters],
    stock: Stock,
    first_order: Floats,
    is_review: Bools,
    length: int,
    simulations: int,
    periods_per_year: int,
) -> Floats:
    """(Order, shortage, stock on hand, demand) × `length` periods × items."""
    terms, count = plans.terms, len(plans)
    item, coming = np.tile(np.arange(count), simulations), plans.outlook.coming(length)
    copies, stock = plans.copies(simulations), stock.take(item)

    def drawn(laws: Laws, seed: int) -> Floats:
        return stratified(laws, terms.seeds, simulations, seed).T.ravel()

    def decide(period: int, now: Stock) -> Floats:
        if period == 0:
            return first_order[item]
        planned = {name: v[item] for name, v in levels[min(period, len(levels) - 1)].items()}
        known = replace(copies.after(period), planned=planned)
        (due, known), orders = known.reviewing(is_review[period][item]), np.zeros(len(item))
        now = now if due.all() else now.take(due)
        orders[due] = propose(known, now, periods_per_year=periods_per_year).quantity
        return np.nan_to_num(orders)

    averages = np.zeros((4, length, count))
    for period in range(length):
        laws = coming[min(period, len(coming) - 1)]
        demand, lead_time = drawn(laws, 2 * period), copies.terms.lead_time
        if terms.lead_times is not None:
            lead_time = drawn(terms.lead_times, 2 * period + 1).astype(np.int64)
        held_up = np.zeros_like(lead_time)
        if plans.schedule:
            held_up = plans.schedule.whole_delay(period, terms.lead_time)[item]
        ordered, _, served, stock = step(
            stock,
            partial(decide, period) if is_review[period : period + 1].any() else None,
            demand,
            lead_time=copies.terms.lead_time + held_up,
            real_lead_time=lead_time + held_up,
            backorder=is_backorder(terms.shortage),
            shelf_life=copies.terms.shelf_life,
            shipped_by=None if copies.network is None else copies.network.over_stores,
        )
        figures = np.stack((ordered, demand - served, np.maximum(stock.on_hand, 0)))
        averages[:3, period] = figures.reshape(3, simulations, count).mean(axis=1)
        averages[3, period] = laws.mean
    return averages


def _totals(averages: Floats, item: Ints, start: Ints | Floats, stop: Ints | Floats) -> OrderPlan:
    """A span that holds part of a period gets that share of the period's figures."""
    orders, shortage, on_hand, demand = averages

    def total(values: Floats) -> Floats:
        before = np.vstack((np.zeros(values.shape[1]), np.cumsum(values, axis=0)))

        def until(time: Ints | Floats) -> Floats:
            whole, following = time.astype(np.int64), np.ceil(time).astype(np.int64)
            return before[whole, item] + time % 1 * (before[following, item] - before[whole, item])

        return np.maximum(until(stop) - until(start), 0)

    return OrderPlan(
        item,
        start.astype(np.int64),
        total(orders),
        total(demand),
        total(shortage),
        on_hand[np.ceil(stop).astype(np.int64) - 1, item],
    )
