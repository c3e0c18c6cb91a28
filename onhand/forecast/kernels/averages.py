"""Running averages with several discount factors, and estimates of demand during stock-outs."""

import math

from onhand._compiler import Floats, kernel

# The columns of an item's state: the periods since its first sale and since its last, the number of
# sales, the last size, a decaying maximum, and two discounted sums of absolute errors with their
# counts. From SUMS on, each discount factor has a sum of units and a sum of weights.
AGE, IDLE, SALES, LAST_SIZE, PEAK, FAST_ERROR, SLOW_ERROR, FAST_COUNT, SLOW_COUNT, SUMS = range(10)


@kernel
def advance_averages(
    baseline: Floats, index: Floats, start: int, stop: int, state: Floats, discounts: Floats
) -> None:
    """Add the periods from `start` up to `stop` to the averages, from each item's first sale on.

    A period's weight is its `index`, the product of its seasonal and other effects. Forecast errors
    are those of the average with the middle discount factor.
    """
    middle = len(discounts) // 2
    fast, slow = discounts[middle], discounts[-2]
    for item in range(len(baseline)):
        row = state[item]
        for period in range(start, stop):
            units = baseline[item, period]
            if math.isnan(units) or (units == 0.0 and row[SALES] == 0.0):
                continue
            if row[SALES] > 0.0:
                error = abs(units - row[SUMS + 2 * middle] / row[SUMS + 2 * middle + 1])
                row[FAST_ERROR] = row[FAST_ERROR] * fast + error
                row[SLOW_ERROR] = row[SLOW_ERROR] * slow + error
                row[FAST_COUNT] = row[FAST_COUNT] * fast + 1.0
                row[SLOW_COUNT] = row[SLOW_COUNT] * slow + 1.0
            row[AGE] += 1.0
            row[IDLE] += 1.0
            row[PEAK] = max(row[PEAK] * slow, units)
            if units > 0.0:
                row[IDLE], row[LAST_SIZE] = 0.0, units
                row[SALES] += 1.0
            weight = max(index[item, period], 1e-3)
            for speed, keep in enumerate(discounts):
                at = SUMS + 2 * speed
                row[at] = row[at] * keep + weight * units
                row[at + 1] = row[at + 1] * keep + weight


@kernel
def fill_stockouts(units: Floats, at_least: Floats, keep: float) -> None:
    """Replace the sales of each period that sold out by its expected demand, E[D | D ≥ sales].

    D is taken to be normal, with the running mean and variance of the periods before it. `keep` is
    their discount factor.
    """
    for item in range(len(units)):
        count = mean = squares = 0.0
        for period in range(units.shape[1]):
            value, sold, hidden = units[item, period], at_least[item, period], 0.0
            if sold > 0.0:
                value = sold
                if count > 0.0:
                    deviation = math.sqrt(max(squares / count, 1e-9))
                    score = min((sold - 0.5 - mean) / deviation, 8.0)
                    hazard = math.sqrt(2 / math.pi) * math.exp(-score * score / 2)
                    hazard /= math.erfc(score / math.sqrt(2))
                    value = max(mean + deviation * hazard, sold)
                    hidden = deviation**2 * max(1.0 + hazard * (score - hazard), 0.0)
                units[item, period] = value
            if math.isnan(value) or (value == 0.0 and count == 0.0):
                continue
            count = count * keep + 1.0
            error = value - mean
            mean += error / count
            squares = squares * keep + error * (value - mean) + hidden
