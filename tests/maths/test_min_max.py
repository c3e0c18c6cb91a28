import itertools

import numpy as np
import pytest
from scipy import sparse, stats

import onhand
from onhand import Binomial, Discrete, Laws, NegativeBinomial, Poisson
from onhand.policies.min_max.solver import evaluate_min_max, evaluate_min_max_many, plan_min_max
from onhand.stock.simulation import simulate_min_max

FIGURES = ("csl", "fill_rate", "on_hand", "backlog", "orders_per_period")


def figures(result):
    return [getattr(result, name) for name in FIGURES]


def by_periods(pmf, point, level, review, lead_times, pack, minimum, shortage):
    """The long run of a chain with a step a period. `lead_times` maps each to its chance."""
    longest, backorder = max(lead_times), shortage == "backorder"
    start = (0, level, (0,) * longest, False, False)
    number, queue, edges, gains = {start: 0}, [start], [], []
    for phase, net, coming, asked, short in queue:
        gain, now = np.zeros(6), (phase + 1) % review
        for (units, first), (lead, second) in itertools.product(enumerate(pmf), lead_times.items()):
            sold = min(units, max(net, 0))
            left, due = net - (units if backorder else sold), [*coming, 0]
            need = level - left - sum(due)
            orders = now == 0 and need >= level - point
            due[lead] += -(-max(need, minimum) // pack) * pack * orders
            flags, closes = (asked or units > 0, short or sold < units), now == longest % review
            ended = closes and flags[0]
            gain += (
                first
                * second
                * np.array(
                    [ended, ended and not flags[1], sold, max(left, 0), max(-left, 0), orders]
                )
            )
            after = (now, left + due[0], tuple(due[1:]), *((False, False) if closes else flags))
            if first and number.setdefault(after, len(number)) == len(queue):
                queue.append(after)
            edges.append((first * second, number.get(after, 0), len(gains)))
        gains.append(gain)
    chances, ends, starts = zip(*edges, strict=True)
    step = sparse.csr_array((chances, (ends, starts)), shape=(len(queue),) * 2)
    weights = np.eye(1, len(queue))[0]
    while np.abs((after := step @ weights) - weights).sum() > 1e-13:
        weights = (weights + after) / 2
    cycles, served, sold, *rest = weights @ np.array(gains)
    return [served / cycles, sold / np.dot(pmf, range(len(pmf))), *rest]


@pytest.mark.parametrize(
    ("point", "level", "pack", "cost"), [(17, 23, 1, 11.62), (17, 18, 7, 11.56)]
)
def test_the_best_levels_of_bijvank_and_others(point, level, pack, cost):
    given = evaluate_min_max(Poisson(5), point, level, review=1, lead_time=2, pack_size=pack)
    found = given.on_hand + 14 * 5 * (1 - given.fill_rate) + 5 * given.orders_per_period
    assert given.exact and found == pytest.approx(cost, abs=0.005)
    costs = {"holding_cost": 1, "shortage_cost": 14, "order_cost": 5}
    best = plan_min_max(Laws.of([Poisson(5)]), review=1, lead_time=2, pack_size=pack, **costs)
    assert (best.reorder_point, best.order_up_to) == (point, level)


@pytest.mark.parametrize("max_states", [500, 20_000])
def test_the_best_levels_of_zheng_and_federgruen(max_states):
    means, costs = [10, 25, 50, 64, 75], {"holding_cost": 1, "shortage_cost": 9, "order_cost": 64}
    rules = {"review": 1, "lead_time": 0, "shortage": "backorder", "max_states": max_states}
    best = plan_min_max(Laws.from_moments(means, means), **rules, **costs)
    assert best.reorder_point.tolist() == [6, 19, 42, 55, 67]
    assert best.order_up_to.tolist() == [40, 56, 108, 74, 86]
    found = best.on_hand + 9 * best.backlog + 64 * best.orders_per_period
    assert found == pytest.approx([35.022, 54.262, 70.975, 78.402, 79.554], abs=0.0005)


@pytest.mark.parametrize("seed", range(60))
def test_exact_results_match_a_chain_of_periods(seed):
    random = np.random.default_rng(seed)
    pmf = random.dirichlet([3, 2, 2, 2]) if seed % 5 else np.array([0.6, 0, 0.3, 0, 0.1])
    point, gap, review, lead, pack, minimum = random.integers(
        [0, 1, 1, 0, 1, 0], [6, 5, 4, 5, 5, 6]
    )
    shortage, lead_times = ("lost-sales", "backorder")[seed % 2], {lead: 1.0}
    if seed % 6 < 2:  # orders that can't overtake, or under lost sales can't overlap
        review, lead_times = 1, {min(lead, 2): 0.3, min(lead, 2) + 1: 0.7}
        minimum = minimum if seed % 2 else point + 1
    law = Discrete(list(lead_times.values()), list(lead_times))
    rules = {"pack_size": pack, "min_order": minimum, "shortage": shortage}
    found = evaluate_min_max(Discrete(pmf), point, point + gap, review, law, **rules)
    expected = by_periods(pmf, point, point + gap, review, lead_times, pack, minimum, shortage)
    assert found.exact and figures(found) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize("pmf", [[0, 1], [0, 0, 1], [0, 0.5, 0, 0.5], [0, 0.4, 0, 0, 0.6]], ids=str)
def test_packs_leave_only_the_positions_that_a_review_periods_demand_can_reach(pmf, shortage):
    for review, pack in itertools.product((2, 3), (2, 3, 4, 6)):
        found = evaluate_min_max(Discrete(pmf), 6, 7, review, 1, pack_size=pack, shortage=shortage)
        expected = by_periods(pmf, 6, 7, review, {1: 1.0}, pack, 0, shortage)
        assert found.exact and figures(found) == pytest.approx(expected, abs=1e-8)


def test_a_shelf_that_can_lock_into_several_patterns_of_orders_is_not_exact():
    pmf = [0, 0, 0.4, 0, 0.6]
    assert not evaluate_min_max(Discrete(pmf), 6, 7, 2, 4, min_order=3).exact
    found = evaluate_min_max(Discrete(pmf), 17, 18, 2, 4, min_order=3)
    expected = by_periods(pmf, 17, 18, 2, {4: 1.0}, 1, 3, "lost-sales")
    assert found.exact and figures(found) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("law", [Poisson(0.6), NegativeBinomial(1.2, 5), Binomial(2, 1)], ids=str)
@pytest.mark.parametrize(("review", "lead_time"), [(1, 0), (3, 1), (2, 2), (1, 3), (3, 5)])
def test_with_no_gap_it_is_order_up_to(law, review, lead_time):
    level = round(law.mean * (review + lead_time)) + 1
    plain = onhand.evaluate(law, level, review, lead_time)
    for shortage, expected in {
        "lost-sales": (plain.csl_lost_sales, plain.fill_rate_lost_sales, plain.on_hand_lost_sales),
        "backorder": (plain.csl_pi, plain.fill_rate_teunter, plain.on_hand_backorder),
    }.items():
        found = evaluate_min_max(law, level - 1, level, review, lead_time, shortage=shortage)
        assert found.exact and figures(found)[:3] == pytest.approx(expected, abs=1e-8)


LATE = Discrete([0.3, 0.4, 0.2, 0.1], [1, 2, 4, 9])


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize(
    ("law", "review", "lead_time", "pack", "minimum"),
    [
        (Poisson(20), 1, LATE, 1, 0),
        (Discrete([0.7, 0.3], [0, 13]), 2, Discrete([0.4, 0.4, 0.2], [4, 9, 18]), 1, 140),
        (NegativeBinomial(3, 20), 2, LATE, 6, 30),
        (NegativeBinomial(1, 8), 1, Discrete([1], [16]), 1, 5),
        (NegativeBinomial(4e7, 9e14), 1, Discrete([1], [3]), 10**6, 0),
        (Poisson(20), 1, Discrete([1], [6]), 1, 900),
        (NegativeBinomial(9, 40), 2, Discrete([1], [3]), 700, 0),
    ],
)
def test_approximations_are_marked_and_close(law, review, lead_time, pack, minimum, shortage):
    rules = {"pack_size": pack, "min_order": minimum, "shortage": shortage}
    found = plan_min_max(Laws.of([law]), review=review, lead_time=lead_time, target=0.9, **rules)
    replayed = simulate_min_max(
        onhand.sample(law, 500_000, seed=1),
        *(found.reorder_point, found.order_up_to, review, round(lead_time.mean)),
        lead_times=Laws.of([lead_time]),
        **rules,
    )
    assert found.csl >= 0.9 and (shortage == "backorder" or not found.exact)
    assert found.csl == pytest.approx(replayed.csl, abs=0.005)
    assert found.fill_rate == pytest.approx(replayed.fill_rate, abs=0.005)
    assert found.on_hand == pytest.approx(replayed.mean_on_hand, rel=0.02)
    orders = replayed.orders_placed / replayed.periods
    assert found.orders_per_period == pytest.approx(orders, rel=0.02)


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize(
    ("law", "lead_time", "pack"),
    [
        (NegativeBinomial(1e-4, 0.025), 1, 1),
        (Discrete([0.99999, 8e-6, 1.7e-6, 3e-7], [0, 10, 300, 500]), 40, 1),
        (Discrete([0.999, 8e-5, 9e-4, 2e-5], [0, 4, 52, 126]), 0, 50),
    ],
)
def test_demand_that_is_too_rare_to_simulate_still_gets_its_service(law, lead_time, pack, shortage):
    rules = {"review": 1, "lead_time": lead_time, "pack_size": pack, "shortage": shortage}
    found = plan_min_max(Laws.of([law]), target=0.95, **rules)
    true = evaluate_min_max(law, found.reorder_point[0], found.order_up_to[0], **rules)
    assert found.csl >= 0.95
    assert np.ravel(figures(found)[:2]) == pytest.approx(figures(true)[:2], abs=0.005)
    assert found.on_hand == pytest.approx(true.on_hand, rel=0.02)
    assert found.orders_per_period == pytest.approx(true.orders_per_period, rel=0.02)
    # It rests on the few largest sales, so it is noisy. Unscaled, it would be ten times too high.
    assert found.backlog == pytest.approx(true.backlog, rel=0.2)


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize(("target", "shortage_cost"), [(0.9, 0), (0, 6), (0.97, 6)])
def test_no_other_levels_meet_the_target_for_less(shortage, target, shortage_cost):
    laws = Laws.from_moments([0.4, 1.5, 3], [0.9, 1.5, 8])
    rules = {"review": 2, "lead_time": 1, "shortage": shortage, "pack_size": [1, 4, 1]}
    costs = {"holding_cost": 0.5, "shortage_cost": shortage_cost, "order_cost": 7}

    def cost(found):
        short = (
            found.backlog if shortage == "backorder" else laws.mean[:, None] * (1 - found.fill_rate)
        )
        total = 0.5 * found.on_hand + shortage_cost * short + 7 * found.orders_per_period
        return np.where(found.csl >= target, total, np.inf).min(axis=1)

    point, gap = (np.tile(grid.ravel(), (3, 1)) for grid in np.mgrid[-(target == 0) : 30, 1:30])
    best = plan_min_max(laws, target=np.full((3, 1), target), **rules, **costs, max_states=20_000)
    assert cost(best) == pytest.approx(
        cost(evaluate_min_max_many(laws, point, point + gap, **rules))
    )


def test_with_no_order_cost_the_gap_is_the_least_that_holds_the_minimum():
    rules = {"review": 1, "lead_time": 1, "pack_size": [1, 1, 6, 6], "min_order": [0, 20, 0, 20]}
    laws = Laws.from_moments([4] * 4, 4)
    found = plan_min_max(laws, target=0.99, **rules)
    assert (found.order_up_to - found.reorder_point).tolist() == [1, 20, 1, 19]
    lower = evaluate_min_max_many(laws, found.reorder_point - 1, found.order_up_to - 1, **rules)
    assert (lower.csl < 0.99).all() and (found.csl >= 0.99).all()


def test_a_huge_minimum_is_held_and_costs_no_more_work():
    found = evaluate_min_max(Poisson(0.5), 0, 10**12, review=1, lead_time=2)
    assert found.on_hand == pytest.approx(5e11) and not found.exact
    assert found.orders_per_period == pytest.approx(0.5e-12, rel=1e-6, abs=0)


def test_a_varying_lead_time_mixes_the_demand_that_it_covers():
    late = Discrete([0.8, 0.2], [2, 3])
    found = evaluate_min_max(Poisson(20), 74, 75, 1, late, shortage="backorder")
    assert found.csl == pytest.approx(stats.poisson.cdf(75, [60, 80]) @ [0.8, 0.2], abs=1e-8)


def test_a_missing_shortage_cost_is_not_taken_as_zero():
    with pytest.raises(ValueError, match="give a target, or a holding_cost and a shortage_cost"):
        plan_min_max(Laws.of([Poisson(5)]), review=1, lead_time=1, holding_cost=1)


def test_what_is_not_worth_stocking_has_levels_of_zero_and_what_is_too_large_has_none():
    laws = Laws.from_moments([0, 0.01, 1e17], np.nan)
    found = plan_min_max(laws, review=1, lead_time=1, holding_cost=1, shortage_cost=2)
    np.testing.assert_array_equal([found.reorder_point, found.order_up_to], [[0, 0, np.nan]] * 2)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"reorder_point": 9}, "reorder_point must be a whole number, and at most order_up_to"),
        ({"pack_size": 0}, "pack_size must be a whole number, 1 or more"),
        ({"lead_time": 10**5}, "beyond the limits"),
        ({"lead_time": Poisson(2)}, "lead_time must be a number, not Poisson"),
        ({"order_up_to": [[5, 6]]}, "order_up_to must be one number"),
    ],
)
def test_bad_arguments_are_named(changed, message):
    with pytest.raises(ValueError, match=message):
        evaluate_min_max(Poisson(1), **{"reorder_point": 2, "order_up_to": 5} | changed)
