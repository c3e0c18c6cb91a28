import numpy as np
import pytest

import onhand
from onhand import Binomial, Discrete, NegativeBinomial, Poisson
from onhand.stock.simulation import lead_time_draws, simulate_min_max

LAWS = [
    Poisson(0.6),
    NegativeBinomial(1.2, 5),
    Binomial(3, 0.6),
    Discrete([0.6, 0.3, 0.1], units=[0, 2, 6]),
]


def assert_agrees(replays, expected):
    """Within five standard errors of independent replays, which are themselves small."""
    measured = (replays.csl, replays.fill_rate, replays.mean_on_hand)
    for values, value, precision in zip(measured, expected, (0.003, 0.003, 0.02), strict=True):
        error = values.std(ddof=1) / np.sqrt(len(values))
        assert error < precision
        ends = precision / 10  # what a replay's first and last cycles can add
        assert values.mean() == pytest.approx(value, abs=5 * error + ends)


def histories(law, seed):
    return onhand.sample(law, 600_000, seed).reshape(20, -1)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
@pytest.mark.parametrize(("review", "lead_time"), [(1, 0), (3, 1), (2, 2), (1, 3), (3, 5)])
def test_order_up_to_agrees_with_the_chains(law, review, lead_time):
    level, demand = round(law.mean * (review + lead_time)) + 1, histories(law, review)
    exact = onhand.evaluate(law, level, review, lead_time)
    assert exact.exact
    assert_agrees(
        onhand.simulate(demand, level, review, lead_time),
        (exact.csl_lost_sales, exact.fill_rate_lost_sales, exact.on_hand_lost_sales),
    )
    assert_agrees(
        onhand.simulate(demand, level, review, lead_time, shortage="backorder"),
        (exact.csl_pi, exact.fill_rate_teunter, exact.on_hand_backorder),
    )


@pytest.mark.parametrize("law", [*LAWS, Binomial(2, 1)], ids=lambda law: type(law).__name__)
@pytest.mark.parametrize(
    ("point", "quantity", "lead_time", "shortage"),
    [
        (0, 1, 1, "lost-sales"),
        (3, 4, 0, "lost-sales"),
        (5, 6, 3, "lost-sales"),
        (4, 11, 2, "lost-sales"),
        (3, 4, 0, "backorder"),
        (7, 2, 4, "backorder"),
        (2, 9, 2, "backorder"),
    ],
)
def test_reorder_points_agree_with_the_chains(law, point, quantity, lead_time, shortage):
    exact = onhand.evaluate_sq(law, point, quantity, lead_time, shortage=shortage)
    replays = onhand.simulate_sq(
        histories(law, point), point, quantity, lead_time, shortage=shortage
    )
    assert_agrees(replays, (exact.csl, exact.fill_rate, exact.on_hand))


def test_a_short_replay_matches_a_count_by_hand():
    # Shelf at period ends: 4 | 1, 0 (+4) | 4, 2 (+1) | and a part cycle, which is left out.
    found = onhand.simulate([1, 3, 2, 0, 2, 9], order_up_to=5, review=2, lead_time=1)
    assert (found.cycles, found.served_cycles, found.periods) == (2, 1, 4)
    assert (found.units_asked, found.units_served, found.mean_on_hand) == (7, 6, 7 / 4)


def test_a_level_takes_effect_at_the_next_review_and_excess_is_not_sent_back():
    demand, levels = [[1, 1, 1, 1, 1, 1]], [[2, 9, 5, 9, 1, 9]]
    found = onhand.simulate(demand, levels, review=2, lead_time=0)
    assert found.mean_on_hand == np.mean([1, 0, 4, 3, 2, 1])


def test_unobserved_periods_neither_sell_nor_count():
    found = onhand.simulate([[2, np.nan, 1], [np.nan] * 3], 3, review=1, lead_time=0)
    assert found.periods.tolist() == found.cycles.tolist() == [2, 0]
    np.testing.assert_array_equal(found.mean_on_hand, [1.5, np.nan])
    np.testing.assert_array_equal(found.csl, [1, np.nan])


def test_each_item_has_its_own_review_and_lead_time():
    demand = histories(Poisson(2), 0)[:3, :200]
    review, lead_time = [1, 4, 2], [5, 0, 300]
    together = onhand.simulate(demand, 7, review, lead_time)
    alone = [onhand.simulate(demand[i], 7, review[i], lead_time[i]) for i in range(3)]
    assert together.units_served.tolist() == [one.units_served.item() for one in alone]
    assert together.periods.tolist() == [195, 200, 0]


def test_a_schedule_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match="order_up_to must have the shape of demand"):
        onhand.simulate(np.ones((2, 5)), np.ones((2, 3)), 1, 1)


def test_min_max_orders_whole_packs_and_at_least_the_minimum():
    # Net stock at period ends: 3, 1 (+6, the minimum in packs) | 7, -5 (+12) | 6.
    found = simulate_min_max(
        [2, 2, 0, 12, 1], 1, 5, 1, 0, shortage="backorder", min_order=4, pack_size=3
    )
    assert (found.orders_placed, found.units_owed, found.mean_on_hand) == (2, 5, 17 / 5)


def test_an_items_lead_times_follow_its_law_whatever_its_batch():
    laws = onhand.Laws.of([Discrete([1], [3]), Discrete([0.2, 0.5, 0.3], [0, 2, 9])])
    together = lead_time_draws(laws, [40, 7], 50_000)
    assert (together[0] == 3).all()
    assert np.bincount(together[1])[[0, 2, 9]] / 50_001 == pytest.approx([0.2, 0.5, 0.3], abs=0.01)
    assert lead_time_draws(laws.take([1]), [7], 99)[0].tolist() == together[1, :100].tolist()


def test_orders_overtake_each_other():
    # One unit a period, so the shelf is short of S by the orders still out: a sum of coin tosses.
    late = onhand.Laws.of([Discrete([0.5, 0.5], [0, 4])])
    found = onhand.simulate(np.ones(50_000), 4, 1, 2, shortage="backorder", lead_times=late)
    assert found.csl == pytest.approx(1 - 0.5**4, abs=0.006)


def test_only_one_items_law_is_sampled_and_for_whole_periods():
    with pytest.raises(TypeError, match="demand must be a Poisson"):
        onhand.sample(onhand.Laws.from_moments(1, 5), periods=10, seed=0)
    with pytest.raises(ValueError, match="periods must be a whole number"):
        onhand.sample(onhand.Poisson(1), periods=2.5, seed=0)
