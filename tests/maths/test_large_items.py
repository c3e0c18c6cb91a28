"""Items counted in lots, against the same items counted in single units."""

import numpy as np
import pytest

import onhand
from onhand import Discrete, Laws
from onhand.policies.order_up_to.levels import levels_with_service

# The deviation as a multiple of the mean, from nearly constant to very lumpy.
SHAPES = [(0.01, 0.1), (0.1, 0.7), (0.7, 2), (2, 5), (5, 20)]
TARGETS = [0.6, 0.8, 0.9, 0.95, 0.99, 0.999]


def catalogue(shape, count=12, seed=0):
    random = np.random.default_rng(seed)
    spread = np.exp(random.uniform(*np.log(shape), count))
    mean = random.uniform(400, 2000, count) / np.maximum(spread**2 / 2, 1)
    review = random.integers(1, 5, count)
    times = {"review": review, "lead_time": random.integers(0, review + 1)}
    return Laws.from_moments(mean, (mean * spread) ** 2), random.choice(TARGETS, count), times


def assert_close_levels(found, exact, share=0.001):
    assert np.all(np.abs(found - exact) <= np.maximum(share * exact, 1))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", ["csl_lost_sales", "fill_rate_lost_sales", "csl_pi"])
def test_lots_are_within_0_1_per_cent_in_the_level_and_0_0002_in_service(shape, method):
    laws, target, times = catalogue(shape)
    found = onhand.plan(laws, target=target, method=method, **times)
    exact = onhand.plan(laws, target=target, method=method, exact=True, **times)
    assert exact.exact.all() and not found.exact.all()
    assert not found.exact[found.order_up_to != exact.order_up_to].any()
    assert_close_levels(found.order_up_to, exact.order_up_to)
    assert np.all((found.csl if "csl" in method else found.fill_rate) >= target)
    rough = onhand.evaluate_many(laws, found.order_up_to, **times)
    truth = onhand.evaluate_many(laws, found.order_up_to, exact=True, **times)
    for name in onhand.METHODS:
        # The mean of a cycle's fill rate is the most sensitive to the shape of a lumpy law.
        limit = 0.001 if name == "cycle_fill_rate_lost_sales" else 0.0002
        assert getattr(rough, name) == pytest.approx(getattr(truth, name), abs=limit), name
    assert rough.on_hand_backorder == pytest.approx(truth.on_hand_backorder, rel=0.001, abs=0.1)


@pytest.mark.parametrize("shape", SHAPES[1:])
def test_lots_add_little_to_the_error_of_long_lead_times(shape):
    laws, target, times = catalogue(shape, count=6)
    times["lead_time"] = times["review"] + np.arange(1, 7)
    level = onhand.plan(laws, target=target, **times).order_up_to
    rough, truth = (onhand.evaluate_many(laws, level, exact=e, **times) for e in (False, True))
    # Both are approximations here, and may change from formula to simulation at other levels.
    assert rough.csl_lost_sales == pytest.approx(truth.csl_lost_sales, abs=0.002)
    assert rough.fill_rate_lost_sales == pytest.approx(truth.fill_rate_lost_sales, abs=0.0005)
    assert rough.csl_pi == pytest.approx(truth.csl_pi, abs=0.0002)


def test_a_replay_gets_the_levels_and_service_of_a_plan():
    laws, _, times = catalogue((0.05, 3))
    found = levels_with_service(laws, np.array([0.9]), *times.values(), "csl_lost_sales")
    level, csl, _ = found.T[0]
    assert_close_levels(level, onhand.plan(laws, target=0.9, exact=True, **times).order_up_to)
    truth = onhand.evaluate_many(laws, level, exact=True, **times)
    assert csl == pytest.approx(truth.csl_lost_sales, abs=0.0002)


def test_an_empirical_law_of_many_points_is_as_close():
    laws = Laws.from_samples(np.random.default_rng(1).gamma(2, 1500, (4, 104)).round())
    found, exact = (
        onhand.plan(laws, target=0.95, review=2, lead_time=1, exact=e) for e in (False, True)
    )
    truth = onhand.evaluate_many(laws, found.order_up_to, 2, 1, exact=True)
    assert not found.exact.any()
    assert_close_levels(found.order_up_to, exact.order_up_to)
    assert found.csl == pytest.approx(truth.csl_lost_sales, abs=0.0002)
    assert found.fill_rate == pytest.approx(truth.fill_rate_lost_sales, abs=0.0002)


@pytest.mark.parametrize("target", [0.5, 0.7, 0.9, 0.97])
def test_a_level_is_on_the_safe_side_of_a_step_in_csl(target):
    law = Discrete([0.6, 0.3, 0.1], units=[0, 7001, 20_011])
    found = onhand.plan(Laws.of([law]), target=target, review=2, lead_time=1)
    level, exact = found.order_up_to.item(), onhand.order_up_to(law, target, 2, 1)
    assert exact <= level <= 1.002 * exact and not found.exact.item()


def test_a_large_item_gets_the_same_answer_in_any_batch():
    laws, target, times = catalogue((0.05, 10))
    times["lead_time"] = times["lead_time"] * 3
    together = onhand.plan(laws, target=target, **times)
    for item in range(len(laws)):
        own = {name: values[item] for name, values in times.items()}
        alone = onhand.plan(laws.take([item]), target=target[item], **own)
        assert alone.order_up_to[0] == together.order_up_to[item]
        assert alone.csl[0] == together.csl[item]


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
def test_a_reorder_point_in_lots_is_as_close(measure, shortage):
    mean = np.array([400, 300, 200, 100]) * (1 if shortage == "lost-sales" else 20)
    laws = Laws.from_moments(mean, (mean * [0.15, 0.5, 1, 2]) ** 2)
    asked = {"target": 0.95, "lead_time": 2, "measure": measure, "shortage": shortage}
    found = onhand.plan_sq(laws, **asked, tolerance=0.99)
    exact = onhand.plan_sq(laws, **asked, tolerance=0.99, max_point=2000)
    policy = found.reorder_point, found.order_quantity, 2
    truth = onhand.evaluate_sq_many(
        laws, *policy, shortage=shortage, tolerance=0.99, max_point=2000
    )
    assert truth.exact.all() and not found.exact.any()
    assert np.all((found.csl if measure == "csl" else found.fill_rate) >= 0.95)
    assert_close_levels(found.reorder_point, exact.reorder_point)
    assert found.csl == pytest.approx(truth.csl, abs=0.0002)
    assert found.fill_rate == pytest.approx(truth.fill_rate, abs=0.0002)
