"""The distribution of the units taken since today, built up one period at a time.

A distribution is stored as a window of an array: cell k holds the chance of `first + k` lots. A lot
is one unit unless that would take too many cells, so the work for an item doesn't grow with its
volume.
"""

import math
from typing import NamedTuple

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine, variable
from onhand.laws.kernels.convolution import clear, copy, fft_space, pmf_of_sum
from onhand.laws.kernels.demand import CONSTANT, EMPIRICAL, LawArrays

_NEGLIGIBLE = 1e-16
# Demand is assumed to stay within this many standard deviations, plus this many large sales, of its
# mean.
_DEVIATIONS, _JUMPS = 7.0, 30.0


class Coming(NamedTuple):
    """The demand of each coming period. The last period stands for all later ones.

    Item i's distribution in period t is entry `starts[t] + i` of `laws`.
    """

    laws: LawArrays
    starts: Ints


class Grid(NamedTuple):
    lot: float
    top: int  # chances above this many lots are dropped


class Window(NamedTuple):
    first: int
    cells: int


class Work(NamedTuple):
    pmf: Floats  # of one period
    known: Ints  # the distribution that `pmf` holds, and its window
    spare: Floats
    space: Floats


@kernel
def work_for(cells: int) -> Work:
    room = 2 * cells + 64
    return Work(np.empty(room), np.full(3, -1), np.empty(room), fft_space(room))


@subroutine
def law_at(coming: Coming, item: int, period: int) -> int:
    return coming.starts[min(period, len(coming.starts) - 1)] + item


@subroutine
def totals(coming: Coming, item: int, start: int, stop: int) -> tuple[float, float, float]:
    """The mean and variance of demand over some periods, and the size of its rare large sales."""
    laws, mean, variance, jump = coming.laws, 0.0, 0.0, 0.0
    for period in range(start, stop):
        law = law_at(coming, item, period)
        mean += laws.mean[law]
        variance += laws.variance[law]
        if laws.family[law] == EMPIRICAL:
            jump = max(jump, (laws.size[law] - laws.units[laws.offsets[law]]) / 3.0)
        elif laws.mean[law] > 0.0:
            jump = max(jump, laws.variance[law] / laws.mean[law])
    return mean, variance, jump


@subroutine
def chance_of_no_demand(coming: Coming, item: int, start: int, stop: int) -> float:
    laws, log_no_demand = coming.laws, 0.0
    for period in range(start, stop):
        law = law_at(coming, item, period)
        if laws.family[law] == EMPIRICAL:
            point = laws.offsets[law]
            log_no_demand += (
                math.log(laws.weights[point]) if laws.units[point] == 0.0 else -math.inf
            )
        else:
            log_no_demand += log_of_no_demand(laws.mean[law], laws.variance[law])
    return math.exp(log_no_demand)


@subroutine
def log_of_no_demand(mean: float, variance: float) -> float:
    """log P(D = 0) for the Poisson, negative binomial or binomial with this mean and variance."""
    if variance == mean or mean == 0.0:
        return -mean
    excess = (variance - mean) / mean
    return -mean * math.log1p(excess) / excess


@subroutine
def demand_upper_bound(coming: Coming, item: int, periods: int) -> float:
    mean, variance, jump = totals(coming, item, variable(0), periods)
    return np.ceil(mean + _DEVIATIONS * math.sqrt(variance) + _JUMPS * jump)


@subroutine
def grid_for(coming: Coming, item: int, periods: int, top: float, cells: int) -> Grid:
    """The lot size for an item: one unit, if `cells` can hold the likely demand up to `top`."""
    mean, variance, jump = totals(coming, item, variable(0), periods)
    deviation = math.sqrt(variance)
    half_range = _DEVIATIONS * deviation + _JUMPS * jump
    # The second term bounds the walk along a pmf that lies mostly above the top.
    width = max(min(top, half_range + min(mean, half_range)), deviation / 4.0)
    lot = 1.0 if width <= cells else np.ceil(2.0 * width / cells)
    return Grid(lot, int(min(max(top, 0.0) / lot, 2.0**62)) + 2)


@subroutine
def _empirical_pmf(laws: LawArrays, law: int, grid: Grid, out: Floats) -> Window:
    """An empirical pmf in lots. A quantity is shared between two lots, which keeps the mean."""
    start, stop = laws.offsets[law], laws.offsets[law + 1]
    first = int(laws.units[start] / grid.lot)
    cells = max(min(min(int(laws.size[law] / grid.lot) + 1, grid.top) - first + 1, len(out)), 0)
    clear(out[:cells])
    for point in range(start, stop):
        place = laws.units[point] / grid.lot - first
        cell = int(place)
        if cell < cells:
            out[cell] += laws.weights[point] * (1.0 - (place - cell))
        if cell + 1 < cells:
            out[cell + 1] += laws.weights[point] * (place - cell)
    return Window(first, cells)


@subroutine
def _recursive_pmf(mean: float, variance: float, top: int, out: Floats) -> Window:
    """The pmf by the recursion f(k + 1) = f(k) · (base + slope · k) / (k + 1).

    The Poisson, the binomial and the negative binomial all follow it (Panjer's recursion).
    """
    slope, base = (variance - mean) / variance, mean * mean / variance
    log_no_demand = log_of_no_demand(mean, variance)
    from_zero = log_no_demand > -600.0 and slope >= 0.0
    first, chance = 0, math.exp(log_no_demand)
    if not from_zero:
        first, chance = int(mean), 1.0
        while first > 0 and chance > _NEGLIGIBLE / 100.0:
            first -= 1
            chance *= (first + 1.0) / (base + slope * first)
    while from_zero and chance < _NEGLIGIBLE / 100.0 and first <= top:
        chance *= (base + slope * first) / (first + 1.0)
        first += 1
    room = max(min(top - first + 1, len(out)), 0)
    total, cells = 0.0, 0
    while chance > _NEGLIGIBLE / 100.0 or first + cells < mean:
        if cells < room:
            out[cells] = chance
        elif from_zero:
            break
        total += chance
        chance *= (base + slope * (first + cells)) / (first + cells + 1.0)
        cells += 1
    cells = min(cells, room)
    if not from_zero:
        for cell in range(cells):
            out[cell] /= total
    return Window(first, cells)


@subroutine
def _period_pmf(laws: LawArrays, law: int, grid: Grid, out: Floats) -> Window:
    if laws.family[law] == EMPIRICAL:
        return _empirical_pmf(laws, law, grid, out)
    mean, variance, shift = laws.mean[law] / grid.lot, laws.variance[law] / grid.lot**2, 0
    if grid.lot > 1.0 and laws.family[law] != CONSTANT:
        # Some whole lots are treated as certain, so that the rest also has the right skewness.
        dispersion = max(0.5 + (laws.variance[law] / laws.mean[law] - 0.5) / grid.lot, 0.5)
        shift = int(max(mean - variance / dispersion, 0.0))
        mean -= shift
        if variance < mean and mean * mean < 12.0 * (mean - variance):
            size = max(np.rint(mean * mean / (mean - variance)), np.ceil(mean))
            variance = mean * (1.0 - mean / size)
    if variance <= 0.0:
        out[0], out[1] = 1.0 - (mean - int(mean)), mean - int(mean)
        return Window(shift + int(mean), 2)
    found = _recursive_pmf(mean, variance, grid.top - shift, out)
    return Window(found.first + shift, found.cells)


@subroutine
def add_period(
    chances: Floats, window: Window, laws: LawArrays, law: int, grid: Grid, work: Work
) -> Window:
    """Add one period's demand, in place."""
    if laws.mean[law] == 0.0 or window.cells == 0:
        return window
    known = work.known
    if known[0] != law:
        found = _period_pmf(laws, law, grid, work.pmf)
        known[0], known[1], known[2] = law, found.first, found.cells
    first = window.first + known[1]
    stop = min(window.cells + known[2] - 1, grid.top - first + 1, len(work.spare))
    if stop <= 0 or known[2] == 0:
        return Window(grid.top + 1, variable(0))
    summed = work.spare[:stop]
    pmf_of_sum(chances[: window.cells], work.pmf[: known[2]], summed, work.space)
    start = 0
    while stop > 0 and summed[stop - 1] < _NEGLIGIBLE:
        stop -= 1
    while start < stop and summed[start] < _NEGLIGIBLE:
        start += 1
    copy(summed[start:stop], chances)
    return Window(first + start, stop - start)


@subroutine
def cap(chances: Floats, window: Window, most: float) -> Window:
    """Turn the pmf of X into that of min(X, most), since no more can be sold than was supplied."""
    whole = int(most)
    below = max(min(whole - window.first + 1, window.cells), 0)
    above = 1.0 - chances[:below].sum()
    if above < 1e-13 or (whole - window.first + 2 > len(chances)):
        return Window(window.first, below)
    first = window.first if below else whole
    cells = whole - first + 2
    clear(chances[below:cells])
    chances[cells - 2] += above * (1.0 - (most - whole))
    chances[cells - 1] = above * (most - whole)
    return Window(first, cells - (most == whole))


@subroutine
def lift(chances: Floats, window: Window, least: float) -> tuple[Window, float]:
    """Turn the pmf of X into that of max(X, least), since what expires is taken even if unsold.

    Also returns the mean of what that adds, which is the expected waste.
    """
    whole = int(least)
    if window.cells == 0 or least <= window.first:
        return window, 0.0
    below = min(whole - window.first + 1, window.cells)
    moved = waste = 0.0
    for cell in range(below):
        moved += chances[cell]
        waste += chances[cell] * (least - window.first - cell)
    above = window.cells - below
    copy(chances[below : window.cells], chances[1:])
    chances[0] = moved * (1.0 - (least - whole))
    chances[1] = moved * (least - whole) + (chances[1] if above else 0.0)
    return Window(whole, 1 + max(above, 1)), waste


@subroutine
def mean_of(chances: Floats, window: Window) -> float:
    total = 0.0
    for cell in range(window.cells):
        total += cell * chances[cell]
    return window.first + total
