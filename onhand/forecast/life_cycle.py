"""The two ends of an item's life: starting from a similar item's demand, and ceasing to sell."""

import numpy as np
from scipy.special import betaln

from onhand._compiler import Bools, Floats, Ints

_STOP_CHANCE = 0.001  # a run of zeros that is less likely than this suggests a stop
_LULL_CHANCE = 0.05  # unless it is this likely at the rate of the same season last year
_LEAST_PERIODS, _LEAST_YEARS = 3, 27.5 / 365.25
# Real zeros come in clusters, so the run must also be this many times the item's longest earlier
# one.
_TIMES_LONGEST = 1.5
# The prior on the ratio of a new item's rate to the similar item's is a gamma distribution with
# mean 1 and this shape, which is a coefficient of variation of 50%.
_PRIOR_SHAPE = 4.0


def chance_of_no_sale(periods: Ints, sales: Ints, zeros: Ints) -> Floats:
    """The chance of no sale for this many `periods` in a row.

    `sales` and `zeros` count the earlier periods with and without a sale. The chance is
    beta-binomial under the Jeffreys prior: B(a, b + n) / B(a, b), with a = sales + ½ and
    b = zeros + ½.
    """
    return np.exp(betaln(sales + 0.5, zeros + 0.5 + periods) - betaln(sales + 0.5, zeros + 0.5))


def has_stopped(units: Floats, periods_per_year: float) -> Bools:
    """Whether each item's latest run of zeros is too long to be explained by chance or season.

    `units` is items × periods, NaN where nothing could have been sold.
    """
    least = max(_LEAST_PERIODS, int(np.ceil(_LEAST_YEARS * periods_per_year)))
    stopped = np.zeros(len(units), np.bool_)
    quiet = np.flatnonzero(~np.any(units[:, -least:] > 0, axis=1))
    units = units[quiet]
    sold, zero = units > 0, units == 0
    first, last = _first_sale(units), _last_sale(units)
    period = np.arange(units.shape[1])
    after = period > last[:, np.newaxis]
    before = (period > first[:, np.newaxis]) & ~after
    run = np.sum(zero & after, axis=1)
    chance = chance_of_no_sale(run, np.sum(sold & before, axis=1), np.sum(zero & before, axis=1))
    unlikely = np.flatnonzero((run >= least) & (chance < _STOP_CHANCE) & sold.any(axis=1))

    sold, zero, after, run = sold[unlikely], zero[unlikely], after[unlikely], run[unlikely]
    so_far = np.cumsum(zero & before[unlikely], axis=1)
    longest = np.max(so_far - np.maximum.accumulate(so_far * sold, axis=1), axis=1, initial=0)
    # Zeros before the first sale may be a lull too, unless they outlast any season.
    year = round(periods_per_year)
    known = (first[unlikely] < year)[:, np.newaxis] | (period >= first[unlikely, np.newaxis])
    window = np.zeros_like(after)
    window[:, :-year] = after[:, year:]
    sales, zeros = (np.sum(cells & window & known, axis=1) for cells in (sold, zero))
    is_lull = (chance_of_no_sale(run, sales, zeros) > _LULL_CHANCE) & (zeros > 0)
    is_lull &= after.sum(axis=1) < year
    stopped[quiet[unlikely]] = (run > _TIMES_LONGEST * longest) & ~is_lull
    return stopped


def with_similar_demand(own: Floats, similar: Floats, periods_per_year: float) -> Floats:
    """`own`, with the similar item's demand filled in for the periods before its own history.

    That demand is scaled by (own units + k) / (the similar item's units in the same periods + k),
    which is the posterior mean of the ratio of their rates. k is the prior's shape × the similar
    item's variance ÷ mean.
    """
    period = np.arange(own.shape[1])
    has_ended = has_stopped(similar, periods_per_year)[:, np.newaxis]
    not_yet_sold = period < _first_sale(similar)[:, np.newaxis]
    similar = np.where(
        not_yet_sold | (has_ended & (period > _last_sale(similar)[:, np.newaxis])), np.nan, similar
    )
    seen, is_own = ~np.isnan(similar), ~np.isnan(own)
    count = np.maximum(seen.sum(axis=1, keepdims=True), 1)
    mean = np.nansum(similar, axis=1, keepdims=True) / count
    variance = np.nansum((similar - mean) ** 2, axis=1, keepdims=True) / count
    prior = _PRIOR_SHAPE * np.maximum(variance / np.maximum(mean, 1e-9), 1)
    expected = np.sum(np.where(seen, similar, mean) * is_own, axis=1, keepdims=True)
    ratio = (np.nansum(own, axis=1, keepdims=True) + prior) / (expected + prior)
    is_filled = seen & (np.cumsum(is_own, axis=1) == 0)
    # Rounding the running total keeps whole units, and the right sum.
    totals = np.rint(np.cumsum(np.where(is_filled, similar, 0) * ratio, axis=1))
    return np.where(is_filled, np.diff(totals, axis=1, prepend=0), own)


def _first_sale(units: Floats) -> Ints:
    return np.argmax(units > 0, axis=1)


def _last_sale(units: Floats) -> Ints:
    return units.shape[1] - 1 - _first_sale(units[:, ::-1])
