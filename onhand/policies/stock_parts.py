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
    """The mean units on hand, by cause. Each part is what it adds to the earlier ones."""

    demand: Floats  # the stock needed with a fixed lead time, and free orders of any size
    supplier: Floats  # added by the variation in the lead time
    packs: Floats  # added by packs and minimum orders, and under min-max by the order cost
    exact: Bools


def stock_parts(laws: Laws, terms: Terms, level: Floats, on_hand: Floats) -> StockParts:
    """Split the stock of a periodic policy's plan by cause, keeping the goal the same.

    If the policy's plan ignores packs, then `packs` is in addition to `on_hand`.
    """
    policy, exact = terms.policy, np.ones(len(laws), np.bool_)

    def planned(changed: Terms) -> Floats:
        columns = policy.plan(laws, changed)
        exact[columns["calculation"] != "exact"] = False
        return columns["expected_on_hand"]

    if policy.sizes_orders:
        none = np.full(len(laws), np.nan)
        terms = replace(terms, pack_size=none, min_order=none, order_cost=none)
        without_packs, with_packs = planned(terms), on_hand
    elif (np.fmax(terms.pack_size, terms.min_order) > 1).any():
        rounded = evaluate_min_max_many(laws, level, level, **rules_of(terms))
        without_packs, with_packs = on_hand, rounded.on_hand
        exact &= rounded.exact
    else:
        without_packs = with_packs = on_hand
    with_fixed_lead_time = (
        without_packs if terms.lead_times is None else planned(replace(terms, lead_times=None))
    )
    return StockParts(
        with_fixed_lead_time,
        without_packs - with_fixed_lead_time,
        with_packs - without_packs,
        exact,
    )
