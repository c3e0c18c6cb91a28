"""What an item's stock is for: demand, the supplier's variation, or the size of its orders."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from onhand._compiler import Bools, Floats
from onhand.laws.catalogue import Laws
from onhand.policies.min_max.policy import rules_of
from onhand.policies.min_max.solver import evaluate_min_max_many
from onhand.policies.terms import Terms


class StockParts(NamedTuple):
    """Mean units on hand. Each part is what it adds to those before it, for the same goal."""

    demand: Floats  # with a fixed lead time, and orders of any size at no cost
    supplier: Floats
    packs: Floats  # with minimum orders, and under min-max the order cost
    exact: Bools


def stock_parts(laws: Laws, terms: Terms, level: Floats, on_hand: Floats) -> StockParts:
    """Of a periodic policy's plan. Unless it sizes its orders, `packs` is on top of `on_hand`."""
    policy, exact = terms.policy, np.ones(len(laws), np.bool_)

    def planned(changed: Terms) -> Floats:
        columns = policy.plan(laws, changed)
        exact[columns["calculation"] != "exact"] = False
        return columns["expected_on_hand"]

    if policy.sizes_orders:
        none = np.full(len(laws), np.nan)
        terms = replace(terms, pack_size=none, min_order=none, order_cost=none)
        loose, packed = planned(terms), on_hand
    elif (np.fmax(terms.pack_size, terms.min_order) > 1).any():
        rounded = evaluate_min_max_many(laws, level, level, **rules_of(terms))
        loose, packed = on_hand, rounded.on_hand
        exact &= rounded.exact
    else:
        loose = packed = on_hand
    punctual = loose if terms.lead_times is None else planned(replace(terms, lead_times=None))
    return StockParts(punctual, loose - punctual, packed - loose, exact)
