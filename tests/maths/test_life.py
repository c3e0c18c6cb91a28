import numpy as np
import pytest
from scipy.stats import betabinom

from onhand.forecast.life_cycle import chance_of_no_sale, has_stopped, with_similar_demand

WEEKS = 365.25 / 7
NAN = np.nan


def stopped(*parts, periods_per_year=WEEKS):
    return has_stopped(np.array([np.concatenate(parts)], float), periods_per_year).item()


def lent(own, lender):
    return with_similar_demand(np.array([own], float), np.array([lender], float), WEEKS)[0]


def test_the_chance_of_a_run_is_beta_binomial():
    found = chance_of_no_sale(np.array([4, 30]), np.array([40, 5]), np.array([0, 20]))
    assert found == pytest.approx(betabinom.pmf(0, [4, 30], [40.5, 5.5], [0.5, 20.5]))


def test_a_pause_is_judged_by_the_items_own_rate():
    assert stopped([9] * 40, [0] * 4)
    assert not stopped([9] * 40, [0] * 3)
    assert not stopped([1, 0, 0, 0] * 10, [0] * 12)
    assert stopped([1, 0, 0, 0] * 10, [0] * 60)
    assert not stopped([0] * 50)
    assert not stopped([5], [0] * 100)
    assert not stopped([9] * 99, [0] * 20, periods_per_year=365.25)
    assert stopped([9] * 20, [0] * 3, periods_per_year=12)


def test_periods_in_which_nothing_could_be_sold_are_no_evidence():
    assert not stopped([9] * 40, [NAN] * 10, [0] * 2)
    assert stopped([9] * 40, [NAN] * 10, [0] * 5)


def test_a_lull_that_it_had_before_is_no_stop():
    season, lull = [9] * 30, [0] * 22
    assert not stopped(season, lull, season, lull)
    assert not stopped(lull, season, [0] * 15)  # the history starts out of season
    assert not stopped(season, [0, 0, 0, 0, 1] * 4, [0, 0], season, [0] * 9)
    assert stopped(lull, season, [0] * 60)  # it did not come back
    assert stopped([0] * 70, season, [0] * 15)  # launched, and not just out of season
    assert stopped([9] * 90, [0] * 6)


def test_items_that_go_on_selling_are_seldom_flagged():
    random = np.random.default_rng(0)
    units = random.poisson(random.lognormal(-1, 1.5, (20_000, 1)), (20_000, 104)).astype(float)
    assert has_stopped(units, WEEKS).mean() < 0.001
    steady = units[(units > 0).mean(axis=1) > 0.7]
    steady[:, -13:] = 0
    assert has_stopped(steady, WEEKS).mean() > 0.98


def test_a_loan_fills_only_the_periods_before_the_items_own():
    assert lent([NAN] * 5, [0, 0, 3, NAN, 4]) == pytest.approx([NAN, NAN, 3, NAN, 4], nan_ok=True)
    assert lent([NAN, NAN, 5, NAN, 5], [5] * 5) == pytest.approx([5, 5, 5, NAN, 5], nan_ok=True)


def test_a_loan_moves_to_the_items_own_rate_as_it_sells():
    means = [lent([NAN] * (40 - n) + [30] * n, [10] * 40)[:20].mean() for n in (0, 1, 10)]
    assert means == pytest.approx([10, 10 * 34 / 14, 10 * 304 / 104], abs=0.05)


def test_a_lender_that_has_stopped_lends_only_its_life():
    assert np.nanmean(lent([NAN] * 40, [10] * 30 + [0] * 10)) == 10
