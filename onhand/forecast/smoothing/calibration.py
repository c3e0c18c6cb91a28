"""Calibration of `smoothing`: finding the factor on the variance that delivers the target.

It plans a catalogue's recent cycles again, each from what was known before it, with every variance
multiplied by a trial factor. It keeps the factor that delivers the target.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from onhand._arrays import quantities, shares, whole_numbers
from onhand._compiler import Floats, Ints
from onhand.forecast.kernels.tracking import Evidence
from onhand.forecast.smoothing.estimates import Prior, Tracker, forecast
from onhand.forecast.smoothing.robust_fill_rate import robust_fill_rate
from onhand.forecast.smoothing.tuning import TUNING
from onhand.laws.catalogue import Laws
from onhand.methods import choice, exact_method
from onhand.policies.order_up_to.levels import levels_for

# These three bound the work.
SAMPLE_ITEMS = 3_000  # more would hardly change a calibration
_MOST_TARGETS = 16  # the factors of any others are interpolated
_LARGEST_LEVEL = 500  # an item beyond this is planned in lots, which is close enough here

_FACTORS = TUNING.factor_step ** np.arange(-TUNING.steps_down, TUNING.steps_up + 1)
_UNSCALED = TUNING.steps_down  # the trial whose factor is 1


@dataclass(frozen=True, eq=False)
class Calibration:
    """The few numbers that `smoothing` learns from a whole catalogue."""

    prior: Prior
    targets: Floats
    factors: Floats
    at_bound: tuple[float, ...] = ()  # the targets that even the largest factor did not meet

    def variance_factor(self, target: ArrayLike) -> Floats:
        """The factor for an item with this target. Its log is linear in the target's logit."""
        log_odds = _logit(np.asarray(target, np.float64))
        return np.exp(np.interp(log_odds, _logit(self.targets), np.log(self.factors)))

    def laws(self, evidence: Evidence, horizon: Ints, target: ArrayLike) -> Laws:
        mean, variance = forecast(evidence, self.prior, horizon)
        return _laws(mean, variance * self.variance_factor(target))


class Calibrator:
    """Calibrates on a sample of a catalogue, as of any period. Later calls reuse earlier work.

    The trials are planned as (R, S). Rounding its levels up to whole units gives more service than
    was asked for, and a factor below 1 offsets that. For a policy that gains nothing from rounding,
    pass `may_narrow=False`, and the variance is never reduced.
    """

    def __init__(
        self,
        history: ArrayLike,
        *,
        review: ArrayLike,
        lead_time: ArrayLike,
        targets: ArrayLike,
        measure: str = "csl",
        may_narrow: bool = True,
    ) -> None:
        values = quantities(history, "history")
        count, periods = values.shape
        self._measure = choice(measure, "measure", ("csl", "fill-rate"))
        self._lowest_trial = 0 if may_narrow else _UNSCALED
        self._review = whole_numbers(review, "review", count, least=1)
        self._lead_time = whole_numbers(lead_time, "lead_time", count)
        self._horizon = self._review + self._lead_time
        self._asked = np.unique(shares(np.ravel(targets), "target", np.size(targets)))
        self._targets = np.unique(np.maximum(self._asked, TUNING.lowest_target))
        if len(self._targets) > _MOST_TARGETS:
            self._targets = np.quantile(self._targets, np.linspace(0, 1, _MOST_TARGETS))
        # Past cycles end when the median item's would have.
        self._stride = int(np.median(self._review)) if count else 1
        self._lag = -int(np.median(self._lead_time)) % self._stride if count else 0
        cycles = TUNING.fewest_cycles * max(SAMPLE_ITEMS // max(count, 1), 1)
        self._cycles = min(cycles, TUNING.most_cycles)
        self._tracker, self._next_origin = Tracker(values), 0
        # Row t of these three holds only what was known before period t.
        self._cumulative = np.vstack((np.zeros(count), np.nan_to_num(values.T).cumsum(axis=0)))
        self._mean, self._variance = np.zeros((2, periods + 1, count))
        self._demand: dict[int, Floats] = {}  # by the cycle's end
        # Both are keyed by the trial and the cycle's end.
        self._supply: dict[tuple[int, int], Floats] = {}
        self._served: dict[tuple[int, int], Floats] = {}

    def before(self, period: int) -> Calibration:
        """The calibration from the periods before this one. Calls may not go back in time."""
        ends = np.arange(period - self._lag, 0, -self._stride)[: self._cycles]
        oldest = ends.min(initial=period) - TUNING.carried_plans * self._stride
        self._supply = {key: kept for key, kept in self._supply.items() if key[1] >= oldest}
        self._served = {key: kept for key, kept in self._served.items() if key[1] >= oldest}
        first = max(self._next_origin, oldest - self._horizon.max(initial=0))
        for origin in range(first, period):
            evidence = self._tracker.before(origin)
            self._mean[origin], self._variance[origin] = forecast(
                evidence, Prior.of(evidence), self._horizon
            )
        self._next_origin = period
        kept = self._demand
        self._demand = {end: kept[end] if end in kept else self._demand_in(end) for end in ends}
        demand = np.array(list(self._demand.values()))
        factors = np.array([self._factor(at, ends, demand) for at in range(len(self._targets))])
        found = Calibration(Prior.of(self._tracker.before(period)), self._targets, factors)
        # The smallest factor needs no warning, because there the service is above the target.
        unmet = np.isclose(found.variance_factor(self._asked), _FACTORS[-1], rtol=1e-9)
        return replace(found, at_bound=tuple(self._asked[unmet].tolist()))

    def _factor(self, column: int, ends: Ints, demand: Floats) -> float:
        """Step through the trials until two bracket the target, and interpolate between them."""
        target = self._targets[column]
        if not demand.any():
            return 1.0
        cycles = np.count_nonzero(demand, axis=1)
        # The cycle k cycles ago has the weight δᵏ, so the weighted number of stock-outs is the
        # number per cycle ÷ (1 − δ). A small catalogue needs a δ near 1 for that to be enough.
        stockouts = cycles[: TUNING.fewest_cycles].mean() * (1 - target)
        discount = max(TUNING.cycle_discount, 1 - stockouts / TUNING.enough_stockouts)
        weights = discount ** np.arange(len(ends))
        observed, prior_weight = weights @ cycles, TUNING.prior_stockouts / (1 - target)

        def surplus(trial: int) -> float:
            """logit(service) − logit(target), where service = (n delivered + w prior) ÷ (n + w)."""
            served = weights @ self._served_in(trial, ends, column)
            if self._measure == "csl":
                delivered = served.sum() / observed  # a cycle counts once, however large
            else:
                delivered = robust_fill_rate(served, weights @ demand, target)
            # The prior is that the forecast is right: odds of service = factor × the target's odds.
            prior = 1 / (1 + (1 - target) / target / _FACTORS[trial])
            service = (observed * delivered + prior_weight * prior) / (observed + prior_weight)
            return float(_logit(service) - _logit(target))

        trial, here = _UNSCALED, surplus(_UNSCALED)
        step = 1 if here < 0 else -1
        while here != 0 and self._lowest_trial <= trial + step < len(_FACTORS):
            there = surplus(trial + step)
            if here * there <= 0:
                ratio = _FACTORS[trial + step] / _FACTORS[trial]
                return float(_FACTORS[trial] * ratio ** (here / (here - there)))
            trial, here = trial + step, there
        return float(_FACTORS[trial])

    def _at(self, table: Floats, end: int, earlier: Ints) -> Floats:
        """Each item's entry of `table`, from its own number of periods before `end`."""
        return table[np.maximum(end - earlier, 0), np.arange(len(earlier))]

    def _demand_in(self, end: int) -> Floats:
        """Demand in the cycle that ends here, for the items that had sold before it was planned."""
        planned = self._at(self._cumulative, end, self._horizon) > 0
        return (self._cumulative[end] - self._at(self._cumulative, end, self._review)) * planned

    def _served_in(self, trial: int, ends: Ints, column: int) -> Floats:
        """Cycles × items, for one target: the units served, or under CSL 1 if all of them were."""
        lags = self._stride * np.arange(TUNING.carried_plans + 1)
        new = np.array([end for end in ends.tolist() if (trial, end) not in self._served], np.int64)
        self._plan(trial, np.unique(np.maximum(new[:, np.newaxis] - lags, 0)))
        for end in new:
            # Stock bought for a higher level stays on the shelf until it is sold.
            supply = np.max([self._supply[trial, max(end - lag, 0)] for lag in lags], axis=0)
            demand = self._demand[end][:, np.newaxis]
            stock = supply - self._at(self._cumulative, end, self._review)[:, np.newaxis]
            served = np.clip(stock, 0, demand)
            if self._measure == "csl":
                served = (demand > 0) & (served >= demand - 1e-9)
            self._served[trial, end] = served
        return np.array([self._served[trial, end][:, column] for end in ends.tolist()])

    def _plan(self, trial: int, ends: Ints) -> None:
        """Store each cycle's cumulative supply: the demand before its review + its level S.

        Levels are set as under backorders even if sales are lost. A distribution that is right for
        one is right for the other, and backorder levels need no Markov chain.
        """
        new = [end for end in ends if (trial, end) not in self._supply]
        if not new:
            return
        mean, variance, earlier_demand = (
            np.concatenate([self._at(table, end, self._horizon) for end in new])
            for table in (self._mean, self._variance, self._cumulative)
        )
        variance *= _FACTORS[trial]
        review, lead_time = np.tile(self._review, len(new)), np.tile(self._lead_time, len(new))
        rough_level = (review + lead_time) * mean + variance / np.maximum(mean, 1e-300)
        lot = np.maximum(rough_level / _LARGEST_LEVEL, 1.0)
        method = exact_method(self._measure, "backorder")
        laws = _laws(mean / lot, variance / lot**2)
        levels = levels_for(laws, self._targets, review, lead_time, method, bounded=True)
        # Rounding up adds half a lot on average, where whole units would add half a unit.
        supply = (levels - 0.5) * lot[:, np.newaxis] + 0.5 + earlier_demand[:, np.newaxis]
        for end, part in zip(new, np.split(supply, len(new)), strict=True):
            self._supply[trial, end] = part


def _logit(share: ArrayLike) -> Floats:
    return np.log(share) - np.log1p(np.negative(share))


def _laws(mean: Floats, variance: Floats) -> Laws:
    return Laws.from_moments(mean, variance, poisson_band=0.01)
