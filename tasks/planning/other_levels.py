"""What levels other than the recommended one would give, under either policy."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

import onhand


class Outcomes(NamedTuple):
    """Items × levels. Service is NaN for an item with no demand or beyond the limits."""

    csl: NDArray[np.float64]
    fill_rate: NDArray[np.float64]
    on_hand: NDArray[np.float64]
    exact: NDArray[np.bool_]
    order_quantity: NDArray[np.float64]


def outcomes_at(laws: onhand.Laws, policies: pl.DataFrame, levels: NDArray[np.int64]) -> Outcomes:
    """`policies` are rows of `policy`, at least one. `levels` has a row of S or s for each."""
    shortage, lead_time = policies["shortage"][0], policies["lead_time"].to_numpy()
    item = np.indices(levels.shape)[0].ravel()
    quantity = policies["order_quantity"].cast(pl.Float64).to_numpy()[item]
    found: onhand.ServiceCurves | onhand.SqPlan
    if policies["policy"][0] == "rs":
        review = policies["review"].to_numpy()
        found = onhand.service_curves(
            laws, review=review, lead_time=lead_time, shortage=shortage, levels=levels
        )
    else:
        # Under lost sales Q must be above s, so a higher s takes the smallest Q that is.
        quantity = np.fmax(quantity, levels.ravel() + 1 if shortage == "lost-sales" else 1)
        found = onhand.evaluate_sq_many(
            laws.take(item),
            levels.ravel(),
            quantity,
            lead_time[item],
            shortage=shortage,
            tolerance=0.99,  # spares the fuzzy method's work
        )
    service = (np.where(laws.mean[item] > 0, x, np.nan) for x in (found.csl, found.fill_rate))
    columns = (*service, found.on_hand, found.exact, quantity)
    return Outcomes(*(column.reshape(levels.shape) for column in columns))


def levels_around(
    laws: onhand.Laws, policies: pl.DataFrame, below: int, above: int
) -> NDArray[np.int64]:
    """Evenly spaced levels for each item: its own, with `below` under it and `above` over it.

    They reach down to where service is poor, and stop at 0, which may therefore repeat.
    """
    level = policies["level"].fill_null(0).to_numpy()
    horizon = (policies["review"] + policies["lead_time"]).to_numpy()
    safety = policies["safety_stock"].fill_null(0).to_numpy()
    reach = np.maximum(4 * np.sqrt(horizon * laws.variance), 2.5 * safety)
    reach = np.where(level > 0, np.minimum(reach, level), reach)
    step = np.maximum(np.ceil(reach / below), 1).astype(np.int64)
    return np.maximum(level[:, np.newaxis] + np.outer(step, np.arange(-below, above + 1)), 0)
