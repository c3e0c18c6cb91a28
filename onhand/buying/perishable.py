"""What a decision must know about goods that expire. Goods that keep cost nothing here."""

from dataclasses import replace

import numpy as np

from onhand._arrays import ratio
from onhand._compiler import Floats
from onhand.buying.plans import Plans
from onhand.laws.catalogue import Laws
from onhand.policies.expiry.screening import expires_within, may_go_unsold
from onhand.policies.expiry.waste import expected_waste, waste_to_replace
from onhand.policies.projected.orders import projected_orders
from onhand.stock.state import OpenOrders, Stock


def coming_if_expiring(plans: Plans, stock: Stock) -> list[Laws]:
    """The coming periods' distributions, which a level reads only if stock may expire in them."""
    if not expires_within(stock, plans.terms, plans.terms.horizon).any():
        return []
    return plans.outlook.coming(plans.terms.periods_needed)


def without_waste(plans: Plans, stock: Stock) -> Stock:
    """The stock as a level counts it: less the units that are expected to expire."""
    coming = coming_if_expiring(plans, stock)
    return stock.after_issuing(waste_to_replace(coming, stock, plans.terms)) if coming else stock


def largest_saleable_order(plans: Plans, stock: Stock) -> Floats:
    """The order whose last unit is about as likely to sell as to expire. Infinite if it keeps."""
    terms, most = plans.terms, np.full(len(stock), np.inf)
    if (expires := terms.shelf_life > 0).any():
        demand, lead_time = plans.outlook.take(expires).expected(), terms.lead_time[expires]
        taken_first = np.maximum(stock.position[expires], demand.until(lead_time))
        most[expires] = demand.until(lead_time + terms.shelf_life[expires]) - taken_first
    return most


def waste_of_extra_units(plans: Plans, stock: Stock, needed: Floats, ordered: Floats) -> Floats:
    """Of the units that are `ordered` beyond those `needed`, those expected to expire."""
    terms, waste = plans.terms, np.zeros(len(stock))
    items = np.flatnonzero((terms.shelf_life > 0) & (ordered > needed))
    if len(items):
        laws, rows = plans.outlook.laws, plans.outlook.rows[items]
        demand, lead_time = plans.outlook.take(items).expected(), terms.lead_time[items]
        in_life = demand.until(lead_time + terms.shelf_life[items]) - demand.until(lead_time)
        dispersion = ratio(laws.variance[rows], laws.mean[rows])
        items = items[may_go_unsold((stock.position + ordered)[items], in_life, dispersion)]
    if len(items):
        plans, stock = plans.take(items), stock.take(items)
        periods = plans.terms.lead_time + np.ceil(plans.terms.shelf_life).astype(np.int64)
        coming = plans.outlook.coming(periods.max())
        with_all, with_needed = (
            expected_waste(coming, _with_order(plans, stock, units[items]), plans.terms, periods)
            for units in (ordered, needed)
        )
        waste[items] = with_all - with_needed
    return waste


def service_of_orders(plans: Plans, stock: Stock, ordered: Floats) -> Floats:
    """The CSL and the fill rate of the cycle that each order opens, as two rows."""
    stock = _with_order(plans, stock.as_expected(plans.terms.lead_time), ordered)
    # With no target, a projection adds nothing to the order.
    terms = replace(plans.terms, target=np.zeros(len(stock)), objective="service", lead_times=None)
    found = projected_orders(plans.outlook.coming(terms.periods_needed), stock, terms, judged=True)
    return np.array([found.csl, found.fill_rate])


def _with_order(plans: Plans, stock: Stock, units: Floats) -> Stock:
    item = np.flatnonzero(units > 0)
    due = plans.terms.lead_time[item]
    return stock.with_orders(OpenOrders(item, units[item], due, due))
