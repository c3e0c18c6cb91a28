"""Whether an item has too little stock, or too much."""

import numpy as np
from scipy.special import gammaincc

from onhand._compiler import Bools, Floats
from onhand.buying.plans import Plans
from onhand.laws.expected_demand import ExpectedDemand
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

_RISK_MULTIPLE = 4


def is_short(risk: Floats, plans: Plans, stock: Stock) -> Bools:
    """Whether an item owes units, has an empty shelf in spite of demand, or is at risk."""
    shelf = stock.on_hand.round(6)
    return (shelf < 0) | ((shelf == 0) & plans.outlook.has_demand) | is_at_risk(risk, plans)


def is_at_risk(risk: Floats, plans: Plans) -> Bools:
    """Whether a shortage is four times as likely as the item's plan allows, or as likely as not.

    The margin is wide because the risk of an item that is on plan varies from review to review.
    """
    terms = plans.terms
    allowed = 1 - np.fmin(plans.planned["csl"], terms.target if terms.measure == "csl" else np.nan)
    return risk >= np.fmin(_RISK_MULTIPLE * allowed, 0.5).clip(min=1e-9)


def is_urgent(short: Bools, plans: Plans, stock: Stock) -> Bools:
    """Whether an item's order can't wait. That of a stopped item can, unless it owes units."""
    return short & (~plans.rules.stopped | (stock.position < 0))


def excess_threshold(plans: Plans, span: int) -> Floats:
    """The stock position above which stock is in excess.

    It is the highest position that the policy leaves, plus the most that rounding an order up can
    add, plus the demand of the busiest `span` periods to come.
    """
    rounding = plans.terms.smallest_order - 1
    busiest = np.ceil(plans.outlook.expected().busiest(span).round(6))
    return plans.terms.policy.highest_position(plans.planned) + rounding + busiest


def expected_shortage(
    demand: ExpectedDemand, dispersion: Floats, stock: Stock, terms: Terms
) -> Floats:
    """An estimate of the units short before the next order could arrive, if none is placed now.

    It is the largest E[(demand − supply)⁺] just before a delivery or at the end. Demand is taken as
    gamma, with a variance of `dispersion` times its mean.
    """
    count, (offsets, orders) = len(stock), stock.orders_by_item()
    item = orders.item
    in_time = orders.due < terms.horizon[item]
    arrived = np.concatenate(([0], np.cumsum(orders.units * in_time)))
    first = arrived[offsets[:-1]]
    before = (arrived[:-1] - first[item])[in_time]
    item = np.concatenate((item[in_time], np.arange(count)))
    time = np.concatenate((orders.due[in_time], terms.horizon))
    supply = stock.on_hand[item] + np.concatenate((before, arrived[offsets[1:]] - first))
    mean, scale = demand.take(item).until(time), np.maximum(dispersion[item], 1e-9)
    shape, level = np.maximum(mean / scale, 1e-300), np.maximum(supply, 0) / scale
    short = mean * gammaincc(shape + 1, level) - supply * gammaincc(shape, level)
    worst = np.zeros(count)
    np.maximum.at(worst, item, short)
    return worst.round(4)
