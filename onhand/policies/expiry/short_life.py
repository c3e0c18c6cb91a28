"""The service of a cycle that is longer than the life of the delivery that opens it."""

from collections.abc import Sequence

import numpy as np

from onhand._arrays import ratio
from onhand._compiler import Floats
from onhand.laws.catalogue import Laws, chance_of_demand
from onhand.policies.terms import Terms


def over_whole_cycle(
    csl: Floats, fill_rate: Floats, coming: Sequence[Laws], terms: Terms
) -> tuple[Floats, Floats]:
    """From the service of the periods that a delivery lasts. No later demand is served."""
    is_short = terms.stocked_periods < terms.check_every
    if not is_short.any():
        return csl, fill_rate
    own, one = terms.take(is_short), np.ones(is_short.sum(), np.int64)
    first, stop = own.lead_time, own.lead_time + own.stocked_periods
    # The first row is for the periods with stock, and the second for those without.
    idle, demand = np.ones((2, len(own))), np.zeros((2, len(own)))
    for period, laws in enumerate(coming[: own.horizon.max()]):
        # The last distribution stands for all later periods.
        until = period + 1 if period + 1 < len(coming) else own.horizon
        laws = laws.take(is_short)
        for row, (start, end) in enumerate(((first, stop), (stop, own.horizon))):
            periods = (np.minimum(end, until) - np.maximum(start, period)).clip(min=0)
            idle[row] *= (1 - chance_of_demand(laws, one)) ** periods
            demand[row] += laws.mean * periods
    csl, fill_rate = csl.copy(), fill_rate.copy()
    csl[is_short] *= np.nan_to_num(ratio((1 - idle[0]) * idle[1], 1 - idle.prod(axis=0)), nan=1)
    fill_rate[is_short] *= np.nan_to_num(ratio(demand[0], demand.sum(axis=0)), nan=1)
    return csl, fill_rate
