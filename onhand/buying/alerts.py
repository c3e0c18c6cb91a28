"""The items that today's orders leave at risk, and what would help each of them."""

from enum import IntEnum

import numpy as np

from onhand._compiler import Bools, Ints
from onhand.buying.exposure import Exposure, due_after, exposure
from onhand.buying.health import is_at_risk
from onhand.buying.plans import Plans
from onhand.buying.proposal import Proposal
from onhand.stock.state import Stock

_WORTH_SAVING = 0.5  # of the expected shortage


class Remedy(IntEnum):
    NONE = 0  # there is no alert
    BRING_FORWARD = 1  # an open order comes too late
    ORDER_NOW = 2  # the calendar, a hold or a limit keeps back an order that would come in time
    RUSH = 3  # only a delivery within less than the lead time would come in time


def is_watched(plans: Plans, stock: Stock) -> Bools:
    """Whether running out matters. An item that is meant to run out counts only while it owes."""
    return plans.is_stocked | (stock.on_hand.round(6) < 0)


def remedies(plans: Plans, stock: Stock, proposal: Proposal, exposed: Exposure) -> Ints:
    """For each alert, the step that saves the most, if that is at least half of the shortage."""
    alerts = is_watched(plans, stock) & is_at_risk(exposed.risk, plans)
    found = np.full(len(stock), Remedy.NONE)
    if not alerts.any():
        return found
    ordered, unhindered = proposal.quantity[alerts], proposal.unhindered(plans.terms)[alerts]
    plans, stock = plans.take(alerts), stock.take(alerts)
    at_once = due_after(stock, np.zeros_like(stock.open_orders.due))
    if_brought_forward = exposure(plans, at_once, ordered).shortage
    if_ordered = exposure(plans, stock, unhindered).shortage
    helps = np.minimum(if_brought_forward, if_ordered) <= exposed.shortage[alerts] * _WORTH_SAVING
    found[alerts] = np.select(
        [~helps, if_brought_forward <= if_ordered],
        [Remedy.RUSH, Remedy.BRING_FORWARD],
        Remedy.ORDER_NOW,
    )
    return found
