"""The one function that proposes orders. `orders`, the backtest and the order plan call it."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats, Ints
from onhand._hashing import mix
from onhand.buying.echelons import as_echelons, with_shipments
from onhand.buying.health import is_short, is_urgent
from onhand.buying.perishable import coming_if_expiring, largest_saleable_order, without_waste
from onhand.buying.plans import BuyingRules, Plans
from onhand.buying.schedule import Schedule
from onhand.buying.top_up import TopUp, top_up
from onhand.methods import is_backorder
from onhand.policies.projected.run_out import run_out
from onhand.policies.terms import Terms
from onhand.stock.state import Orders, Stock


class OrderStatus(IntEnum):
    """What becomes of a purchase order, given its supplier's minimum value."""

    ORDER = 0  # there is no minimum, or it is met
    VALUE_UNKNOWN = 1  # a line has no unit cost, so the minimum may be met
    WAIT = 2  # it is not met, and no line is urgent
    TOPPED_UP = 3  # a line is urgent, so units are added to meet it
    BELOW_MINIMUM = 4  # a line is urgent, but a year's demand, or all that keeps, is too little


class Hold(IntEnum):
    """Why an item may not order today. It keeps its need, and no supplier's minimum adds to it."""

    NONE = 0
    NOT_DUE = 1  # today is not one of its supplier's order days
    BY_BUYER = 2  # until a later date
    STOPPED = 3  # it has very probably stopped selling, and owes nothing


class Proposal(NamedTuple):
    """One entry for each item. The quantities are NaN for an item beyond the limits."""

    quantity: Floats  # what to order now
    alone: Orders  # what the item would order if its supplier had no minimum
    order_status: Ints  # of the item's purchase order
    top_up: TopUp
    extra_cover: Floats  # the units by which a long wait for the next delivery raises its level
    uncapped: Floats  # what it would order alone, but for its largest order and its room
    hold: Ints

    def unhindered(self, terms: Terms) -> Floats:
        """What each item would order if no hold, supplier's minimum or limit kept it back."""
        return np.fmax(terms.as_ordered(self.alone.needed), self.quantity)


def propose(plans: Plans, stock: Stock, *, periods_per_year: int, judged: bool = False) -> Proposal:
    """What to order, from what is known on the day. No purchase order may be split between calls.

    Nor may an echelon. A store that has a centre orders from it, and its quantity is what is
    shipped. If `judged`, a policy that looks ahead also gives the service of an order's cycle.
    """
    stock = stock.as_expected(plans.terms.lead_time)
    asked = _ask(*as_echelons(plans, stock), periods_per_year, judged)
    return asked._replace(quantity=with_shipments(plans, stock, asked.quantity))


def _ask(plans: Plans, stock: Stock, periods_per_year: int, judged: bool) -> Proposal:
    extra_cover, hold = _extra_cover(plans), _holds(plans, stock)
    wanted = _raised(_by_policy(plans, stock, judged), extra_cover, plans, stock)
    wanted = _as_allowed(wanted, hold, plans, stock)
    largest = _largest_order(plans, stock)
    alone = wanted._replace(ordered=np.minimum(wanted.ordered, largest))
    status, added = np.zeros(len(stock), np.int64), TopUp(*np.zeros((3, len(stock))))
    if not plans.rules.has_minimums:
        return Proposal(alone.ordered, alone, status, added, extra_cover, wanted.ordered, hold)

    order = np.unique(plans.rules.purchase_order, return_inverse=True)[1]
    is_line, cost = alone.ordered > 0, plans.rules.unit_cost

    def any_line(marked: Bools) -> Bools:
        return (np.bincount(order, is_line & marked) > 0)[order]

    value = np.bincount(order, np.nan_to_num(alone.ordered * cost)).round(6)[order]
    missing = plans.rules.min_order_value - value
    falls_short, is_unpriced = any_line(missing > 0), any_line(np.isnan(cost))
    in_question = falls_short & ~is_unpriced
    urgent = _urgent_among(in_question & is_line, plans, stock)
    cannot_wait = any_line(urgent | (in_question & (extra_cover > 0)))
    may_be_added = _may_be_added(plans) & (hold == Hold.NONE) & ~np.isnan(alone.ordered)
    candidates = np.flatnonzero(cannot_wait & may_be_added)
    if len(candidates):
        candidates = candidates[np.argsort(order[candidates], kind="stable")]
        _, first, number = np.unique(order[candidates], return_index=True, return_inverse=True)
        usable = without_waste(plans, stock)
        most = np.minimum(largest, largest_saleable_order(plans, usable))
        above_safety = usable.position + alone.ordered - plans.planned["safety_stock"] - extra_cover
        highest = plans.terms.policy.highest_position(plans.planned) + _below_max_level(plans)
        found = top_up(
            number,
            missing[candidates[first]],
            demand=plans.outlook.take(candidates).expected(),
            above_safety=above_safety[candidates],
            ordered=alone.ordered[candidates],
            unit_cost=cost[candidates],
            terms=plans.terms.take(candidates),
            within=periods_per_year,
            most_added=(np.fmin(most, highest - usable.position) - alone.ordered)[candidates],
        )
        for column, values in zip(added, found, strict=True):
            column[candidates] = np.where(found.added > 0, values, 0)
    is_topped_up = (np.bincount(order, added.added) > 0)[order]
    status = np.select(
        [~falls_short, is_unpriced, ~cannot_wait, is_topped_up],
        [OrderStatus.ORDER, OrderStatus.VALUE_UNKNOWN, OrderStatus.WAIT, OrderStatus.TOPPED_UP],
        OrderStatus.BELOW_MINIMUM,
    )
    quantity = alone.ordered * (status != OrderStatus.WAIT) + added.added
    return Proposal(quantity, alone, status, added, extra_cover, wanted.ordered, hold)


def reads_levels(terms: Terms, rules: BuyingRules | None, schedule: Schedule | None) -> bool:
    """Whether `propose` needs the policy's parameters.

    A policy that looks ahead needs them only to top up an order, to cover a long wait, and where a
    lead time varies.
    """
    has_minimums = rules is not None and rules.has_minimums
    is_irregular = schedule is not None or terms.lead_times is not None
    return not terms.policy.looks_ahead or has_minimums or is_irregular


def whole_orders(purchase_order: Ints, size: int) -> list[Ints]:
    """Split items into parts of about `size`, with each purchase order's items in one part.

    >>> [part.tolist() for part in whole_orders(np.array([7, 1, 2, 7, 3]), 2)]
    [[0, 3], [1, 2], [4]]
    """
    _, first, order = np.unique(purchase_order, return_index=True, return_inverse=True)
    leader = first[order]
    part = np.searchsorted(np.sort(leader), leader) // size
    items = np.argsort(part, kind="stable")
    return np.split(items, np.flatnonzero(np.diff(part[items])) + 1) if len(items) else []


def _by_policy(plans: Plans, stock: Stock, judged: bool) -> Orders:
    policy = plans.terms.policy
    if not policy.looks_ahead:
        return policy.order(plans.planned, stock, coming_if_expiring(plans, stock), plans.terms)
    # Looking ahead is slow, so simulated copies of an item that are in the same state share it.
    _, first, same = np.unique(_state_keys(plans, stock), return_index=True, return_inverse=True)
    own = plans.take(first)
    coming = own.outlook.coming(own.terms.periods_needed)
    orders = policy.order(own.planned, stock.take(first), coming, own.terms, judged)
    return Orders._make(column[same] for column in orders)


def _state_keys(plans: Plans, stock: Stock) -> np.ndarray:
    """A hash of each item's forecast, target and stock."""
    orders, keys = stock.open_orders, mix(plans.outlook.rows.astype(np.uint64))
    for column in (plans.terms.target, stock.on_hand):
        keys = mix(keys ^ column.view(np.uint64))
    dues = mix(orders.due.view(np.uint64))
    np.add.at(keys, orders.item, mix(dues ^ orders.units.view(np.uint64)))
    if (lots := stock.lots) is not None:
        lives = mix(mix(lots.life.view(np.uint64)))  # mixed once more than a due date is
        np.add.at(keys, lots.item, mix(lives ^ lots.units.view(np.uint64)))
    return keys


def _extra_cover(plans: Plans) -> Floats:
    """The units that last from the end of R + L periods until the next order can really arrive.

    That is later after a long gap between order days, or a closure. The units are the demand
    expected in that time, and the safety stock grown by the square root rule.
    """
    cover = np.zeros(len(plans))
    if plans.schedule is None:
        return cover
    # Nothing that is ordered today can be sold after its shelf life.
    arrival = np.fmin(plans.arrival(plans.next_review), plans.arrival(0) + plans.terms.shelf_life)
    delayed = (arrival > plans.terms.horizon) & plans.is_stocked
    demand, horizon = plans.outlook.take(delayed).expected(), plans.terms.horizon[delayed]
    longer = arrival[delayed]
    safety = np.fmax(plans.planned["safety_stock"][delayed], 0) * (np.sqrt(longer / horizon) - 1)
    cover[delayed] = np.rint(demand.until(longer) - demand.until(horizon) + safety)
    return np.fmin(cover, _below_max_level(plans))


def _below_max_level(plans: Plans) -> Floats:
    """The units by which each level may still be raised. NaN if there is no bound."""
    return np.maximum(plans.terms.max_level - plans.planned[plans.terms.policy.parameters[0]], 0)


def _raised(orders: Orders, cover: Floats, plans: Plans, stock: Stock) -> Orders:
    """The orders, if each item's level were higher by `cover`."""
    if not cover.any():
        return orders
    position = without_waste(plans, stock).position - cover
    need = plans.terms.policy.by_level().need(plans.planned, position)
    more = (cover > 0) & (need > orders.needed)
    return orders._replace(
        needed=np.where(more, need, orders.needed),
        ordered=np.where(more, plans.terms.as_ordered(need), orders.ordered),
        exact=orders.exact & ~more,
    )


def _largest_order(plans: Plans, stock: Stock) -> Floats:
    """The most whole packs within `max_order` and the room expected on delivery, in units.

    If even the smallest order breaks a limit on an empty shelf, the terms contradict each other.
    That order is then allowed, since the item could otherwise never be bought.
    """
    rules, terms = plans.rules, plans.terms
    limit = np.fmin(rules.max_order, rules.storage_capacity)
    if np.isnan(limit).all():
        return np.full(len(stock), np.inf)
    room, confined = rules.storage_capacity.copy(), ~np.isnan(rules.storage_capacity)
    sold = plans.outlook.take(confined).expected().until(terms.lead_time[confined])
    left = without_waste(plans, stock).position[confined] - sold
    room[confined] -= left if is_backorder(terms.shortage) else np.maximum(left, 0)
    pack, smallest = terms.pack, terms.smallest_order
    most = np.floor(np.fmin(rules.max_order, room).round(6) / pack) * pack
    return np.select(
        [np.isnan(limit), smallest > limit, most < smallest], [np.inf, smallest, 0], most
    )


def _holds(plans: Plans, stock: Stock) -> Ints:
    rules, schedule = plans.rules, plans.schedule
    reasons = {
        Hold.NOT_DUE: ~schedule.takes_orders_today if schedule else np.zeros(len(stock), np.bool_),
        Hold.BY_BUYER: rules.held_for > 0,
        Hold.STOPPED: rules.stopped & ~rules.inactive & (stock.position >= 0),
    }
    return np.select(list(reasons.values()), list(reasons), Hold.NONE)


def _as_allowed(orders: Orders, hold: Ints, plans: Plans, stock: Stock) -> Orders:
    """A held item orders nothing. One that is inactive or has stopped orders only what it owes."""
    rules, ordered = plans.rules, orders.ordered
    if (has_ended := rules.inactive | rules.stopped).any():
        owed = np.maximum(np.ceil(-stock.position), 0)
        orders = orders._replace(needed=np.where(rules.inactive, owed, orders.needed))
        ordered = np.where(
            has_ended & ~np.isnan(orders.needed), plans.terms.as_ordered(owed), ordered
        )
    return orders._replace(ordered=ordered * (hold == Hold.NONE))


def _urgent_among(asked: Bools, plans: Plans, stock: Stock) -> Bools:
    urgent = np.zeros(len(stock), np.bool_)
    if asked.any():
        plans, stock = plans.take(asked), stock.take(asked)
        coming = plans.outlook.coming(plans.terms.periods_needed)
        risk = run_out(coming, stock, plans.terms, within=0).risk
        urgent[asked] = is_urgent(is_short(risk, plans, stock), plans, stock)
    return urgent


def _may_be_added(plans: Plans) -> Bools:
    is_planned = ~np.isnan(plans.planned["safety_stock"])
    return plans.is_stocked & (plans.rules.unit_cost > 0) & is_planned
