"""Finding items that pose the same problem, so that it is solved once."""

import numpy as np

from onhand._compiler import Floats, Ints, kernel, subroutine
from onhand._hashing import mix_in_kernel


@subroutine
def _add_to_hash(digest: np.uint64, numbers: Floats) -> np.uint64:
    for index in range(len(numbers)):
        digest = mix_in_kernel(digest ^ np.float64(numbers[index]).view(np.uint64))
    return digest


@subroutine
def _same(first: Floats, second: Floats) -> bool:
    if len(first) != len(second):
        return False
    for index in range(len(first)):  # noqa: SIM110
        if first[index] != second[index]:
            return False
    return True


@kernel
def first_duplicates(
    keys: Floats, point_offsets: Ints, points: Floats, goal_offsets: Ints, goals: Floats
) -> Ints:
    """For each item, the position of the first item that is identical to it, which may be itself.

    Two items are identical if they have the same row of `keys`, the same `points` and the same
    `goals`. The last two are lists of any length, laid end to end.
    """
    size = 2
    while size < 2 * len(keys):
        size *= 2
    seen, originals = np.zeros(size, np.int64), np.zeros(len(keys), np.int64)
    for item in range(len(keys)):
        own_points = points[point_offsets[item] : point_offsets[item + 1]]
        own_goals = goals[goal_offsets[item] : goal_offsets[item + 1]]
        digest = _add_to_hash(np.uint64(1), keys[item])
        digest = _add_to_hash(_add_to_hash(digest, own_points), own_goals)
        slot = np.int64(digest >> np.uint64(1)) & (size - 1)
        while seen[slot] > 0:
            other = seen[slot] - 1
            if (
                _same(keys[item], keys[other])
                and _same(own_points, points[point_offsets[other] : point_offsets[other + 1]])
                and _same(own_goals, goals[goal_offsets[other] : goal_offsets[other + 1]])
            ):
                break
            slot = (slot + 1) & (size - 1)
        if seen[slot] == 0:
            seen[slot] = item + 1
        originals[item] = seen[slot] - 1
    return originals
