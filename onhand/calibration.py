"""The `auto` demand model: forecasts, widened until they would have kept their promise.

The calibration plans a catalogue's recent cycles again, each from what was known before it, with
every variance multiplied by a trial width. It keeps the width that delivers the target.
"""

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import quantities, shares, whole_numbers
from onhand._forecast import Pool, Tracker, forecast
from onhand._kernels.jit import Floats, Ints
from onhand._kernels.tracking import Evidence
from onhand._levels import levels_for
from onhand.laws import Laws
from onhand.methods import choice, exact_method

SAMPLE_ITEMS = 3_000  # more would hardly change a calibration
_MOST_TARGETS = 16
_LOWEST_TARGET = 0.8  # below this, widening a law hardly raises its level, and may lower it
_WIDTHS, _AS_FORECAST = 1.7 ** np.arange(-2, 6), 2  # the trials, and the place of 1 among them
_FEWEST_CYCLES, _MOST_CYCLES = 16, 80  # looked back on, for the largest sample and the smallest
_LARGEST_LEVEL = 500  # an item beyond this is planned in lots, which is close enough here
_FADING = 0.83  # the weight of a cycle beside the next one
_ENOUGH_MISSES = 50.0  # to measure service by
_DOUBT_MISSES = 2.0  # the forecast is trusted as much as the cycles that would hold this many
_LEFT_OVER = 3  # earlier plans whose stock may still be on the shelf


class Calibration:
    """The few numbers that `auto` learns from a whole catalogue."""

    def __init__(
        self, pool: Pool, targets: Floats, widths: Floats, at_bound: tuple[float, ...] = ()
    ) -> None:
        self.pool, self.targets, self.widths = pool, targets, widths
        self.at_bound = at_bound  # the targets that even the largest factor did not meet

    def variance_factor(self, target: ArrayLike) -> Floats:
        """The factor on the variance of an item with this target."""
        return np.exp(np.interp(_logit(target), _logit(self.targets), np.log(self.widths)))

    width = variance_factor

    def laws(self, evidence: Evidence, horizon: Ints, target: ArrayLike) -> Laws:
        mean, variance = forecast(evidence, self.pool, horizon)
        return _laws(mean, variance * self.variance_factor(target))

    def fit(
        self, history: ArrayLike, *, review: ArrayLike, lead_time: ArrayLike, target: ArrayLike
    ) -> Laws:
        """The laws of any of the catalogue's items. Each depends on no other row of `history`."""
        values = quantities(history, "history")
        count, periods = values.shape
        horizon = whole_numbers(review, "review", count, least=1)
        horizon += whole_numbers(lead_time, "lead_time", count)
        return self.laws(Tracker(values).before(periods), horizon, shares(target, "target", count))


class Calibrator:
    """Calibrates on a sample of a catalogue, as of any period. Later calls reuse earlier work."""

    def __init__(
        self,
        history: ArrayLike,
        *,
        review: ArrayLike,
        lead_time: ArrayLike,
        targets: ArrayLike,
        measure: str = "csl",
        may_narrow: bool = True,
        policy: str = "rs",
    ) -> None:
        values = quantities(history, "history")
        count, periods = values.shape
        self._measure = choice(measure, "measure", ("csl", "fill-rate"))
        # (s, Q) is calibrated as a review of every period. Its cycles all run the shelf low, so the
        # CSL that whole units give away there is not to be had, and no law is narrowed to spend it.
        may_narrow = may_narrow and (policy, measure) != ("sq", "csl")
        self._narrowest = 0 if may_narrow else _AS_FORECAST
        self._review = whole_numbers(review, "review", count, least=1)
        self._lead_time = whole_numbers(lead_time, "lead_time", count)
        self._horizon = self._review + self._lead_time
        asked = shares(np.ravel(targets), "target", np.size(targets))
        self._targets = np.unique(np.maximum(asked, _LOWEST_TARGET))
        if len(self._targets) > _MOST_TARGETS:
            self._targets = np.quantile(self._targets, np.linspace(0, 1, _MOST_TARGETS))
        # The cycles looked back on keep the rhythm of the typical item's reviews.
        self._stride = int(np.median(self._review)) if count else 1
        self._lag = -int(np.median(self._lead_time)) % self._stride if count else 0
        self._cycles = min(_FEWEST_CYCLES * max(SAMPLE_ITEMS // max(count, 1), 1), _MOST_CYCLES)
        self._tracker, self._next_origin = Tracker(values), 0
        # Row t of these three holds only what was known before period t.
        self._sold = np.vstack((np.zeros(count), np.nan_to_num(values.T).cumsum(axis=0)))
        self._mean, self._variance = np.zeros((2, periods + 1, count))
        self._reach: dict[tuple[int, int], Floats] = {}
        self._tallies: dict[tuple[int, int], Floats] = {}

    def before(self, period: int) -> Calibration:
        """The calibration from the periods before this one. Calls may not go back in time."""
        ends = np.arange(period - self._lag, 0, -self._stride)[: self._cycles]
        oldest = ends.min(initial=period) - _LEFT_OVER * self._stride
        self._reach = {key: kept for key, kept in self._reach.items() if key[1] >= oldest}
        first = max(self._next_origin, oldest - self._horizon.max(initial=0))
        for origin in range(first, period):
            seen = self._tracker.before(origin)
            self._mean[origin], self._variance[origin] = forecast(
                seen, Pool.of(seen), self._horizon
            )
        self._next_origin = period
        widths = np.array([self._width(column, ends) for column in range(len(self._targets))])
        at_bound = tuple(self._targets[widths == _WIDTHS[-1]].tolist())
        return Calibration(Pool.of(self._tracker.before(period)), self._targets, widths, at_bound)

    def _width(self, column: int, ends: Ints) -> float:
        """Step through the trial widths until two lie either side of the target."""
        target = self._targets[column]
        cycles = np.array([np.count_nonzero(self._asked(end)) for end in ends])
        if not cycles.any():
            return 1.0
        # Recent cycles count most, but a small catalogue must look far back to see any misses.
        fading = max(_FADING, 1 - cycles[:_FEWEST_CYCLES].mean() * (1 - target) / _ENOUGH_MISSES)
        weights = fading ** np.arange(len(ends))
        evidence, doubt = weights @ cycles, _DOUBT_MISSES / (1 - target)

        def excess(trial: int) -> float:
            tallies = self._tallied(trial, ends)
            delivered = weights @ tallies[:, column] / (weights @ tallies[:, -1])
            expected = 1 / (1 + (1 - target) / target / _WIDTHS[trial])
            return float(
                _logit((evidence * delivered + doubt * expected) / (evidence + doubt))
                - _logit(target)
            )

        trial, here = _AS_FORECAST, excess(_AS_FORECAST)
        step = 1 if here < 0 else -1
        while here != 0 and self._narrowest <= trial + step < len(_WIDTHS):
            there = excess(trial + step)
            if here * there <= 0:
                ratio = _WIDTHS[trial + step] / _WIDTHS[trial]
                return float(_WIDTHS[trial] * ratio ** (here / (here - there)))
            trial, here = trial + step, there
        return float(_WIDTHS[trial])

    def _at(self, table: Floats, end: int, earlier: Ints) -> Floats:
        """Each item's entry from its own number of periods before the end."""
        return table[np.maximum(end - earlier, 0), np.arange(len(earlier))]

    def _asked(self, end: int) -> Floats:
        """Demand in the cycle that ends here, for the items that had sold before it was planned."""
        planned = self._at(self._sold, end, self._horizon) > 0
        return (self._sold[end] - self._at(self._sold, end, self._review)) * planned

    def _tallied(self, trial: int, ends: Ints) -> Floats:
        """For each end, what was served under each target, and lastly what was asked for."""
        lags = self._stride * np.arange(_LEFT_OVER + 1)
        new = np.array([end for end in ends if (trial, end) not in self._tallies], np.int64)
        self._plan(trial, np.unique(np.maximum(new[:, np.newaxis] - lags, 0)))
        for end in new:
            # Stock bought for a higher level stays on the shelf until it is sold.
            reach = np.max([self._reach[trial, max(end - lag, 0)] for lag in lags], axis=0)
            asked = self._asked(end)[:, np.newaxis]
            stock = reach - self._at(self._sold, end, self._review)[:, np.newaxis]
            served = np.clip(np.hstack((stock, asked)), 0, asked)
            if self._measure == "csl":
                served = (asked > 0) & (served >= asked - 1e-9)
            self._tallies[trial, end] = served.sum(axis=0)
        return np.array([self._tallies[trial, end] for end in ends])

    def _plan(self, trial: int, ends: Ints) -> None:
        """Note the cumulative demand that the level planned for each of these cycles could meet.

        Backorders stand in for lost sales: a law that is right for one is right for the other,
        and their levels take no chain to find.
        """
        new = [end for end in ends if (trial, end) not in self._reach]
        if not new:
            return
        mean, variance, sold = (
            np.concatenate([self._at(table, end, self._horizon) for end in new])
            for table in (self._mean, self._variance, self._sold)
        )
        variance *= _WIDTHS[trial]
        review, lead_time = np.tile(self._review, len(new)), np.tile(self._lead_time, len(new))
        size = (review + lead_time) * mean + variance / np.maximum(mean, 1e-300)
        lot = np.maximum(size / _LARGEST_LEVEL, 1.0)
        method = exact_method(self._measure, "backorder")
        laws = _laws(mean / lot, variance / lot**2)
        levels = levels_for(laws, self._targets, review, lead_time, method)
        reach = (levels - 0.5) * lot[:, np.newaxis] + 0.5 + sold[:, np.newaxis]
        for end, part in zip(new, np.split(reach, len(new)), strict=True):
            self._reach[trial, end] = part


def fit_auto(
    history: ArrayLike, review: ArrayLike, lead_time: ArrayLike, target: ArrayLike, measure: str
) -> Laws:
    """Calibrate on an even sample of these items, and fit them all."""
    values = quantities(history, "history")
    count, periods = values.shape
    reviews = whole_numbers(review, "review", count, least=1)
    lead_times = whole_numbers(lead_time, "lead_time", count)
    rows = even_sample(np.flatnonzero((values > 0).any(axis=1)))
    calibrator = Calibrator(
        values[rows],
        review=reviews[rows],
        lead_time=lead_times[rows],
        targets=target,
        measure=measure,
    )
    return calibrator.before(periods).fit(values, review=review, lead_time=lead_time, target=target)


def even_sample(rows: Ints) -> Ints:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), SAMPLE_ITEMS)).astype(np.int64)]


def _laws(mean: Floats, variance: Floats) -> Laws:
    return Laws.from_moments(mean, variance, poisson_band=0.01)


def _logit(share: ArrayLike) -> Floats:
    return np.log(share) - np.log1p(np.negative(share))
