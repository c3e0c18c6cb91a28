"""Every tuned constant of `smoothing`, on which `auto` builds. They serve every catalogue.

They were chosen by backtests on public and synthetic data. After changing one, run
`benchmarks.service` and correct the figures in docs/evidence/.
"""

from dataclasses import dataclass, fields

from onhand.forecast.kernels.tracking import Discounts


@dataclass(frozen=True)
class Tuning:
    """A prior weight is the amount of evidence that counts as much as the prior does."""

    # The discount factors of the running averages: an observation's weight after one more.
    discounts: Discounts = Discounts(  # noqa: RUF009 (a named tuple can't be changed)
        slow_rate=0.99, fast_rate=0.85, slow_size=0.98, fast_size=0.8, errors=0.96
    )
    # Added to the rate's variance p(1 − p), which is 0 for an item that always sells.
    rate_variance_floor: float = 0.05

    # An item's priors are the catalogue's values.
    item_gain_prior_weight: float = 10.0
    item_cv2_prior_sales: float = 4.0
    # The variance of the log of a mean of n sizes is taken as this × CV² ÷ n.
    log_size_error_scale: float = 1.5
    # A size is shrunk by at most this many times that variance, in logs.
    most_shrinkage: float = 2.0

    # The catalogue's own priors.
    prior_gain: float = 0.3
    catalogue_gain_prior_weight: float = 2.0
    prior_size_cv2: float = 0.3
    catalogue_cv2_prior_weight: float = 0.2
    # Added to the log sizes' sum of squares, so that a few items are not shrunk together.
    prior_log_size_squares: float = 20.0

    # The variance factors that are tried: factor_step^k, for k from −steps_down to steps_up.
    factor_step: float = 1.7
    steps_down: int = 2
    steps_up: int = 5
    # Below this target a larger variance hardly raises a level, and may lower it.
    lowest_target: float = 0.8
    # Past cycles that are planned again, for the largest sample and for the smallest.
    fewest_cycles: int = 16
    most_cycles: int = 80
    # A cycle's weight relative to the next one. It is raised if needed, until the weighted cycles
    # are expected to hold `enough_stockouts`.
    cycle_discount: float = 0.83
    enough_stockouts: float = 50.0
    # The prior is a factor of 1. Its weight is the number of cycles that would hold this many
    # stock-outs.
    prior_stockouts: float = 2.0
    # Earlier plans whose stock may still be on the shelf.
    carried_plans: int = 3

    # One item's influence on a fill rate is capped at a multiple of that of the largest item
    # outside the top 1%, or outside the top 5 if those are more.
    outlier_multiple: float = 3.0
    large_item_share: float = 0.01
    fewest_large_items: int = 5
    # The cap lies between these shares of all items' influence. A higher share suits a catalogue
    # with a few large items better, but lets one extreme order move the other items further.
    least_share: float = 0.015
    most_share: float = 0.05
    # In a small catalogue, the upper share rises to that of this many average items, up to a limit.
    most_mean_influences: float = 6.0
    most_small_share: float = 0.25

    def __post_init__(self) -> None:
        shares = (*self.discounts, self.prior_gain, self.lowest_target, self.cycle_discount)
        if not all(0 < share < 1 for share in shares):
            raise ValueError("discounts, gains and targets must lie between 0 and 1")
        if not self.least_share <= self.most_share <= self.most_small_share < 1:
            raise ValueError("the shares of influence must rise, and stay below 1")
        numbers = [getattr(self, field.name) for field in fields(self) if field.name != "discounts"]
        if min(numbers) <= 0 or self.factor_step <= 1:
            raise ValueError("every constant must be above 0, and factor_step above 1")


TUNING = Tuning()
