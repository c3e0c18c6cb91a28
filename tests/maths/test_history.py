import pickle

import numpy as np
import pytest

import onhand
from onhand import Binomial, Discrete, Laws, NegativeBinomial, Poisson

nan = np.nan


def test_a_profile_leaves_unobserved_periods_out():
    found = onhand.profile([[0, 3, nan, 0, 9, 0, nan]])
    assert (found.periods[0], found.demand_periods[0], found.total_units[0]) == (5, 2, 12)
    assert found.mean[0] == 2.4
    assert found.variance[0] == pytest.approx(np.var([0, 3, 0, 9, 0], ddof=1))
    assert (found.adi[0], found.cv2[0]) == (2.5, 0.5)


@pytest.mark.parametrize(
    ("history", "pattern"),
    [
        ([4, 5, 6, 5], "smooth"),
        ([1, 30, 2, 1], "erratic"),
        ([0, 0, 7, 0], "intermittent"),
        ([0, 1, 30, 0], "lumpy"),
        ([0, 0, 0, 0], "no_demand"),
        ([nan, nan], "no_demand"),
        ([3, 10, 17], "smooth"),  # CV² is exactly 0.49
        ([1] * 25 + [0] * 8, "smooth"),  # ADI is exactly 1.32
    ],
)
def test_patterns_follow_the_cut_offs(history, pattern):
    assert onhand.profile([history]).pattern[0] == pattern


def test_what_a_short_history_cannot_say_is_nan():
    found = onhand.profile([[nan, nan], [nan, 4], [0, 0]])
    np.testing.assert_array_equal(found.mean, [nan, 4, 0])
    np.testing.assert_array_equal(found.variance, [nan, nan, 0])
    np.testing.assert_array_equal(found.adi, [nan, 1, nan])
    np.testing.assert_array_equal(found.cv2, [nan, 0, nan])


@pytest.mark.parametrize(
    ("history", "law"),
    [
        ([0, 0, 4, 0, 1], NegativeBinomial(1, 3)),
        ([0, 1, 2], Poisson(1)),
        ([nan, 4], Poisson(4)),
        ([3, 4, 5], Binomial(5, 0.8)),
        ([7, 7, nan, 7], Binomial(7, 1)),
        ([10**9] * 3, Binomial(10**9, 1)),
        ([2.5, 2.5], Binomial(3, 2.5 / 3)),
        ([0, 0], Binomial(0, 1)),
        ([nan, nan], Binomial(0, 1)),
    ],
)
def test_the_moments_model_picks_the_family_by_variance(history, law):
    assert onhand.fit(history) == law


def test_poisson_is_kept_up_to_ten_per_cent_either_way():
    laws = Laws.from_moments([10] * 4, [8.9, 9, 11, 11.1])
    assert laws.names().tolist() == ["binomial", "poisson", "poisson", "negative_binomial"]
    np.testing.assert_array_equal(np.isnan(laws.parameters()["size"]), [False, True, True, False])


def test_the_empirical_model_keeps_the_observed_frequencies():
    assert onhand.fit([0, 5, nan, 0, 2], "empirical") == Discrete([0.5, 0.25, 0.25], [0, 2, 5])
    assert onhand.fit([1.25, 1.25], "empirical") == Discrete([0.75, 0.25], [1, 2])
    laws = onhand.fit_many([[nan, nan], [0, 0], [3, 3], [1, 3]], "empirical")
    assert laws.names().tolist() == ["constant", "constant", "constant", "empirical"]
    assert laws.mean.tolist() == [0, 0, 3, 2]


def test_samples_can_be_weighted():
    assert Laws.from_samples([[0, 4, 4]], weights=[2, 1, 5])[0] == Discrete([0.25, 0.75], [0, 4])


@pytest.mark.parametrize("model", ["moments", "empirical"])
def test_the_order_of_periods_does_not_change_the_law(model):
    random = np.random.default_rng(0)
    history = random.permuted(np.tile(random.poisson(3, 53) ** 2, (20, 1)), axis=1)
    assert len(set(onhand.fit_many(history, model))) == 1


def test_laws_survive_pickling_and_selection():
    each = [Poisson(1), Discrete([0.5, 0.5]), NegativeBinomial(1, 1.01), Discrete([0.5, 0, 0.5])]
    laws = pickle.loads(pickle.dumps(Laws.of(each)))
    assert list(laws.take([2, 1, 0])) == [each[2], each[1], each[0]]
    assert laws[-1] == Discrete([0.5, 0.5], [0, 2])
    assert len(laws.take(laws.mean > 0.5)) == 3
    with pytest.raises(ValueError, match="read-only"):
        laws.mean[0] = 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Poisson(-1), "mean must be finite and 0 or more"),
        (lambda: NegativeBinomial(2, 1), "variance must be finite and above the mean"),
        (lambda: Binomial(3, 1.2), "probability must be from 0 to 1"),
        (lambda: Discrete([0.5, 0.4]), "the sum of pmf must be 1, not 0.9"),
        (lambda: Discrete([1.5, -0.5]), "0 or more, not -0.5"),
        (lambda: onhand.fit([1, -2]), "history must be finite and 0 or more, not -2"),
        (lambda: onhand.fit([1, 2], "normal"), "model must be"),
        (lambda: onhand.profile([1, 2]), "a row per item"),
    ],
)
def test_an_impossible_law_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
