"""From demand history to a description of each item, and to a distribution.

A history is an array of items × periods, in which NaN marks a period that was not observed.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onhand._arrays import quantities, ratio
from onhand._compiler import Floats, Ints
from onhand._hashing import sample_rows
from onhand.forecast.model import Calendar, History
from onhand.forecast.smoothing.calibration import SAMPLE_ITEMS
from onhand.forecast.sums import Sums
from onhand.laws.catalogue import Laws
from onhand.laws.one_item import Law
from onhand.methods import choice
from onhand.policies.terms import Terms
from onhand.registry import DEMAND_MODELS, model_named

# The cut-offs of Syntetos, Boylan and Croston (2005).
_ADI_LIMIT, _CV2_LIMIT = 1.32, 0.49
_PATTERNS = np.array(["smooth", "erratic", "intermittent", "lumpy", "no_demand"])


@dataclass(frozen=True, eq=False)
class Profile:
    """One entry per item, NaN where its history is too short to say."""

    periods: Ints
    demand_periods: Ints
    total_units: Floats
    mean: Floats
    variance: Floats
    adi: Floats  # observed periods ÷ periods with demand
    cv2: Floats  # squared coefficient of variation of the non-zero demands
    pattern: NDArray[np.str_]


def profile(history: ArrayLike) -> Profile:
    """Describe each item's demand.

    >>> profile([[0, 0, 9, 0, 1, 0], [4, 5, 4, 6, np.nan, 5]]).pattern.tolist()
    ['lumpy', 'smooth']
    """
    values = quantities(history, "history")
    every, sales = Sums.of(values, ~np.isnan(values)), Sums.of(values, values > 0)
    adi = ratio(every.number, sales.number)
    cv2 = np.where(sales.number == 1, 0.0, sales.variance / sales.mean**2)
    # The small margin keeps a value that is exactly on the cut-off below it, despite rounding.
    kind = np.where(sales.number == 0, 4, (cv2 > _CV2_LIMIT + 1e-12) + 2 * (adi > _ADI_LIMIT))
    return Profile(
        every.number,
        sales.number,
        every.total,
        every.mean,
        every.variance,
        adi,
        cv2,
        _PATTERNS[kind],
    )


def fit_many(
    history: ArrayLike,
    model: str = "moments",
    *,
    review: ArrayLike = 1,
    lead_time: ArrayLike = 1,
    target: ArrayLike = 0.95,
    measure: str = "csl",
    period: str | None = None,
) -> Laws:
    """Fit a distribution to each item.

    "moments" matches its sample mean and variance, and "empirical" its observed frequencies.
    "auto" and "smoothing" predict the next `review` + `lead_time` periods, learning from all the
    items together. Only "smoothing" reads `target` and `measure`. Given the `period` ("day", "week"
    or "month"), "auto" also looks for seasons and weekdays.
    """
    chosen = model_named(choice(model, "model", tuple(DEMAND_MODELS)))
    values = quantities(history, "history")
    count, periods = values.shape
    if not chosen.depends_on_terms:
        review, lead_time, target = 1, 1, 0.95
    terms = Terms.of(count, review=review, lead_time=lead_time, target=target, measure=measure)
    # Only the distance between two periods matters, so any first day will do.
    unit: Any = period and choice(period, "period", ("day", "week", "month"))
    known = History(values, Calendar(date(2001, 1, 1), unit) if unit else None)
    if chosen.learns:
        sold = np.flatnonzero((values > 0).any(axis=1))
        rows = sample_rows([*values.T, terms.review, terms.lead_time], sold, SAMPLE_ITEMS)
        chosen.learn(known.take(rows), terms.take(rows), np.ravel(target), [periods])
    return chosen.forecaster(known)(periods, np.arange(count), terms).laws


def fit(
    history: ArrayLike,
    model: str = "moments",
    *,
    review: int = 1,
    lead_time: int = 1,
    target: float = 0.95,
    measure: str = "csl",
) -> Law:
    """Fit a distribution to one item's demand per period, as `fit_many` does.

    >>> fit([0, 0, 4, 0, 1])
    NegativeBinomial(mean=1.0, variance=3.0)
    """
    if np.ndim(history) != 1:
        raise ValueError("history must be one item's demand per period; for many, use fit_many")
    row = np.asarray(history, dtype=np.float64)[np.newaxis]
    laws = fit_many(row, model, review=review, lead_time=lead_time, target=target, measure=measure)
    return laws[0]
