"""When the stock runs out, if nothing more is ordered."""

import math

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.policies.projected.kernels.cycle import (
    Pipeline,
    expired_by,
    longest_lead,
    supply_by,
)
from onhand.policies.projected.kernels.window import (
    Coming,
    Window,
    add_period,
    grid_for,
    law_at,
    lift,
    log_of_no_demand,
    work_for,
)

RISK, PERIOD, EXACT = range(3)
_MOST_TERMS = 100


@subroutine
def _is_likely_above(mean: float, variance: float, units: float) -> bool:
    """Whether demand with these moments is above `units` at least half the time."""
    if mean < units or mean == 0.0:
        return False
    if variance == 0.0:
        return mean > units
    if units > _MOST_TERMS or variance < mean:
        # Wilson and Hilferty's median of a gamma distribution.
        return mean * (1.0 - variance / (9.0 * mean * mean)) ** 3 >= units + 0.5
    slope, base = (variance - mean) / variance, mean * mean / variance
    chance = within = math.exp(log_of_no_demand(mean, variance))
    for count in range(int(units)):
        chance *= (base + slope * count) / (count + 1.0)
        within += chance
    return within <= 0.5


@subroutine
def _later_period(coming: Coming, pipeline: Pipeline, item: int, start: int, stop: int) -> float:
    """The first period from `start` on by which a shortage is as likely as not, or NaN.

    It uses only the mean and variance of the demand until then, and what that mean leaves to
    expire.
    """
    mean = variance = 0.0
    supply, last = 0.0, pipeline.offsets[item + 1] - 1
    last_due = pipeline.due[last] if last >= pipeline.offsets[item] else 0
    for period in range(stop):
        law = law_at(coming, item, period)
        mean += coming.laws.mean[law]
        variance += coming.laws.variance[law]
        if period >= start:
            if period == start or period <= last_due:
                supply = supply_by(pipeline, item, period)
            if _is_likely_above(mean, variance, supply):
                return float(period)
        expired = expired_by(pipeline, item, period)
        if expired > mean:
            mean, variance = expired, 0.0
    return math.nan


@kernel
def run_outs(coming: Coming, pipeline: Pipeline, items: Ints, within: int, cells: int) -> Floats:
    """The risk and the likely period of a shortage, for each of `items`.

    The risk is the chance of a shortage within R + L periods. The period is the first by whose end
    a shortage is as likely as not. It is NaN if there is none within R + L periods, nor in the
    first `within`.
    """
    results, work = np.zeros((len(items), 3)), work_for(cells)
    served = np.empty(len(work.pmf))  # the pmf of demand so far, on the paths with no shortage
    for place in range(len(items)):
        item, result = items[place], results[place]
        review, point = pipeline.review[item], pipeline.lead_offsets[item]
        horizon = review + longest_lead(pipeline, item)
        grid = grid_for(coming, item, horizon, supply_by(pipeline, item, horizon - 1), cells)
        served[0], result[PERIOD] = 1.0, math.nan
        window, supply = Window(variable(0), variable(1)), supply_by(pipeline, item, variable(0))
        for period in range(horizon):
            law = law_at(coming, item, period)
            window = add_period(served, window, coming.laws, law, grid, work)
            # A cell stands for the half lot on either side of it.
            edge = (supply + 0.5) / grid.lot + 0.5 - window.first if supply >= 0.0 else 0.0
            whole = int(min(max(edge, 0.0), window.cells))
            part = max(edge - whole, 0.0) * served[whole] if whole < window.cells else 0.0
            safe = served[:whole].sum() + part
            if safe <= 0.5 + 1e-12 and math.isnan(result[PERIOD]):
                result[PERIOD] = period
            if period + 1 == review + pipeline.lead_times[point]:
                result[RISK] += pipeline.lead_chances[point] * (1.0 - safe)
                point += 1
            following = supply_by(pipeline, item, period + 1)
            if following > supply and whole < window.cells:
                served[whole] = part
                window = Window(window.first, whole + 1)
            # No part of the cell that takes the expired units may lie above the supply.
            highest = np.floor((following + 0.5) / grid.lot - 0.5)
            expired = min(expired_by(pipeline, item, period) / grid.lot, highest)
            window, _ = lift(served, window, expired)
            supply = following
        if math.isnan(result[PERIOD]):
            result[PERIOD] = _later_period(coming, pipeline, item, horizon, within)
        result[EXACT] = grid.lot == 1.0
    return results
