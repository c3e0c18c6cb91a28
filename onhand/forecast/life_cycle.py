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
    stopped = np.zeros(len(units), np.bool_)
    quiet = np.flatnonzero(~np.any(units[:, -_least_run(periods_per_year) :] > 0, axis=1))
    runs = ZeroRuns(units[quiet], periods_per_year)
    stopped[quiet] = runs.stopped_before(units.shape[1], np.arange(len(quiet)))
    return stopped


class ZeroRuns:
    """An index of a history's sales, which answers `has_stopped` before any period.

    The rows are laid end to end, so a cell is item × periods + period.
    """

    def __init__(self, units: Floats, periods_per_year: float) -> None:
        self._least, self._year = _least_run(periods_per_year), round(periods_per_year)
        self._periods, self._first = units.shape[1], _first_sale(units)
        self._unobserved = np.flatnonzero(np.isnan(units))
        # It opens with a sale before every row, so that each cell has an earlier sale.
        self._sales = np.concatenate(([-1], np.flatnonzero(units > 0)))
        row_start = self._sales // self._periods * self._periods
        runs = np.diff(self._counts_before(self._sales)[1], prepend=0)
        runs *= np.diff(row_start, prepend=0) == 0
        # For each sale, its item's longest run of zeros between two sales so far.
        self._longest = np.maximum.accumulate(row_start + runs) - row_start

    def stopped_before(self, period: int, items: Ints) -> Bools:
        row_start, year = items * self._periods, self._year
        first, now = row_start + self._first[items], row_start + period
        latest = np.searchsorted(self._sales, now) - 1
        after_last = self._sales[latest] + 1
        run = self._counts(after_last, now)[1]
        chance = chance_of_no_sale(run, *self._counts(first + 1, np.maximum(after_last, first + 1)))
        is_long = (run >= self._least) & (run > _TIMES_LONGEST * self._longest[latest])
        stopped = (after_last > row_start) & is_long & (chance < _STOP_CHANCE)

        # The same periods a year earlier. Zeros before the first sale may be a lull too, unless
        # they outlast any season.
        start = np.maximum(after_last - year, np.where(first - row_start < year, row_start, first))
        recent = np.flatnonzero(stopped & (now - after_last < year))
        sales, zeros = self._counts(start[recent], np.maximum(now - year, start)[recent])
        is_lull = (chance_of_no_sale(run[recent], sales, zeros) > _LULL_CHANCE) & (zeros > 0)
        stopped[recent] = ~is_lull
        return stopped

    def _counts(self, start: Ints, stop: Ints) -> Ints:
        """Two rows: the periods with a sale, and those observed without one, in each stretch."""
        return self._counts_before(stop) - self._counts_before(start)

    def _counts_before(self, cells: Ints) -> Ints:
        sales = np.searchsorted(self._sales, cells)
        return np.array([sales, cells - sales - np.searchsorted(self._unobserved, cells)])


def _least_run(periods_per_year: float) -> int:
    return max(_LEAST_PERIODS, int(np.ceil(_LEAST_YEARS * periods_per_year)))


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
