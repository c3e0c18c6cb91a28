"""The lost-sales chain when the lead time is at most the review period.

The deficit X = S − opening stock obeys X′ = min([S − X − G]⁺, D_L), where G is the demand from a
delivery to the next review. In the long run its tail T(k) = P(X ≥ k) therefore solves

    T(k) / P(D_L ≥ k) + Σ_j P(G = S + 1 − k − j) · T(j) = P(G ≤ S − k).

That system is symmetric and positive semi-definite, so conjugate gradients solve it with one
convolution a step, even where the chain is nearly periodic and plain iteration crawls. Where it is
singular (constant demand, say), starting from T = 0 gives the long-run average from a full shelf.
"""

import numpy as np

from onhand._kernels.convolution import clear, convolve
from onhand._kernels.jit import Floats, subroutine, variable
from onhand._kernels.tables import DEFICIT, GAP, LEAD, LEAD_TAIL, SPARE, Item, Windows

_FEW_STATES = 40  # up to here, plain sums beat setting up a convolution
_SQUARED_TOLERANCE, _SQUARED_TOLERANCE_IN_LOTS = 1e-24, 1e-12
_MAX_WORK = 40_000_000  # steps × states; past it the result is reported as approximate


@subroutine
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
def _solve(
    level: int, in_lots: bool, windows: Windows, tail: Floats, table: Floats, space: Floats
) -> bool:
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
    gap_row, steps = table[GAP], variable(0)
    while norm > (_SQUARED_TOLERANCE_IN_LOTS if in_lots else _SQUARED_TOLERANCE):
        if steps > 50 and steps * states > (_MAX_WORK // 100 if in_lots else _MAX_WORK):
            return False
        if states > _FEW_STATES:
            convolve(scaled, gap, sums, space, steps)
        curvature = 0.0
        for state in range(states):
            if states > _FEW_STATES:
                coupled = sums[terms - 1 - state] if state < terms else 0.0
            else:
                coupled, rest = 0.0, level + 1 - 2 * first - state
                for other in range(min(states, rest + 1)):
                    coupled += scaled[other] * gap_row[np.uint64(rest - other)]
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
def single_order_deficit(
    item: Item, windows: Windows, level: int, table: Floats, space: Floats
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
