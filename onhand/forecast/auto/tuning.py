"""Every tuned constant that `auto` adds to those of `smoothing`. They serve every catalogue.

After changing one, run `benchmarks.service` and correct the figures in docs/backtest.md.
"""

from dataclasses import dataclass, fields

import numpy as np


@dataclass(frozen=True)
class AutoTuning:
    # A backtest learns again when the history has grown by this factor.
    relearn_growth: float = 1.12

    # A period with no sale at all was closed, if this many items sold in one like it lately.
    fewest_sellers: int = 20
    longest_closure: int = 6  # periods (for days, weeks); after that, no trade is no demand
    # What a period still weighs after one more, in the mean that fills a stock-out.
    stockout_discount: float = 0.9

    # Promotions, weekdays and seasons. Evidence is counted in units of precision, 1 ÷ CV².
    prior_precisions: tuple[float, ...] = (0.3, 2.0, 12.0, 70.0)  # those that are tried
    most_precision: float = 10.0  # of one item in one period
    season_widths: tuple[int, ...] = (0, 2, 5)  # weeks on each side that share their evidence
    most_trust: float = 1.15  # in a season so shared, whose peaks that has flattened
    yearly_discount: float = 0.75  # what evidence weighs a year away
    least_t_squared: float = 10.0  # each pair of like slots counts twice, so this is t = 2.2
    least_effect: float = 0.03  # the root mean square of one that is worth keeping
    least_index: float = 0.2  # a period expected to be quieter says too little of the baseline
    rare_promotions: float = 0.25  # up to this share of periods, they are left out of the baseline

    # The boosted trees.
    discounts: tuple[float, ...] = (0.01, 0.5, 0.75, 0.87, 0.94, 0.97, 0.995)  # of the averages
    most_cases: int = 40_000
    most_origins: int = 250
    fewest_cases: int = 4_000  # with demand; below it there are no trees
    held_out: float = 0.2  # the latest share of the cases, which judges the trees
    longest_window: float = 0.25  # of the history; a longer R + L is learned at this length
    many_sales: int = 12  # counted further, they would tell the trees the date
    shock_precision: float = 20.0  # the weight of the prior that an origin had no common shock
    trees: int = 22
    leaves: int = 10
    bins: int = 32
    learning_rate: float = 0.2
    cases_per_leaf: int = 250
    most_ratio: float = 50.0  # of an outcome to its mean, or a squared error to its variance
    most_correction: float = 8.0
    blend: float = 0.55  # the trees' weight, in logs, beside the item's own averages

    # The calibration looks at outcomes between these two chances of being exceeded.
    tail: tuple[float, float] = (0.2, 0.005)
    # The factors on the variance that are tried. None narrows: a calm spell is no promise of more.
    factors: tuple[float, ...] = (1.0, 2.5, 6.0, 15.0)
    # One item's surprises count up to this mean, and this total more: about one freak order's.
    most_mean_surprise: float = 2.0
    freak_surprise: float = 40.0
    memory: float = 0.15  # an outcome's weight falls by e over this share of the history
    enough_cases: float = 1_000.0  # that the memory must hold
    prior_cases: float = 40.0  # the weight of the prior, a factor of 1

    def __post_init__(self) -> None:
        if any(np.min(getattr(self, field.name)) < 0 for field in fields(self)):
            raise ValueError("no constant may be negative")
        if not all(0 < share < 1 for share in (*self.discounts, *self.tail, self.held_out)):
            raise ValueError("discounts, chances and shares must lie between 0 and 1")


AUTO = AutoTuning()
