"""(R, S) for items whose lead time varies, solved as min-max with s = S − 1 and no packs.

Each function is given `for_fixed`, which answers for the items with a fixed lead time. It answers
for the other items itself, and merges the two.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from onhand._arrays import Columns
from onhand._compiler import Bools, Floats, Ints
from onhand.laws.catalogue import Laws
from onhand.policies.min_max.policy import best_levels, columns_of, for_backtest, rules_of
from onhand.policies.min_max.solver import MinMax, evaluate_min_max_many
from onhand.policies.policy import Outcomes, Parameters
from onhand.policies.terms import Terms


def plan(for_fixed: Callable[[Laws, Terms], Columns], laws: Laws, terms: Terms) -> Columns:
    varies, fixed, varying = _split(terms)
    usual, laws = for_fixed(laws.take(~varies), fixed), laws.take(varies)
    chosen = ~np.isnan(varying.chosen_level)
    own = varying.take(~chosen)
    searched = best_levels(laws.take(~chosen), own, own.least_service, gap=1)
    level, own = varying.chosen_level[chosen], varying.take(chosen)
    given = evaluate_min_max_many(laws.take(chosen), level, level, **rules_of(own))
    both = {name: _merged(chosen, one, vars(given)[name]) for name, one in vars(searched).items()}
    found = columns_of(MinMax(**both), laws, varying)
    unsolved = np.isnan(found["order_up_to"])
    found["status"] = np.select([unsolved, chosen], ["unsolved", "optimised"], "ok")
    return {name: _merged(varies, column, found[name]) for name, column in usual.items()}


def at_levels(
    for_fixed: Callable[[Laws, Terms, Parameters, Ints], Outcomes],
    laws: Laws,
    terms: Terms,
    levels: Ints,
) -> Outcomes:
    varies, fixed, varying = _split(terms)
    usual = for_fixed(laws.take(~varies), fixed, {}, levels[~varies])
    own = levels[varies]
    found = evaluate_min_max_many(laws.take(varies), own, own, **rules_of(varying))
    columns = found.csl, found.fill_rate, found.on_hand, found.exact, np.full(own.shape, np.nan)
    return Outcomes._make(
        _merged(varies, np.reshape(first, (-1, levels.shape[1])), second)
        for first, second in zip(usual, columns, strict=True)
    )


def for_targets(
    for_fixed: Callable[[Laws, Terms, Floats], NDArray], laws: Laws, terms: Terms, targets: Floats
) -> NDArray:
    varies, fixed, varying = _split(terms)
    usual = for_fixed(laws.take(~varies), fixed, targets[~varies])
    found = for_backtest(laws.take(varies), varying, targets[varies], gap=1)
    rows = np.stack((found.order_up_to, found.csl, found.fill_rate), axis=1)
    return _merged(varies, usual, np.nan_to_num(rows))


def _split(terms: Terms) -> tuple[Bools, Terms, Terms]:
    """Which items' lead times vary, the terms of the fixed ones, and the terms of the rest."""
    assert terms.lead_times is not None
    varies, none = terms.lead_times.variance > 0, np.full(len(terms), np.nan)
    varying = replace(terms, pack_size=none, min_order=none).take(varies)
    return varies, replace(terms, lead_times=None).take(~varies), varying


def _merged(second_at: Bools, first: NDArray, second: NDArray) -> NDArray:
    whole = np.empty((len(second_at), *second.shape[1:]), np.result_type(first, second))
    whole[~second_at], whole[second_at] = first, second
    return whole
