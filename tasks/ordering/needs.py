"""Each item's order, its risk and the health of its stock, from the plan and today's stock."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import polars as pl

from onhand.buying.alerts import Remedy, is_watched, remedies
from onhand.buying.echelons import as_echelons
from onhand.buying.health import excess_threshold, expected_shortage, is_short, is_urgent
from onhand.buying.perishable import waste_of_extra_units, without_waste
from onhand.buying.plans import Plans
from onhand.buying.proposal import Hold, OrderStatus, Proposal, propose
from onhand.policies.projected.run_out import run_out
from onhand.stock.state import Stock
from schemas.settings import Settings
from schemas.tables.expiry import LOT_OUTLOOK
from schemas.tables.orders import ITEM_NEEDS
from schemas.tables.profile import FEWEST_PERIODS
from tasks.ordering.decision_day import QUARTER_DAYS, DecisionDay
from tasks.ordering.explanations import line_note, why_dead
from tasks.ordering.lots import dispersion_of, has_exact_ages, lot_outlook
from tasks.ordering.positions import Positions, stock_of
from tasks.ordering.remaining_demand import uneven_periods
from tasks.ordering.schedule import Timeline
from tasks.ordering.shipments import with_shipments
from tasks.ordering.situation import WITH_STOCK, Situation, situation_of
from tasks.runtime.batch import Batch
from tasks.runtime.parallel import map_batches, store_batches
from tasks.runtime.planned import as_planned
from tasks.runtime.step import Run, step

Columns = dict[str, pl.Series | np.ndarray]

_RUN_OUT_DAYS = 731  # how far ahead a run-out date is looked for


@dataclass(frozen=True)
class Needs:
    """`item_needs` is filled."""

    when: DecisionDay


@step("Proposing orders")
def find_needs(run: Run, positions: Positions) -> Needs:
    settings, when = as_planned(run), positions.when
    uneven = uneven_periods(run.store, when)
    needs = map_batches(
        run, order_batch, settings, when, uneven, joined=WITH_STOCK, by_supplier=True
    )
    store_batches(run, (ITEM_NEEDS, LOT_OUTLOOK), needs)
    return Needs(when)


def order_batch(
    batch: Batch, settings: Settings, when: DecisionDay, uneven: pl.DataFrame | None
) -> dict[str, pl.DataFrame]:
    if (situation := situation_of(batch, settings, when, uneven)) is None:
        return {}
    stored, situation = situation.plans, situation.with_todays_levels()
    items, plans, own_stock = situation.items, situation.plans, situation.stock
    lots, timeline, ageless = situation.lots, situation.timeline, stock_of(items, plans.terms)
    level = plans.terms.policy.parameters[0]
    has_moved = plans.planned[level] != stored.planned[level]
    proposal = propose(plans, own_stock, periods_per_year=when.periods_per_year)
    # A centre is judged with its stores, since it is meant to run short itself.
    plans, stock = as_echelons(plans, own_stock)
    in_stores, usable = stock.on_hand - own_stock.on_hand, without_waste(plans, stock)
    within = when.periods_in(_RUN_OUT_DAYS)
    coming = plans.outlook.coming(max(within, plans.terms.periods_needed))
    outlook = run_out(coming, stock, plans.terms, within)
    is_level_exact = (items["calculation"] == "exact").to_numpy() & ~has_moved
    is_level_exact |= plans.terms.policy.looks_ahead
    is_level_exact &= has_exact_ages(lots, plans)
    after_order, is_risk_exact = _alert_columns(situation, proposal)
    needs = items.with_columns(
        **{name: plans.planned[name] for name in ("order_up_to", "reorder_point")},
        risk=outlook.risk,
        run_out_period=outlook.period,
        exact=outlook.exact & is_risk_exact & proposal.alone.exact & is_level_exact,
        **_order_columns(proposal, plans, timeline),
        **after_order,
        expiring=(ageless.on_hand + in_stores - usable.on_hand).round(6),
        extra_waste=waste_of_extra_units(plans, stock, proposal.alone.needed, proposal.quantity),
        is_short_lived=plans.terms.shelf_life < plans.terms.check_every,
        **_health_columns(items, plans, stock, usable, outlook.risk, proposal, when, in_stores),
    ).fill_nan(None)
    needs = with_shipments(needs, stored, proposal, stock.position)
    explained = needs.with_columns(note=line_note(when.period), dead_reason=why_dead())
    rows = explained.select(column.name for column in ITEM_NEEDS.columns)
    return {ITEM_NEEDS.name: rows} | lot_outlook(lots, items, timeline)


def _order_columns(proposal: Proposal, plans: Plans, timeline: Timeline) -> Columns:
    needed = proposal.alone.needed
    statuses = {
        "order": proposal.quantity > 0,
        "no_level": np.isnan(needed),
        "inactive": plans.rules.inactive & (needed == 0),
        "not_due": proposal.hold == Hold.NOT_DUE,
        "wait": needed > 0,
    }
    return {
        "status": _first_that_holds(statuses, "enough"),
        "order_status": _names(OrderStatus, proposal.order_status),
        "hold": _names(Hold, proposal.hold),
        "due_date": timeline.dates(np.where(proposal.quantity > 0, plans.arrival(0), np.nan)),
        "next_order_date": timeline.dates(plans.next_order),
        "order_quantity": proposal.quantity,
        "units_needed": needed,
        "units_ordered": proposal.alone.ordered,
        "units_uncapped": proposal.uncapped,
        "units_unhindered": proposal.unhindered(plans.terms),
        "extra_cover": proposal.extra_cover,
        "added": np.where(np.isnan(needed), np.nan, proposal.top_up.added),
        "first_needed": proposal.top_up.first_needed,
        "last_needed": proposal.top_up.last_needed,
    }


def _alert_columns(situation: Situation, proposal: Proposal) -> tuple[Columns, np.ndarray]:
    """Also returns whether each item's figures are exact."""
    (plans, stock), exposed = situation.to_the_day(), situation.exposure_after(proposal.quantity)
    shortage = np.where(is_watched(plans, stock), exposed.shortage.round(4), np.nan)
    remedy = _names(Remedy, remedies(plans, stock, proposal, exposed))
    columns: Columns = {
        "risk_after_order": exposed.risk,
        "shortage_after_order": shortage,
        "remedy": remedy,
    }
    return columns, exposed.exact


def _health_columns(
    items: pl.DataFrame,
    plans: Plans,
    stock: Stock,
    usable: Stock,
    risk: np.ndarray,
    proposal: Proposal,
    when: DecisionDay,
    in_stores: np.ndarray,
) -> Columns:
    demand, shelf = plans.outlook.expected(), stock.on_hand.round(6)
    sells = plans.outlook.has_demand
    is_new = items["launch_date"].is_not_null().to_numpy()
    is_new = is_new & (items["periods"].fill_null(0).to_numpy() < FEWEST_PERIODS)
    is_dead = plans.rules.inactive | items["stopped"].to_numpy() | ~(sells | is_new)
    short = is_short(risk, plans, stock) & (~is_dead | (shelf < 0) | (proposal.alone.needed > 0))
    # Nothing says yet how much a new item with no forecast can use.
    usual = excess_threshold(plans, when.periods_in(QUARTER_DAYS))
    threshold = np.select([is_dead, sells], [0, usual], np.inf)
    threshold = np.where(in_stores > 0, np.maximum(threshold, in_stores), threshold)
    excess = np.maximum((stock.position - threshold).round(6), 0)
    states = {
        "dead": is_dead & (excess > 0),
        "at_risk": short & (shelf > 0),
        "out": short,
        "excess": excess > 0,
    }
    dispersion = items["echelon_dispersion"].fill_null(pl.Series(dispersion_of(items))).to_numpy()
    counted, shortage = short & ~states["dead"], np.zeros(len(stock))
    shortage[counted] = expected_shortage(
        demand.take(counted),
        np.nan_to_num(dispersion[counted], nan=1),
        usable.take(counted),
        plans.terms.take(counted),
    )
    cover = np.where(shelf > 0, demand.time_to(shelf), 0)
    return {
        "state": _first_that_holds(states, "ok"),
        "is_urgent": is_urgent(short, plans, stock),
        "cover": np.where(np.isinf(cover), np.nan, cover),
        "shortage_units": shortage,
        "excess_threshold": threshold - in_stores,
        "excess_units": excess,
    }


def _names(kind: type[IntEnum], numbers: np.ndarray) -> pl.Series:
    return pl.Series([member.name.lower() for member in kind])[numbers]


def _first_that_holds(cases: dict[str, np.ndarray], otherwise: str) -> pl.Series:
    places = np.select(list(cases.values()), range(len(cases)), len(cases))
    return pl.Series([*cases, otherwise])[places]
