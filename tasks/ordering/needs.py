"""What each item needs, judged by itself: its order, its risk, and the stock that it can use."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from onhand.buying.health import expected_shortage, is_at_risk, most_useful
from onhand.buying.proposal import Life, propose
from onhand.laws.catalogue import Laws
from onhand.laws.expected_demand import ExpectedDemand
from onhand.policies.projected.run_out import run_out
from schemas.settings import Settings
from schemas.tables.orders import ITEM_NEEDS, STOCK_POSITIONS
from schemas.tables.policy import POLICY
from schemas.tables.profile import DEMAND_PROFILE, FEWEST_PERIODS
from tasks.forecast.laws import coming_laws, means_ahead
from tasks.ordering.decision_day import QUARTER_DAYS, DecisionDay
from tasks.ordering.positions import Positions, stock_of
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.planned import as_planned
from tasks.runtime.step import Run, step
from tasks.runtime.terms import parameters_of, terms_of

_RUN_OUT_DAYS = 731  # how far ahead a run-out date is sought
WITH_STOCK = (DEMAND_PROFILE, POLICY, STOCK_POSITIONS)


@dataclass(frozen=True)
class Needs:
    """`item_needs` is filled."""

    when: DecisionDay


@step("Proposing orders")
def find_needs(run: Run, positions: Positions) -> Needs:
    needs = map_batches(run, order_batch, as_planned(run), positions.when, joined=WITH_STOCK)
    store_batches(run, (ITEM_NEEDS,), needs)
    return Needs(positions.when)


def order_batch(batch: Batch, settings: Settings, when: DecisionDay) -> dict[str, pl.DataFrame]:
    known = batch.items["position"].is_not_null().to_numpy()
    if not known.any():
        return {}
    items, within = batch.items.filter(known), when.periods_in(_RUN_OUT_DAYS)
    terms, life = terms_of(items, settings), life_of(items, settings)
    coming = laws_from_today(batch, known, when, max(within, terms.periods_needed))
    stock, planned = stock_of(items, terms), parameters_of(items)
    outlook = run_out(coming, stock, terms, within)
    orders = propose(planned, stock, coming, terms, life)
    is_level_exact = (items["calculation"] == "exact").to_numpy()

    demand, shelf = expected_demand_of(items, when), stock.on_hand.round(6)
    sells = demand.means.any(axis=1)
    is_new = items["launch_date"].is_not_null().to_numpy()
    is_new = is_new & (items["periods"].fill_null(0).to_numpy() < FEWEST_PERIODS)
    is_dead = life.inactive | items["stopped"].to_numpy() | ~(sells | is_new)
    is_low = (sells & (shelf <= 0)) | is_at_risk(outlook.risk, items["csl"].to_numpy(), terms)
    is_short = (shelf < 0) | (is_low & (~is_dead | (orders.needed > 0)))
    useful = most_useful(planned, demand, terms, when.periods_in(QUARTER_DAYS))
    dispersion = (items["distribution_variance"] / items["distribution_mean"]).to_numpy()
    shortage = np.zeros(len(stock))
    shortage[is_short] = expected_shortage(
        demand.take(is_short),
        np.nan_to_num(dispersion[is_short], nan=1),
        stock.take(is_short),
        terms.take(is_short),
    )
    cover = np.where(shelf > 0, demand.time_to(shelf), 0)
    needs = items.select(
        "item_no",
        risk=outlook.risk,
        run_out_period=outlook.period,
        exact=outlook.exact & orders.exact & (is_level_exact | terms.policy.looks_ahead),
        units_needed=orders.needed,
        units_ordered=orders.ordered,
        is_short=is_short,
        is_urgent=is_short & (~life.stopped | (stock.position < 0)),
        is_dead=is_dead,
        cover=np.where(np.isinf(cover), np.nan, cover),
        shortage=shortage,
        # Nothing says yet how much a new item with no forecast can use.
        most_useful=np.select([is_dead, sells], [0, useful], np.inf),
    )
    return {ITEM_NEEDS.name: needs}


def life_of(items: pl.DataFrame, settings: Settings) -> Life:
    stopped = items["stopped"].to_numpy() & (not settings.top_up_stopped)
    return Life(~items["active"].to_numpy(), stopped)


def laws_from_today(
    batch: Batch, chosen: np.ndarray, when: DecisionDay, periods: int
) -> list[Laws]:
    """The chosen items' laws for so many periods, and one more for any after them."""
    coming = coming_laws(batch, when.periods_passed + periods + 1)[when.periods_passed :]
    if chosen.all():
        return coming
    taken = {laws: laws.take(chosen) for laws in set(coming)}
    return [taken[laws] for laws in coming]


def expected_demand_of(items: pl.DataFrame, when: DecisionDay) -> ExpectedDemand:
    """From rows of `demand_profile`."""
    means = means_ahead(items)
    return ExpectedDemand.of(means[:, min(when.periods_passed, means.shape[1] - 1) :])
