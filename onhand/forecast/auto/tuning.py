"""Every tuned constant that `auto` adds to those of `smoothing`. They serve every catalogue.

After changing one, run `benchmarks.service` and correct the figures in docs/evidence/.
"""

from dataclasses import dataclass, fields

import numpy as np


@dataclass(frozen=True)
class AutoTuning:
    # A backtest learns again when the history has grown by this factor.
    relearn_growth: float = 1.12

    # A period with no sale at all counts as a closure, if at least this many items sold in a recent
    # period (for days, on the same weekday).
    fewest_sellers: int = 20
    # The most periods that a closure lasts (for daily data, weeks). Later ones count as zero
    # demand.
    longest_closure: int = 6
    # The discount factor per period, in the mean that estimates demand during a stock-out.
    stockout_discount: float = 0.9

    # Promotions, weekdays and seasons. Evidence is counted in units of precision, 1 ÷ CV².
    prior_precisions: tuple[float, ...] = (0.3, 2.0, 12.0, 70.0)  # the values that are tried
    most_precision: float = 10.0  # the most that one item contributes in one period
    season_widths: tuple[int, ...] = (0, 2, 5)  # weeks on each side that share their evidence
    # The largest slope for such a season. It is above 1, because sharing flattens the peaks.
    most_slope: float = 1.15
    yearly_discount: float = 0.75  # the weight of evidence that is one year away
    least_t_squared: float = 10.0  # each pair of matching slots counts twice, so this is t = 2.2
    least_effect: float = 0.03  # an effect with a smaller root mean square is dropped
    least_index: float = 0.2  # a period whose effects multiply to less is left out of the baseline
    # Promotions are left out of the baseline if they cover at most this share of the periods.
    rare_promotions: float = 0.25

    # A change of level: the shortest and the longest run that shows one, and the earlier periods
    # that the run is compared with. Days come in longer streaks, so they need a multiple of each.
    change_periods: tuple[int, int, int] = (3, 8, 26)
    days_per_change_period: int = 2
    change_chance: float = 1e-6  # a run that is less likely than this is a change
    change_discount: float = 0.8  # of the averages since the change
    change_cv2: float = 0.1  # the squared relative error of a new level that rests on one period
    # With fewer past forecasts after a change than this, changes are always followed.
    fewest_changed_cases: int = 100
    change_lasts: int = 13  # periods, after which the usual averages take over again

    # The boosted trees.
    # The discount factors of the running averages that the trees are given.
    discounts: tuple[float, ...] = (0.01, 0.5, 0.75, 0.87, 0.94, 0.97, 0.995)
    most_cases: int = 40_000
    most_origins: int = 250
    fewest_cases: int = 4_000  # with fewer cases that have demand, no trees are fitted
    held_out: float = 0.2  # the share of the cases, the latest ones, that is the holdout
    # As a share of the history. A longer R + L is learned at this length.
    longest_window: float = 0.25
    most_sales_counted: int = 12  # the count of sales is capped, so that it can't stand in for time
    shock_precision: float = 20.0  # the weight of the prior that an origin had no common shock
    trees: int = 22
    leaves: int = 10
    bins: int = 32
    learning_rate: float = 0.2
    cases_per_leaf: int = 250
    most_ratio: float = 50.0  # the cap on outcome ÷ mean, and on squared error ÷ variance
    most_correction: float = 8.0
    blend: float = 0.55  # the trees' factor is raised to this power, which shrinks it towards 1

    # The calibration looks at outcomes between these two chances of being exceeded.
    tail: tuple[float, float] = (0.2, 0.005)
    # The factor is raised to this power for an item that hardly sells, and applies in full to one
    # that always does. On a rare sale, more variance would only mean a larger size.
    least_regularity: float = 0.2
    # The factors on the variance that are tried. The variance is never reduced.
    factors: tuple[float, ...] = (1.0, 2.5, 6.0, 15.0)
    # One item's tail scores are capped at this mean, plus an allowance for about one extreme order.
    most_mean_tail_score: float = 2.0
    outlier_allowance: float = 40.0
    memory: float = 0.15  # an outcome's weight falls by e over this share of the history
    enough_cases: float = 1_000.0  # the memory is lengthened until it holds this many cases
    prior_cases: float = 40.0  # the weight of the prior, a factor of 1

    def __post_init__(self) -> None:
        if any(np.min(getattr(self, field.name)) < 0 for field in fields(self)):
            raise ValueError("no constant may be negative")
        if not all(0 < share < 1 for share in (*self.discounts, *self.tail, self.held_out)):
            raise ValueError("discounts, chances and shares must lie between 0 and 1")


AUTO = AutoTuning()
