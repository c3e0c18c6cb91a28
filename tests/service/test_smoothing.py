from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import stats

import onhand as library
from onhand._hashing import sample_rows
from onhand.forecast.smoothing.calibration import SAMPLE_ITEMS, Calibrator
from onhand.forecast.smoothing.estimates import Tracker
from onhand.forecast.smoothing.robust_fill_rate import robust_fill_rate
from onhand.laws.goodness_of_fit import fit_distance
from onhand.methods import exact_method
from tests.service.catalogues import (
    catalogue,
    learned,
    planned_in_two_batch_sizes,
    pooled,
    replay_of,
)
from tests.support import random_catalogue, weekly

TARGETS = [0.9, 0.95]
SPIKES = [(30, 50), (300, 47), (2_000, 50), (2_000, 43), (2_000, 25), (10**6, 49), (10**6, 51)]


@pytest.mark.parametrize("kind", ["poisson", "bursty", "drifting", "rare", "fading"])
def test_delivered_csl_is_within_two_points_of_the_target(kind):
    service, _ = pooled(replay_of(catalogue(kind)), "smoothing", TARGETS)
    assert service == pytest.approx(TARGETS, abs=0.02)


@pytest.mark.parametrize(
    "options",
    [{"measure": "fill-rate"}, {"shortage": "backorder"}, {"review": 1, "lead_time": 4}],
    ids=str,
)
def test_other_policies_are_delivered_as_well(options):
    service, _ = pooled(replay_of(catalogue("bursty"), **options), "smoothing", TARGETS)
    assert service == pytest.approx(TARGETS, abs=0.02)


def test_drift_defeats_a_moment_fit():
    service, _ = pooled(replay_of(catalogue("drifting", items=200)), "moments", TARGETS)
    assert np.all(service < np.array(TARGETS) - 0.1)


@pytest.mark.parametrize("kind", ["poisson", "bursty"])
def test_steady_demand_costs_little_more_stock_than_the_moment_fit(kind):
    replay = replay_of(catalogue(kind))
    service, stock = pooled(replay, "smoothing", TARGETS)
    needed = np.interp(service, *pooled(replay, "moments", [0.8, 0.85, 0.9, 0.93, 0.95, 0.97]))
    assert np.all(stock < 1.05 * needed)


def test_an_item_is_followed_through_a_launch_a_step_and_an_end():
    history = catalogue("poisson", items=200)
    history[:4] = np.random.default_rng(1).poisson(20, (4, 48))
    history[1, :38] = 0
    history[2, 36:] *= 3
    history[3, 30:] = 0
    steady, launched, stepped, ended = library.fit_many(history, "smoothing").mean[:4]
    assert steady == pytest.approx(20, rel=0.1)
    assert launched == pytest.approx(20, rel=0.2)
    assert stepped > 48
    assert ended < 3


def test_unobserved_periods_are_neither_demand_nor_zero():
    sales = np.random.default_rng(2).poisson(6, 30).astype(float)
    with_gaps = np.insert(sales, [10] * 5 + [30] * 5, np.nan)
    assert library.fit(with_gaps, "smoothing").mean == library.fit(sales, "smoothing").mean
    assert library.fit(np.nan_to_num(with_gaps), "smoothing").mean < 0.8 * sales.mean()


def test_uncertainty_grows_with_the_horizon_and_shrinks_with_history():
    history = np.tile([3.0, 9, 5, 7], (3, 10))
    history[2, :32] = np.nan
    laws = library.fit_many(history, "smoothing", lead_time=[1, 12, 12])
    assert laws.mean[0] == laws.mean[1]
    assert laws.variance[0] < laws.variance[1] < laws.variance[2]


def test_a_higher_target_never_lowers_a_level_in_a_growing_catalogue():
    history = catalogue("fading", items=300)[:, ::-1]
    levels = [
        library.plan(library.fit_many(history, "smoothing", **policy), **policy).order_up_to
        for target in (0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
        for policy in [{"review": 2, "lead_time": 1, "target": target}]
    ]
    assert np.all(np.diff(levels, axis=0) >= 0)


def test_a_large_item_is_not_drawn_to_a_catalogue_of_small_ones():
    history = catalogue("poisson", items=500)
    history[0] = np.random.default_rng(3).gamma(4, 250_000, 48).round()
    assert library.fit_many(history, "smoothing").mean[0] == pytest.approx(1e6, rel=0.2)


@pytest.mark.parametrize("items", [1, 3, 20])
@pytest.mark.parametrize("periods", [1, 3, 10])
def test_tiny_catalogues_get_sensible_levels(items, periods):
    history = 1.0 + np.random.default_rng(items).poisson(9, (items, periods))
    laws = library.fit_many(history, "smoothing", review=2)
    level = library.plan(laws, target=0.95, review=2, lead_time=1).order_up_to
    cover = level / (3 * history.mean(axis=1))
    assert np.all((cover > 1) & (cover < 4))


def test_items_with_nothing_to_go_on_get_no_demand():
    assert library.fit_many([[0, 0], [np.nan, np.nan]], "smoothing").mean.tolist() == [0, 0]
    assert len(library.fit_many(np.zeros((0, 5)), "smoothing")) == 0


def test_a_rolling_calibration_equals_one_made_afresh():
    replay = replay_of(catalogue("drifting", items=60), review=np.arange(60) % 5 + 2)
    forecast = learned(replay, "smoothing", TARGETS)["smoothing"].forecaster(replay.history)
    terms = replace(replay.terms, target=np.full(len(replay.history), 0.9))
    rolling = forecast(41, np.arange(len(terms)), terms).laws
    options = {"review": terms.review, "lead_time": 1, "target": 0.9}
    afresh = library.fit_many(replay.history.units[:, :41], "smoothing", **options)
    assert rolling.variance == pytest.approx(afresh.variance)


def slow_items(items):
    random = np.random.default_rng(items)
    return random.poisson(random.uniform(0.1, 1, (items, 1)), (items, 52)).astype(float)


def calibrated(history, measure, targets=0.95, **options):
    timing = {"review": 2, "lead_time": 1}
    calibrator = Calibrator(history, **timing, targets=targets, measure=measure, **options)
    return calibrator.before(history.shape[1])


def stock_of_the_rest(history, measure, skipped):
    policy = {"review": 2, "lead_time": 1, "target": 0.95}
    evidence = Tracker(history[skipped:]).before(history.shape[1])
    laws = calibrated(history, measure).laws(evidence, 3, 0.95)
    return library.plan(
        laws, **policy, method=exact_method(measure, "lost-sales")
    ).order_up_to.sum()


# The periods of one item that are replaced, and their new demand.
ODD_ITEMS = {
    **{f"{units} units in week {week}": (week, units) for units, week in SPIKES},
    "huge and steady": (slice(None), np.random.default_rng(1).poisson(1e5, 52)),
    "huge and erratic": (slice(None), np.random.default_rng(1).gamma(2, 1e5, 52).round()),
    "jumps for good": (slice(44, None), 2_000),
    "grows without end": (slice(None), 100 * np.arange(1, 53)),
    "spikes again and again": (slice(20, None, 7), 2_000),
}


@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
@pytest.mark.parametrize(("items", "most"), [(2_000, 0.02), (200, 0.05), (30, 0.2)])
def test_no_one_item_moves_the_stock_of_the_rest_far(measure, items, most):
    history = slow_items(items)
    usual = stock_of_the_rest(history, measure, 1)
    for name, (periods, units) in ODD_ITEMS.items():
        changed = history.copy()
        changed[0, periods] = units
        assert stock_of_the_rest(changed, measure, 1) == pytest.approx(usual, rel=most), name


@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
@pytest.mark.parametrize("spikes", [3, 10])
def test_several_freak_orders_move_the_rest_by_about_one_per_cent_each(measure, spikes):
    history = slow_items(2_000)
    usual = stock_of_the_rest(history, measure, spikes)
    history[np.arange(spikes), 50 - np.arange(spikes)] = 2_000
    assert stock_of_the_rest(history, measure, spikes) == pytest.approx(usual, rel=0.015 * spikes)


def test_a_huge_steady_item_does_not_hide_the_drift_of_the_rest():
    history = catalogue("drifting")
    usual = stock_of_the_rest(history, "fill-rate", 1)
    history[0] = np.random.default_rng(1).poisson(1e7, 48)
    assert stock_of_the_rest(history, "fill-rate", 1) == pytest.approx(usual, rel=0.03)


def test_the_robust_fill_rate_is_the_plain_one_until_an_item_stands_out():
    demand, served = np.full(500, 10.0), np.tile([10.0, 9.0], 250)
    assert robust_fill_rate(served, demand, 0.95) == pytest.approx(0.95, abs=1e-12)
    demand[0] = 1e9
    # The other 499 have an influence of 374.5, and this one gets 1.5% of the whole.
    capped = 374.5 * 0.015 / 0.985
    assert robust_fill_rate(served, demand, 0.95) == pytest.approx(4_740 / (4_990 + capped))
    assert robust_fill_rate(np.array([3.0, 0]), np.array([4.0, 0]), 0.95) == 0.75


@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
def test_targets_that_no_factor_meets_are_at_the_bound(measure):
    history = slow_items(300)
    history[:, -2:] += 200
    assert calibrated(history, measure, [0.7, 0.95]).at_bound == (0.7, 0.95)


@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
@pytest.mark.parametrize("may_narrow", [True, False])
def test_service_above_the_target_at_the_smallest_factor_is_no_bound(measure, may_narrow):
    history = 1.0 * (np.random.default_rng(0).random((1_000, 52)) < 0.02)
    found = calibrated(history, measure, 0.8, may_narrow=may_narrow)
    assert found.variance_factor(0.8) == pytest.approx(1.7**-2 if may_narrow else 1)
    assert found.at_bound == ()


@pytest.mark.parametrize("measure", ["csl", "fill-rate"])
@pytest.mark.parametrize("items", [2, 150, SAMPLE_ITEMS + 900])
def test_the_order_of_rows_changes_no_law(measure, items):
    random = np.random.default_rng(items)
    history = catalogue("bursty", items, periods=16) * random.choice([1, 0.7], (items, 1))
    history[random.random(history.shape) < 0.05] = np.nan
    history[::5] = history[0]  # equal histories, with different settings
    policy = {
        "review": random.integers(1, 4, items),
        "lead_time": random.integers(0, 3, items),
        "target": random.choice(TARGETS, items),
    }
    laws = library.fit_many(history, "smoothing", **policy, measure=measure)
    for order in (np.arange(items)[::-1], np.argsort(laws.mean), random.permutation(items)):
        moved = {name: column[order] for name, column in policy.items()}
        again = library.fit_many(history[order], "smoothing", **moved, measure=measure)
        assert np.array_equal(again.mean, laws.mean[order])
        assert np.array_equal(again.variance, laws.variance[order])


def test_equal_rows_are_sampled_in_proportion():
    kinds = np.repeat([0.0, 1.0, np.nan], [6_000, 3_000, 1_000])
    sample = kinds[sample_rows([kinds], np.arange(10_000), 2_000)]
    shares = [np.mean(sample == 0), np.mean(sample == 1), np.mean(np.isnan(sample))]
    assert shares == pytest.approx([0.6, 0.3, 0.1], abs=0.03)


def test_the_fit_distance_is_that_of_kolmogorov_and_smirnov():
    history = catalogue("bursty", items=20)
    history[:, :5] = np.nan
    laws = library.Laws.from_moments(np.full(20, 2.0), 6.0)
    units = np.arange(500)
    observed = (history[:, 5:, None] <= units).mean(axis=1)
    expected = np.abs(observed - stats.nbinom.cdf(units, 1, 1 / 3)).max(axis=1)
    assert fit_distance(laws, history) == pytest.approx(expected)


def test_the_profile_gives_back_the_law_whatever_the_batches(tmp_path):
    demand = pl.concat([random_catalogue(30), weekly({"once": [0] * 29 + [5]})])
    names, settings = ("demand_profile", "policy"), {"demand_model": "smoothing", "review": 2}
    tables = planned_in_two_batch_sizes(tmp_path, demand, 11, names, **settings)
    profile = tables["demand_profile"]
    laws = library.Laws.from_moments(
        profile["distribution_mean"], profile["distribution_variance"], poisson_band=0
    )
    levels = library.plan(laws, target=0.95, review=2, lead_time=1).order_up_to
    assert levels.tolist() == tables["policy"]["order_up_to"].to_list()
    assert set(profile["demand_model"]) == {"smoothing"}
    thin = dict(profile["sku", "thin_history"].rows())
    assert thin["once"] and not thin["P0002"]
