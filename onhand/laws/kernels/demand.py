"""The probability mass function (pmf) of demand over several periods, for each family.

Throughout the kernels D is demand, D_t is the demand of t periods, R is the review period and L is
the lead time. `log_no_demand` is the log of P(D = 0) for one period.
"""

import math
from typing import NamedTuple

from onhand._compiler import Floats, Ints, kernel, subroutine
from onhand.laws.kernels.convolution import clear, copy, pmf_of_sum

POISSON, NEGATIVE_BINOMIAL, BINOMIAL, CONSTANT, EMPIRICAL = range(5)

_CUT = 1e-40  # a probability below this, far out in a tail, is left at zero


class LawArrays(NamedTuple):
    """The distributions of many items.

    Item i's empirical points are the entries `offsets[i]:offsets[i + 1]` of `units` and `weights`.
    """

    family: Ints
    mean: Floats
    variance: Floats
    size: Floats
    offsets: Ints
    units: Floats
    weights: Floats


class Demand(NamedTuple):
    """One period's demand for one item."""

    family: int
    mean: float
    variance: float
    size: float
    units: Floats
    weights: Floats


@kernel
def demand_of(laws: LawArrays, item: int) -> Demand:
    start, stop = laws.offsets[item], laws.offsets[item + 1]
    return Demand(
        laws.family[item],
        laws.mean[item],
        laws.variance[item],
        laws.size[item],
        laws.units[start:stop],
        laws.weights[start:stop],
    )


@subroutine
def common_divisor(demand: Demand) -> int:
    """The greatest number of which every demand is a multiple."""
    divisor = int(demand.mean) if demand.family == CONSTANT else int(demand.family != EMPIRICAL)
    for point in range(len(demand.units)):
        divisor = math.gcd(divisor, int(demand.units[point]))
    return divisor


@subroutine
def log_transform(demand: Demand, rate: float) -> float:
    """The log of the Laplace transform, E[exp(−rate · D)]. An infinite rate gives log P(D = 0)."""
    if demand.family == EMPIRICAL:
        drop = 0.0
        for point in range(len(demand.units)):
            if demand.units[point] > 0.0:
                drop += demand.weights[point] * math.expm1(-rate * demand.units[point])
        return math.log1p(max(drop, -1.0))
    drop = demand.mean * math.expm1(-rate)
    if demand.family == POISSON or demand.mean == 0.0:
        return drop
    if demand.family == NEGATIVE_BINOMIAL:
        return -demand.size * math.log1p(-drop / demand.size)
    return demand.size * math.log1p(drop / demand.size)


@subroutine
def mean_reciprocal(demand: Demand, periods: int, log_no_demand: float) -> float:
    """E[1 / D; D > 0] over `periods`, without walking a tail that may be very long.

    It is the integral of E[exp(−rate · D); D > 0] over all rates, taken by the trapezoid rule
    after a double-exponential change of variable, which is good to about twelve digits.
    """
    none = math.exp(periods * log_no_demand)
    scale = periods * demand.mean + demand.variance / demand.mean
    if demand.family == EMPIRICAL:
        scale += demand.size
    elif scale < 16.0 and demand.family <= NEGATIVE_BINOMIAL:  # a short tail is summed directly
        slope, base = 1.0 - demand.mean / demand.variance, demand.mean**2 / demand.variance
        total, chance, units = 0.0, none, 0.0
        while units < scale or chance > 1e-15 * total:
            share = 1.0 / (units + 1.0)
            chance *= (periods * base + slope * units) * share
            total, units = total + chance * share, units + 1.0
        return total
    total, position, spacing = 0.0, -3.5, 0.25
    while True:
        squeeze = math.exp(-position)
        rate = math.exp(-squeeze) / (squeeze * scale)
        if rate > 36.0:
            return total * spacing
        total += (math.exp(periods * log_transform(demand, rate)) - none) * rate * (1.0 + squeeze)
        position += spacing


@subroutine
def _from_mode(base: float, slope: float, mode: int, out: Floats) -> None:
    """Fill the pmf from its mode outwards, where P(D = 0) is too small to start from.

    The recursion f(k + 1) = f(k) · (base + slope · k) / (k + 1) is followed in both directions, and
    the result is scaled to sum to 1.
    """
    total, chance, units = 0.0, 1.0, mode
    while chance > _CUT:
        if units < len(out):
            out[units] = chance
        total += chance
        chance *= (base + slope * units) / (units + 1.0)
        units += 1
    chance, units = 1.0, mode
    while units > 0 and chance > _CUT:
        units -= 1
        chance *= (units + 1.0) / (base + slope * units)
        if units < len(out):
            out[units] = chance
        total += chance
    for index in range(len(out)):
        out[index] /= total


@subroutine
def closed_form_pmf(demand: Demand, periods: int, log_no_demand: float, out: Floats) -> None:
    """The first terms of the pmf over `periods`, for every family but the empirical one."""
    clear(out)
    mean = periods * demand.mean
    if demand.family == CONSTANT or periods == 0:
        if mean < len(out):
            out[int(mean)] = 1.0
        return
    # All three families have the same recursion, set by their variance-to-mean ratio.
    slope = (demand.variance - demand.mean) / demand.variance
    base = mean * demand.mean / demand.variance
    stop = len(out)
    if demand.family == BINOMIAL:
        stop = int(min(float(stop), periods * demand.size + 1.0))
        base = -slope * periods * demand.size
    if periods * log_no_demand > -80.0:
        chance = math.exp(periods * log_no_demand)
        for units in range(stop):
            out[units] = chance
            chance *= (base + slope * units) / (units + 1.0)
            if chance < _CUT:
                break
    elif len(out) > max(mean - 14.0 * math.sqrt(periods * demand.variance), mean / 1000.0 - 1.0):
        _from_mode(base, slope, int(mean), out)


@subroutine
def pmf_over(
    demand: Demand, periods: int, log_no_demand: float, out: Floats, spare: Floats, space: Floats
) -> None:
    """The first terms of the pmf over `periods`. `spare` has two rows as long as `out`."""
    if demand.family != EMPIRICAL or periods == 0:
        closed_form_pmf(demand, periods, log_no_demand, out)
        return
    single, previous = spare[0, : len(out)], spare[1, : len(out)]
    clear(single)
    for point in range(len(demand.units)):
        if demand.units[point] < len(out):
            single[int(demand.units[point])] += demand.weights[point]
    copy(single, out)
    bit = 1
    while 2 * bit <= periods:
        bit *= 2
    while bit > 1:  # exponentiation by squaring, with convolution as the product
        bit //= 2
        copy(out, previous)
        pmf_of_sum(previous, previous, out, space)
        if periods & bit:
            copy(out, previous)
            pmf_of_sum(previous, single, out, space)
