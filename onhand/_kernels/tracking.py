"""Running averages of how often each item sells, and how much, with the errors that they made."""

import math
from typing import NamedTuple

from onhand._kernels.jit import Floats, kernel

# What an observation still weighs after one more period, and after one more sale.
_SLOW_RATE, _FAST_RATE = 0.99, 0.85
_SLOW_SIZE, _FAST_SIZE = 0.98, 0.8
_ERRORS = 0.96


class Evidence(NamedTuple):
    """One entry per item. Every sum is discounted, and starts at the item's first sale.

    `miss` is how far an outcome was from the slow average, and `lean` how far the fast one was.
    """

    slow_sales: Floats
    slow_periods: Floats
    fast_sales: Floats
    fast_periods: Floats
    rate_miss_lean: Floats
    rate_lean_lean: Floats
    slow_size: Floats
    slow_sizes: Floats  # how many sales that average rests on; 0 until the first
    fast_size: Floats
    fast_sizes: Floats
    size_misses: Floats
    size_miss_miss: Floats
    size_miss_lean: Floats
    size_lean_lean: Floats


@kernel
def advance(history: Floats, start: int, stop: int, seen: Evidence) -> None:
    """Add the periods from `start` up to `stop` to what has been seen."""
    for item in range(len(history)):
        for period in range(start, stop):
            units = history[item, period]
            if math.isnan(units):
                continue
            sold = 1.0 if units > 0.0 else 0.0
            if seen.slow_sizes[item] == 0.0:
                # Of the zeros before the first sale one counts: the item may not have existed.
                periods = 1.0 + sold * seen.slow_periods[item]
                seen.slow_periods[item] = seen.fast_periods[item] = periods
                seen.slow_sales[item] = seen.fast_sales[item] = sold
                seen.slow_sizes[item] = seen.fast_sizes[item] = sold
                seen.slow_size[item] = seen.fast_size[item] = units
                continue

            rate = seen.slow_sales[item] / seen.slow_periods[item]
            lean = seen.fast_sales[item] / seen.fast_periods[item] - rate
            scaled = lean / (rate * (1.0 - rate) + 0.05)
            seen.rate_miss_lean[item] = seen.rate_miss_lean[item] * _ERRORS + scaled * (sold - rate)
            seen.rate_lean_lean[item] = seen.rate_lean_lean[item] * _ERRORS + scaled * lean
            seen.slow_sales[item] = seen.slow_sales[item] * _SLOW_RATE + sold
            seen.slow_periods[item] = seen.slow_periods[item] * _SLOW_RATE + 1.0
            seen.fast_sales[item] = seen.fast_sales[item] * _FAST_RATE + sold
            seen.fast_periods[item] = seen.fast_periods[item] * _FAST_RATE + 1.0
            if units == 0.0:
                continue

            # A difference over the midpoint is bounded, so one freak order can't rule the spread.
            slow, fast = seen.slow_size[item], seen.fast_size[item]
            miss, lean = 2.0 * (units - slow) / (units + slow), 2.0 * (fast - slow) / (fast + slow)
            own = 1.0 / (1.0 + 1.0 / seen.slow_sizes[item])  # the rest is the average's own error
            seen.size_misses[item] = seen.size_misses[item] * _ERRORS + 1.0
            seen.size_miss_miss[item] = seen.size_miss_miss[item] * _ERRORS + own * miss * miss
            seen.size_miss_lean[item] = seen.size_miss_lean[item] * _ERRORS + own * miss * lean
            seen.size_lean_lean[item] = seen.size_lean_lean[item] * _ERRORS + own * lean * lean
            seen.slow_sizes[item] = seen.slow_sizes[item] * _SLOW_SIZE + 1.0
            seen.fast_sizes[item] = seen.fast_sizes[item] * _FAST_SIZE + 1.0
            seen.slow_size[item] += (units - slow) / seen.slow_sizes[item]
            seen.fast_size[item] += (units - fast) / seen.fast_sizes[item]
