"""Which promotions a forecast may rely on.

A forecast that takes past promotions out of an item's baseline expects none unless they are
announced. That is right only if they will be announced. Otherwise they stay in the history as
ordinary demand, so that the distribution allows for them as often as they have recently occurred.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from onhand._compiler import Bools, Floats
from onhand.forecast.events import InformedHistory
from onhand.forecast.model import History

#: Whether a forecast is told of every promotion in advance, or of none. With None, it is told of
#: an item's promotions if the events list one that is still to come, as a live plan is.
Promotions = Literal["known", "unknown"] | None

_RECURRING = 3  # fewer past events than this are taken to be exceptions, which won't recur
_MOST_EMPTY_PERIODS = 0.1  # the share of periods with no sale, in which a flag could be missing


def as_announced(history: History, promotions: Promotions = None) -> History:
    """The history without the marks of the promotions that are not announced."""
    is_announced = np.full(len(history), promotions == "known")
    if isinstance(history, InformedHistory):
        listed = _listed_promotions(history)
        if promotions is None:
            is_announced[:] = listed[:, history.periods :].any(axis=1)
        past = np.diff(listed[:, : history.periods].astype(np.int8), prepend=0) > 0
        hidden = ~is_announced & ((past.sum(axis=1) >= _RECURRING) | (promotions == "unknown"))
        hidden = listed & hidden[:, np.newaxis]
        history = replace(
            history,
            uplift=np.where(hidden, np.minimum(history.uplift, 1), history.uplift),
            unstated=np.where(hidden, 0.0, history.unstated),
        )
    if history.promotion is None:
        return history
    kept = is_announced & ~_flags_need_a_sale(history.units, history.promotion)
    return replace(
        history, promotion=history.promotion * kept[:, np.newaxis] if kept.any() else None
    )


def has_unannounced(history: History) -> Bools:
    """The items that have had promotions, and whose live forecast is told of none."""
    return _marked(history) & ~_marked(as_announced(history))


def _marked(history: History) -> Bools:
    marked = np.zeros(len(history), np.bool_)
    if history.promotion is not None:
        marked |= history.promotion.any(axis=1)
    if isinstance(history, InformedHistory):
        marked |= _listed_promotions(history).any(axis=1)
    return marked


def _listed_promotions(history: InformedHistory) -> Bools:
    """Items × periods. A public holiday is no promotion: the calendar is always known."""
    unstated = history.unstated > 0
    if history.event_names is not None:
        unstated &= history.event_names >= 0
    return unstated | (history.uplift > 1)


def _flags_need_a_sale(units: Floats, promotion: Floats) -> Bools:
    """The items that often sell nothing, and are flagged as promoted only when they do sell.

    Such a flag comes from the sales lines. It misses every promotion in which nothing sold, and so
    would make the baseline look lower than it is.
    """
    is_empty = (units == 0) & np.logical_or.accumulate(units > 0, axis=1)
    often_empty = is_empty.sum(axis=1) > _MOST_EMPTY_PERIODS * (is_empty | (units > 0)).sum(axis=1)
    return often_empty & ~np.any(is_empty & (promotion[:, : units.shape[1]] > 0), axis=1)
