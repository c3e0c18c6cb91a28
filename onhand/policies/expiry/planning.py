"""Move a plan that was made for goods that keep to the level that is right for goods that expire.

Under a level, an order is the level less the position, and the position leaves out the waste that
is expected before the next order could arrive (Broekmeulen and van Donselaar 2009).
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from onhand._arrays import Columns, with_rows
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.duplicates import first_duplicates
from onhand.policies.expiry.long_run import LongRun, Simulator, simulators
from onhand.policies.expiry.screening import may_expire
from onhand.policies.terms import COSTS, PER_ITEM, Terms

_CLOSE = 0.015  # in standard scores of the service. At 95% it is 0.15 of a point
_MOST_ROUNDS = 64


class Levels(NamedTuple):
    """At or below `level − gap`, order up to `level`."""

    level: Floats
    gap: Floats

    @classmethod
    def of(cls, planned: Mapping[str, Floats]) -> "Levels":
        level = np.array(planned["order_up_to"], np.float64)
        return cls(level, np.nan_to_num(level - planned.get("reorder_point", np.nan), nan=1))

    def take(self, items: Ints | Bools) -> "Levels":
        return Levels(self.level[items], self.gap[items])


def allowing_for_expiry(
    plan: Callable[[Laws, Terms], Columns], laws: Laws, terms: Terms
) -> Columns:
    """The columns that `plan` gives for goods that keep, changed for the items that may expire."""
    columns = plan(laws, terms.as_if_kept()) | {"expected_waste": np.zeros(len(laws))}
    highest = terms.policy.highest_position(columns)
    expires = may_expire(highest, laws.mean, laws.variance, terms) & ~np.isnan(highest)
    if not expires.any():
        return columns
    laws, terms = laws.take(expires), terms.take(expires)
    if terms.policy.continuous:
        point, quantity = (columns[name][expires] for name in ("reorder_point", "order_quantity"))
        return with_rows(columns, expires, _with_fixed_quantity(laws, terms, point, quantity))

    usual = fixed = Levels.of(columns).take(expires)
    if terms.lead_times is not None:
        fixed = Levels.of(plan(laws, replace(terms.as_if_kept(), lead_times=None)))
    start = _with_orders_that_sell(fixed, laws, terms)
    wanted, found = _best_levels(laws, terms, start, np.nan_to_num(usual.level - fixed.level))
    level = terms.bounded(wanted)
    changes = {
        "order_up_to": level,
        "reorder_point": level - start.gap,
        "csl": found.csl,
        "fill_rate": found.fill_rate,
        "expected_on_hand": found.on_hand,
        "expected_waste": found.waste,
        "orders_per_period": found.orders,
        "expected_cost": terms.cost(found.on_hand, found.short, found.orders, found.waste),
        "exact": np.zeros(len(laws), np.bool_),
        "status": np.select(
            [
                terms.shelf_life < terms.review,
                level > wanted,
                level < wanted,
                ~np.isnan(terms.chosen_level),
            ],
            ["short_life", "min_level", "max_level", "optimised"],
            "ok",
        ),
    }
    for name in ("csl", "fill_rate", "expected_waste", "expected_cost"):
        changes[name][terms.shelf_life < 1] = np.nan  # a plan by whole periods can't tell
    return with_rows(columns, expires, changes)


def _with_fixed_quantity(laws: Laws, terms: Terms, point: Floats, quantity: Floats) -> Columns:
    """The stock and the waste of (s, Q). Its cycles differ, so its service is not simulated."""
    in_lots = replace(terms, pack_size=terms.as_ordered(quantity), objective="service")
    found = _long_run_at(laws, in_lots, Levels(point + 1, np.ones(len(laws))), with_waste=True)
    exact = np.zeros(len(laws), np.bool_)
    return {"expected_on_hand": found.on_hand, "expected_waste": found.waste, "exact": exact}


def _with_orders_that_sell(levels: Levels, laws: Laws, terms: Terms) -> Levels:
    """An economic order size ignores expiry, so it is cut to the demand of half the life."""
    sold = np.floor(laws.mean * terms.shelf_life / 2)
    gap = np.minimum(levels.gap, np.maximum(sold, terms.smallest_order))
    return Levels(np.maximum(levels.level - (levels.gap - gap), 0), gap)


def levels_allowing_for_expiry(
    laws: Laws, terms: Terms, given: Mapping[str, Floats]
) -> tuple[Ints, LongRun]:
    """The items that may expire with these parameters, and what the parameters give for them."""
    levels = Levels.of(given)
    expires = np.flatnonzero(may_expire(levels.level, laws.mean, laws.variance, terms))
    own = laws.take(expires), terms.take(expires), levels.take(expires)
    return expires, _long_run_at(*own, with_waste=False)


def _long_run_at(laws: Laws, terms: Terms, levels: Levels, *, with_waste: bool) -> LongRun:
    found = np.zeros((len(LongRun._fields), len(laws)))
    for items, simulator in simulators(laws, terms):
        level, gap = levels.take(items)
        own = simulator.run(np.arange(len(items)), level, level - gap, with_waste=with_waste)
        found[:, items] = simulator.over_whole_cycles(own)
    return LongRun(*found)


def _best_levels(laws: Laws, terms: Terms, start: Levels, margin: Floats) -> tuple[Floats, LongRun]:
    """The levels that meet the target or cost least, and what they give once within their bounds.

    The search starts from `start`, and keeps its gaps. `margin` is the stock that makes up for a
    lead time that varies. It is added to the level, so it adds waste but no service.
    """
    unread = ("stream",) if terms.by_cost else ("stream", "waste_cost", *COSTS)
    keys = [getattr(terms, name) for name in PER_ITEM if name not in unread]
    varies = np.zeros(len(laws)) if terms.lead_times is None else terms.lead_times.variance
    keys += [laws.mean, laws.variance, laws.family, *start, margin, varies]
    law = laws._arrays
    table = np.nan_to_num(np.column_stack(keys), nan=-1.0)
    same = first_duplicates(table, law.offsets, law.units, law.offsets, law.weights)
    distinct, place = np.unique(same, return_inverse=True)
    found = np.zeros((1 + len(LongRun._fields), len(distinct)))
    for part, simulator in simulators(laws.take(distinct), terms.take(distinct)):
        own = distinct[part]
        projects = terms.policy.looks_ahead & (varies[own] == 0)
        found[:, part] = _solve(simulator, start.take(own), margin[own], projects)
    return found[0, place], LongRun(*found[1:, place])


def _solve(
    simulator: Simulator, start: Levels, margin: Floats, projects: Bools
) -> tuple[Floats, ...]:
    terms, everything = simulator.terms, np.arange(len(margin))
    is_free = np.isnan(terms.chosen_level)
    level = _least_for_service(simulator, start, is_free & (terms.least_service > 0))
    if terms.by_cost:
        floor = np.where(terms.least_service > 0, level, 0)
        level = _cheapest(simulator, start._replace(level=np.maximum(start.level, floor)), floor)
    wanted = np.maximum(level + margin * is_free, 0)
    bounded = terms.bounded(wanted)
    level = np.maximum(bounded - margin, 0)
    found = simulator.run(
        everything, level, level - start.gap, projects=projects & (bounded == wanted)
    )
    if len(varying := np.flatnonzero(margin)):
        with_margin = simulator.run(varying, bounded, bounded - start.gap)
        for name in ("on_hand", "waste"):
            getattr(found, name)[varying] = getattr(with_margin, name)
    return wanted, *simulator.over_whole_cycles(found)


def _least_for_service(simulator: Simulator, start: Levels, asked: Bools) -> Floats:
    """The secant method on the standard score of the service, inside a bracket that shrinks."""
    terms, (level, gap) = simulator.terms, start
    level, goal = level.copy(), ndtri(terms.least_service)
    fails, passes = np.full(len(level), -1.0), np.full(len(level), np.inf)
    per_score = np.maximum(_deviation(simulator), 0.5)
    last_level, last_score = np.full((2, len(level)), np.nan)
    # Expiry never calls for nearly so much, so a search that gets there has failed.
    highest = 3 * level + 10 * per_score + terms.smallest_order
    todo = np.flatnonzero(asked)
    for rounds in range(_MOST_ROUNDS):
        if not len(todo):
            break
        found, tried = simulator.run(todo, level, level - gap, with_waste=False), level[todo]
        service = found.csl if terms.measure == "csl" else found.fill_rate
        score, is_met = ndtri(service.clip(1e-4, 1 - 1e-12)), service >= terms.least_service[todo]
        passes[todo[is_met]], fails[todo[~is_met]] = tried[is_met], tried[~is_met]
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (tried - last_level[todo]) / (score - last_score[todo])
        usual = per_score[todo]
        per_score[todo] = np.where(slope > 0, np.minimum(slope, 4 * usual), usual * (1 + rounds))
        last_level[todo], last_score[todo] = tried, score
        low, high = fails[todo], passes[todo]
        guess = np.rint(tried + (goal[todo] + _CLOSE / 2 - score) * per_score[todo])
        guess = np.where((rounds >= 4) & np.isfinite(high), np.rint((low + high) / 2), guess)
        level[todo] = np.clip(guess, low + 1, np.minimum(high - 1, np.ceil(highest[todo])))
        todo = todo[
            (high - low > 1) & (low < highest[todo]) & ~(is_met & (score < goal[todo] + _CLOSE))
        ]
    return np.where(np.isfinite(passes), passes, start.level)


def _cheapest(simulator: Simulator, start: Levels, floor: Floats) -> Floats:
    """Step towards the least cost, and turn back with half the stride whenever the cost rises."""
    terms, (best, gap) = simulator.terms, start

    def cost_at(items: Ints, level: Floats) -> Floats:
        found = simulator.run(items, level, level - gap)
        return terms.take(items).cost(found.on_hand, found.short, found.orders, found.waste)

    todo, deviation = np.arange(len(best)), _deviation(simulator)
    best, cost = best.copy(), cost_at(todo, best)
    stride, failures = -np.ceil(deviation / 2).clip(min=1), np.zeros(len(best))
    while len(todo):
        level = np.maximum(best + stride, floor)
        tried = cost_at(todo, level)
        is_better = tried < cost[todo]
        better, worse = todo[is_better], todo[~is_better]
        best[better], cost[better] = level[better], tried[is_better]
        # After a step that helped, the way back is already known to cost more.
        failures[better], failures[worse] = 1, failures[worse] + 1
        stride[worse] *= -1
        settled = worse[failures[worse] == 2]
        stride[settled], failures[settled] = np.trunc(stride[settled] / 2), 0
        todo = todo[np.abs(stride[todo]) > deviation[todo] / 16]
    return best


def _deviation(simulator: Simulator) -> Floats:
    terms = simulator.terms
    return np.sqrt(simulator.laws.variance * (terms.lead_time + terms.stocked_periods))
