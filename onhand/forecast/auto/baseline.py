"""Each item's baseline: its demand without seasons and other effects, and a forecast of that.

An origin is the first period that a forecast covers. Only earlier periods are known to it.
"""

from typing import NamedTuple

import numpy as np

from onhand._arrays import padded
from onhand._compiler import Bools, Floats, Ints
from onhand.forecast.auto.effects import Step, factors
from onhand.forecast.auto.level_changes import LevelChanges
from onhand.forecast.auto.tuning import AUTO
from onhand.forecast.kernels import averages
from onhand.forecast.kernels.tracking import Evidence
from onhand.forecast.model import History
from onhand.forecast.smoothing.estimates import Prior, Tracker, forecast

_TINY = 1e-9


def closed_periods(sample: History) -> Bools:
    """The periods in which the business was probably closed.

    In those nothing sold, although many items did in a recent period (for days, on the same
    weekday).
    """
    sellers = (sample.units > 0).sum(axis=0)
    lag = 7 if sample.calendar and sample.calendar.period == "day" else 1
    backs = range(lag, lag * AUTO.longest_closure + 1, lag)
    before = np.max([np.pad(sellers, (back, 0))[: len(sellers)] for back in backs], axis=0)
    return (sellers == 0) & (before >= AUTO.fewest_sellers)


def demand_of(history: History, closed: Bools) -> Floats:
    """Items × periods, with stock-outs filled in and closed periods unobserved."""
    units = np.array(history.units, order="C")
    if history.at_least is not None:
        bounds = np.require(history.at_least, np.float64, ["C", "W"])
        averages.fill_stockouts(units, bounds, AUTO.stockout_discount)
    for period in np.flatnonzero(closed[: history.periods]):
        units[units[:, period] == 0, period] = np.nan
    return units


class Cases(NamedTuple):
    """Forecasts, each for one item from one origin, over the window of periods that follows."""

    level: Floats  # the mean of a period with no effects
    mean: Floats  # the mean of total demand over the window
    variance: Floats
    power: Floats  # the variance grows as the mean to this power
    # The mean and variance from the periods since a change of level alone. NaN with no change.
    moved_mean: Floats
    moved_variance: Floats
    regularity: Floats  # up to 1, for an item that has lately sold in every period
    features: Floats  # cases × features; no columns unless they were asked for

    def take(self, cases: Ints | Bools) -> "Cases":
        return Cases._make(column[cases] for column in self)


class Baseline:
    """Reads a history forwards, removing the effects that were learned before period `known`."""

    def __init__(
        self, history: History, demand: Floats, steps: list[Step], known: int, periods: int
    ) -> None:
        past = demand.shape[1]
        self.effects = factors(history, demand[:, :known], periods, steps)
        self.index = np.ones((len(history), periods))
        for factor in self.effects.values():
            self.index *= factor
        self._promotion = None
        if history.promotion is not None or "event" in self.effects:
            self._promotion = padded(history.promotion, self.index.shape)
        self._units = demand
        if self.effects or self._promotion is not None:
            left_out = self.index[:, :past] < AUTO.least_index
            if self._promotion is not None:
                promoted = self._promotion[:, :past] > 0
                usual = np.cumsum(~promoted & ~np.isnan(demand), axis=1)
                count = np.cumsum(promoted, axis=1)
                left_out |= promoted & (count <= AUTO.rare_promotions * (count + usual))
            # The first sale is always kept. Otherwise an item that has sold could have no forecast.
            left_out[np.arange(len(demand)), np.argmax(demand > 0, axis=1)] = False
            self._units = demand / np.maximum(self.index[:, :past], AUTO.least_index)
            self._units[left_out] = np.nan
        self._changes = LevelChanges(self._units, history.calendar)
        self._tracker, self._read = Tracker(self._units), 0
        self._averages = np.zeros((len(history), averages.SUMS + 2 * len(AUTO.discounts)))

    def prior(self, origin: int) -> Prior:
        return Prior.of(Tracker(self._units).before(origin))

    def state(self, origin: int, items: Ints, with_features: bool) -> Floats:
        """The items' running averages before the origin, as columns × items.

        Origins must be asked for in rising order. `with_features` adds the columns that the trees
        need.
        """
        rows = [column[items] for column in self._tracker.before(origin)]
        if with_features:
            speeds = np.array(AUTO.discounts)
            averages.advance_averages(
                self._units, self.index, self._read, origin, self._averages, speeds
            )
            self._read = origin
            rows.extend(self._averages[items].T)
        return np.array(rows)

    def cases(
        self, state: Floats, prior: Prior, items: Ints, origins: Ints, horizon: Ints, counted: Bools
    ) -> Cases:
        """Forecast from these states. `counted` is cases × periods, and marks each window."""
        evidence = Evidence(*state[: len(Evidence._fields)])
        mean, variance = forecast(evidence, prior, horizon)
        rate = evidence.slow_sales / np.maximum(evidence.slow_periods, 1)
        # Poisson noise and rare sales grow with the mean, and the rest with its square.
        power = 1 + rate * (1 - mean / np.maximum(variance, mean + _TINY))
        periods = counted.sum(axis=1)
        recent_rate = evidence.fast_sales / np.maximum(evidence.fast_periods, 1)
        regularity = AUTO.least_regularity + (1 - AUTO.least_regularity) * recent_rate

        def ahead(values: Floats) -> Floats:
            within = window(values, items, origins, counted.shape[1])
            return _row_sums(within * counted) / np.maximum(periods, _TINY)

        index = ahead(self.index)
        total, spread = scaled(mean * periods, variance * periods, power, index)
        new_level, new_variance = self._changes.forecast(items, origins, horizon)
        moved_mean, moved_variance = scaled(
            new_level * periods, new_variance * periods, power, index
        )
        figures = mean, total, spread, power, moved_mean, moved_variance, regularity
        if len(state) == len(evidence):
            return Cases(*figures, np.zeros((len(items), 0)))

        own, level = state[len(evidence) :], mean + _TINY
        size = evidence.slow_size + _TINY
        sums, deviation = own[averages.SUMS :], np.sqrt(variance + _TINY)
        running_means = zip(AUTO.discounts, sums[::2] / (sums[1::2] + _TINY), strict=True)
        recent_error = own[averages.FAST_ERROR] / (own[averages.FAST_COUNT] + _TINY)
        usual_error = own[averages.SLOW_ERROR] / (own[averages.SLOW_COUNT] + _TINY)
        # Most are relative to the item's own level, so that one model serves items of any size.
        features = {
            **{f"mean at discount {keep}": value / level for keep, value in running_means},
            "forecast": total,
            "variance to mean": spread / (total + _TINY),
            "squared coefficient of variation": variance / level**2,
            "share of periods with a sale": rate,
            "recent change in that share": recent_rate / (rate + _TINY),
            "recent size of a sale": evidence.fast_size / size,
            "size of the last sale": own[averages.LAST_SIZE] / size,
            "largest recent sale": own[averages.PEAK] / size,
            "share of the history on sale": own[averages.AGE] / np.maximum(origins, 1),
            "number of sales": np.minimum(own[averages.SALES], AUTO.most_sales_counted),
            "sales expected since the last one": own[averages.IDLE] * rate,
            "recent forecast error": recent_error / deviation,
            "usual forecast error": usual_error / deviation,
            "horizon": horizon,
        }
        effects, last = dict(self.effects), np.maximum(origins - 1, 0)
        if "event" in effects and self._promotion is not None:
            effects["promotion"] = self._promotion
        for name, factor in effects.items():
            features |= {f"coming {name}": ahead(factor), f"last {name}": factor[items, last]}
        return Cases(*figures, np.array([*features.values()]).T)


def scaled(mean: Floats, variance: Floats, power: Floats, factor: Floats) -> tuple[Floats, Floats]:
    """The mean and variance when the mean is multiplied by `factor`.

    A variance that was at least the mean, as Poisson's is, stays at least the mean.
    """
    return mean * factor, np.maximum(variance * factor**power, np.minimum(variance, mean) * factor)


def window(values: Floats, items: Ints, origins: Ints, periods: int) -> Floats:
    """Cases × the periods from each origin. Past the end, the last period is repeated."""
    at = np.minimum(origins[:, np.newaxis] + np.arange(periods), values.shape[1] - 1)
    return values[items[:, np.newaxis], at]


def _row_sums(values: Floats) -> Floats:
    """Sum each row from left to right, so that padding with zeros can't change the rounding."""
    return np.cumsum(values, axis=1)[:, -1]
