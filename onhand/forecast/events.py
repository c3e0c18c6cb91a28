"""Applying what the planner knows to any demand model: events, and their own forecast."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from onhand._arrays import padded
from onhand._compiler import Bools, Floats, Ints
from onhand.forecast.model import DemandModel, Forecast, Forecaster, History
from onhand.laws.catalogue import Laws
from onhand.policies.terms import Terms

# The coefficient of variation of demand over the horizon, for an item that has never sold.
_NEW_ITEM_CV = 0.5
_PRIOR_WINDOWS = 2.0  # the model's own dispersion counts as this many horizons of past errors
_LEAST_DISPERSION = 0.1  # the least variance ÷ mean, as no forecast is exact


class OwnForecasts(NamedTuple):
    """The user's expected demand, in order of `known_from`, so that later versions come last."""

    items: int
    row: Ints
    period: Ints
    known_from: Ints  # the first origin that could use it
    quantity: Floats

    def table(self, kept: Bools, first: int, stop: int) -> Floats:
        """Items × the periods `first:stop`: the latest version among those `kept`, or NaN."""
        kept = kept & (self.period >= first) & (self.period < stop)
        cells = (self.row[kept] * (stop - first) + self.period[kept] - first)[::-1]
        cells, latest = np.unique(cells, return_index=True)
        table = np.full((self.items, stop - first), np.nan)
        table.flat[cells] = self.quantity[kept][::-1][latest]
        return table


@dataclass(frozen=True, eq=False, kw_only=True)
class InformedHistory(History):
    """A history with the planner's events and forecasts.

    The two arrays of events may have any number of columns. Later periods have no events.
    """

    uplift: Floats  # demand as a multiple of the usual, where an event states its uplift
    unstated: Floats  # the share of the period that is in an event with no stated uplift
    own: OwnForecasts | None
    rows: Ints  # each item's row in `own`


def baseline(model: DemandModel, history: History) -> History:
    """The history with its events taken out. For a model that learns events, they are marked."""
    if not isinstance(history, InformedHistory):
        return history
    plain = History(**{field.name: getattr(history, field.name) for field in fields(History)})
    uplift = padded(history.uplift, history.units.shape, 1.0)
    unusual = uplift != 1
    if not model.learns_events:
        unusual |= padded(history.unstated, history.units.shape) > 0
    elif history.unstated.any():
        marked = history.unstated if history.promotion is None else history.promotion
        width = max(marked.shape[1], history.unstated.shape[1])
        both = (padded(shares, (len(history), width)) for shares in (marked, history.unstated))
        plain = replace(plain, promotion=np.maximum(*both))
    # A stated uplift is only an estimate, so its periods are left out. If they outnumber the
    # others, that would leave too little history, and they are divided by the uplift instead.
    dropped = unusual & (np.cumsum(unusual, axis=1) <= np.cumsum(~unusual, axis=1)) | (uplift == 0)
    scale = np.divide(1.0, uplift, out=np.full(uplift.shape, np.nan), where=~dropped)
    at_least = None if plain.at_least is None else plain.at_least * scale
    return replace(plain, units=plain.units * scale, at_least=at_least)


def informed_forecaster(model: DemandModel, history: History) -> Forecaster:
    """The model's forecaster, with stated uplifts applied, and then the user's own figures."""
    usual = baseline(model, history)
    forecast = model.forecaster(usual)
    if not isinstance(history, InformedHistory):
        return forecast
    altered = (usual.units != history.units) & ~np.isnan(history.units)
    first_altered = np.pad(altered, ((0, 0), (0, 1)), constant_values=True).argmax(axis=1)

    def informed(origin: int, items: Ints, terms: Terms) -> Forecast:
        base = forecast(origin, items, terms)
        width = max(terms.horizon.max(initial=1), history.ahead)
        width = max(width, 0 if base.means is None else base.means.shape[1])
        shape = len(items), width
        usual_means = padded(base.means, shape, base.laws.mean[:, np.newaxis])
        uplift = padded(history.uplift[items, origin : origin + width], shape, 1.0)
        effects = {name: padded(factors, shape, 1.0) for name, factors in base.effects.items()}
        effects["event"] = effects.get("event", 1.0) * uplift
        means = usual_means * uplift
        own = np.full(means.shape, np.nan)
        if history.own is not None:
            known = history.own.known_from <= origin
            own = history.own.table(known, origin, origin + width)[history.rows[items]]
            with np.errstate(divide="ignore", invalid="ignore"):
                effects["user"] = np.where(
                    np.isnan(own), 1.0, np.where(means > 0, own / means, np.nan)
                )
            means = np.where(np.isnan(own), means, own)

        within = np.arange(width) < terms.horizon[:, np.newaxis]
        mean = np.sum(means * within, axis=1) / terms.horizon
        dispersion = moved_dispersion(base.laws, mean, terms.horizon)
        given = within & ~np.isnan(own)
        if given.any():
            share = np.sum(means * given, axis=1) / np.maximum(mean * terms.horizon, 1e-300)
            measured = _own_dispersion(history, origin, items, terms, dispersion)
            dispersion += share * (measured - dispersion)
        moved = np.any(given | (within & (uplift != 1)), axis=1)
        mean = np.where(moved, mean, base.laws.mean)
        variance = np.where(moved, mean * dispersion, base.laws.variance)
        # An empirical distribution is stored as the item's unchanged history. If events have
        # altered that history, the item gets a distribution with the same mean and variance.
        moved |= first_altered[items] < origin
        laws = base.laws.with_moments(moved, mean, variance)
        return replace(base, laws=laws, means=means, effects=effects)

    return informed


def moved_dispersion(usual: Laws, mean: Floats, horizon: Ints) -> Floats:
    """Variance ÷ mean, after the mean has been changed.

    A lower mean keeps the ratio. With a higher mean, the part of the variance above Poisson's grows
    with its square, as it would if the rate of demand were uncertain.
    """
    sold = usual.mean > 0
    ratio = np.divide(usual.variance, usual.mean, out=np.ones_like(mean), where=sold)
    growth = np.divide(mean, usual.mean, out=np.ones_like(mean), where=sold)
    # A forecast far above a history of rare sales gets no more variance than a new item would.
    as_new_item = np.maximum(ratio, 1) + horizon * mean * _NEW_ITEM_CV**2
    moved = ratio + np.maximum(ratio - 1, 0) * np.maximum(growth - 1, 0)
    return np.where(sold, np.minimum(moved, as_new_item), as_new_item)


def _own_dispersion(
    history: InformedHistory, origin: int, items: Ints, terms: Terms, prior: Floats
) -> Floats:
    """Variance ÷ mean of the user's forecast, measured from its errors over past horizons.

    That is Σ (demand − forecast)² ÷ Σ forecast, shrunk towards the prior in logs. Each period is
    compared with the last version that was made a lead time before it, if there is one.
    """
    own, rows = history.own, history.rows[items]
    assert own is not None
    lead_time = np.zeros(own.items, np.int64)
    lead_time[rows] = terms.lead_time
    early, late = (
        own.table(own.known_from <= own.period - lead, 0, origin)[rows]
        for lead in (lead_time[own.row], 0)
    )
    expected = np.where(np.isnan(early), late, early)
    error = history.units[items, :origin] - expected
    judged = ~np.isnan(error)

    def over_horizon(values: Floats) -> Floats:
        totals = np.pad(np.cumsum(np.where(judged, values, 0.0), axis=1), ((0, 0), (1, 0)))
        starts = np.maximum(np.arange(1, origin + 1) - terms.horizon[:, np.newaxis], 0)
        return judged * (totals[:, 1:] - np.take_along_axis(totals, starts, axis=1))

    squares, total = (over_horizon(error) ** 2).sum(axis=1), over_horizon(expected).sum(axis=1)
    measured = np.maximum(squares / np.maximum(total, 1e-9), _LEAST_DISPERSION)
    # A horizon in which less than a unit was expected says little.
    windows = np.minimum(judged.sum(axis=1), total) / terms.horizon
    weight = windows / (windows + _PRIOR_WINDOWS)
    return measured**weight * np.maximum(prior, _LEAST_DISPERSION) ** (1 - weight)
