"""Small catalogues on which a forecast, or the day of the decision, can go wrong."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

import onhand
from onhand.backtest.planning import backtest
from onhand.registry import model_named
from tasks.backtest.setup import BacktestSetup
from tasks.runtime.batch import read_batch
from tests.support import weekly
from tests.workbench import workbench

CASES = Path(__file__).parent / "cases"
TODAY = {"as_of": "2026-12-21", "comparison_targets": "none"}


def text(name):
    return (CASES / name).read_text("utf-8")


def by_sku(bench, table, column):
    return dict(bench.table(table)["sku", column].rows())


def test_a_decision_late_in_the_month_covers_the_days_to_come(tmp_path):
    with workbench(tmp_path, **TODAY | {"period": "month", "as_of": "2026-12-25"}) as bench:
        bench.plan(text("month_end/demand.csv"), events=text("month_end/events.csv"))
        bench.orders(text("month_end/stock.csv"))
        orders = by_sku(bench, "order_proposals", "order_quantity")
        lines = bench.table("order_proposals")
    assert (orders["XMAS"], orders["FEB"]) == pytest.approx((350, 990), rel=0.1)
    assert (lines["order_up_to"] - lines["position"]).equals(lines["needed"])


def test_a_decision_after_a_closure_covers_the_days_to_come(tmp_path):
    settings = {"period": "day", "lead_time": 2, "demand_model": "moments", "as_of": "2026-12-25"}
    with workbench(tmp_path, **TODAY | settings) as bench:
        bench.plan(text("reopening/demand.csv"), events=text("reopening/events.csv"))
        bench.orders(text("reopening/stock.csv"))
        orders = by_sku(bench, "order_proposals", "order_quantity")
    assert (orders["A"], orders["B"]) == pytest.approx((55, 196), rel=0.1)


@pytest.mark.parametrize("listed", [False, True])
def test_a_flag_that_changes_nothing_lowers_no_level(tmp_path, listed):
    sales = pl.read_csv(CASES / "coupons/sales.csv")
    events = {"events": "start,end,name\n2025-06-02,,Coupon\n"} if listed else {}

    def total(demand):
        with workbench(tmp_path / str(demand.width), **TODAY, period="week", review=2) as bench:
            bench.plan(demand, **events)
            return bench.table("policy")["order_up_to"].sum()

    assert total(sales) == pytest.approx(total(sales.drop("promotion")), rel=0.01)


def test_a_peak_keeps_its_date(tmp_path):
    with workbench(tmp_path, **TODAY) as bench:
        bench.plan(text("christmas_week/sales.csv"))
        weeks = bench.table("forecast").group_by("periods_ahead").agg(pl.mean("mean"))
    assert weeks.sort("periods_ahead")["mean"][:2].to_list() == pytest.approx([20, 80], rel=0.2)


def test_each_named_event_has_its_own_effect(tmp_path):
    with workbench(tmp_path, **TODAY | {"as_of": "2026-03-23"}) as bench:
        files = {kind: text(f"easter/{kind}.csv") for kind in ("items", "events")}
        bench.plan(text("easter/sales.csv"), **files)
        assert by_sku(bench, "policy", "order_up_to")["EGG0"] == pytest.approx(217, rel=0.08)


def test_a_public_holiday_that_moves_is_learned_and_is_no_promotion(tmp_path):
    # The weeks of Good Friday in 2024, 2025 and 2026, counted from the first Monday of 2024.
    means = np.where(np.isin(np.arange(117), (12, 67)), 60, 20)
    sales = np.random.default_rng(0).poisson(means, (30, 117))
    with workbench(tmp_path, **TODAY, holidays="gb-eng") as bench:
        bench.plan(weekly({f"P{number}": row.tolist() for number, row in enumerate(sales)}))
        weeks = bench.table("forecast").group_by("periods_ahead").agg(pl.mean("mean"))
        said = " ".join(bench.table("validation_results")["message"].drop_nulls())
    assert weeks.sort("periods_ahead")["mean"][:2].to_list() == pytest.approx([60, 20], rel=0.15)
    assert "Promotions are coming" not in said and "none is listed ahead" not in said


@pytest.mark.parametrize(("place", "remedy"), [("XX", "country code"), ("DE-XX", "BY")])
def test_an_unknown_place_for_holidays_is_explained(place, remedy):
    with pytest.raises(ValueError, match=remedy):
        onhand.plan_frame(weekly({"A": [1, 2]}), holidays=place)


def test_a_lasting_change_of_level_is_followed_and_an_extreme_order_is_not(tmp_path):
    with workbench(tmp_path, **TODAY) as bench:
        bench.plan(text("level_drop/sales.csv"))
        levels = by_sku(bench, "policy", "order_up_to")
    assert 26 <= levels["DOWN"] <= 38
    assert 215 <= levels["UP"] <= 250


def test_changes_of_level_are_not_followed_where_they_soon_reverse():
    random = np.random.default_rng(2)
    means = np.full((300, 120), 20.0)
    for row, start in zip(means, random.integers(30, 110, 300), strict=True):
        row[start : start + 3] = 100
    means[0, -3:] = 100
    laws = onhand.fit_many(random.poisson(means), "auto", review=2, lead_time=1, target=0.95)
    assert laws.mean[0] < 70


def test_projected_ordering_keeps_its_promise_when_lead_times_vary(tmp_path):
    settings = {"demand_model": "moments", "measure": "fill-rate", "policy": "projected"}
    with workbench(tmp_path, **TODAY, **settings) as bench:
        files = {kind: text(f"varying_lead_time/{kind}.csv") for kind in ("items", "receipts")}
        run = bench.plan(text("varying_lead_time/demand.csv"), **files)
        setup = BacktestSetup(run, "week", [], None)
        replay = setup.replay_of(read_batch(run.store, range(40), history=True), np.arange(40))
    models, targets = {"moments": model_named("moments")}, replay.terms.target[:, np.newaxis]
    [found] = backtest(replay, "moments", targets, models)
    promised = np.average(found.promised_fill_rate, weights=found.units_asked)
    assert found.units_served.sum() / found.units_asked.sum() == pytest.approx(promised, abs=0.01)
