"""Goods that expire: the step, the projection, the orders, and what a plan promises."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.perishable_costs import cases, long_run_cost
from benchmarks.perishable_promise import promised_and_simulated
from onhand import Discrete, Laws, NegativeBinomial, Poisson, projected_order
from onhand.policies.expiry.waste import expected_waste, waste_of_lots
from onhand.policies.projected.orders import projected_orders
from onhand.policies.projected.run_out import run_out
from onhand.policies.terms import Terms
from onhand.stock.lots import Lots
from onhand.stock.state import Stock
from onhand.stock.step import step
from tests.maths.ageing import enumerated, one_period, shelf_of

PROJECTION = Path(__file__).parent / "reference" / "perishable_projection.csv"


def stock_of(by_age, deliveries):
    ages, units = np.flatnonzero(by_age), np.array(by_age, float)
    stock = Stock.with_pipeline(units.sum(keepdims=True), np.array([deliveries], float))
    return replace(stock, lots=Lots.of(0 * ages, units[ages], ages + 1))


def waste_by_period(coming, stock, terms, periods):
    totals = [expected_waste(coming, stock, terms, [n]).item() for n in range(periods + 1)]
    return np.diff(totals)


def service_without_ordering(coming, stock, terms):
    found = projected_orders(coming, stock, replace(terms, target=np.zeros(1)), judged=True)
    return found.csl.item(), found.fill_rate.item()


def test_the_projection_equals_the_reference():
    coming = [Laws.of([Poisson(4)])]
    with PROJECTION.open(encoding="utf-8") as file:
        rows = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
    for order, *expected in rows:
        stock = stock_of([5, 3], [0, 4, order])
        terms = [Terms.of(1, review=1, lead_time=lead, shelf_life=2) for lead in range(3)]
        lost = [4 * (1 - service_without_ordering(coming, stock, own)[1]) for own in terms]
        assert_allclose([*lost, *waste_by_period(coming, stock, terms[2], 4)], expected, atol=1e-6)
    assert len(rows) == 5


@pytest.mark.parametrize("seed", range(40))
def test_the_projection_and_the_order_equal_enumeration(seed):
    random, backorder = np.random.default_rng(seed), seed % 4 == 0
    life, review, lead = (int(random.integers(*ends)) for ends in ((1, 5), (1, 4), (0, 4)))
    pmfs = random.dirichlet(np.ones(5), lead + review)
    by_age, arriving = random.integers(0, 5, life), random.integers(0, 5, lead).tolist()
    rules = {"review": review, "shelf_life": life, "target": 0.9}
    rules["shortage"] = "backorder" if backorder else "lost-sales"
    laws = [Discrete(pmf) for pmf in pmfs]
    order = projected_order(laws, on_hand=by_age, arriving=arriving, **rules)

    def truth(units, periods=lead + review):
        return enumerated(
            pmfs[:periods], shelf_of(by_age), [*arriving, units], life, lead, backorder
        )

    coming, terms = [Laws.of([law]) for law in laws], Terms.of(1, lead_time=lead, **rules)
    short, waste, csl = truth(order)
    with_order = stock_of(by_age, [*arriving, order])
    assert_allclose(waste_by_period(coming, with_order, terms, lead + review), waste, atol=1e-9)
    found = projected_orders(coming, stock_of(by_age, arriving), terms, judged=True)
    fill_rate = 1 - short[lead:].sum() / (pmfs[lead:] @ np.arange(5)).sum()
    assert_allclose([found.csl.item(), found.fill_rate.item()], [csl, fill_rate], atol=1e-9)
    lasts = lead + min(life, review)
    assert truth(order, lasts)[2] >= 0.9 and (order == 0 or truth(order - 1, lasts)[2] < 0.9)

    _, _, safe = enumerated(pmfs, shelf_of(by_age), arriving, life, 0, backorder)
    risk = run_out(coming, stock_of(by_age, arriving), terms, within=0).risk.item()
    assert risk == pytest.approx((1 - safe) * (1 - pmfs[:, 0].prod()), abs=1e-9)


@pytest.mark.parametrize("backorder", [False, True])
def test_the_step_ages_each_item_as_single_units_do(backorder):
    random, lives = np.random.default_rng(3), [1, 2, 5, 1000]
    stock, shelves = Stock.with_pipeline(np.zeros(4), np.zeros((4, 0))), [(0, ())] * 4
    none, shelf_life = np.zeros(4, int), np.array([1, 2, 5, np.nan])
    times = {"lead_time": none, "real_lead_time": none, "backorder": backorder}
    for order, demand in random.poisson(3, (100, 2, 4)):
        period = step(stock, lambda _, now=order: 1.0 * now, demand, **times, shelf_life=shelf_life)
        results = map(one_period, shelves, order, lives, demand, [backorder] * 4)
        (shelves, short, waste), stock = zip(*results, strict=True), period.stock
        assert stock.on_hand.tolist() == [len(units) - owed for owed, units in shelves]
        assert (demand - period.served).tolist() == list(short)
        assert (stock.just_expired == np.array(waste)).all()


def test_the_waste_of_each_lot_equals_enumeration():
    pmf = np.exp(-2.0) * 2.0 ** np.arange(25) / np.cumprod([1.0, *range(1, 25)])
    _, waste, _ = enumerated([pmf] * 4, shelf_of([3, 0, 4, 2]), [], 4, 0)
    found = waste_of_lots(
        np.zeros(3, int), np.array([3.0, 4, 2]), np.array([2.0, 6, 8]), np.ones(3)
    )
    assert_allclose(found, waste[[0, 2, 3]], atol=1e-9)


def test_least_cost_orders_are_close_to_the_optimum():
    gaps = [long_run_cost(case) / float(case["optimal_cost"]) - 1 for case in cases()]
    assert len(gaps) == 21 and min(gaps) > -1e-4
    assert max(gaps[:16]) < 0.01 and max(gaps[16:]) < 0.02


def test_an_order_that_lasts_one_cycle_is_the_newsvendors():
    costs = {"holding_cost": 0.5, "shortage_cost": 9, "waste_cost": 1}
    # P(demand ≤ 13) is 0.864 and P(demand ≤ 14) is 0.917, against a critical ratio of 0.9.
    assert projected_order(Poisson(10), on_hand=0, arriving=[7, 7], shelf_life=1, **costs) == 14


@pytest.mark.parametrize(
    ("demand", "life", "review", "others"),
    [
        (Poisson(0.5), 3, 1, {}),
        (Poisson(3), 2, 1, {"policy": "projected"}),
        (NegativeBinomial(1.5, 4), 4, 2, {}),
        (Poisson(1), 5, 1, {"policy": "min-max", "pack_size": 4}),
        (Poisson(1), 3, 1, {"shortage": "backorder"}),
        (Poisson(2), 2, 3, {}),
    ],
)
def test_a_plan_promises_what_a_simulation_delivers(demand, life, review, others):
    times = {"shelf_life": life, "review": review, "lead_time": 1}
    promised, found = promised_and_simulated(demand, 60_000, **times, **others)
    assert_allclose(promised[:2], found[:2], atol=0.01)
    assert_allclose(promised[2:], found[2:], rtol=0.05)
    assert (promised[0] >= 0.95) == (life >= review)


@pytest.mark.parametrize("policy", ["rs", "min-max"])
def test_the_cheapest_level_falls_as_waste_gets_dearer(policy):
    costs = {"objective": "cost", "holding_cost": 0.1, "shortage_cost": 5, "waste_cost": [1, 30]}
    terms = Terms.of(2, review=1, lead_time=1, shelf_life=2, policy=policy, **costs)
    laws = Laws.of([Poisson(4)] * 2)
    best = terms.policy.plan(laws, terms)
    assert best["order_up_to"][0] > best["order_up_to"][1]
    for change in (-1, 1):
        level = best["order_up_to"] + change
        other = terms.policy.plan(laws, replace(terms, min_level=level, max_level=level))
        assert (other["expected_cost"] > best["expected_cost"]).all()


@pytest.mark.parametrize("policy", ["rs", "projected", "min-max", "sq"])
def test_a_life_far_longer_than_the_cover_changes_nothing(policy):
    laws = Laws.from_moments([0.5, 4, 300], [2, 4, 5000])
    costs = {"holding_cost": 1, "shortage_cost": 20, "waste_cost": 9, "policy": policy}
    costs["objective"] = "service" if policy == "sq" else "cost"
    results = []
    for life in (np.nan, 500):
        terms = Terms.of(3, review=2, lead_time=3, shelf_life=life, **costs)
        planned, empty = terms.policy.plan(laws, terms), Stock.with_pipeline(np.zeros(3), np.eye(3))
        stock = empty.with_arrivals(np.array([1.0, 9, 400]), terms.shelf_life)
        results.append([*planned.values(), *terms.policy.order(planned, stock, [laws], terms)])
    for kept, expiring in zip(*results, strict=True):
        assert_array_equal(kept, expiring)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"shelf_life": 0}, "shelf_life must be a whole number, 1 or more"),
        ({"on_hand": [2, -1]}, "on_hand must be finite and 0 or more"),
        ({"on_hand": [[2], [1]]}, "on_hand must be"),
        ({"shelf_life": 2, "holding_cost": 1, "shortage_cost": 9}, "needs a waste_cost"),
        ({"waste_cost": 2, "holding_cost": 1, "shortage_cost": 9}, "needs a shelf_life"),
    ],
)
def test_bad_arguments_are_named(given, message):
    with pytest.raises(ValueError, match=message):
        projected_order(Poisson(4), **{"on_hand": 3, "target": 0.9} | given)
