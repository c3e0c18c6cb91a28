"""Marginal analysis: spend stock across a catalogue where it buys the most service.

An item's service against its stock need not be concave: the first units of a lumpy item may buy
less than later ones. So the analysis moves along each curve's concave envelope, several units at
a time where it must, and `refine` then searches the full curves of the items at the margin.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from onhand._arrays import offsets_of, owners
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws, cycles_with_demand
from onhand.methods import exact_method
from onhand.policies.order_up_to.catalogue import (
    CATALOGUE_STATES,
    levels_along_curves,
    plan,
    service_curves,
)
from onhand.policies.order_up_to.solver import Problem
from onhand.policies.terms import Terms

_MOST_STATES = 4_000

#: Pairs of a measure and each item's minimum service in it, which is NaN if there is none.
Floors = list[tuple[str, Floats]]


@dataclass(frozen=True, eq=False)
class Options:
    """Levels that items could have, in order of item and then of level."""

    item: Ints
    level: Ints
    served: Floats  # `units_served` or `cycles_served`, whichever the goal counts
    on_hand: Floats
    units_served: Floats  # per period
    cycles_served: Floats  # cycles served in full, per period

    @property
    def first(self) -> Bools:
        """Marks each item's lowest level."""
        return np.diff(self.item, prepend=-1) != 0

    def where(self, kept: Bools) -> "Options":
        return Options(*(column[kept] for column in vars(self).values()))

    def rise(self, values: Floats) -> Floats:
        """The change from the item's previous level. At its lowest level, the value itself."""
        return np.where(self.first, values, np.diff(values, prepend=0.0))

    @property
    def price(self) -> Floats:
        """Units held for each further unit served per period; −1 at an item's lowest level."""
        held, served = np.maximum(self.rise(self.on_hand), 0.0), self.rise(self.served)
        return np.where(self.first, -1.0, held / np.maximum(served, 1e-300))


def allowed_levels(
    laws: Laws,
    terms: Terms,
    floors: Floors,
    points: int,
    also: Ints | None = None,
    measure: str = "fill-rate",
) -> Options:
    """Each item's options, from the least level that meets its floors, and within its bounds."""
    find = _with_fixed_lead_times if terms.lead_times is None else _with_varying_lead_times
    options = find(laws, terms, floors, points, also)
    return replace(options, served=options.cycles_served) if measure == "csl" else options


def _with_fixed_lead_times(
    laws: Laws, terms: Terms, floors: Floors, points: int, also: Ints | None
) -> Options:
    least = np.zeros(len(laws), np.int64)
    for kind, floor in floors:
        bound = ~np.isnan(floor)
        found = plan(
            laws.take(bound),
            target=floor[bound],
            review=terms.review[bound],
            lead_time=terms.lead_time[bound],
            method=exact_method(kind, terms.shortage),
        )
        least[bound] = np.maximum(least[bound], found.order_up_to)
    within = _range(least, terms)
    return options_of(
        laws, terms.review, terms.lead_time, terms.shortage, points=points, also=also, **within
    )


def _with_varying_lead_times(
    laws: Laws, terms: Terms, floors: Floors, points: int, also: Ints | None
) -> Options:
    """The options when lead times vary.

    The levels are chosen as for a long fixed lead time. The policy then evaluates them with each
    item's own distribution of lead times.
    """
    assert terms.lead_times is not None
    least, none = np.zeros(len(laws), np.int64), np.full(len(laws), np.nan)
    for kind, floor in floors:
        bound = ~np.isnan(floor)
        own = replace(terms, target=floor, measure=kind, chosen_level=none).take(bound)
        level = terms.policy.plan(laws.take(bound), own)["order_up_to"]
        least[bound] = np.fmax(least[bound], level)
    late = np.ceil(terms.lead_times.mean + 2 * np.sqrt(terms.lead_times.variance)).astype(np.int64)
    grid = options_of(
        laws, terms.review, late, "backorder", points=points, also=also, **_range(least, terms)
    )
    item, level = grid.item, grid.level
    found = terms.policy.at_levels(laws.take(item), terms.take(item), {}, level[:, np.newaxis])
    units = found.fill_rate[:, 0] * laws.mean[item]
    cycles = found.csl[:, 0] * cycles_with_demand(laws, terms.review)[item]
    options = Options(item, level, units, found.on_hand[:, 0], units, cycles)
    return options.where(~np.isnan(options.on_hand))


def _range(least: Ints, terms: Terms) -> dict[str, Any]:
    return {"least": terms.bounded(least.astype(float)).astype(np.int64), "most": terms.max_level}


def options_of(
    laws: Laws,
    review: Ints,
    lead_time: Ints,
    shortage: str,
    *,
    least: Ints,
    points: int,
    also: Ints | None = None,
    most: Floats | None = None,
) -> Options:
    """About `points` levels of each item, from `least` to any `most`, and the level in `also`.

    An item with no demand, or beyond the limits of the maths, has none.
    """
    problem = Problem.checked(laws, review, lead_time, CATALOGUE_STATES)
    offsets, level = levels_along_curves(problem, points)
    item = owners(offsets)
    if also is not None:
        item, level = np.append(item, np.arange(len(laws))), np.append(level, also)
        order = np.lexsort((level, item))
        item, level = item[order], level[order]
    level = np.maximum(level, least[item])
    if most is not None:
        level = np.fmin(level, most[item]).astype(np.int64)
    distinct = (np.diff(item, prepend=-1) != 0) | (np.diff(level, prepend=-1) != 0)
    item, level = item[distinct], level[distinct]
    curves = service_curves(
        laws,
        review=review,
        lead_time=lead_time,
        shortage=shortage,
        levels=level,
        offsets=offsets_of(np.bincount(item, minlength=len(laws))),
    )
    units = curves.fill_rate * laws.mean[item]
    cycles = curves.csl * cycles_with_demand(laws, review)[item]
    options = Options(item, curves.order_up_to, units, curves.on_hand, units, cycles)
    return options.where((laws.mean[item] > 0) & ~np.isnan(curves.on_hand))


def envelope(options: Options) -> Options:
    """The corners of each item's concave envelope: from one to the next, the price never falls."""
    while True:
        dominated = ~options.first & (options.rise(options.served) <= 0)
        if not dominated.any():
            price = options.price
            dominated[:-1] = (price[:-1] > price[1:]) & ~options.first[1:]
        if not dominated.any():
            return options
        options = options.where(~dominated)


def corners_at(corners: Options, price: Floats, limits: Floats) -> Ints:
    """Items × limits: the place in `corners` of the last one whose `price` is within the limit."""
    starts = np.flatnonzero(corners.first)
    within = price[:, np.newaxis] <= limits
    return starts[:, np.newaxis] + np.add.reduceat(within, starts, dtype=np.int64) - 1


def refine(
    item: Ints,
    service: Floats,
    stock: Floats,
    chosen: Ints,
    price: float,
    *,
    spare: float,
    budgeted: bool,
) -> Ints:
    """Improve a choice of one option for each of a few items, numbered from 0.

    If `budgeted`, find the most service for at most `spare` more stock. Otherwise find the least
    stock for at most `spare` less service. `price` is the stock worth a unit of service at the
    margin. The answer is the best there is, unless over `_MOST_STATES` partial choices stay in
    contention; and it is never worse than `chosen`.
    """
    # An option's regret is how much worse it is than the item's best option at that price. A better
    # choice can't have a total regret above `slack`.
    regret = stock - price * service
    regret -= np.minimum.reduceat(regret, np.flatnonzero(np.diff(item, prepend=-1)))[item]
    slack = (regret[chosen].sum() + (spare if budgeted else price * spare)) * (1 + 1e-9)
    changes = np.column_stack(
        (stock - stock[chosen][item], service - service[chosen][item], regret)
    )

    states, trail = np.zeros((1, 3)), []
    for one in range(len(chosen)):
        own = np.flatnonzero((item == one) & (regret <= slack))
        merged = (states[:, np.newaxis] + changes[own]).reshape(-1, 3)
        kept = _contenders(merged, slack)
        states = merged[kept]
        trail.append((kept // len(own), own[kept % len(own)]))

    more_stock, more_service, _ = states.T
    gain = more_service if budgeted else -more_stock
    gain = np.where(more_stock <= spare if budgeted else more_service >= -spare, gain, 0.0)
    if gain.max(initial=0.0) <= 0:
        return chosen
    state, better = gain.argmax(), []
    for parent, option in reversed(trail):
        better.append(option[state])
        state = parent[state]
    return np.array(better[::-1])


def _contenders(states: Floats, slack: float) -> Ints:
    """The states within the slack that no other beats on both stock and service."""
    stock, service, regret = states.T
    kept = np.flatnonzero(regret <= slack)
    kept = kept[np.lexsort((-service[kept], stock[kept]))]
    kept = kept[np.diff(np.maximum.accumulate(service[kept]), prepend=-np.inf) > 0]
    return kept[np.argsort(regret[kept], kind="stable")[:_MOST_STATES]]
