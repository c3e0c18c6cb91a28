"""Finding where an item's demand moved to another level, from the periods before each origin."""

import math

import numpy as np

from onhand._compiler import Floats, kernel, subroutine

MEAN, VARIANCE, PERIODS = range(3)
_MARGIN = 1.3  # a period within this factor of a run counts as near it


@subroutine
def _periods_near(low: float, high: float, earlier: Floats) -> int:
    """How many of the earlier periods were as low as a run from `low` to `high`, or as high."""
    as_low = as_high = 0
    for index in range(len(earlier)):
        as_low += earlier[index] <= _MARGIN * high
        as_high += earlier[index] * _MARGIN >= low
    return min(as_low, as_high)


@kernel
def follow_level_changes(
    units: Floats, shortest: int, longest: int, memory: int, chance: float, keep: float
) -> Floats:
    """(Mean, variance, periods) × items × origins, of the demand since the last change of level.

    The periods are 0 until there is a change. A change is a run of `shortest` to `longest` periods
    that are all so low, or all so high, that the `memory` periods before them give such a run at
    most this `chance`. A period counts once whatever its size, so an extreme order is no change.
    `keep` is the discount factor of the averages.
    """
    items, periods = units.shape
    found, seen = np.zeros((3, items, periods + 1), np.float32), np.empty(periods)
    shares = np.empty(longest + 1)
    for run in range(1, longest + 1):
        shares[run] = chance ** (1.0 / run)
    for item in range(items):
        count = start = 0
        weight = mean = squares = 0.0
        for period in range(periods):
            value = units[item, period]
            if not math.isnan(value) and (count > 0 or value > 0.0):
                seen[count], count, first = value, count + 1, count
                if start > 0 and mean == 0.0 and value > 0.0:
                    start, weight, squares = first, 0.0, 0.0  # it is selling again
                low = high = value
                for run in range(1, min(longest, count - start - shortest) + 1):
                    low, high = min(low, seen[count - run]), max(high, seen[count - run])
                    # An item may only have been out of stock, so no sales need the longest run.
                    if run < (shortest if high > 0.0 else longest):
                        continue
                    earlier = seen[max(start, count - run - memory) : count - run]
                    near, places = _periods_near(low, high, earlier), len(earlier) + 1
                    # The margin settles an exact tie the same way on every processor.
                    if near + 0.5 < shares[run] * places + 1e-9:
                        start, first, weight, squares = count - run, count - run, 0.0, 0.0
                        break
                    # Each longer run loses at most one of these periods, so none is a change.
                    if near - (longest - run) >= shares[longest] * places:
                        break
                for place in range(first, count):
                    weight = weight * keep + 1.0
                    error = seen[place] - mean
                    mean += error / weight
                    squares = squares * keep + error * (seen[place] - mean)
            if start > 0:
                found[MEAN, item, period + 1] = mean
                found[VARIANCE, item, period + 1] = squares / max(weight - 1.0, 1.0)
                found[PERIODS, item, period + 1] = count - start
    return found
