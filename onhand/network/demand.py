"""The demand of a whole echelon.

Its mean is the sum of the stores' forecasts, with their seasons and events. Its variance is not the
sum of theirs, because stores move together. It comes from the errors of their summed series.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from onhand._arrays import ratio
from onhand._compiler import Bools, Floats, Ints
from onhand.forecast.events import InformedHistory, moved_dispersion
from onhand.forecast.model import History
from onhand.laws.catalogue import Laws
from onhand.laws.expected_demand import ExpectedDemand
from onhand.network.structure import Network
from onhand.policies.terms import Terms

_LEAST_OBSERVED = 0.5  # the share of an echelon's usual demand that a period needs, to count
_LOCATION = 1  # its column in `History.groups`


def summed_history(history: History, network: Network, counted: Bools) -> History:
    """A row for each centre: the demand of the `counted` members of its echelon, added up.

    A store that was not observed is taken to have sold its usual share of the total.
    """
    centres, observed = network.is_centre, ~np.isnan(history.units) & counted[:, np.newaxis]
    units = np.where(observed, history.units, 0.0)
    usual = np.cumsum(units, axis=1) / np.maximum(np.cumsum(observed, axis=1), 1)
    total, whole, seen = (network.totals(x)[centres] for x in (units, usual, usual * observed))
    is_known = np.where(
        whole > 0, seen >= _LEAST_OBSERVED * whole, network.over_stores(observed)[centres] > 0
    )
    scale = np.divide(whole, seen, out=np.ones_like(seen), where=seen > 0)
    stores = network.over_stores(counted)[centres, np.newaxis]

    def averaged(values: Floats, usually: float) -> Floats:
        unusual = network.over_stores((values - usually) * counted[:, np.newaxis])[centres]
        return usually + unusual / np.maximum(stores, 1)

    # Whatever can't be added up, such as the category, is that of the first store.
    first = np.where(centres, len(network), 0)
    np.minimum.at(first, network.centre[network.is_store], np.flatnonzero(network.is_store))
    summed = replace(
        history.take(np.where(first < len(network), first, np.arange(len(network)))[centres]),
        units=np.where(is_known, np.rint(total * scale), np.nan),
        at_least=None,
        promotion=None if history.promotion is None else averaged(history.promotion, 0),
    )
    if summed.groups is not None:
        summed.groups[:, _LOCATION] = 0
    if isinstance(summed, InformedHistory) and isinstance(history, InformedHistory):
        events = averaged(history.uplift, 1), averaged(history.unstated, 0)
        return replace(summed, uplift=events[0], unstated=events[1], own=None)
    return summed


def measured_dispersion(
    network: Network, terms: Terms, means: Floats, forecast: Callable[[Terms], Laws]
) -> Floats:
    """`Network.dispersion`. `forecast` gives the distributions of the centres' summed series.

    The stores' own levels cover the error of their own horizon. The centre's must cover all that is
    added to that by looking further ahead, which includes the changes in the stores' forecasts.
    """
    centres, found = network.is_centre, np.full(len(network), np.nan)
    own, whole = terms.take(centres), network.horizon(terms)[centres]
    near = whole - own.review - np.maximum(own.lead_time, 1) + 1
    mean = ExpectedDemand.of(network.totals(means)[centres]).until(whole) / whole

    def over(periods: Ints) -> Floats:
        laws = forecast(replace(own, review=np.ones_like(periods), lead_time=periods - 1))
        return moved_dispersion(laws, mean, periods)

    over_whole = over(whole)
    added = (whole * over_whole - near * over(near)) / (whole - near)
    found[centres] = np.maximum(added, over_whole)
    return found


def dispersion_of(network: Network, laws: Laws) -> Floats:
    """Each echelon's variance ÷ mean. It is at least what independent stores would give."""
    independent = ratio(network.totals(laws.variance), network.totals(laws.mean))
    return np.nan_to_num(np.fmax(network.dispersion, independent), nan=1)


def echelon_demand(
    network: Network, laws: Laws, means: Floats, terms: Terms
) -> tuple[Laws, Floats]:
    """The distributions and the coming means, in which each centre has those of its echelon."""
    centres, totals = network.is_centre, network.totals(means)
    horizon = terms.horizon[centres]
    mean = ExpectedDemand.of(totals[centres]).until(horizon) / horizon
    is_steady = np.all(totals[centres] == totals[centres, :1], axis=1)
    mean = np.where(is_steady, totals[centres, 0], mean)
    variance = mean * dispersion_of(network, laws)[centres]
    return laws.replacing(centres, Laws.matching(mean, variance)), totals


def in_window(demand: ExpectedDemand, start: Ints, periods: Ints) -> Floats:
    return np.maximum(demand.until(start + periods) - demand.until(start), 0)


def laws_in_window(laws: Laws, means: Floats, start: Ints, periods: Ints) -> Laws:
    """The distribution of an average period among the `periods` from `start` on."""
    mean = in_window(ExpectedDemand.of(means), start, periods) / periods
    moved = ~np.isclose(mean, laws.mean, rtol=1e-9, atol=0)
    if not moved.any():
        return laws
    return laws.with_moments(moved, mean, mean * moved_dispersion(laws, mean, periods))
