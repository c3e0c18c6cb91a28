"""Projected ordering: every R periods, order what the cycle after the lead time will need."""

from collections.abc import Sequence

import numpy as np

from onhand.laws.catalogue import Laws
from onhand.policies.order_up_to.policy import OrderUpTo
from onhand.policies.policy import Parameters
from onhand.policies.projected.orders import projected_orders
from onhand.policies.terms import Terms
from onhand.stock.state import Orders, Stock


class Projected(OrderUpTo):
    """It publishes the ordinary level, for dashboards and ERPs, and orders from a projection."""

    looks_ahead, optimisable = True, False

    symbol = "projected ordering"
    rule = "Every {every}, order from the projected stock; the ordinary level is {order_up_to}"
    habit = "Every {every}, an order is worked out from the projected stock, not from that level"

    def by_level(self) -> OrderUpTo:
        return OrderUpTo()

    def order(
        self,
        planned: Parameters,
        stock: Stock,
        coming: Sequence[Laws],
        terms: Terms,
        judged: bool = False,
    ) -> Orders:
        if terms.lead_times is None:
            return projected_orders(coming, stock, terms, judged=judged)
        # A projection that averages over lead times promises more than it delivers, because orders
        # overtake each other. The level allows for that, so such an item orders up to its level.
        fixed = terms.lead_times.variance == 0
        by_level = super().order(planned, stock, coming, terms)
        service = (planned.get(name, by_level.csl) for name in ("csl", "fill_rate"))
        orders = Orders._make(map(np.array, (*by_level[:2], fixed, *service)))
        taken = {laws: laws.take(fixed) for laws in set(coming)}
        own = [taken[laws] for laws in coming], stock.take(fixed), terms.take(fixed)
        for column, projected in zip(orders, projected_orders(*own, judged=judged), strict=True):
            column[fixed] = projected
        return orders
