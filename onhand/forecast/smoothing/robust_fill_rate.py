"""A catalogue's fill rate, estimated so that no one item can decide it."""

import numpy as np

from onhand._compiler import Floats
from onhand.forecast.smoothing.tuning import TUNING


def robust_fill_rate(served: Floats, demand: Floats, target: float) -> float:
    """Σ w served ÷ Σ w demand over the items, with Huber's weights w = min(1, cap ÷ influence).

    An item's influence is its shortage, or the shortage that the target allows it if that is more:
    max(demand − served, (1 − target) demand). So an extreme order and a huge steady item are both
    capped. Where no item reaches the cap, this is the plain fill rate.
    """
    influence = np.maximum(demand - served, (1 - target) * demand)
    cap = _cap(np.sort(influence[influence > 0])[::-1])
    weights = cap / np.maximum(influence, cap)
    return float(weights @ served / (weights @ demand))


def _cap(descending: Floats) -> float:
    """The cap on influence: a multiple of a large item's, kept between two shares of the total.

    A catalogue with many large items must count them to meet its target, so its cap is higher.
    """
    count = len(descending)
    rank = max(TUNING.fewest_large_items, int(TUNING.large_item_share * count))
    usual = TUNING.outlier_multiple * descending[min(rank, count // 2)]
    # In a small catalogue every item has a large share.
    most = np.clip(TUNING.most_mean_influences / count, TUNING.most_share, TUNING.most_small_share)
    lowest = max(_cap_for_share(descending, TUNING.least_share), descending[count // 2])
    return float(max(lowest, min(usual, _cap_for_share(descending, most))))


def _cap_for_share(descending: Floats, share: float) -> float:
    """The cap c that solves c = share × Σ min(x, c), or 0 if there are too few items for that.

    With the k largest capped, c = share × (the sum of the rest) ÷ (1 − k × share). The right k
    gives the least c.
    """
    rest = np.append(np.cumsum(descending[::-1])[::-1], 0.0)
    uncapped_share = 1 - share * np.arange(len(rest))
    possible = uncapped_share > 1e-9
    return float(np.min(share * rest[possible] / uncapped_share[possible]))
