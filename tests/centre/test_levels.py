"""The levels of an echelon, against published costs and an independent simulation."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from onhand.laws.catalogue import Laws
from onhand.network.levels import plan_echelons, pooled
from onhand.network.structure import Network
from onhand.policies.terms import Terms
from tests.centre.plain_network import UNITS, named_pmf, pmf_of, simulate


def cases(name):
    return list(csv.DictReader((Path(__file__).parent / name).read_text().splitlines()))


def echelon(pmfs, **terms):
    count = len(pmfs) + 1
    laws = Laws.from_samples(np.tile(UNITS, (count, 1)), [UNITS == 0, *np.round(pmfs, 14)])
    terms = Terms.of(count, **{"review": 1} | terms)
    terms = replace(terms, target=terms.implied_target) if terms.by_cost else terms
    return Network.of(np.zeros(count, int)), laws, terms


def least_cost(pmfs, lead_times, centre_holding, shortage_cost, shortage):
    """What the planned levels really cost, and what the plan says that they cost."""
    holding = np.array([centre_holding] + [1] * len(pmfs))
    costs = {"holding_cost": holding, "shortage_cost": shortage_cost, "objective": "cost"}
    network, laws, terms = echelon(pmfs, lead_time=lead_times, shortage=shortage, **costs)
    found = plan_echelons(network, laws, terms)
    rules = {"backorder": shortage == "backorder", "by_cost": True}
    real = simulate(pmfs, found.order_up_to, lead_times=lead_times, runs=1000, periods=250, **rules)
    promised = terms.cost(found.on_hand, found.short, found.orders).sum()
    return holding @ real.held + shortage_cost * real.short, promised


@pytest.mark.parametrize("case", cases("network_costs.csv"), ids=lambda case: case["instance"])
def test_the_cost_is_near_the_best_found_for_the_instances_of_kaynov(case):
    pmfs = [named_pmf(name) for name in case["demand"].split()]
    lead_times = [int(case["supplier_lead_time"]), *map(int, case["store_lead_times"].split())]
    cost, promised = least_cost(pmfs, lead_times, 0.5, 9, case["shortage"])
    assert cost <= 1.02 * float(case["best_found"])
    assert promised == pytest.approx(cost, rel=0.03)


@pytest.mark.parametrize("case", cases("network_optima.csv"), ids=lambda case: case["optimal_cost"])
def test_the_cost_is_near_the_optimum(case):
    pmfs = [pmf_of(float(mean), float(case["variance_to_mean"])) for mean in case["means"].split()]
    costs = float(case["centre_holding"]), float(case["lost_sale"])
    cost, _ = least_cost(pmfs, [1, 1, 1], *costs, "lost-sales")
    assert 0.99 <= cost / float(case["optimal_cost"]) <= 1.03


@pytest.mark.parametrize("centre_review", [1, 4])
@pytest.mark.parametrize("pack", [1, 6])
@pytest.mark.parametrize("usual_mean", [0.15, 1, 4])
@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
def test_the_promise_holds(shortage, usual_mean, pack, centre_review):
    random = np.random.default_rng([len(shortage), int(usual_mean), pack, centre_review])
    count, review, target = random.choice([2, 3, 6]), random.choice([1, 1, 2]), 0.95
    pmfs = [pmf_of(usual_mean * x, random.choice([1, 3])) for x in random.lognormal(0, 0.5, count)]
    lead_times = [random.choice([0, 2, 4]), *random.integers(0, 3, count)]
    packs = [pack * random.choice([1, 2]), *[pack] * count]
    network, laws, terms = echelon(
        pmfs,
        review=[centre_review] + [review] * count,
        lead_time=lead_times,
        pack_size=packs,
        shortage=shortage,
        target=target,
    )
    found = plan_echelons(network, laws, terms)
    real = simulate(
        pmfs,
        found.order_up_to,
        lead_times=lead_times,
        centre_review=centre_review,
        review=review,
        packs=packs,
        backorder=shortage == "backorder",
        runs=200,
        periods=500,
    )
    promised = pooled(network, laws, terms, found.csl)[0]
    assert promised >= target and promised == pytest.approx(real.pooled_csl, abs=0.01)
    assert found.csl[1:] == pytest.approx(real.csl, abs=0.02)
    assert found.on_hand.sum() == pytest.approx(real.held.sum(), rel=0.04)


def test_a_fill_rate_is_met_by_units():
    pmfs = [pmf_of(0.5, 3), pmf_of(2), pmf_of(9, 2)]
    network, laws, terms = echelon(pmfs, lead_time=[3, 1, 1, 1], measure="fill-rate", target=0.97)
    found = plan_echelons(network, laws, terms)
    promised = pooled(network, laws, terms, found.fill_rate)[0]
    real = simulate(pmfs, found.order_up_to, lead_times=[3, 1, 1, 1])
    assert 0.97 <= promised < 0.985 and promised == pytest.approx(real.fill_rate, abs=0.005)


def test_a_floor_raises_the_cheapest_levels():
    costs = {"objective": "cost", "holding_cost": 1, "shortage_cost": 2, "lead_time": [2, 1, 1]}
    for floor, (least, most) in ((None, (0.5, 0.85)), (0.95, (0.95, 0.98))):
        network, laws, terms = echelon([pmf_of(4)] * 2, service_floor=floor, **costs)
        assert (
            least <= pooled(network, laws, terms, plan_echelons(network, laws, terms).csl)[0] < most
        )


def test_stores_that_move_together_need_a_higher_level_for_the_same_service():
    network, laws, terms = echelon([pmf_of(20, 4)] * 5, lead_time=[4, 1, 1, 1, 1, 1])
    apart = plan_echelons(network, laws, terms)
    together = plan_echelons(replace(network, dispersion=np.full(6, 16.0)), laws, terms)
    assert together.order_up_to[0] > apart.order_up_to[0] + 40
    assert together.csl[1:].mean() == pytest.approx(apart.csl[1:].mean(), abs=0.015)


def test_the_centre_buys_for_a_peak_before_the_stores_do():
    network, laws, terms = echelon([pmf_of(10)] * 2, lead_time=[4, 1, 1])
    usual = plan_echelons(network, laws, terms).order_up_to

    def with_peak_in(period):
        means = np.outer(laws.mean, np.where(np.arange(9) == period, 3, 1))
        return plan_echelons(network, laws, terms, means).order_up_to - usual

    for period in (3, 5):
        assert 40 <= with_peak_in(period)[0] < 55 and not with_peak_in(period)[1:].any()
    assert not with_peak_in(6).any()


def test_no_echelon_changes_another():
    means = np.array([0, 3, 0.2, 7, 5, 0, 40])
    laws, centre = Laws.from_moments(means, 2 * means), np.array([0, 0, 0, -1, 5, 5, 5])
    terms = Terms.of(7, review=1, lead_time=[4, 1, 1, 1, 2, 3, 1], stream=np.arange(7) * 11)
    whole, last = plan_echelons(Network.of(centre), laws, terms), np.array([6, 5, 4])
    alone = plan_echelons(Network.of(centre).take(last), laws.take(last), terms.take(last))
    np.testing.assert_array_equal(np.array(whole)[:, last], alone)
    assert np.isnan(whole.order_up_to[3])


@pytest.mark.parametrize(
    ("means", "variances", "lead_time", "level"),
    [
        ([0, 0, 0], [0, 0, 0], 4, 0),
        ([0, 5, 2], [0, 0, 0], 4, 7 * 6),
        ([0, 1, 1], [0, 1, 1], 20_000, np.nan),
        ([0, 1e8, 1e8], [0, 1e8, 1e8], 4, 12e8),
    ],
)
def test_extreme_echelons(means, variances, lead_time, level):
    terms = Terms.of(3, review=1, lead_time=[lead_time, 1, 1])
    found = plan_echelons(Network.of(np.zeros(3, int)), Laws.from_moments(means, variances), terms)
    assert found.order_up_to[0] == pytest.approx(level, rel=0.01, nan_ok=True)
