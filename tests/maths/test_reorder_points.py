import numpy as np
import pytest

import onhand
from onhand import Binomial, Discrete, Laws, NegativeBinomial, Poisson
from tests.maths import naive


def transition_matrix(law, point, quantity, lead_time):
    """M = M_τ · M_L over the stock left from the last cycle, by absorbing a plain chain."""
    day = naive.sell(law, 1, point + quantity)
    waiting, ordering = day[point + 1 :, point + 1 :], day[point + 1 :, : point + 1]
    at_order = np.linalg.solve(np.eye(quantity) - waiting, ordering)[quantity - point - 1 :]
    return at_order @ naive.sell(law, lead_time, point)


def random_case(seed):
    random = np.random.default_rng(seed)
    mean = random.lognormal(0, 1)
    law = [
        Poisson(mean),
        NegativeBinomial(mean, mean * random.uniform(1.5, 12)),
        Discrete(random.dirichlet(np.ones(4)), units=[0, 1, 3, 8]),
        Binomial(4, 0.7),
    ][seed % 4]
    point = int(random.integers(0, 14))
    return law, point, point + int(random.integers(1, 12)), int(random.integers(0, 6))


def test_fill_rate_and_opening_stock_match_the_reference():
    rows = naive.reference_rows("continuous.csv")
    assert len(rows) == 72
    for row in rows:
        policy = [int(row[name]) for name in ("reorder_point", "order_quantity", "lead_time")]
        result = onhand.evaluate_sq(naive.law_of(row), *policy)
        expected = [0.0] * policy[1] + [float(p) for p in row["opening_stock_from_q_up"].split()]
        assert result.exact
        assert result.fill_rate == pytest.approx(float(row["fill_rate"]), abs=1e-8)
        assert result.opening_stock == pytest.approx(expected, abs=1e-8)


def test_both_vectors_match_guijarro_table_2():
    result = onhand.evaluate_sq(Poisson(0.75), reorder_point=2, order_quantity=5, lead_time=3)
    assert result.opening_stock[5:] == pytest.approx([0.734959, 0.191013, 0.074027], abs=0.0004)
    fuzzy = result.fuzzy_opening_stock[5:]
    assert fuzzy == pytest.approx([0.734996, 0.190991, 0.074013], abs=0.0004)
    assert result.fuzzy_iterations == 1


@pytest.mark.parametrize("tolerance", [0.1, 0.001])
@pytest.mark.parametrize("seed", range(16))
def test_the_fuzzy_intervals_are_those_of_the_matrix_and_hold_the_exact_vector(seed, tolerance):
    law, point, quantity, lead_time = random_case(seed)
    result = onhand.evaluate_sq(law, point, quantity, lead_time, tolerance=tolerance)
    matrix = transition_matrix(law, point, quantity, lead_time)
    earlier, power = (np.linalg.matrix_power(matrix, result.fuzzy_iterations - n) for n in (1, 0))
    assert result.opening_stock[quantity:] == pytest.approx(naive.long_run(matrix, point), abs=1e-9)
    assert result.fuzzy_lower[quantity:] == pytest.approx(power.min(axis=0), abs=1e-10)
    assert result.fuzzy_upper[quantity:] == pytest.approx(power.max(axis=0), abs=1e-10)
    assert result.fuzzy_width < tolerance
    assert point == 0 or np.ptp(earlier, axis=0).max() >= tolerance
    assert np.all(result.fuzzy_lower - 1e-10 <= result.opening_stock)
    assert np.all(result.opening_stock <= result.fuzzy_upper + 1e-10)
    assert result.fuzzy_fill_rate == pytest.approx(result.fill_rate, abs=tolerance)


def test_on_constant_demand_the_fuzzy_method_gives_up_and_says_so():
    result = onhand.evaluate_sq(Binomial(3, 1), reorder_point=9, order_quantity=10, lead_time=1)
    assert (result.csl, result.fill_rate) == (1, 1)
    assert result.fuzzy_width >= result.fuzzy_tolerance


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
def test_the_reorder_point_and_a_raised_quantity_are_the_smallest_that_work(measure, shortage):
    laws, target, _, lead_time = naive.random_catalogue(7, 150, 6)
    asked = np.random.default_rng(7).integers(1, 40, len(laws))
    found = onhand.plan_sq(
        laws,
        target=target,
        lead_time=lead_time,
        order_quantity=asked,
        measure=measure,
        shortage=shortage,
        max_point=2000,
    )
    busy = laws.mean > 0

    def meets(point, quantity):
        settings = {"shortage": shortage, "max_point": 2000, "tolerance": 0.99}
        quantity = np.maximum(quantity, 1)
        at = onhand.evaluate_sq_many(laws, np.maximum(point, 0), quantity, lead_time, **settings)
        return (point >= 0) & (getattr(at, measure.replace("-", "_")) >= target)

    point, quantity = found.reorder_point, found.order_quantity
    assert meets(point, quantity).all()
    assert not meets(point - 1, quantity)[busy].any()
    assert np.array_equal(found.raised, quantity > asked)
    assert found.raised.any() == (shortage == "lost-sales")
    if shortage == "lost-sales":
        assert not meets(quantity - 2, quantity - 1)[found.raised].any()


def test_the_default_quantity_covers_the_lead_time_and_a_period():
    laws = Laws.from_moments([10, 10, 0], [10, 10, 0])
    found = onhand.plan_sq(
        laws, target=0.6, lead_time=3, min_order=[1, 100, 5], measure="fill-rate"
    )
    assert found.order_quantity.tolist() == [40, 100, 0]
    assert not found.raised.any()


def test_a_quantity_that_is_too_small_is_refused_with_one_that_works():
    law = NegativeBinomial(1, 5)
    with pytest.raises(ValueError, match=r"smallest order quantity that works is \d+") as refusal:
        onhand.reorder_point(law, 0.95, order_quantity=3, lead_time=3)
    works = int(str(refusal.value).split()[-1])
    assert onhand.reorder_point(law, 0.95, works, lead_time=3) < works
    with pytest.raises(ValueError, match="reorder_point must be below the order quantity"):
        onhand.evaluate_sq(law, 5, 5, 1)


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize(
    "law",
    [
        NegativeBinomial(4e5, 4e10),
        NegativeBinomial(1e9, 1e15),
        Discrete([0.7, 0.3], units=[0, 10**8 + 1]),
    ],
)
def test_large_items_are_planned_in_lots_and_deliver_what_is_said(law, shortage):
    asked = {"lead_time": 2, "shortage": shortage}
    # A Q in step with steady demand would take a replay far too long to average out.
    quantity = round(np.pi * law.mean)
    found = onhand.plan_sq(
        Laws.of([law]), target=0.95, measure="fill-rate", order_quantity=quantity, **asked
    )
    demand = onhand.sample(law, 400_000, seed=2)
    replay = onhand.simulate_sq(demand, found.reorder_point, found.order_quantity, **asked)
    assert found.solved.all() and not found.exact.any()
    assert replay.fill_rate == pytest.approx(found.fill_rate, abs=0.01)
    assert replay.mean_on_hand == pytest.approx(found.on_hand, rel=0.03)


@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
@pytest.mark.parametrize("periods_in_order", [3, np.pi])
@pytest.mark.parametrize(
    "law", [Binomial(1000, 1), Binomial(1237, 1), Binomial(10**9, 1), Poisson(1e9)], ids=str
)
def test_lots_do_not_leave_a_very_steady_item_short(law, periods_in_order, measure):
    asked = {"order_quantity": round(periods_in_order * law.mean), "measure": measure}
    found = onhand.plan_sq(Laws.of([law]), target=0.95, lead_time=2, **asked)
    demand = onhand.sample(law, 9000, seed=0)
    replay = onhand.simulate_sq(demand, found.reorder_point, found.order_quantity, lead_time=2)
    assert getattr(replay, measure.replace("-", "_")) >= 0.95


def test_idle_oversized_and_unsolvable_items_do_not_stop_an_evaluation():
    laws = Laws.from_moments([0, 1, 1e300], [0, 1, 1e300])
    found = onhand.evaluate_sq_many(laws, [2, 10**9 - 1, 2], [5, 10**9, 5], lead_time=1)
    assert found.solved.tolist() == [True, True, False]
    assert found.fill_rate[:2].tolist() == [1, 1]
    assert found.on_hand[:2] == pytest.approx([7, 1.5e9], rel=0.01)
