"""All that is known about some items on the day of a decision: their plans and their stock.

The orders, the order plan and the app's trials all start from it.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from onhand._compiler import Bools, Floats
from onhand.buying.echelons import as_echelons
from onhand.buying.exposure import Exposure, exposure
from onhand.buying.order_plan import levels_ahead
from onhand.buying.plans import Outlook, Plans
from onhand.stock.state import Stock
from schemas.settings import Settings
from schemas.tables.orders import STOCK_POSITIONS
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE
from tasks.ordering.decision_day import DecisionDay
from tasks.ordering.lots import shelf_lots, with_lots
from tasks.ordering.positions import stock_of
from tasks.ordering.remaining_demand import outlook_on
from tasks.ordering.schedule import Timeline, schedule_of
from tasks.ordering.shipments import with_stand_ins
from tasks.runtime.batch import Batch
from tasks.runtime.network import network_of
from tasks.runtime.terms import buying_rules_of, parameters_of, terms_of

#: The tables that a batch needs besides `items`.
WITH_STOCK = (DEMAND_PROFILE, POLICY, STOCK_POSITIONS)


@dataclass(frozen=True, eq=False)
class Situation:
    items: pl.DataFrame
    when: DecisionDay
    timeline: Timeline
    plans: Plans
    stock: Stock
    lots: pl.DataFrame | None  # as `shelf_lots` gives them

    def with_todays_levels(self) -> "Situation":
        """The stored levels are for periods that may have partly passed."""
        if not (self.when.periods_passed or self.when.days_passed):
            return self
        usual_dispersion = (self.items["variance"] / self.items["mean"]).to_numpy()
        levels = levels_ahead(self.plans, 1, usual_dispersion)[0]
        return replace(self, plans=replace(self.plans, planned=levels))

    def held_until(self, days: pl.Series) -> "Situation":
        """With each item held until its day, or not held if that is null."""
        held_for = self.timeline.times(days.fill_null(self.when.day).to_numpy())
        rules = self.plans.rules._replace(held_for=held_for)
        return replace(self, plans=replace(self.plans, rules=rules))

    def to_the_day(self) -> tuple[Plans, Stock]:
        """Each centre with its stores, and open orders due on their own day within a period.

        If those were rounded up to the start of a period, an item that is on plan would seem to run
        out just before each delivery.
        """
        plans, stock = as_echelons(self.plans, self.stock)
        dates = self.items["due_dates"]
        days = dates.filter(dates.list.len() > 0).explode()
        due = stock.open_orders.due.astype(np.float64)
        # The orders with a date come first among the open orders.
        is_dated = days.is_not_null().arg_true().to_numpy()
        due[is_dated] = self.timeline.times(days.drop_nulls().to_numpy())
        return plans, replace(stock, open_orders=stock.open_orders._replace(due=due, arrival=due))

    def exposure_after(self, quantity: Floats) -> Exposure:
        """The risk and the shortage that remain, if so many units are ordered today."""
        return exposure(*self.to_the_day(), quantity)


def situation_of(
    batch: Batch,
    settings: Settings,
    when: DecisionDay,
    uneven: pl.DataFrame | None,
    wanted: Bools | bool = True,
) -> Situation | None:
    """Of the `wanted` items whose stock is known, if there are any, with their stored levels."""
    batch.items = with_stand_ins(batch.items, when.day)
    known = batch.items["position"].is_not_null().to_numpy() & wanted
    if not known.any():
        return None
    items, timeline = batch.items.filter(known), Timeline(when.day, when.period)
    promised = {name: items[name].to_numpy() for name in ("csl", "safety_stock", "level_estimate")}
    outlook = outlook_on(when, batch, uneven)
    plans = Plans(
        {**parameters_of(items), **promised},
        Outlook.of(outlook.laws.take(known), outlook.means[known]),
        terms_of(items, settings),
        buying_rules_of(items, settings),
        schedule_of(items, timeline, settings),
    ).with_network(network_of(items))
    lots = shelf_lots(items, plans, timeline)
    stock = with_lots(stock_of(items, plans.terms), lots)
    return Situation(items, when, timeline, plans, stock, lots).held_until(items["hold_until"])
