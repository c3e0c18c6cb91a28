"""The range in which one period's demand is likely to fall."""

import numpy as np

from onhand._compiler import Ints
from onhand.laws.catalogue import Laws
from onhand.policies.order_up_to.levels import levels_for


def likely_band(laws: Laws, share: float) -> tuple[Ints, Ints]:
    """The central range that holds this share of each item's demand, as its two quantiles.

    >>> [end.item() for end in likely_band(Laws.from_moments([10], [10]), 0.8)]
    [6, 14]
    """
    one = np.ones(len(laws), np.int64)
    # With one period's review and no lead time, the classic CSL is the CDF.
    ends = levels_for(laws, (1 + np.array([-share, share])) / 2, one, 0 * one, "csl_classic")
    return ends[:, 0], ends[:, 1]
