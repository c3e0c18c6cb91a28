"""A shelf followed period by period. It shares no logic with the chains, so it can check them."""

import math

import numpy as np

from onhand._kernels.jit import Floats, Ints, kernel

CYCLES, SERVED_CYCLES, UNITS_ASKED, UNITS_SERVED, PERIODS, UNITS_HELD = range(6)
TALLIES = 6


@kernel
def replay(
    demand: Floats,
    level: Floats,
    quantity: Floats,
    review: Ints,
    lead_time: Ints,
    warm_up: Ints,
    backorder: bool,
) -> Floats:
    """Tally each item. `level` is S where `quantity` is 0, and s otherwise.

    Both have a column per period, or just one. Column t is what is known as period t begins.
    """
    items, periods = demand.shape
    tallies, arriving = np.zeros((items, TALLIES)), np.zeros(periods + 1)
    for item in range(items):
        tally, every, lead = tallies[item], review[item], lead_time[item]
        counted_from = lead + warm_up[item]
        by_quantity = quantity[item, 0] > 0.0
        for period in range(periods + 1):
            arriving[period] = 0.0
        net = position = level[item, 0] + quantity[item, 0]
        end = periods if by_quantity else periods - (periods - lead) % every
        asked, short = 0.0, False
        for period in range(end):
            units = demand[item, period]
            if not math.isnan(units):
                served = min(units, max(net, 0.0))
                net -= units if backorder else served
                position -= units if backorder else served
                short |= period >= lead and units - served > 1e-9
                if period >= counted_from:
                    asked += units
                    tally[UNITS_ASKED] += units
                    tally[UNITS_SERVED] += served
                    tally[PERIODS] += 1.0
                    tally[UNITS_HELD] += max(net, 0.0)

            now = period + 1
            if now % every == 0:
                order = level[item, min(now, level.shape[1] - 1)] - position
                if by_quantity:
                    lot = quantity[item, min(now, quantity.shape[1] - 1)]
                    order = lot * (np.floor(order / lot + 1e-9) + 1.0)
                if order > 0.0:
                    position += order
                    if now + lead <= periods:
                        arriving[now + lead] += order
            if arriving[now] > 0.0 if by_quantity else (now - lead) % every == 0:
                if asked > 0.0 or (by_quantity and now > counted_from):
                    tally[CYCLES] += 1.0
                    tally[SERVED_CYCLES] += not short and net > -1e-9
                asked, short = 0.0, False
            net += arriving[now]
    return tallies
