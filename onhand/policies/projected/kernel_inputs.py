"""Turning today's stock and the forecast into the arrays that the kernels take."""

from collections.abc import Sequence

import numpy as np

from onhand._arrays import LARGEST_WHOLE
from onhand._compiler import Ints
from onhand.laws.catalogue import Laws
from onhand.methods import choice, is_backorder
from onhand.policies.limits import MAX_PERIODS
from onhand.policies.projected.kernels.cycle import Pipeline
from onhand.policies.projected.kernels.orders import Goals
from onhand.policies.projected.kernels.window import Coming
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

# The most cells of a distribution that is counted in single units. A wider one is counted in lots.
CATALOGUE_CELLS, ONE_ITEM_CELLS = 1024, 2**16


def coming_of(periods: Sequence[Laws]) -> Coming:
    """The demand of each coming period. Periods that have the same `Laws` object share its pmfs."""
    distinct = {id(laws): laws for laws in periods}
    places = {key: place * len(periods[0]) for place, key in enumerate(distinct)}
    starts = np.array([places[id(laws)] for laws in periods], np.int64)
    return Coming(Laws.concatenate(distinct.values())._arrays, starts)


def pipeline_of(stock: Stock, terms: Terms) -> Pipeline:
    if terms.lead_times is None:
        leads = np.arange(len(terms) + 1), terms.lead_time, np.ones(len(terms))
    else:
        law = terms.lead_times._arrays
        leads = law.offsets, law.units.astype(np.int64), law.weights
    offsets, orders = stock.orders_by_item()
    lots = stock.with_lots_on_order(terms.shelf_life)
    lives = lots.offsets(len(stock)), lots.life, lots.units, np.zeros(len(stock), np.int64)
    arrays = (stock.on_hand, offsets, orders.due, orders.units, terms.check_every, *leads, *lives)
    # Numba would compile the kernel again for any other memory layout.
    return Pipeline._make(np.require(array, requirements=["C", "W"]) for array in arrays)


def goals_of(terms: Terms, *, judged: bool) -> Goals:
    numbers = (
        terms.least_service,
        terms.holding_cost,
        terms.shortage_cost,
        np.nan_to_num(terms.order_cost),
        np.nan_to_num(terms.waste_cost),
        np.fmax(terms.min_order, 1),
        terms.pack,
    )
    by_fill_rate = choice(terms.measure, "measure", ("csl", "fill-rate")) == "fill-rate"
    rules = terms.by_cost, by_fill_rate, is_backorder(terms.shortage), judged
    return Goals._make((*map(np.array, numbers), *rules))


def within_limits(coming: Coming, terms: Terms) -> Ints:
    """The positions of the items whose horizon and demand are small enough for the kernels."""
    periods, laws = terms.longest_horizon, coming.laws
    high = (laws.mean + 10 * np.sqrt(laws.variance)).reshape(-1, len(terms)).max(axis=0)
    return np.flatnonzero((periods <= MAX_PERIODS) & (periods * high <= LARGEST_WHOLE / 2))
