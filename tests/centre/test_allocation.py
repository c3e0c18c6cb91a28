"""Sharing a centre's stock, against a search of every way to share it."""

from itertools import product

import numpy as np
import pytest
from scipy.special import ndtri

from onhand.laws.catalogue import Laws
from onhand.network.shipments import shared_fairly
from onhand.network.structure import Network
from onhand.policies.terms import Terms
from tests.centre.plain_network import pmf_of, service_by_position

RUNG, LOWEST = 0.05, -2.5


def shared(means, stock, position, wanted, dispersion=1, **terms):
    """The arguments are the stores', except that any `terms` start with the centre's."""
    means, count = np.array([0, *means]), len(means) + 1
    return shared_fairly(
        Network.of(np.zeros(count, int)),
        Laws.from_moments(means, means * dispersion),
        Terms.of(count, **{"review": 1, "lead_time": 1} | terms),
        np.array([stock, *position], float),
        np.array([0, *wanted], float),
    )[1:]


def small_case(seed, packs):
    random = np.random.default_rng(seed)
    count, dispersion = random.integers(2, 5), random.choice([1, 3])
    means, lead_times = random.uniform(0.2, 5, count), random.integers(0, 3, count)
    packs = random.choice(packs, count)
    position, wanted = random.integers(0, 8, count), packs * random.integers(0, 6, count)
    stock = random.integers(0, wanted.sum() + 3)
    terms = {"lead_time": [4, *lead_times], "pack_size": [1, *packs]}
    given = shared(means, stock, position, wanted, dispersion, **terms)
    tables = [
        service_by_position(pmf_of(mean, dispersion), 1, lead_time)
        for mean, lead_time in zip(means, lead_times, strict=True)
    ]

    def scores(units):
        service = [table[int(x)] for table, x in zip(tables, position + units, strict=True)]
        return ndtri(np.clip(service, 0, 1)).clip(LOWEST, 3.5)

    return given, stock, wanted, packs, scores


@pytest.mark.parametrize("pack", [1, 4])
def test_no_other_sharing_serves_the_worst_store_better(pack):
    for seed in range(60):
        given, stock, wanted, _, scores = small_case(seed, [pack])

        def worst(units, scores=scores, wanted=wanted):
            return scores(units)[units < wanted].min(initial=np.inf)

        ways = map(np.array, product(*(range(0, most + 1, pack) for most in wanted)))
        best = max(worst(units) for units in ways if units.sum() <= stock)
        assert worst(given) >= best - RUNG, seed
        assert given.sum() == min(wanted.sum(), stock // pack * pack)


def test_packs_of_different_sizes_stay_whole_and_none_that_fits_is_kept_back():
    for seed in range(200):
        given, stock, wanted, packs, scores = small_case(seed, [1, 2, 6])
        left = stock - given.sum()
        assert left >= 0 and np.all((given % packs == 0) & (given >= 0) & (given <= wanted))
        assert np.all((given == wanted) | (packs > left))
        # No store got its last pack while one that was worse off could have had it.
        for giver, taker in product(np.flatnonzero(given), np.flatnonzero(given < wanted)):
            if packs[taker] <= packs[giver]:
                assert scores(given - packs * (given > 0))[giver] <= scores(given)[taker] + RUNG


def test_what_is_owed_comes_first():
    assert shared([1, 20], 6, [-5, 0], [9, 50]).tolist() == [5, 1]


def test_the_last_units_go_to_the_stores_that_sell_most():
    assert shared([0.1, 0.3, 0.2], 2, [0, 0, 0], [2, 2, 2]).tolist() == [0, 1, 1]


def test_a_higher_target_gets_more():
    low, high = shared([10, 10], 44, [0, 0], [40, 40], target=[0.9, 0.8, 0.99])
    assert low + high == 44 and high >= low + 6


def test_a_shipment_is_never_below_its_minimum():
    assert shared([3, 3], 14, [2, 3], [10, 10], min_order=[0, 10, 10]).tolist() == [10, 0]


def test_large_demand_is_shared_by_its_normal_scores():
    means, deviation = np.array([1e5, 4e5]), np.sqrt(2 * 900 * np.array([1e5, 4e5]))
    given = shared(means, 1_040_000, [0, 0], 3 * means, dispersion=900)
    scores = (given - 2 * means) / deviation
    assert given.sum() == 1_040_000 and abs(scores[0] - scores[1]) < 0.1
