"""The least-cost policies against published optima, a full search and a simulation."""

import numpy as np
import polars as pl
import pytest

from benchmarks.lost_sales_costs import CASES, best_level_cost, projected_cost
from onhand import Discrete, Laws, NegativeBinomial, Poisson, sample, service_curves, simulate
from onhand.backtest.scoring import mean_cost
from onhand.policies.order_up_to.least_cost import implied_shortage_costs, price
from onhand.policies.projected.orders import projected_order
from onhand.policies.terms import Terms

SHORTAGES = ("lost-sales", "backorder")


def test_the_best_level_and_projected_ordering_reach_zipkins_costs():
    gaps = []
    for *case, optimal, best_level in pl.read_csv(CASES).iter_rows():
        assert best_level_cost(*case) == pytest.approx(best_level, abs=0.015), case
        gaps.append(projected_cost(*case, shelves=150)[0] / optimal - 1)
    assert len(gaps) == 32 and np.mean(gaps) < 0.01 and max(gaps) < 0.02


@pytest.mark.parametrize("shortage", SHORTAGES)
def test_the_search_finds_the_cheapest_level_that_meets_any_floor(shortage):
    random, count, top = np.random.default_rng(1), 60, 150
    mean = random.lognormal(0, 1, count).clip(max=6) * (np.arange(count) > 0)
    laws = Laws.from_moments(mean, mean * random.uniform(0.6, 4, count))
    review = random.integers(1, 5, count)
    terms = Terms.of(
        count,
        review=review,
        lead_time=random.integers(0, review + 1),
        shortage=shortage,
        objective="cost",
        holding_cost=random.uniform(0.1, 2, count),
        shortage_cost=random.lognormal(1.5, 1.5, count),
        order_cost=random.choice([np.nan, 6], count),
        service_floor=random.choice([np.nan, np.nan, 0.9], count),
    )
    planned = terms.policy.plan(laws, terms)
    times = {"review": terms.review, "lead_time": terms.lead_time}
    every = service_curves(laws, **times, shortage=shortage, levels=np.arange(top))
    item = np.repeat(np.arange(count), top)
    figures = every.order_up_to, every.fill_rate, every.on_hand
    costs = price(laws.take(item), terms.take(item), *figures).cost
    costs[every.csl < terms.least_service[item]] = np.inf
    assert planned["expected_cost"] == pytest.approx(costs.reshape(count, top).min(axis=1))


@pytest.mark.parametrize("shortage", SHORTAGES)
def test_the_expected_cost_is_what_a_long_simulation_pays(shortage):
    law, costs = NegativeBinomial(0.8, 2), {"holding_cost": 1, "shortage_cost": 12, "order_cost": 2}
    terms = Terms.of(1, review=3, lead_time=2, shortage=shortage, objective="cost", **costs)
    planned = terms.policy.plan(Laws.of([law]), terms)
    found = simulate(sample(law, 600_000, 0), planned["order_up_to"], 3, 2, shortage=shortage)
    assert planned["expected_cost"] == pytest.approx(mean_cost(found, terms), rel=0.01)


@pytest.mark.parametrize("shortage", SHORTAGES)
def test_an_implied_shortage_cost_gives_the_level_back(shortage):
    laws, times = Laws.of([Poisson(3)]), {"review": 2, "lead_time": 1, "shortage": shortage}
    terms, levels = Terms.of(1, **times), np.array([[12, 13, 14]])
    found = terms.policy.at_levels(laws, terms, {}, levels)
    ((low, high),) = implied_shortage_costs(laws, terms, levels, found)
    for penalty, level in (
        (low * 0.99, 12),
        (low * 1.01, 13),
        (high * 0.99, 13),
        (high * 1.01, 14),
    ):
        priced = Terms.of(1, **times, objective="cost", holding_cost=1, shortage_cost=penalty)
        assert terms.policy.plan(laws, priced)["order_up_to"] == level


@pytest.mark.parametrize(("mean", "point", "level"), [(10, 6, 40), (25, 19, 56), (64, 55, 74)])
def test_an_order_cost_gives_zheng_and_federgruens_policy_under_backorders(mean, point, level):
    costs = {"holding_cost": 1, "shortage_cost": 9, "order_cost": 64, "shortage": "backorder"}
    orders = [projected_order(Poisson(mean), on_hand=x, **costs) for x in (0, point, point + 1)]
    assert orders == [pytest.approx(level, abs=1), level - point, 0]


def test_a_pack_is_bought_if_it_repays_its_whole_stay_and_a_floor_overrules_the_costs():
    asked = {"on_hand": 0, "arriving": [0], "holding_cost": 1, "shortage_cost": 9}
    assert projected_order(Poisson(1), **asked, pack_size=12) == 12
    assert projected_order(Poisson(1), **asked, min_order=500) == 0
    assert projected_order(Poisson(1), **asked, min_order=500, target=0.5) == 500
    assert projected_order(Poisson(1), **asked, target=0.999) == 5  # P(D > 5 | D > 0) = 0.00094


def test_a_floor_holds_for_demand_that_comes_in_thousands():
    laws = Laws.of([Discrete([0.5, 0.4, 0.1], [0, 1000, 2000])])
    costs = {"objective": "cost", "holding_cost": 1, "shortage_cost": 0.5, "service_floor": 0.9}
    terms = Terms.of(1, review=1, lead_time=0, **costs)
    planned = terms.policy.plan(laws, terms)
    assert planned["order_up_to"] == pytest.approx(2000, rel=0.005)
    assert planned["csl"] >= 0.9
