from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import onhand
from onhand import Discrete, Laws, Poisson
from onhand.laws.lead_times import TOWARDS_SUPPLIER, Orders, as_laws, from_deviation, learn
from onhand.optimise.marginal import allowed_levels
from onhand.policies.stock_parts import stock_parts
from onhand.policies.terms import Terms


def test_open_orders_count_as_in_kaplan_and_meier():
    random = np.random.default_rng(0)
    took, age = random.integers(1, 9, 200), random.integers(1, 13, 200)
    came = took < age
    orders = Orders(*(np.bincount(x, minlength=13)[None] * 1.0 for x in (took[came], age[~came])))
    reference = stats.ecdf(stats.CensoredData(took[came], right=age[~came] - 1)).cdf
    assert learn(orders).cumsum()[:9] == pytest.approx(reference.evaluate(np.arange(9)))


def test_a_law_becomes_its_own_as_orders_grow():
    delivered = np.array([[0.0, 0], [6, 0], [30, 0]])
    found = learn(Orders(delivered, 0 * delivered), np.array([[0.0, 1]]), TOWARDS_SUPPLIER)
    assert found[:, 0] == pytest.approx([0, 0.6, 1])


def test_a_long_law_keeps_its_moments_in_few_points():
    days = np.arange(400)
    chances = stats.nbinom.pmf(days, 4, 4 / 64)[None]
    law = as_laws(days, chances / chances.sum())
    assert len(law[0].units) <= 33
    assert (law.mean[0], law.variance[0]) == pytest.approx((60, 960), rel=0.01)


def test_a_deviation_gives_a_law_with_those_moments():
    mean, deviation = np.array([[1, 3, 3, 2, 45], [0.3, 0.1, 1, 3, 12]])
    laws = from_deviation(mean, deviation)
    assert laws.mean == pytest.approx(mean, rel=0.01)
    assert np.sqrt(laws.variance) == pytest.approx(deviation, rel=0.02)


@pytest.fixture
def late():
    """Two like items, of which only the second has a lead time that varies."""
    lead_times = Laws.of([Discrete([1], [2]), Discrete([0.4, 0.4, 0.2], [1, 2, 4])])
    terms = Terms.of(2, review=1, lead_time=2, pack_size=12, lead_times=lead_times)
    return Laws.of([Poisson(20)] * 2), terms


def test_order_up_to_meets_its_target_with_a_late_supplier(late):
    laws, terms = late
    planned = terms.policy.plan(laws, terms)
    level = planned["order_up_to"]
    assert level[0] == onhand.order_up_to(Poisson(20), 0.95, 1, 2) < level[1]
    demand = onhand.sample(Poisson(20), 400_000, seed=3).reshape(2, -1)
    replayed = onhand.simulate(demand, level, 1, 2, lead_times=terms.lead_times)
    assert planned["csl"] == pytest.approx(replayed.csl, abs=0.005)
    around = terms.policy.at_levels(laws, terms, planned, (level[:, None] + [-1, 0]).astype(int))
    assert (around.csl >= 0.95).tolist() == [[False, True]] * 2
    quick = terms.policy.for_targets(laws, terms, np.full((2, 1), 0.95))
    assert quick[:, 0, 0] == pytest.approx(level, abs=1)
    options = allowed_levels(laws, terms, [("csl", terms.target)], points=16)
    assert options.level[options.first].tolist() == level.tolist()


def test_stock_is_split_between_demand_the_supplier_and_packs(late):
    laws, terms = late
    terms = replace(terms, policy=Terms.of(1, review=1, lead_time=0, policy="min-max").policy)
    planned = terms.policy.plan(laws, terms)
    parts = stock_parts(laws, terms, planned["order_up_to"], planned["expected_on_hand"])
    plain = onhand.plan(laws, target=0.95, review=1, lead_time=2).on_hand
    assert parts.demand == pytest.approx(plain, rel=0.01)
    assert parts.supplier[0] == 0 and parts.supplier[1] > 10 and (parts.packs > 0).all()
