"""One period's demand counted in lots, at a cost that does not depend on its volume.

A lot is a block of `unit` units that is counted as one. It only saves computation, and has nothing
to do with packs or order sizes. Each quantity is shared between the two nearest whole lots. That
keeps the mean, and adds about (unit² − 1) / 6 to the variance.
"""

import math

import numpy as np

from onhand._compiler import Floats, kernel, subroutine, variable
from onhand.laws.kernels.demand import BINOMIAL, CONSTANT, EMPIRICAL, Demand, LawArrays, demand_of

# The most points of a fitted distribution. An empirical one needs two for each of its own.
MAX_POINTS = 4096
_STIRLING_FROM = 8  # below this many units Stirling's series is too rough
_TAIL = 1e-10  # the share of the mean that may be left out


@subroutine
def _share(lots: float, weight: float, points: Floats, count: int) -> int:
    """Share a quantity's weight between its two nearest lots, and return the number of points.

    Quantities must be added in rising order.
    """
    whole = float(math.floor(lots))
    if count == 0 or points[0, count - 1] < whole:
        points[0, count], points[1, count] = whole, 0.0
        count += 1
    if points[0, count - 1] == whole:
        points[0, count], points[1, count] = whole + 1.0, 0.0
        count += 1
    points[1, count - 2] += weight * (1.0 - (lots - whole))
    points[1, count - 1] += weight * (lots - whole)
    return count


@subroutine
def _relative_chance(units: float, centre: float, size: float, drift: float) -> float:
    """Γ(size + units) / Γ(1 + units) · slope^units, up to a factor, by Stirling's series.

    Measuring from `centre` keeps it precise for billions of units.
    """
    upper, lower, distance = size + units - 0.5, units + 0.5, units - centre
    return math.exp(
        upper * math.log1p(distance / (size + centre - 0.5))
        - lower * math.log1p(distance / (centre + 0.5))
        + distance * drift
        + (upper - lower) / (24.0 * upper * lower)
    )


@subroutine
def _fitted_points(demand: Demand, unit: float, resolved: float, points: Floats) -> int:
    """Fill `points` from a Poisson, binomial or negative binomial pmf, and return their number.

    The pmf is summed over runs of units, each by the two-point Gauss rule for equal whole steps.
    """
    mean, spread = demand.mean, math.sqrt(demand.variance)
    # The recursion of `closed_form_pmf`, in which a Poisson distribution is the limit of no slope.
    slope = (demand.variance - mean) / demand.variance or 1e-30
    base, centre = mean * mean / demand.variance, max(mean, float(_STIRLING_FROM))
    size, drift = base / slope, math.log((base + slope * (centre - 0.5)) / (centre + 0.5))
    longest = 0.5 * max(spread, demand.variance / mean)
    start, count, moment = float(math.floor(mean - 7.5 * spread)), variable(0), 0.0
    if start < _STIRLING_FROM:
        start, first = float(_STIRLING_FROM), points[1, -_STIRLING_FROM:]
        chance = _relative_chance(start, centre, size, drift)
        for units in range(_STIRLING_FROM - 1, -1, -1):
            first[units] = chance = chance * (units + 1.0) / (base + slope * units)
        for units in range(_STIRLING_FROM):
            count = _share(units / unit, first[units], points, count)
    stop = demand.size if demand.family == BINOMIAL else math.inf
    while start < stop and count < points.shape[1] - 2 * _STIRLING_FROM:
        run = max(float(math.floor(min(0.25 * start, longest))), 2.0)
        if start < resolved:  # a run must not cross from one lot into the next
            run = min(run, math.ceil((math.floor(start / unit + 1e-9) + 1.0) * unit - start))
        run = min(run, stop - start)
        middle, chance = start + 0.5 * (run - 1.0), 0.0
        half_width = math.sqrt((run * run - 1.0) / 12.0)
        for side in range(-1, 2, 2):
            at = middle + side * half_width
            chance = 0.5 * run * _relative_chance(at, centre, size, drift)
            count = _share(at / unit, chance, points, count)
            moment += chance * at
        start += run
        if start > mean and chance * start < _TAIL * moment:
            break
    return count


@subroutine
def demand_in_lots(demand: Demand, unit: float, resolved: float, points: Floats) -> Demand:
    """The distribution in lots of `unit`, as an empirical one stored in the two rows of `points`.

    Above `resolved` units, a fitted distribution gets fewer than one point for each lot. Call this
    from a subroutine only: a kernel would release references to `points` that were never counted.
    """
    count = variable(0)
    if demand.family == EMPIRICAL:
        for point in range(len(demand.units)):
            count = _share(demand.units[point] / unit, demand.weights[point], points, count)
    elif demand.family == CONSTANT or demand.variance < 1e-4 * min(unit * unit, demand.mean**2):
        count = _share(demand.mean / unit, 1.0, points, count)
    else:
        count = _fitted_points(demand, unit, resolved, points)
    lots, weights = points[0, :count], points[1, :count]
    total = mean = variance = 0.0
    for point in range(count):
        total += weights[point]
    for point in range(count):
        weights[point] /= total
        mean += weights[point] * lots[point]
    for point in range(count):
        variance += weights[point] * (lots[point] - mean) ** 2
    return Demand(variable(EMPIRICAL), mean, variance, lots[count - 1], lots, weights)


@subroutine
def _append(
    demand: Demand, unit: float, resolved: float, points: Floats, item: int, out: LawArrays
) -> None:
    lots, start = demand_in_lots(demand, unit, resolved, points), out.offsets[item]
    out.mean[item], out.variance[item], out.size[item] = lots.mean, lots.variance, lots.size
    out.offsets[item + 1] = start + len(lots.units)
    for point in range(min(len(lots.units), len(out.units) - start)):
        out.units[start + point] = lots.units[point]
        out.weights[start + point] = lots.weights[point]


@kernel
def fill_in_lots(laws: LawArrays, unit: Floats, resolved: Floats, out: LawArrays) -> int:
    """Fill `out` with as many points as fit, and return the number that all the items need."""
    for item in range(len(unit)):
        demand = demand_of(laws, item)
        points = np.empty(
            (2, MAX_POINTS + int(resolved[item] / unit[item]) + 2 * len(demand.units))
        )
        _append(demand, unit[item], resolved[item], points, item, out)
    return int(out.offsets[-1])
