"""The chance that an item runs out."""

import numpy as np

from onhand._kernels.jit import Bools, Floats, Ints
from onhand.laws import Laws
from onhand.periodic import evaluate_many


def stockout_risk(laws: Laws, position: Floats, horizon: Ints) -> tuple[Floats, Bools]:
    """P(demand over the horizon > position), and whether that is exact."""
    # With the whole horizon as one review period, the classic CSL is P(demand ≤ position).
    found = evaluate_many(laws, np.floor(position.clip(0)), horizon, 0)
    return np.where(position < 0, 1.0, (1 - found.csl_classic).clip(0, 1).round(10)), found.exact
