import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import polars as pl
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

import onhand as library
from onhand.backtest.planning import backtest
from onhand.backtest.replay import Replay
from onhand.buying.plans import Outlook
from onhand.forecast.auto.model import Auto
from onhand.forecast.auto.tails import tail_score
from onhand.forecast.model import Calendar, History
from onhand.policies.terms import Terms
from tests.service.catalogues import catalogue, learned, planned_in_two_batch_sizes
from tests.service.test_smoothing import ODD_ITEMS, slow_items
from tests.support import REPOSITORY, weekly

DAYS, WEEKS, MONTHS = (Calendar(date(2024, 1, 1), unit) for unit in ("day", "week", "month"))


def poisson(mean, seed=0):
    return np.random.default_rng(seed).poisson(mean).astype(float)


def forecast_of(history, origin=None, lead_time=1, **terms):
    """The model, and its forecast of every item."""
    model, origin = Auto(), origin or history.periods
    terms = Terms.of(len(history), review=2, lead_time=lead_time, **terms)
    model.learn(history, terms, terms.target, [origin])
    return model, model.forecaster(history)(origin, np.arange(len(history)), terms)


def same(one, other, rows=slice(None)):
    return all(
        np.array_equal(getattr(one.laws, name), getattr(other.laws, name)[rows])
        for name in ("mean", "variance")
    )


@pytest.fixture(scope="module")
def shop():
    """Drifting, seasonal and promoted, and large enough for trees."""
    random = np.random.default_rng(0)
    promotion = 1.0 * (random.random((260, 43)) < 0.15)
    mean = random.lognormal(2, 1, (260, 1)) * np.exp(random.normal(0, 0.2, (260, 40)).cumsum(1))
    mean *= (1 + 0.6 * np.sin(np.arange(40) * np.pi / 6)) * (1 + 2 * promotion[:, :40])
    groups = np.column_stack((np.arange(260) % 4 + 1, np.zeros(260, int), np.arange(260) + 1))
    return History(poisson(mean), MONTHS, groups, promotion=promotion)


STEADY_OVERALL = ("poisson", "bursty", "drifting", "rare")


@cache
def promised_and_delivered(kind):
    units = catalogue(kind, items=400, periods=32)
    units = units[units[:, :16].any(axis=1)]
    replay = Replay(History(units), Terms.of(len(units), review=2, lead_time=1))
    targets = np.full((len(units), 1), 0.95)
    (found,) = backtest(replay, "auto", targets, learned(replay, "auto", [0.95]))
    delivered = found.served_cycles.sum() / found.cycles.sum()
    promised = np.nansum(found.promised_csl * found.cycles) / found.cycles.sum()
    return promised, delivered


@pytest.mark.parametrize("kind", [*STEADY_OVERALL, "fading"])
def test_the_target_is_delivered(kind):
    assert promised_and_delivered(kind)[1] >= 0.94


LAGS = pytest.mark.xfail(strict=True, reason="a catalogue that shrinks fast gets 2.7 points more")


@pytest.mark.parametrize("kind", [*STEADY_OVERALL, pytest.param("fading", marks=LAGS)])
def test_what_is_promised_is_delivered(kind):
    promised, delivered = promised_and_delivered(kind)
    assert delivered == pytest.approx(promised, abs=0.015)


def test_a_season_is_learned_for_the_category_that_has_one():
    season = 1 + 0.8 * np.sin(np.arange(48) * np.pi / 6)
    seasonal = np.arange(60) < 30
    mean = 20 * np.where(seasonal[:, np.newaxis], season, 1)
    groups = np.column_stack((1 + seasonal, np.zeros(60, int), np.arange(60) + 1))
    units = poisson(mean[:, :36])
    units[0, :33] = np.nan  # a new item takes its category's season
    model, found = forecast_of(History(units, MONTHS, groups, ahead=12))
    assert found.means[seasonal].mean(axis=0) == pytest.approx(mean[0, 36:], rel=0.15)
    assert found.means[~seasonal].mean(axis=0) == pytest.approx(mean[-1, 36:], rel=0.15)
    assert found.effects["season"][0] == pytest.approx(season[36:], abs=0.2)
    assert "seasons (by catalogue, category" in model.summary()


@pytest.mark.parametrize("calendar", [DAYS, WEEKS, MONTHS], ids=lambda one: one.period)
@pytest.mark.parametrize("kind", ["poisson", "drifting", "fading"])
def test_no_season_is_found_where_there_is_none(calendar, kind):
    _, found = forecast_of(History(catalogue(kind, items=30, periods=120), calendar))
    assert not found.effects


def test_a_shop_that_closes_at_weekends_expects_nothing_then():
    week = np.array([10, 10, 10, 10, 20, 0, 0])
    _, found = forecast_of(History(poisson(np.tile(week, (3, 12))), DAYS, ahead=7))
    assert found.means.mean(axis=0) == pytest.approx(week, rel=0.15, abs=0.3)
    coming = Outlook.of(found.laws, found.means).coming(3)
    for moment in ("mean", "variance"):
        total = sum(getattr(laws, moment) for laws in coming)
        assert total == pytest.approx(3 * getattr(found.laws, moment), rel=0.05)


@pytest.mark.parametrize("weeks", [1, 3])
def test_weeks_with_no_trade_at_all_are_not_a_fall_in_demand(weeks):
    units = poisson(np.full((40, 30), 20))
    closed, unseen = units.copy(), units.copy()
    closed[:, -weeks:], unseen[:, -weeks:] = 0, np.nan
    assert same(forecast_of(History(closed))[1], forecast_of(History(unseen))[1])


def test_a_promotion_lifts_its_own_period_and_not_the_baseline():
    promotion = 1.0 * (np.random.default_rng(1).random((20, 53)) < 0.15)
    promotion[:, 49:] = [1, 0, 1, 0]
    units = poisson(10 * (1 + 3 * promotion[:, :50]))
    _, found = forecast_of(History(units, WEEKS, promotion=promotion))
    assert found.means.mean(axis=0) == pytest.approx([10, 40, 10], rel=0.1)


def test_a_single_promotion_is_kept_out_and_guides_the_next():
    units, promotion = np.full((1, 30), 10.0), np.zeros((1, 32))
    units[0, 27], promotion[0, [27, 31]] = 80, 1
    _, found = forecast_of(History(units, WEEKS, promotion=promotion))
    assert found.means[0, 0] == pytest.approx(10)
    assert 15 < found.means[0, 1] < 80


def test_a_first_promotion_is_warned_of():
    promotion = np.eye(1, 32, 31)
    model, _ = forecast_of(History(np.full((1, 30), 10.0), WEEKS, promotion=promotion))
    assert "Give them an uplift" in "".join(model.warnings())


def test_sales_that_ran_out_are_lower_bounds():
    demand = poisson(np.full((30, 80), 20))
    shelf = np.random.default_rng(1).integers(16, 28, demand.shape)
    units, bounds = (
        np.where(demand < shelf, demand, np.nan),
        np.where(demand < shelf, np.nan, shelf),
    )
    assert forecast_of(History(units))[1].laws.mean.mean() < 18.5
    assert forecast_of(History(units, at_least=bounds))[1].laws.mean.mean() == pytest.approx(
        20, 0.02
    )


def test_later_periods_and_promotions_change_no_earlier_forecast(shop):
    terms, items = Terms.of(len(shop), review=2, lead_time=1), np.arange(len(shop))

    def at(origin, history, origins):
        model = Auto()
        model.learn(history, terms, terms.target, origins)
        assert "boosted trees" in model.summary()
        return model.forecaster(history)(origin, items, terms)

    units, promotion = shop.units.copy(), shop.promotion.copy()
    units[:, 36:], promotion[:, 39:] = 9 * units[::-1, 36:], 1
    usual = at(36, shop, [34, 36, 38])
    assert same(usual, at(36, replace(shop, units=units, promotion=promotion), [34, 36, 38]))
    assert same(usual, at(36, replace(shop, units=shop.units[:, :36]), [34, 36]))


def test_threads_batches_pickling_and_targets_change_no_law(shop):
    lead_time = np.arange(len(shop)) % 12
    with threadpool_limits(3):
        model, whole = forecast_of(shop, lead_time=lead_time)
    assert "boosted trees" in model.summary()
    assert same(whole, forecast_of(shop, lead_time=lead_time, target=0.8, measure="fill-rate")[1])
    rows = np.array([25, 12, 3])
    terms = Terms.of(3, review=2, lead_time=lead_time[rows])
    part = pickle.loads(pickle.dumps(model)).forecaster(shop.take(rows))(40, np.arange(3), terms)
    assert same(part, whole, rows)


def test_the_order_of_rows_changes_no_law(shop):
    order = np.random.default_rng(0).permutation(len(shop))
    laws, again = (
        library.fit_many(units, "auto", period="month") for units in (shop.units, shop.units[order])
    )
    assert np.array_equal(again.mean, laws.mean[order])
    assert np.array_equal(again.variance, laws.variance[order])


@pytest.mark.parametrize(("items", "most"), [(200, 0.05), (30, 0.2)])
def test_no_one_item_moves_the_stock_of_the_rest_far(items, most):
    def stock_of_the_rest(units):
        laws = forecast_of(History(units))[1].laws.take(np.arange(1, items))
        return library.plan(laws, target=0.95, review=2, lead_time=1).order_up_to.sum()

    usual = stock_of_the_rest(slow_items(items))
    for name, (periods, units) in ODD_ITEMS.items():
        changed = slow_items(items)
        changed[0, periods] = units
        assert stock_of_the_rest(changed) == pytest.approx(usual, rel=most), name


@pytest.mark.parametrize(
    "law",
    [stats.nbinom(0.1, 0.05), stats.poisson(0.3), stats.binom(9, 0.5)],
    ids=lambda law: law.dist.name,
)
def test_the_mean_surprise_of_the_true_law_is_one(law):
    units = np.arange(1.0, 600)
    scores = tail_score(units, np.full(599, law.mean()), np.full(599, law.var()))
    assert np.average(scores, weights=law.pmf(units)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("items", [1, 20])
@pytest.mark.parametrize("periods", [1, 3, 10])
def test_tiny_catalogues_get_sensible_levels(items, periods):
    history = 1.0 + np.random.default_rng(items).poisson(9, (items, periods))
    laws = library.fit_many(history, "auto", review=2, period="day")
    level = library.plan(laws, target=0.95, review=2, lead_time=1).order_up_to
    cover = level / (3 * history.mean(axis=1))
    assert np.all((cover > 1) & (cover < 4))


def test_items_with_nothing_to_go_on_get_no_demand():
    assert library.fit_many([[0, 0], [np.nan, np.nan]], "auto").mean.tolist() == [0, 0]
    assert len(library.fit_many(np.zeros((0, 5)), "auto")) == 0


def test_a_small_catalogue_never_imports_the_learning_library():
    program = (
        "import sys, numpy, onhand; onhand.fit_many(numpy.ones((40, 52)), 'auto');"
        "sys.exit('sklearn' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=REPOSITORY)


def test_the_forecast_is_published_whatever_the_batches(tmp_path):
    season = 1 + 0.8 * np.cos(np.arange(156) * 2 * np.pi * 7 / 365.25)
    units = poisson(30 * np.tile(season, (12, 1))).astype(int)
    demand = weekly({f"P{n}": row.tolist() for n, row in enumerate(units)}, date(2021, 1, 4))
    names = "forecast", "demand_profile", "periods"
    tables = planned_in_two_batch_sizes(tmp_path, demand, 5, names, review=2)
    assert tables["validation_results"]["message"].str.contains(r"seasons \(by catalogue").any()
    forecast, after = tables["forecast"].filter(sku="P0"), tables["periods"]["period_start"].max()
    assert (forecast["period_start"] - after).dt.total_days().to_list() == list(range(7, 92, 7))
    assert forecast["season"][0] == pytest.approx(1.8, rel=0.1)
    assert forecast["season"][-1] == pytest.approx(1.1, rel=0.15)
    law = tables["demand_profile"].filter(sku="P0").select(pl.col("^distribution_.*$")).row(0)
    assert forecast.head(3).select("mean", "variance").mean().row(0) == pytest.approx(law, rel=0.01)
