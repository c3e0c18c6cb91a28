"""The step from one period to the next, which the backtest and the order plan share."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints
from onhand.stock.state import OpenOrders, Stock


class Period(NamedTuple):
    """What happened to each item in one period."""

    ordered: Floats
    received: Floats
    served: Floats  # at once, from the shelf
    stock: Stock  # at its end


def step(
    stock: Stock,
    decide: Callable[[Stock], Floats] | None,
    demand: Floats,
    *,
    lead_time: Ints,
    real_lead_time: Ints,
    backorder: bool,
    shelf_life: Floats | None = None,
    shipped_by: Callable[[Floats], Floats] | None = None,
) -> Period:
    """Deliveries arrive, `decide` says what to order, demand is served, and old stock expires.

    A new order is due after `lead_time` periods, and arrives after `real_lead_time`. It can then be
    sold for `shelf_life` periods, which is NaN for an item that keeps. Where items order from each
    other, `shipped_by` turns the orders into the units that leave each shelf at once.

    >>> stock, one = Stock.with_pipeline(np.array([2.0]), np.array([[1.0]])), np.array([1])
    >>> times = dict(lead_time=one, real_lead_time=one)
    >>> period = step(stock, lambda now: 8 - now.position, 4.0 * one, **times, backorder=False)
    >>> period.ordered.item(), period.served.item(), period.stock.position.item()
    (5.0, 3.0, 5.0)
    """
    stock, received = receive(stock, shelf_life)
    ordered = np.zeros(len(stock))
    if decide is not None:
        ordered = decide(stock)
        if shipped_by is not None:
            stock = stock.after_issuing(shipped_by(ordered))
        item = np.flatnonzero(ordered > 0)
        placed = OpenOrders(item, ordered[item], lead_time[item], real_lead_time[item])
        stock, at_once = receive(stock.with_orders(placed), shelf_life)
        received = received + at_once
    served = np.minimum(np.maximum(stock.on_hand, 0), demand)
    left = stock.after_issuing(demand if backorder else served)
    return Period(ordered, received, served, left.aged())


def receive(stock: Stock, shelf_life: Floats | None = None) -> tuple[Stock, Floats]:
    """Put the orders that arrive now on the shelf. Also returns each item's units received."""
    orders = stock.open_orders
    arrives = orders.arrival <= 0
    if not arrives.any():
        return stock, np.zeros(len(stock))
    units = np.bincount(orders.item, orders.units * arrives, len(stock)).astype(np.float64)
    still_open = orders.where(np.flatnonzero(~arrives))
    return replace(stock, open_orders=still_open).with_arrivals(units, shelf_life), units
