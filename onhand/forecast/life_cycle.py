"""The two ends of an item's life: a start on another item's demand, and a stop."""

import numpy as np
from scipy.special import betaln

from onhand._compiler import Bools, Floats, Ints

_STOP_CHANCE = 0.001  # a run of zeros less likely than this is no chance
_LULL_CHANCE = 0.05  # unless it is this likely at the rate of a year before
_LEAST_PERIODS, _LEAST_YEARS = 3, 27.5 / 365.25
_TIMES_LONGEST = 1.5  # real zeros come in clusters, so it must also outlast the item's earlier runs
# The prior on a new item's rate ÷ its lender's is gamma, with mean 1 and this shape: a CV of 50%.
_PRIOR_SHAPE = 4.0


def chance_of_no_sale(periods: Ints, sales: Ints, zeros: Ints) -> Floats:
    """Of so many `periods` in a row, after `sales` periods with a sale and `zeros` with none.

    Beta-binomial, under the Jeffreys prior: B(a, b + n) / B(a, b), with a = sales + ½ and
    b = zeros + ½.
    """
    return np.exp(betaln(sales + 0.5, zeros + 0.5 + periods) - betaln(sales + 0.5, zeros + 0.5))


def has_stopped(units: Floats, periods_per_year: float) -> Bools:
    """Whether each item's latest run of zeros is too long to be chance, or its season.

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
    odd = np.flatnonzero((run >= least) & (chance < _STOP_CHANCE) & sold.any(axis=1))

    sold, zero, after, run = sold[odd], zero[odd], after[odd], run[odd]
    so_far = np.cumsum(zero & before[odd], axis=1)
    longest = np.max(so_far - np.maximum.accumulate(so_far * sold, axis=1), axis=1, initial=0)
    # Zeros before the first sale may be a lull too, unless they outlast any season.
    year = round(periods_per_year)
    known = (first[odd] < year)[:, np.newaxis] | (period >= first[odd, np.newaxis])
    window = np.zeros_like(after)
    window[:, :-year] = after[:, year:]
    sales, zeros = (np.sum(cells & window & known, axis=1) for cells in (sold, zero))
    is_lull = (chance_of_no_sale(run, sales, zeros) > _LULL_CHANCE) & (zeros > 0)
    is_lull &= after.sum(axis=1) < year
    stopped[quiet[odd]] = (run > _TIMES_LONGEST * longest) & ~is_lull
    return stopped


def with_loan(own: Floats, lender: Floats, periods_per_year: float) -> Floats:
    """`own`, with the lender's demand in the periods before its own began.

    That demand is scaled by (own units + k) / (the lender's in the same periods + k), the posterior
    mean of the ratio of their rates. k is the prior's shape × the lender's variance ÷ mean.
    """
    period = np.arange(own.shape[1])
    has_ended = has_stopped(lender, periods_per_year)[:, np.newaxis]
    unborn = period < _first_sale(lender)[:, np.newaxis]
    lender = np.where(
        unborn | (has_ended & (period > _last_sale(lender)[:, np.newaxis])), np.nan, lender
    )
    seen, is_own = ~np.isnan(lender), ~np.isnan(own)
    count = np.maximum(seen.sum(axis=1, keepdims=True), 1)
    mean = np.nansum(lender, axis=1, keepdims=True) / count
    variance = np.nansum((lender - mean) ** 2, axis=1, keepdims=True) / count
    prior = _PRIOR_SHAPE * np.maximum(variance / np.maximum(mean, 1e-9), 1)
    expected = np.sum(np.where(seen, lender, mean) * is_own, axis=1, keepdims=True)
    ratio = (np.nansum(own, axis=1, keepdims=True) + prior) / (expected + prior)
    is_lent = seen & (np.cumsum(is_own, axis=1) == 0)
    # Rounding the running total keeps whole units, and the right sum.
    totals = np.rint(np.cumsum(np.where(is_lent, lender, 0) * ratio, axis=1))
    return np.where(is_lent, np.diff(totals, axis=1, prepend=0), own)


def _first_sale(units: Floats) -> Ints:
    return np.argmax(units > 0, axis=1)


def _last_sale(units: Floats) -> Ints:
    return units.shape[1] - 1 - _first_sale(units[:, ::-1])
