import numpy as np
import pytest

import onhand
from onhand import Binomial, Discrete, Laws, NegativeBinomial, Poisson
from tests.maths import naive

GEOMETRIC = NegativeBinomial(mean=5, variance=30)


@pytest.mark.parametrize(
    ("law", "penalty", "costs"),
    [
        (Poisson(5), 4, [4.16, 4.64, 4.98, 5.20]),
        (Poisson(5), 19, [6.73, 7.84, 8.60, 9.23]),
        (GEOMETRIC, 9, [14.73, 15.99]),
    ],
)
def test_the_best_level_costs_what_zipkin_found(law, penalty, costs):
    for lead_time, published in enumerate(costs, start=1):

        def best(levels, max_states, lead_time=lead_time):
            curve = onhand.service_curves(
                Laws.of([law]), review=1, lead_time=lead_time, levels=levels, max_states=max_states
            )
            cost = curve.on_hand + penalty * law.mean * (1 - curve.fill_rate)
            return levels[cost.argmin()], cost.min(), curve.exact.all()

        rough, _, _ = best(np.arange(50), 0)
        level, cost, exact = best(rough + np.arange(-2, 3), 200_000)
        assert exact and abs(level - rough) < 2
        assert cost == pytest.approx(published, abs=0.015)


@pytest.mark.parametrize(
    ("law", "review", "lead_time"),
    [
        (Poisson(0.4), 1, 5),
        (Poisson(2), 1, 2),
        (Poisson(6), 4, 5),
        (Binomial(10, 0.8), 1, 2),
        (NegativeBinomial(0.2, 0.9), 2, 7),
        (NegativeBinomial(1, 20), 1, 2),
        (NegativeBinomial(3, 12), 3, 4),
        (Discrete([0.9, 0.1], units=[0, 12]), 1, 2),
        (Discrete([0.7, 0.1, 0.05, 0.15]), 2, 5),
    ],
)
def test_the_approximation_is_within_0_003_of_the_exact_chain(law, review, lead_time):
    laws, asked = Laws.of([law]), {"review": review, "lead_time": lead_time}
    levels = [
        onhand.order_up_to(law, target, method="fill_rate_lost_sales", max_states=0, **asked)
        for target in (0.905, 0.93, 0.97)
    ]
    exact = onhand.service_curves(laws, levels=levels, max_states=100_000, **asked)
    rough = onhand.service_curves(laws, levels=levels, max_states=0, **asked)
    assert exact.exact.all() and not rough.exact.any()
    assert rough.fill_rate == pytest.approx(exact.fill_rate, abs=0.003)
    assert rough.csl == pytest.approx(exact.csl, abs=0.006)
    assert rough.on_hand == pytest.approx(exact.on_hand, rel=0.02)


@pytest.mark.parametrize(
    ("law", "review", "lead_time"),
    [
        (NegativeBinomial(1, 5), 1, 33),
        (NegativeBinomial(5, 200), 1, 33),
        (NegativeBinomial(40, 20_000), 1, 16),
        (Poisson(20), 1, 33),
        (Poisson(20), 7, 16),
        (Poisson(3000), 1, 12),
        (Discrete([0.85, 0.1, 0.05], units=[0, 7, 50]), 1, 9),
    ],
)
def test_the_approximation_is_within_0_003_of_a_long_simulation(law, review, lead_time):
    level = onhand.order_up_to(law, 0.905, review, lead_time, "fill_rate_lost_sales")
    result = onhand.evaluate(law, level, review, lead_time)
    demand = onhand.sample(law, 3_000_000, seed=1)
    lost, owed = (
        onhand.simulate(demand, level, review, lead_time, shortage=rule).fill_rate.item()
        for rule in ("lost-sales", "backorder")
    )
    if law.variance > law.mean**2:  # lumpy: the known backorder figure takes out most of the noise
        lost -= 0.5 * (owed - result.fill_rate_teunter)
    assert not result.exact
    assert result.fill_rate_lost_sales == pytest.approx(lost, abs=0.003)


@pytest.mark.parametrize("max_states", [0, 20_000])
@pytest.mark.parametrize(("review", "lead_time"), [(1, 2), (1, 3), (2, 3), (3, 7)])
def test_constant_demand_gives_what_a_replay_from_a_full_shelf_does(review, lead_time, max_states):
    for level in range(3 * (review + lead_time) + 2):
        result = onhand.evaluate(Binomial(3, 1), level, review, lead_time, max_states=max_states)
        replay = onhand.simulate(np.full(30_000, 3), level, review, lead_time)
        assert (result.csl_lost_sales, result.fill_rate_lost_sales) == pytest.approx(
            (replay.csl.item(), replay.fill_rate.item()), abs=0.001
        )


def test_the_state_limit_decides_what_is_exact():
    # Ten units split between three orders and the shelf in C(13, 3) = 286 ways.
    flags = [onhand.evaluate(Poisson(2), 10, 1, 3, max_states=n).exact for n in (285, 286)]
    assert flags == [False, True]
    with pytest.raises(ValueError, match="max_states must be 0 to 2,000,000"):
        onhand.evaluate(Poisson(2), 10, 1, 3, max_states=10**9)


@pytest.mark.parametrize("method", ["csl_lost_sales", "fill_rate_lost_sales"])
def test_the_level_is_the_smallest_for_any_lead_time(method):
    laws, target, review, _ = naive.random_catalogue(6, 240, 5000)
    lead_time = review + np.random.default_rng(6).integers(1, 34, len(laws))
    found = naive.assert_smallest(laws, target, review, lead_time, method)
    assert found.exact.any() and not found.exact.all()
