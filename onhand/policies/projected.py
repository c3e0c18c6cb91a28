"""Projected ordering: every R periods, order what the cycle after the lead time will need."""

from collections.abc import Sequence

from onhand.laws import Laws
from onhand.policies import Orders, Parameters
from onhand.policies.order_up_to import OrderUpTo
from onhand.projected import projected_orders
from onhand.stock import Stock
from onhand.terms import Terms


class Projected(OrderUpTo):
    """It publishes the ordinary level, for dashboards and ERPs, but its orders don't use it."""

    looks_ahead, optimisable = True, False

    symbol = "projected ordering"
    rule = "Every {every}, order from the projected stock; the ordinary level is {order_up_to}"
    habit = "Every {every}, an order is worked out from the projected stock, not from that level"

    def order(
        self,
        planned: Parameters,
        stock: Stock,
        coming: Sequence[Laws],
        terms: Terms,
        judged: bool = False,
    ) -> Orders:
        return projected_orders(coming, stock, terms, judged=judged)
