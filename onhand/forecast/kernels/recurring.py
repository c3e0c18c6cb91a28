"""What happened at the same point of other years, weeks or promotions."""

import numpy as np

from onhand._compiler import Floats, kernel


@kernel
def sum_other_cycles(values: Floats, length: int, discount: float, width: int) -> Floats:
    """For each slot, the discounted sum of the values at the same point of all other cycles.

    That is Σ discount^(|k| − 1) × values[slot + k × length] over k ≠ 0. It is also given for one
    cycle of `length` slots after the last. Each value is first shared with `width` neighbours on
    each side, by triangular weights.
    """
    rows, slots = values.shape
    found = np.zeros((rows, slots + length))
    shared, later = np.zeros(slots + length), np.zeros(slots + length)
    for row in range(rows):
        shared[:] = 0.0
        for shift in range(-width, width + 1):
            weight = 1.0 - abs(shift) / (width + 1.0)
            for slot in range(max(-shift, 0), min(slots - shift, slots + length)):
                shared[slot] += weight * values[row, slot + shift]
        for slot in range(length, slots + length):
            found[row, slot] = shared[slot - length] + discount * found[row, slot - length]
        for slot in range(slots - 1, -1, -1):
            later[slot] = shared[slot + length] + discount * later[slot + length]
            found[row, slot] += later[slot]
    return found
