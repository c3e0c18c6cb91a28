"""Goods that expire, followed unit by unit with none of onhand's own stock model."""

from collections import defaultdict
from functools import cache

import numpy as np


def one_period(shelf, delivery, life, demand, backorder=False):
    """A shelf is (units owed, the remaining life of each unit). Returns it, the short and waste."""
    owed, units = shelf
    units, asked = sorted((*units, *[life] * delivery)), owed + demand
    left, short = units[asked:], max(asked - len(units), 0)
    kept = tuple(unit - 1 for unit in left if unit > 1)
    return (short * backorder, kept), min(short, demand), len(left) - len(kept)


def shelf_of(by_age):
    return 0, tuple(age + 1 for age, units in enumerate(by_age) for _ in range(units))


def enumerated(pmfs, shelf, deliveries, life, opens, backorder=False):
    """The units short and wasted in each period, and the CSL of the periods from `opens` on."""
    paths, short, waste = {(shelf, False, False): 1.0}, *np.zeros((2, len(pmfs)))
    for period, pmf in enumerate(pmfs):
        later, counts = defaultdict(float), period >= opens
        delivery = deliveries[period] if period < len(deliveries) else 0
        for (before, was_asked, was_short), chance in paths.items():
            for demand, share in enumerate(pmf):
                after, missed, wasted = one_period(before, delivery, life, demand, backorder)
                flags = counts and (was_asked or demand > 0), counts and (was_short or missed > 0)
                later[after, *flags] += chance * share
                short[period] += chance * share * missed
                waste[period] += chance * share * wasted
        paths = later
    asked, failed = (sum(chance for key, chance in paths.items() if key[at]) for at in (1, 2))
    return short, waste, 1 - failed / asked


def simulated(order_for, demand, life, review, lead_time, backorder=False):
    """The CSL, fill rate, and stock and waste per period. `order_for(shelf, arriving)` decides."""
    shelf, arriving = (0, ()), [0] * (lead_time + 1)
    order_for, advance, periods = cache(order_for), cache(one_period), []
    for period, asked in enumerate(demand.tolist()):
        if period % review == 0:
            arriving[lead_time] = 0
            arriving[lead_time] = order_for(shelf, tuple(arriving[:lead_time]))
        shelf, short, waste = advance(shelf, arriving[0], life, asked, backorder)
        arriving = [*arriving[1:], 0]
        periods.append((asked, short, len(shelf[1]), waste))
    counted = np.array(periods[lead_time + 10 * review :])
    asked, short, held, waste = counted[: len(counted) // review * review].T
    with_demand, failed = (units.reshape(-1, review).any(axis=1).sum() for units in (asked, short))
    return 1 - failed / with_demand, 1 - short.sum() / asked.sum(), held.mean(), waste.mean()
