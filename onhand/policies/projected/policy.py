"""Projected ordering: every R periods, order what the cycle after the lead time will need."""

from collections.abc import Sequence

from onhand.laws.catalogue import Laws
from onhand.policies.order_up_to.policy import OrderUpTo
from onhand.policies.policy import Orders, Parameters
from onhand.policies.projected.orders import projected_orders
from onhand.policies.terms import Terms
from onhand.stock.state import Stock


class Projected(OrderUpTo):
    """It publishes the ordinary level, for dashboards and ERPs, but its orders don't use it."""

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
        return projected_orders(coming, stock, terms, judged=judged)
