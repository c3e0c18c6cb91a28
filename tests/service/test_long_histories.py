from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from onhand.forecast.life_cycle import ZeroRuns, has_stopped
from onhand.forecast.running import RunningFrequencies, RunningMoments
from onhand.laws.catalogue import Laws
from tasks.backtest import extent as limits
from tasks.backtest.extent import Extent, choose_extent
from tasks.backtest.replay import prepare_backtest, replay_models
from tasks.present.backtest_text import describe_backtest
from tests.workbench import workbench


def patchy_history(items, periods):
    """With late launches, gaps, seasons and items that stop."""
    random, period = np.random.default_rng(0), np.arange(periods)
    units = random.poisson(random.lognormal(0, 1.5, (items, 1)), (items, periods)).astype(float)
    first, last = np.sort(random.integers(-periods // 2, 2 * periods, (2, items, 1)), axis=0)
    off_season = period % 12 < random.integers(-6, 9, (items, 1))
    units[(period < first) | (period > last) | off_season] = 0
    units[random.random(units.shape) < 0.1] = np.nan
    units[0] = np.nan
    return units


def test_moments_and_frequencies_that_are_carried_forward_equal_those_of_a_fresh_start():
    units, items = patchy_history(60, 40), np.arange(0, 60, 2)
    units[2] += 1e9
    moments, frequencies = RunningMoments(units), RunningFrequencies(units)
    for origin in (0, 1, 2, 9, 9, 10, 40):
        fresh = RunningMoments(units).before(origin, items)
        np.testing.assert_array_equal(moments.before(origin, items), fresh)
        laws, is_observed = frequencies.before(origin, items)
        earlier = units[items, :origin]
        np.testing.assert_equal(laws._arrays, Laws.from_samples(earlier)._arrays)
        np.testing.assert_array_equal(is_observed, ~np.isnan(earlier).all(axis=1))
    assert fresh[1][1:] == pytest.approx(np.nanvar(earlier[1:], axis=1, ddof=1))
    with pytest.raises(ValueError, match="already read"):
        moments.before(39, items)


def test_whether_an_item_had_stopped_depends_on_no_later_period():
    units = patchy_history(300, 60)
    runs = ZeroRuns(units, 12)
    carried = np.array([runs.stopped_before(period, np.arange(300)) for period in range(1, 61)])
    fresh = np.array([has_stopped(units[:, :period], 12) for period in range(1, 61)])
    np.testing.assert_array_equal(carried, fresh)
    assert carried.sum() > 100


def sales(names, periods, days):
    rows = [
        (name, date(2015, 1, 5) + timedelta(days * period), int(units))
        for name in names
        for period, units in enumerate(np.random.default_rng(int(name[1:])).poisson(2, periods))
    ]
    return pl.DataFrame(rows, ["sku", "date", "quantity"], orient="row")


def test_a_long_history_is_cut_to_whole_years_unless_the_full_replay_is_asked_for(tmp_path):
    with workbench(tmp_path, demand_model="moments", lead_time=7) as bench:
        run = bench.plan(sales(["P1", "P2"], 3650, days=1))

        def periods(full=False, **settings):
            run.settings = run.settings.model_copy(update=settings)
            extent = choose_extent(run, "day", full=full)
            assert extent.sample is None
            return extent.periods

        assert periods() == 730
        assert periods(full=True) == 1825
        assert periods(lead_time=200) == 1095
        assert periods(review=7) == 1825


def test_a_sample_keeps_suppliers_whole_and_changes_no_items_result(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "_MEAN_REVIEWS", 2)
    monkeypatch.setattr(limits, "_REVIEWS_ALWAYS_ALLOWED", 60)
    names = [f"P{number}" for number in range(24)]
    items = pl.DataFrame({"sku": names, "supplier": [f"S{n % 8}" for n in range(24)]})
    files = {"items": items.with_columns(unit_cost=1.0)}
    files["suppliers"] = items.select(pl.col("supplier").unique(), min_order_value=40)
    with workbench(tmp_path, demand_model="moments", review=10) as bench:
        run = bench.plan(sales(names, 130, days=7), **files)

        def replayed(extent):
            found = replay_models(run, prepare_backtest(run, "week", [], None, extent))
            return describe_backtest(run, found), bench.table("backtest_items")

        extent = choose_extent(run, "week")
        said, sampled = replayed(extent)
        summary = bench.table("backtest_summary").filter(segment="all")
        _, whole = replayed(Extent(extent.history, extent.start))
    assert set(summary["items", "sampled_from", "periods"].rows()) == {(12, 24, 52)}
    assert "a random sample of the 24 active items" in " ".join(said.split())
    assert "12 items outside the sample" in said
    assert set(sampled["status"]) == {"replayed", "not_sampled"}
    assert sampled.join(items, "sku").select("supplier", "status").n_unique() == 8
    is_sampled = sampled["status"] == "replayed"
    assert sampled.filter(is_sampled).equals(whole.filter(is_sampled))
