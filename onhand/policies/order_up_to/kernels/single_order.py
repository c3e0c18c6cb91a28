"""The lost-sales chain when the lead time is at most the review period.

The deficit X = S − opening stock obeys X′ = min([S − X − G]⁺, D_L), where G is the demand from a
delivery to the next review. In the long run its tail T(k) = P(X ≥ k) therefore solves

    T(k) / P(D_L ≥ k) + Σ_j P(G = S + 1 − k − j) · T(j) = P(G ≤ S − k).

That system is symmetric and positive semi-definite, so conjugate gradients solve it with one
convolution a step, even where the chain is nearly periodic and plain iteration is slow. Where it is
singular (constant demand, say), starting from T = 0 gives the long-run average from a full shelf.
"""

import numpy as np

from onhand._compiler import Floats, inlined, subroutine, variable
from onhand.laws.kernels.convolution import clear, convolve
from onhand.policies.order_up_to.kernels.tables import (
    CSL,
    DEFICIT,
    GAP,
    LEAD,
    LEAD_TAIL,
    SPARE,
    Item,
    Windows,
)

_FEW_TERMS = 400  # up to this many for each state, plain sums beat a convolution by FFT
_SQUARED_TOLERANCE, _SQUARED_TOLERANCE_IN_LOTS = 1e-21, 1e-11
_MAX_WORK = 40_000_000  # steps × states; past it the result is reported as approximate


@inlined
def _solve_without_gap(level: int, tail: Floats, table: Floats) -> None:
    """With L = R, equation k involves only T(k) and T(S + 1 − k), so pairs solve directly."""
    below, total = table[SPARE + 1], 0.0
    for units in range(1, level + 1):
        total += table[LEAD, units - 1]
        below[units] = total
    for units in range(1, len(tail)):
        own, other = below[units], below[level + 1 - units]
        either = own + other - own * other
        # If demand never falls below either figure, the deficit swings between them for ever.
        tail[units] = table[LEAD_TAIL, units] * other / either if either > 0.0 else 0.5


@subroutine
def _hankel_product(entries: Floats, start: int, stop: int, vector: Floats, out: Floats) -> None:
    """out[i] = Σ entries[i + j] · vector[j], four at a time. Entries are 0 outside start:stop."""
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for row in range(0, len(vector), 4):
        a = b = c = d = 0.0
        at = np.uint64(row)
        first, last = max(start - row - 3, 0), max(min(stop - row, len(vector)), 0)
        for column in range(np.uint64(first), np.uint64(last)):
            weight, index = vector[column], at + column
            a += weight * entries[index]
            b += weight * entries[index + one]
            c += weight * entries[index + two]
            d += weight * entries[index + three]
        out[at], out[at + one], out[at + two], out[at + three] = a, b, c, d


@inlined
def _solve(
    level: int, in_lots: bool, windows: Windows, tail: Floats, table: Floats, space: Floats | None
) -> bool:
    """Solve for `tail` by conjugate gradients, and return whether they converged.

    With no `space` for convolutions, plain sums are always used, and the table must be twice as
    wide as the level.
    """
    last = len(tail) - 1
    # Deficits below `first` never meet another in the sum, so their equations stand alone.
    first = min(max(1, level + 2 - last - windows.gap_stop), last + 1)
    states = last + 1 - first
    lead_tail, solution = table[LEAD_TAIL, first : last + 1], tail[first:]
    residual, direction = table[SPARE + 1, :states], table[SPARE + 2, :states]
    scaled, image = table[SPARE + 3, :states], table[SPARE + 4, :states]

    below, norm = 0.0, 0.0
    for units in range(windows.gap_start, min(level - last, windows.gap_stop)):
        below += table[GAP, units]
    for units in range(last, 0, -1):
        below += table[GAP, level - units]
        tail[units] = table[LEAD_TAIL, units] * below
        if units >= first:
            residual[units - first] = direction[units - first] = below
            scaled[units - first] = tail[units]
            norm += tail[units] * below
    clear(solution)

    start = max(windows.gap_start, level + 1 - 2 * last)
    terms = max(level + 2 - 2 * first - start, 0)
    gap = table[GAP, start : min(windows.gap_stop, start + terms)]
    sums = table[SPARE + 5, :terms]
    direct, steps = space is None or min(states, len(gap)) <= _FEW_TERMS, variable(0)
    rows = table[SPARE + 5 :] if space is None else space
    entries, product = rows[0, : 2 * states + 3], rows[1]
    if direct:
        clear(entries)
        for index in range(max(terms - len(entries), 0), len(gap)):
            entries[terms - 1 - index] = gap[index]
    while norm > (_SQUARED_TOLERANCE_IN_LOTS if in_lots else _SQUARED_TOLERANCE):
        if steps > 50 and steps * states > (_MAX_WORK // 100 if in_lots else _MAX_WORK):
            return False
        if direct:
            _hankel_product(entries, terms - len(gap), terms, scaled, product)
        elif space is not None:
            convolve(scaled, gap, sums, space, steps)
        curvature = 0.0
        for state in range(states):
            if direct:
                coupled = product[state]
            else:
                coupled = sums[terms - 1 - state] if state < terms else 0.0
            image[state] = direction[state] + coupled
            curvature += image[state] * scaled[state]
        if curvature <= 0.0:  # only rounding noise is left
            break
        stride, previous, norm = norm / curvature, norm, 0.0
        for state in range(states):
            solution[state] += stride * scaled[state]
            residual[state] -= stride * image[state]
            norm += lead_tail[state] * residual[state] * residual[state]
        carry = norm / previous
        for state in range(states):
            direction[state] = residual[state] + carry * direction[state]
            scaled[state] = lead_tail[state] * direction[state]
        steps += 1
    return True


@subroutine
def upper_bound_of(row: int, level: int, item: Item, table: Floats) -> float:
    """An upper bound on the lost-sales service in one row of the table, at this level.

    X is at most D_L, and D_L + G is demand over R, so T(k) ≥ P(D_L ≥ k) · P(D_R ≤ S − k).
    """
    shortfall = 0.0
    for below in range(np.uint64(level)):
        tail = table[LEAD_TAIL, np.uint64(level) - below]
        rise = table[row, below + np.uint64(1)] - table[row, below]
        shortfall += tail * (1.0 - item.demand_chance * (1.0 - table[CSL, below])) * rise
    return table[row, level] - shortfall


@inlined
def single_order_deficit(
    item: Item, windows: Windows, level: int, table: Floats, space: Floats | None
) -> tuple[int, bool]:
    """Fill the DEFICIT row. Returns its length, and whether the solution converged."""
    last = level if table[LEAD_TAIL, level] > 1e-11 else min(level, windows.lead_stop - 1)
    last = max(min(last, level - windows.gap_start), 0)
    tail, converged = table[SPARE, : last + 1], True
    tail[0] = 1.0
    if item.lead_time == item.review:
        _solve_without_gap(level, tail, table)
    else:
        converged = _solve(level, item.straddle > 0.0, windows, tail, table, space)
    for units in range(last):
        table[DEFICIT, units] = tail[units] - tail[units + 1]
    table[DEFICIT, last] = tail[last]
    return last + 1, converged
