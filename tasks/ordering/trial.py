"""Try other quantities than those proposed, on what the published orders were made from."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from onhand.buying.echelons import as_echelons
from onhand.buying.order_plan import plan_orders
from onhand.buying.plans import BuyingRules
from schemas.settings import Settings
from schemas.tables import catalogue, history
from schemas.tables.declaration import ITEM_KEY
from schemas.units import Period
from tasks.ordering.decision_day import day_in_plan
from tasks.ordering.remaining_demand import uneven_periods
from tasks.ordering.situation import WITH_STOCK, situation_of
from tasks.runtime.batch import read_batch
from tasks.runtime.planned import with_plan_settings
from warehouse.database import Database
from warehouse.plan_inputs import has_inputs, open_inputs_of
from warehouse.runs import last_plan

_TABLES = (
    catalogue.ITEMS, *WITH_STOCK, catalogue.PERIODS, history.PERIOD_DEMAND,
    history.EVENT_PERIODS, history.LINKED_ITEMS, history.POOLED_SHARES,
)  # fmt: skip
_FEWEST_PERIODS, _MOST_PERIODS = 8, 120
_SIMULATIONS = 400


def orders_settings(published: Database, folder: Path) -> Settings | None:
    """Those of the published orders. None if the plan that they came from is not at hand."""
    found = published.run_text(
        "SELECT settings FROM runs SEMI JOIN (FROM order_proposals LIMIT 1) AS line "
        "ON line.run_id = runs.run_id AND plan_run_id = (SELECT max(run_id) FROM policy)"
    )
    plan = last_plan(published)
    if found.is_empty() or plan is None or not has_inputs(folder):
        return None
    return with_plan_settings(Settings(**json.loads(found.item())), plan)


class Trial:
    """Some item codes at all their locations, as `onhand orders` saw them on `day`."""

    def __init__(
        self, folder: Path, settings: Settings, day: date, period: Period, codes: list[str]
    ) -> None:
        with open_inputs_of(folder, codes, *_TABLES) as store:
            when = day_in_plan(store, day, period)
            numbers = store.run_text("SELECT item_no FROM items")
            batch = read_batch(store, numbers.to_series(), *WITH_STOCK)
            found = situation_of(batch, settings, when, uneven_periods(store, when))
        self._situation = found and found.with_todays_levels()

    def risks(self, lines: pl.DataFrame) -> pl.DataFrame:
        """For lines with a `quantity` and a `hold_until`: the `risk` after that order, whether it
        `is_exact`, and the least quantity `in_packs` that holds it.

        An item whose stock is not known is left out.
        """
        if (found := self._situation) is None:
            return pl.DataFrame()
        own = lines.select(*ITEM_KEY, tried="quantity", held="hold_until")
        items = found.items.join(own, ITEM_KEY, "left", maintain_order="left")
        quantity = items["tried"].cast(pl.Float64).fill_null(0).to_numpy()
        holds = items.select(pl.coalesce("held", "hold_until")).to_series()
        exposed = found.held_until(holds).exposure_after(quantity)
        rows = items.with_columns(
            risk=exposed.risk,
            is_exact=exposed.exact,
            in_packs=found.plans.terms.as_ordered(quantity),
        )
        rows = rows.filter(pl.col("tried").is_not_null(), ~pl.col("is_stand_in"))
        return rows.select(*ITEM_KEY, "risk", "is_exact", "in_packs").fill_nan(None)

    def projection(self, sku: str, location: str, quantity: float) -> pl.DataFrame | None:
        """The mean stock on hand as each period ends, `with_order` and `without_order`.

        No later order is placed. A centre's stock includes its stores'.
        """
        if (found := self._situation) is None:
            return None
        is_wanted = (pl.col("sku") == sku) & (pl.col("location") == location)
        row = found.items.select(pl.arg_where(is_wanted & ~pl.col("is_stand_in"))).to_series()
        if row.is_empty() or found.items[row]["status"].item() == "unsolved":
            return None
        plans, stock = as_echelons(found.plans, found.stock)
        both = np.repeat(row.to_numpy().astype(np.int64), 2)
        plans, stock = plans.take(both), stock.take(both)
        until_next = plans.arrival(plans.next_order)[0]
        periods = int(np.clip(np.ceil(1.5 * until_next), _FEWEST_PERIODS, _MOST_PERIODS))
        rules = BuyingRules.none(2)._replace(held_for=np.full(2, 2.0 * periods))
        ahead = plan_orders(
            replace(plans, rules=rules),
            stock,
            first_order=np.array([quantity, 0.0]),
            periods=periods,
            simulations=_SIMULATIONS,
            periods_per_year=found.when.periods_per_year,
            span_starts=range(periods),
        ).by_span
        days = found.timeline.dates(np.arange(periods + 1.0))
        now = max(stock.on_hand[0], 0)
        with_order, without = (np.append(now, ahead.on_hand[ahead.item == n]) for n in (0, 1))
        return pl.DataFrame({"day": days, "with_order": with_order, "without_order": without})
