"""The risk and the shortage that today's order leaves, against a simulation of single days."""

from dataclasses import replace

import numpy as np
import pytest

from onhand import Discrete, Laws
from onhand.buying.alerts import Remedy, remedies
from onhand.buying.exposure import exposure
from onhand.buying.plans import BuyingRules, Outlook, Plans
from onhand.buying.proposal import Hold, propose
from onhand.buying.schedule import Schedule
from onhand.policies.projected.run_out import run_out
from onhand.policies.terms import Terms
from onhand.stock.state import OpenOrders, Stock

FUTURES = 40_000


def plans_for(laws, order_times=None, open_share=(1.0,), **terms):
    terms = Terms.of(len(laws), **{"review": 1, "lead_time": 1} | terms)
    schedule = None
    if order_times:
        rows = np.zeros(len(laws), int)
        schedule = Schedule(np.array([open_share]), np.array([order_times]), rows)
    planned = terms.policy.plan(laws, terms)
    planned = {name: planned[name] for name in ("order_up_to", "csl", "safety_stock")}
    return Plans(planned, Outlook.of(laws), terms, BuyingRules.none(len(laws)), schedule)


def stock_with(on_hand, deliveries):
    """Of one item. `deliveries` has the units that are due after each number of days."""
    due, units = np.array([*deliveries]) / 7, np.array([*deliveries.values()], float)
    return Stock(np.array([float(on_hand)]), OpenOrders(np.zeros(len(due), int), units, due, due))


def simulated(weekly_mean, on_hand, deliveries, days, shortage):
    """The units short in each future. The variance of demand is twice its mean."""
    demand = np.random.default_rng(0).negative_binomial(weekly_mean / 7, 0.5, (days, FUTURES))
    net, short = np.full(FUTURES, on_hand), np.zeros(FUTURES)
    for day in range(days):
        net += deliveries.get(day, 0)
        missed = demand[day] - np.clip(net, 0, demand[day])
        net -= demand[day] - missed * (shortage == "lost-sales")
        short += missed
    return short


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize(
    ("mean", "on_hand", "deliveries", "ordered", "calendar", "arrives", "days"),
    [
        (20, 22, {}, 20, {}, 7, 14),
        (0.5, 1, {}, 1, {}, 7, 14),
        (20, 10, {3: 20}, 0, {"order_times": [3 / 7, 10 / 7]}, 7, 10),
        (20, 8, {2: 9, 5: 9, 30: 99}, 45, {"order_times": [0, 17 / 7]}, 7, 24),
        (9, 20, {}, 20, {"order_times": [0.0, 2], "open_share": [0, 1, 0, 1.0]}, 14, 28),
        (30_000, 13_000, {3: 17_200}, 30_000, {}, 7, 14),
    ],
)
def test_risk_and_shortage_match_a_simulation(
    shortage, mean, on_hand, deliveries, ordered, calendar, arrives, days
):
    plans = plans_for(Laws.from_moments(mean, 2 * mean), shortage=shortage, **calendar)
    found = exposure(plans, stock_with(on_hand, deliveries), np.array([float(ordered)]))
    short = simulated(mean, on_hand, deliveries | {arrives: ordered}, days, shortage)
    assert 0.1 < np.mean(short > 0) < 0.9
    assert found.risk.item() == pytest.approx(np.mean(short > 0), abs=0.01)
    assert found.shortage.item() == pytest.approx(short.mean(), rel=0.03)


def test_with_no_order_and_no_calendar_the_risk_is_the_released_one():
    laws = Laws.of([Discrete([0.7, 0.3], [0, 10]), Discrete([0.5, 0.5], [1, 3])])
    lead_times = Laws.of([Discrete([1], [2]), Discrete([0.5, 0.5], [1, 3])])
    plans = plans_for(laws, lead_time=2)
    plans = replace(plans, terms=replace(plans.terms, lead_times=lead_times))
    stock = Stock.with_pipeline(np.array([10.0, 3]), np.array([[0, 0], [0, 3.0]]))
    released = run_out([laws], stock, plans.terms, within=0).risk
    assert released.min() > 0.1
    assert exposure(plans, stock, np.zeros(2)).risk == pytest.approx(released)


@pytest.mark.parametrize(
    ("on_hand", "deliveries", "order_times", "remedy"),
    [
        (27, {}, None, Remedy.NONE),
        (5, {}, None, Remedy.RUSH),
        (5, {12: 60}, None, Remedy.BRING_FORWARD),
        (28, {}, [1.0, 3], Remedy.ORDER_NOW),
    ],
)
def test_the_remedy_is_the_step_that_comes_in_time(on_hand, deliveries, order_times, remedy):
    plans, stock = (
        plans_for(Laws.from_moments(20, 20), order_times),
        stock_with(on_hand, deliveries),
    )
    proposal = propose(plans, stock, periods_per_year=52)
    exposed = exposure(plans, stock, proposal.quantity)
    assert remedies(plans, stock, proposal, exposed).item() == remedy


def test_a_held_item_orders_nothing_and_is_exposed_until_the_order_day_after_the_hold():
    plans = plans_for(Laws.from_moments([20, 20], [20, 20]), [0.0, 2, 4, 6], review=2)
    plans = replace(plans, rules=plans.rules._replace(held_for=np.array([0, 2.5])))
    stock = Stock.with_pipeline(np.full(2, 30.0), np.zeros((2, 0)))
    proposal = propose(plans, stock, periods_per_year=52)
    assert proposal.hold.tolist() == [Hold.NONE, Hold.BY_BUYER]
    assert proposal.quantity[0] == proposal.alone.needed[1] > 0 == proposal.quantity[1]
    assert plans.next_order.tolist() == [2, 4]
    assert propose(plans.after(4), stock, periods_per_year=52).quantity.all()
