from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import onhand
from onhand import Binomial, Discrete, Laws, NegativeBinomial, Poisson
from onhand.policies.threads import solving_on
from tests.maths.naive import assert_smallest, random_catalogue


@pytest.mark.parametrize("method", onhand.METHODS)
def test_the_level_meets_the_target_and_one_less_does_not(method):
    assert assert_smallest(*random_catalogue(1, 400, 300), method, exact=True).exact.all()


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
def test_the_level_is_the_smallest_for_means_up_to_50_000(measure, shortage):
    assert_smallest(*random_catalogue(2, 60, 50_000), onhand.exact_method(measure, shortage))


@pytest.mark.parametrize("method", ["csl_lost_sales", "fill_rate_lost_sales"])
@pytest.mark.parametrize("target", [0.5, 0.95, 0.9999])
def test_a_mean_of_50_000_is_solved_exactly(target, method):
    laws = Laws.of([Poisson(50_000), NegativeBinomial(50_000, 4e7)])
    assert assert_smallest(laws, target, 2, 1, method, exact=True).exact.all()


def test_the_classic_level_is_the_textbook_quantile():
    random = np.random.default_rng(3)
    mean = random.lognormal(0, 2, 2000)
    laws = Laws.from_moments(mean, mean * (1.2 + random.gamma(1, 4, 2000)))
    found = onhand.plan(laws, target=0.95, review=2, lead_time=1, method="csl_classic", exact=True)
    size, probability = laws.parameters().values()
    assert np.array_equal(found.order_up_to, stats.nbinom.ppf(0.95, 3 * size, probability))


def test_a_service_exactly_on_the_target_meets_it():
    law = Discrete([0.5, 0.3, 0.2])
    levels = [onhand.order_up_to(law, target, 1, 1, "csl_pi") for target in (0.30, 0.68, 0.92)]
    assert levels == [1, 2, 3]


@pytest.mark.parametrize(
    ("method", "names"),
    [
        ("fill_rate_lost_sales", ("csl_lost_sales", "fill_rate_lost_sales", "on_hand_lost_sales")),
        ("csl_normal", ("csl_pi", "fill_rate_teunter", "on_hand_backorder")),
    ],
)
def test_a_plan_reports_the_true_service_under_its_shortage_rule(method, names):
    laws, target, review, lead_time = random_catalogue(4, 100, 50)
    found = onhand.plan(laws, target=target, review=review, lead_time=lead_time, method=method)
    truth = onhand.evaluate_many(laws, found.order_up_to, review, lead_time)
    for reported, name in zip((found.csl, found.fill_rate, found.on_hand), names, strict=True):
        assert reported == pytest.approx(getattr(truth, name), abs=1e-10)


def test_an_item_gets_the_same_answer_alone_repeated_or_on_another_thread():
    laws, target, review, lead_time = random_catalogue(5, 60, 50)
    item = np.random.default_rng(5).integers(0, len(laws), 500)
    target = np.where(np.arange(500) % 2, target[item], 0.8)

    def levels(_):
        settings = {"target": target, "review": review[item], "lead_time": lead_time[item]}
        return onhand.plan(laws.take(item), **settings, exact=True).order_up_to.tolist()

    alone = [
        onhand.order_up_to(laws[i], goal, review[i], lead_time[i])
        for i, goal in zip(item, target, strict=True)
    ]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(levels, range(4))) == [alone] * 4


def test_empirical_laws_with_the_same_moments_are_not_confused():
    laws = Laws.of([Discrete([0.25, 0, 0.75]), Discrete([0, 0.75, 0, 0.25])])
    assert (laws.mean[0], laws.variance[0]) == (laws.mean[1], laws.variance[1])
    assert onhand.plan(laws, target=0.99, review=1, lead_time=0).order_up_to.tolist() == [2, 3]


@pytest.mark.parametrize("method", ["csl_lost_sales", "fill_rate_lost_sales", "csl_pi"])
def test_huge_items_are_solved_in_lots_and_flagged(method):
    laws = Laws.of(
        [
            Poisson(1e9),
            NegativeBinomial(1e9, 1e17),
            NegativeBinomial(2e7, 2e16),
            Binomial(10**9, 1.0),
            Discrete([0.9, 0.08, 0.02], units=[0, 10**8, 10**9]),
        ]
    )
    assert not assert_smallest(laws, 0.95, 2, 1, method).exact.any()


@pytest.mark.parametrize(("mean", "variance"), [(1e9, 1.2e9), (1e9, 1e17), (2e7, 2e16), (3e6, 4e9)])
def test_a_level_found_in_lots_gives_nearly_the_service_asked(mean, variance):
    law = NegativeBinomial(mean, variance)
    level = onhand.order_up_to(law, 0.95, review=3, lead_time=0)
    demand = stats.nbinom(3 * mean**2 / (variance - mean), mean / variance)
    assert 1 - demand.sf(level) / demand.sf(0) == pytest.approx(0.95, abs=0.002)


def test_items_beyond_every_limit_are_marked_and_the_rest_are_planned():
    laws = Laws.from_moments([1, 1e300, 1, 0], [1, 1e300, 1, 0])
    found = onhand.plan(laws, target=0.9, review=1, lead_time=[1, 1, 10**9, 1])
    assert found.solved.tolist() == found.exact.tolist() == [True, False, False, True]
    assert found.order_up_to.tolist() == [onhand.order_up_to(Poisson(1), 0.9, 1, 1), 0, 0, 0]
    assert np.isnan(found.csl).tolist() == [False, True, True, False]
    with pytest.raises(ValueError, match="beyond the limits"):
        onhand.order_up_to(Poisson(1), 0.9, 1, 10**9)


def test_an_empty_catalogue_gives_an_empty_plan():
    assert len(onhand.plan(Laws.of([]), target=0.9, review=1, lead_time=1).order_up_to) == 0


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"target": 95}, "target must be above 0 and below 1, not 95"),
        ({"target": np.nan}, "target must be"),
        ({"review": 0}, "review must be a whole number, 1 or more, not 0"),
        ({"lead_time": 1.5}, "lead_time must be a whole number"),
        ({"lead_time": [1, 2]}, "one number or 1 of them"),
        ({"method": "csl"}, "method must be one of csl_lost_sales"),
    ],
)
def test_a_wrong_setting_is_named(wrong, message):
    with pytest.raises(ValueError, match=message):
        onhand.plan(Laws.of([Poisson(1)]), **{"target": 0.9, "review": 1, "lead_time": 1} | wrong)


def test_sharing_a_call_among_threads_changes_no_figure():
    mean = np.random.default_rng(0).lognormal(4, 3, 400)
    laws = onhand.Laws.from_moments(mean, mean + mean**2 / 4)
    alone = onhand.plan(laws, target=0.95, review=2, lead_time=1)
    with solving_on(3):
        shared = onhand.plan(laws, target=0.95, review=2, lead_time=1)
    for name, values in vars(alone).items():
        assert np.array_equal(values, getattr(shared, name)), name
