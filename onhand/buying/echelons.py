"""How a distribution centre takes part in a decision: it ships, and it buys for its echelon."""

from dataclasses import replace

import numpy as np

from onhand._arrays import ratio
from onhand._compiler import Floats
from onhand.buying.plans import Plans
from onhand.laws.expected_demand import ExpectedDemand
from onhand.network.demand import laws_in_window
from onhand.network.shipments import may_be_short, shared_fairly
from onhand.stock.state import Stock


def as_echelons(plans: Plans, stock: Stock) -> tuple[Plans, Stock]:
    """The same, in which each centre is a single location with its echelon's demand and stock.

    Whatever is then decided or measured for an item that buys from a supplier holds for a centre.
    """
    network, outlook, rules = plans.network, plans.echelon_outlook, plans.rules
    if network is None or outlook is None:
        return plans, stock
    in_stores = network.over_stores(np.nan_to_num(_counted_by_centre(plans, stock)))
    has_ended = rules.inactive | rules.stopped
    still_sells = network.any_in_echelon(~has_ended & plans.outlook.has_demand)
    has_stopped = ~still_sells & network.any_in_echelon(rules.stopped)
    rules = rules._replace(
        stopped=np.where(network.is_centre, has_stopped, rules.stopped),
        storage_capacity=rules.storage_capacity + in_stores,
    )
    alone = replace(plans, outlook=outlook, rules=rules, network=None, echelon_outlook=None)
    return alone, replace(stock, on_hand=stock.on_hand + in_stores)


def with_shipments(plans: Plans, stock: Stock, quantity: Floats) -> Floats:
    """The quantities, with each store's cut to its share of what is on the centre's shelf."""
    network = plans.network
    if network is None:
        return quantity
    free, wanted = np.floor(stock.on_hand.round(6)), np.nan_to_num(quantity)
    short = may_be_short(network, free, wanted, plans.outlook.has_demand)
    if not short.any():
        return quantity
    own, outlook = network.take(short), plans.outlook.take(short)
    terms = plans.terms.take(short)
    horizon = own.customer_terms(terms).horizon
    laws, means = outlook.laws.take(outlook.rows), outlook.means[outlook.rows, : horizon.max()]
    laws = laws_in_window(laws, means, np.zeros_like(horizon), horizon)
    position = np.where(network.is_centre, free, stock.position)[short]
    given = np.zeros(len(network))
    given[short] = shared_fairly(own, laws, terms, position, wanted[short])
    return np.where(short & network.is_store, np.minimum(given, quantity), quantity)


def _counted_by_centre(plans: Plans, stock: Stock) -> Floats:
    """What each store adds to the position on which its centre orders.

    That is its own position, but no more than it could use before the order arrives. Otherwise one
    store's excess would stop the buying for all the others.
    """
    network, terms, planned = plans.network, plans.terms, plans.planned
    assert network is not None and plans.echelon_outlook is not None
    if not network.joint:  # the centre knows only what its stores are asking for
        wanted = terms.as_ordered(terms.policy.need(planned, stock.position))
        return -wanted * ((plans.rules.held_for == 0) & ~plans.rules.stopped)
    level, buyer = planned["order_up_to"], network.buyer
    outlook, horizon = plans.outlook, network.horizon(terms)[buyer]
    coming = ExpectedDemand.of(outlook.means[outlook.rows, : horizon.max()]).until(horizon)
    coming *= ~plans.rules.inactive
    share = np.nan_to_num(ratio(coming, network.totals(coming)[buyer]))
    usable = level + terms.smallest_order - 1 + np.ceil(share * level[buyer])
    return np.minimum(stock.position, usable * ~plans.rules.inactive)
