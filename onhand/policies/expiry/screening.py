"""Which items can expire at all. The others are planned and ordered exactly as if they kept."""

import numpy as np
from scipy.special import betainc

from onhand._compiler import Bools, Floats, Ints
from onhand.policies.terms import Terms
from onhand.stock.state import Stock

_NEGLIGIBLE = 1e-4


def may_go_unsold(units: Floats, mean: Floats, dispersion: Floats) -> Bools:
    """Whether demand with this mean, and this ratio of variance to mean, may be below `units`.

    >>> may_go_unsold(np.array([10.0, 10.0]), np.array([12.0, 40.0]), np.ones(2)).tolist()
    [True, False]
    """
    dispersion = np.fmax(dispersion, 1.01)  # a steadier demand is less likely to fall that low
    size = np.maximum(mean / (dispersion - 1), 1e-9)
    return (units > 0) & (betainc(size, np.maximum(units, 1e-9), 1 / dispersion) > _NEGLIGIBLE)


def may_expire(highest: Floats, mean: Floats, variance: Floats, terms: Terms) -> Bools:
    """Whether an item with demand may waste stock, if its position is never above `highest`."""
    found = (terms.shelf_life > 0) & (mean > 0)
    if found.any():
        life, own = terms.shelf_life[found], mean[found]
        # Rounding an order up to packs can raise the position further.
        units = (highest + terms.smallest_order - 1)[found]
        is_short = life < terms.check_every[found]
        found[found] = is_short | may_go_unsold(units, life * own, variance[found] / own)
    return found


def expires_within(stock: Stock, terms: Terms, periods: Ints) -> Bools:
    """Whether any of an item's stock, or of its deliveries, could expire in its next `periods`."""
    found = terms.shelf_life <= periods
    if stock.lots is not None:
        found[stock.lots.item[stock.lots.life <= periods[stock.lots.item]]] = True
    return found


def expires_in_order(stock: Stock, terms: Terms) -> Bools:
    """Whether no delivery expires, within the horizon, before stock that is already on hand.

    A projection is exact only then. Otherwise it lets a delivery be sold before it has arrived.
    """
    within = terms.shelf_life < terms.longest_horizon
    if not within.any():
        return ~within
    return ~(within & stock.outlives_deliveries(terms.shelf_life)) & ~(terms.shelf_life < 1)
