"""Whether an item has too little stock, or too much."""

import numpy as np
from scipy.special import gammaincc

from onhand._arrays import owners
from onhand._compiler import Bools, Floats
from onhand.laws.expected_demand import ExpectedDemand
from onhand.policies.policy import Parameters
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

_ALLOWANCES = 4


def is_at_risk(risk: Floats, planned_csl: Floats, terms: Terms) -> Bools:
    """Whether a shortage is four times as likely as the plan allows, or as likely as not.

    Any item that needs an order is a little over its allowance, so that alone says nothing.
    """
    asked = terms.target if terms.measure == "csl" else np.nan
    return risk >= np.fmin(_ALLOWANCES * (1 - np.fmin(planned_csl, asked)), 0.5).clip(min=1e-9)


def most_useful(planned: Parameters, demand: ExpectedDemand, terms: Terms, span: int) -> Floats:
    """The position beyond which stock is in excess.

    It is the highest that the policy leaves, with all that rounding an order up can add, and the
    demand of the busiest `span` periods to come.
    """
    after_a_lot = planned["reorder_point"] + np.nan_to_num(planned["order_quantity"])
    rounding = terms.as_ordered(np.ones(len(terms))) - 1
    highest = np.fmax(planned["order_up_to"], after_a_lot) + rounding
    return highest + np.ceil(demand.busiest(span).round(6))


def expected_shortage(
    demand: ExpectedDemand, dispersion: Floats, stock: Stock, terms: Terms
) -> Floats:
    """About the units not served at once before the next order could arrive, if none is placed now.

    It is the largest E[(demand − supply)⁺] just before a delivery or at the end. Demand is taken as
    gamma, with a variance of `dispersion` times its mean.
    """
    count, item = len(stock), owners(stock.offsets)
    in_time = stock.due < terms.horizon[item]
    arrived = np.concatenate(([0], np.cumsum(stock.units * in_time)))
    first = arrived[stock.offsets[:-1]]
    before = (arrived[:-1] - first[item])[in_time]
    item = np.concatenate((item[in_time], np.arange(count)))
    time = np.concatenate((stock.due[in_time], terms.horizon))
    supply = stock.on_hand[item] + np.concatenate((before, arrived[stock.offsets[1:]] - first))
    mean, scale = demand.take(item).until(time), np.maximum(dispersion[item], 1e-9)
    shape, level = np.maximum(mean / scale, 1e-300), np.maximum(supply, 0) / scale
    short = mean * gammaincc(shape + 1, level) - supply * gammaincc(shape, level)
    worst = np.zeros(count)
    np.maximum.at(worst, item, short)
    return worst.round(4)
