import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

import onhand as library
from onhand.goodness import fit_distance
from tests.service.catalogues import calibrations_of, catalogue, pooled, replay_of
from tests.support import random_catalogue, weekly

TARGETS = [0.9, 0.95]


@pytest.mark.parametrize("kind", ["poisson", "bursty", "drifting", "rare", "fading"])
def test_delivered_csl_is_within_two_points_of_the_target(kind):
    service, _ = pooled(replay_of(catalogue(kind)), "auto", TARGETS)
    assert service == pytest.approx(TARGETS, abs=0.02)


@pytest.mark.parametrize(
    "options",
    [{"measure": "fill-rate"}, {"shortage": "backorder"}, {"review": 1, "lead_time": 4}],
    ids=str,
)
def test_other_policies_are_delivered_as_well(options):
    service, _ = pooled(replay_of(catalogue("bursty"), **options), "auto", TARGETS)
    assert service == pytest.approx(TARGETS, abs=0.02)


def test_drift_defeats_a_moment_fit():
    service, _ = pooled(replay_of(catalogue("drifting", items=200)), "moments", TARGETS)
    assert np.all(service < np.array(TARGETS) - 0.1)


@pytest.mark.parametrize("kind", ["poisson", "bursty"])
def test_steady_demand_costs_little_more_stock_than_the_moment_fit(kind):
    replay = replay_of(catalogue(kind))
    service, stock = pooled(replay, "auto", TARGETS)
    needed = np.interp(service, *pooled(replay, "moments", [0.8, 0.85, 0.9, 0.93, 0.95, 0.97]))
    assert np.all(stock < 1.05 * needed)


def test_an_item_is_followed_through_a_launch_a_step_and_an_end():
    history = catalogue("poisson", items=200)
    history[:4] = np.random.default_rng(1).poisson(20, (4, 48))
    history[1, :38] = 0
    history[2, 36:] *= 3
    history[3, 30:] = 0
    steady, launched, stepped, ended = library.fit_many(history, "auto").mean[:4]
    assert steady == pytest.approx(20, rel=0.1)
    assert launched == pytest.approx(20, rel=0.2)
    assert stepped > 48
    assert ended < 3


def test_unobserved_periods_are_neither_demand_nor_zero():
    sales = np.random.default_rng(2).poisson(6, 30).astype(float)
    with_gaps = np.insert(sales, [10] * 5 + [30] * 5, np.nan)
    assert library.fit(with_gaps, "auto").mean == library.fit(sales, "auto").mean
    assert library.fit(np.nan_to_num(with_gaps), "auto").mean < 0.8 * sales.mean()


def test_uncertainty_grows_with_the_horizon_and_shrinks_with_history():
    history = np.tile([3.0, 9, 5, 7], (3, 10))
    history[2, :32] = np.nan
    laws = library.fit_many(history, "auto", lead_time=[1, 12, 12])
    assert laws.mean[0] == laws.mean[1]
    assert laws.variance[0] < laws.variance[1] < laws.variance[2]


def test_a_higher_target_never_lowers_a_level_in_a_growing_catalogue():
    history = catalogue("fading", items=300)[:, ::-1]
    levels = [
        library.plan(library.fit_many(history, "auto", **policy), **policy).order_up_to
        for target in (0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
        for policy in [{"review": 2, "lead_time": 1, "target": target}]
    ]
    assert np.all(np.diff(levels, axis=0) >= 0)


def test_a_large_item_is_not_drawn_to_a_catalogue_of_small_ones():
    history = catalogue("poisson", items=500)
    history[0] = np.random.default_rng(3).gamma(4, 250_000, 48).round()
    assert library.fit_many(history, "auto").mean[0] == pytest.approx(1e6, rel=0.2)


@pytest.mark.parametrize("items", [1, 3, 20])
@pytest.mark.parametrize("periods", [1, 3, 10])
def test_tiny_catalogues_get_sensible_levels(items, periods):
    history = 1.0 + np.random.default_rng(items).poisson(9, (items, periods))
    laws = library.fit_many(history, "auto", review=2)
    level = library.plan(laws, target=0.95, review=2, lead_time=1).order_up_to
    cover = level / (3 * history.mean(axis=1))
    assert np.all((cover > 1) & (cover < 4))


def test_items_with_nothing_to_go_on_get_no_demand():
    assert library.fit_many([[0, 0], [np.nan, np.nan]], "auto").mean.tolist() == [0, 0]
    assert len(library.fit_many(np.zeros((0, 5)), "auto")) == 0


def test_a_rolling_calibration_equals_one_made_afresh():
    replay = replay_of(catalogue("drifting", items=60), review=np.arange(60) % 5 + 2)
    rolling = calibrations_of(replay, TARGETS)[41]
    options = {"review": replay.review, "lead_time": 1, "target": 0.9}
    afresh = library.fit_many(replay.history[:, :41], "auto", **options)
    assert rolling.fit(replay.history[:, :41], **options).variance == pytest.approx(afresh.variance)


def test_the_fit_distance_is_that_of_kolmogorov_and_smirnov():
    history = catalogue("bursty", items=20)
    history[:, :5] = np.nan
    laws = library.Laws.from_moments(np.full(20, 2.0), 6.0)
    units = np.arange(500)
    observed = (history[:, 5:, None] <= units).mean(axis=1)
    expected = np.abs(observed - stats.nbinom.cdf(units, 1, 1 / 3)).max(axis=1)
    assert fit_distance(laws, history) == pytest.approx(expected)


def test_the_profile_gives_back_the_law_whatever_the_batches(onhand):
    demand = pl.concat([random_catalogue(30), weekly({"once": [0] * 29 + [5]})])
    file = onhand.write("demand.csv", demand)
    onhand("run", file, "--review", 2)
    onhand("run", file, "--review", 2, "--batch-size", 11, "--warehouse", "other")
    profile = onhand.table("demand_profile")
    assert_frame_equal(profile, onhand.table("demand_profile", "other"), check_exact=True)
    laws = library.Laws.from_moments(
        profile["distribution_mean"], profile["distribution_variance"], poisson_band=0
    )
    levels = library.plan(laws, target=0.95, review=2, lead_time=1).order_up_to
    assert levels.tolist() == onhand.table("policy")["order_up_to"].to_list()
    assert set(profile["demand_model"]) == {"auto"}
    thin = onhand.by_sku("demand_profile", "thin_history")
    assert thin["once"] and not thin["P0002"]
