"""The compiled simulator behind `onhand.simulate`, for runs of millions of periods.

It shares no logic with the Markov chains, so it can check them. A test holds it to `stock.step`.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine

CYCLES, SERVED_CYCLES, UNITS_ASKED, UNITS_SERVED, PERIODS, UNITS_HELD, ORDERS, UNITS_OWED = range(8)
TALLIES = 8


class Rules(NamedTuple):
    """A row per item. Each of the first three has a column per period, or just one.

    Column t is what is known as period t begins.
    """

    point: Floats  # s
    level: Floats  # S
    quantity: Floats  # Q, which takes the place of S where it is above 0
    min_order: Floats
    pack_size: Floats  # 0 where any quantity may be ordered, fractions included


@subroutine
def _order(rules: Rules, item: int, now: int, position: float) -> float:
    point = rules.point[item, min(now, rules.point.shape[1] - 1)]
    lot = rules.quantity[item, min(now, rules.quantity.shape[1] - 1)]
    if lot > 0.0:
        return lot * (np.floor((point - position) / lot + 1e-9) + 1.0)
    need = rules.level[item, min(now, rules.level.shape[1] - 1)] - position
    if position > point + 1e-9 or need <= 1e-9:
        return 0.0
    need, pack = max(need, rules.min_order[item]), rules.pack_size[item]
    return pack * np.ceil(need / pack - 1e-9) if pack > 0.0 else need


@kernel
def replay(
    demand: Floats,
    rules: Rules,
    review: Ints,
    lead_time: Ints,
    drawn: Ints,
    warm_up: Ints,
    backorder: bool,
) -> Floats:
    """Tally each item. Cycles follow `lead_time`, and each order takes the time `drawn` for it."""
    items, periods = demand.shape
    tallies, arriving = np.zeros((items, TALLIES)), np.zeros(periods + 1)
    due = np.zeros(periods + 1, np.bool_)  # a review's delivery date, whether or not it ordered
    for item in range(items):
        tally, every, lead = tallies[item], review[item], lead_time[item]
        counted_from = lead + warm_up[item]
        by_quantity = rules.quantity[item, 0] > 0.0
        for period in range(periods + 1):
            arriving[period], due[period] = 0.0, every == 1 or period == lead
        net = position = rules.level[item, 0]
        end = periods if by_quantity else periods - (periods - lead) % every
        asked, stock_outs, ran_out = 0.0, 0, False
        for period in range(end):
            units = demand[item, period]
            if not math.isnan(units):
                served = min(units, max(net, 0.0))
                net -= units if backorder else served
                position -= units if backorder else served
                # One stock-out at most counts between two delivery dates, however they fall.
                if period >= lead and units - served > 1e-9 and not ran_out:
                    stock_outs, ran_out = stock_outs + 1, True
                if period >= counted_from:
                    asked += units
                    tally[UNITS_ASKED] += units
                    tally[UNITS_SERVED] += served
                    tally[PERIODS] += 1.0
                    tally[UNITS_HELD] += max(net, 0.0)
                    tally[UNITS_OWED] += max(-net, 0.0)

            now = period + 1
            if now % every == 0:
                order = max(_order(rules, item, now, position), 0.0)
                arrival = now + drawn[item, min(now, drawn.shape[1] - 1)]
                position += order
                tally[ORDERS] += order > 0.0 and period >= counted_from
                if arrival <= periods:
                    arriving[arrival] += order
                    due[arrival] = True
            if arriving[now] > 0.0 if by_quantity else (now - lead) % every == 0:
                if asked > 0.0 or (by_quantity and now > counted_from):
                    tally[CYCLES] += 1.0
                    still_owing = by_quantity and net <= -1e-9
                    tally[SERVED_CYCLES] += 0 if still_owing else 1 - stock_outs
                asked, stock_outs = 0.0, 0
            ran_out &= not (arriving[now] > 0.0 if by_quantity else due[now])
            net += arriving[now]
        tally[SERVED_CYCLES] = max(tally[SERVED_CYCLES], 0.0)
    return tallies
