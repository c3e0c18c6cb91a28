"""Running averages of how often each item sells, and how much, with their forecast errors."""

import math
from typing import NamedTuple

from onhand._compiler import Floats, kernel


class Discounts(NamedTuple):
    """Discount factors: an observation's weight after one more period (rates) or sale (sizes)."""

    slow_rate: float
    fast_rate: float
    slow_size: float
    fast_size: float
    errors: float  # for the sums of forecast errors, of both kinds


class Evidence(NamedTuple):
    """One entry per item. Every sum is discounted, Σ ← δΣ + x, and starts at the first sale.

    The forecast error is e = outcome − slow average, and the gap is g = fast − slow average.
    The forecast slow + gain × g has error e − gain × g, so Σe², Σeg and Σg² give its squared
    error for any gain.
    """

    slow_sales: Floats  # periods with a sale
    slow_periods: Floats  # periods observed
    fast_sales: Floats
    fast_periods: Floats
    rate_error_gap: Floats  # Σeg
    rate_gap_squared: Floats  # Σg²
    slow_size: Floats  # the mean size of a sale
    slow_size_count: Floats  # the sales behind that mean; 0 until the first
    fast_size: Floats
    fast_size_count: Floats
    size_error_count: Floats
    size_error_squared: Floats  # Σe²
    size_error_gap: Floats  # Σeg
    size_gap_squared: Floats  # Σg²


@kernel
def advance(
    history: Floats,
    start: int,
    stop: int,
    evidence: Evidence,
    discount: Discounts,
    rate_variance_floor: float,
) -> None:
    """Add the periods from `start` up to `stop` to the evidence."""
    sums, keep = evidence, discount.errors
    for item in range(len(history)):
        for period in range(start, stop):
            units = history[item, period]
            if math.isnan(units):
                continue
            sold = 1.0 if units > 0.0 else 0.0
            if sums.slow_size_count[item] == 0.0:
                # Only one zero before the first sale counts, as the item may not have existed.
                periods = 1.0 + sold * sums.slow_periods[item]
                sums.slow_periods[item] = sums.fast_periods[item] = periods
                sums.slow_sales[item] = sums.fast_sales[item] = sold
                sums.slow_size_count[item] = sums.fast_size_count[item] = sold
                sums.slow_size[item] = sums.fast_size[item] = units
                continue

            # Weighted least squares: each term is divided by the outcome's variance, p(1 − p).
            rate = sums.slow_sales[item] / sums.slow_periods[item]
            gap = sums.fast_sales[item] / sums.fast_periods[item] - rate
            weighted = gap / (rate * (1.0 - rate) + rate_variance_floor)
            sums.rate_error_gap[item] = sums.rate_error_gap[item] * keep + weighted * (sold - rate)
            sums.rate_gap_squared[item] = sums.rate_gap_squared[item] * keep + weighted * gap
            sums.slow_sales[item] = sums.slow_sales[item] * discount.slow_rate + sold
            sums.slow_periods[item] = sums.slow_periods[item] * discount.slow_rate + 1.0
            sums.fast_sales[item] = sums.fast_sales[item] * discount.fast_rate + sold
            sums.fast_periods[item] = sums.fast_periods[item] * discount.fast_rate + 1.0
            if units == 0.0:
                continue

            # Symmetric relative errors, 2(a − b) ÷ (a + b), lie within ±2, so one very large order
            # can't dominate the sums.
            slow, fast = sums.slow_size[item], sums.fast_size[item]
            error, gap = 2.0 * (units - slow) / (units + slow), 2.0 * (fast - slow) / (fast + slow)
            # Var e = σ²(1 + 1/n) for a mean of n sizes. This weight leaves σ².
            weight = 1.0 / (1.0 + 1.0 / sums.slow_size_count[item])
            sums.size_error_count[item] = sums.size_error_count[item] * keep + 1.0
            sums.size_error_squared[item] = (
                sums.size_error_squared[item] * keep + weight * error * error
            )
            sums.size_error_gap[item] = sums.size_error_gap[item] * keep + weight * error * gap
            sums.size_gap_squared[item] = sums.size_gap_squared[item] * keep + weight * gap * gap
            sums.slow_size_count[item] = sums.slow_size_count[item] * discount.slow_size + 1.0
            sums.fast_size_count[item] = sums.fast_size_count[item] * discount.fast_size + 1.0
            sums.slow_size[item] += (units - slow) / sums.slow_size_count[item]
            sums.fast_size[item] += (units - fast) / sums.fast_size_count[item]
