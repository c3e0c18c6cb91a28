"""Open orders, projected ordering and the cost objective."""

import json
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

import onhand as library
from onhand.backtest.planning import backtest
from onhand.policies.projected.orders import projected_order
from onhand.stock.state import Stock
from schemas.settings import Settings, resolve_settings
from tests.planner.conftest import MOMENTS, POISSON, by_sku, summary
from tests.service.catalogues import learned, replay_of
from tests.support import MONDAY, weekly

AFTER = MONDAY + timedelta(weeks=len(POISSON))
COSTS = ("--holding-cost", 0.2, "--shortage-cost", 3)


def plan(onhand, skus, *flags, status=0):
    onhand.write("demand.csv", weekly(dict.fromkeys(skus, POISSON)))
    return onhand("run", "demand.csv", *MOMENTS, *flags, status=status)


def test_projected_orders_and_risks_follow_each_open_orders_date(onhand):
    skus = ["soon", "later", "undated", "late", "lost", "packed", "promised"]
    items = onhand.write("items.csv", "sku,pack_size\npacked,6\n")
    plan(
        onhand, skus, "--policy", "projected", "--lead-time", 3, "--items", items, "--as-of", AFTER
    )
    stock = "".join(
        f"{sku},{3 if sku == 'promised' else 1},{2 * (sku == 'promised')}\n" for sku in skus
    )
    onhand.write("stock.csv", f"sku,on_hand,reserved\n{stock}")
    days = {"soon": 0, "later": 10, "late": -2, "lost": -700, "stranger": 3}
    lines = "".join(f"{sku},9,{AFTER + timedelta(day)}\n" for sku, day in days.items())
    onhand.write("open.csv", f"sku,quantity,due_date\n{lines}undated,9,\n")
    said = onhand("orders", "--stock", "stock.csv", "--open-orders", "open.csv").text
    rows = {row["sku"]: row for row in onhand.table("order_proposals").to_dicts()}
    arriving = {"soon": [9, 0, 0], "later": [0, 0, 9], "undated": [3, 3, 3], "late": [0, 9, 0]}
    for sku in skus:
        asked = {"arriving": arriving.get(sku, [0, 0, 0]), "pack_size": 6 if sku == "packed" else 1}
        order = projected_order(library.Poisson(2), on_hand=1, target=0.95, **asked)
        assert (rows[sku]["order_quantity"], rows[sku]["calculation"]) == (order, "exact"), sku
    assert rows["soon"]["risk"] == pytest.approx(stats.poisson.sf(10, 8))
    assert rows["later"]["risk"] > stats.poisson.sf(1, 4)
    assert rows["later"]["run_out_date"] == AFTER + timedelta(6)
    assert rows["soon"]["run_out_date"] == AFTER + timedelta(6 * 7 - 1)
    assert (rows["lost"]["position"], rows["lost"]["overdue"]) == (1, 9)
    assert rows["stranger"]["status"] == "unknown_item"
    assert onhand.by_sku("overdue_orders", "counted") == {"late": True, "lost": False}
    assert "no longer expected: lost" in said and "evenly over the lead time" in said
    # The run's --as-of is not inherited, so the history is compared with today.
    assert "The plan is stale" in said and "before today" in said

    onhand.write("none.csv", "sku,quantity,due_date\n")
    said = onhand(
        "orders", "--stock", "stock.csv", "--open-orders", "none.csv", "--as-of", AFTER
    ).text
    assert "stale" not in said and onhand.table("order_proposals")["on_order"].sum() == 0


def test_under_a_level_an_order_that_is_long_overdue_or_far_off_hides_no_risk(bench):
    bench.plan(weekly({"lost": POISSON, "distant": POISSON}))
    rows = f"lost,0,40,2022-01-10\ndistant,0,40,{AFTER + timedelta(90)}\n"
    stock = f"sku,on_hand,on_order,due_date\n{rows}"
    bench.orders(stock, as_of=AFTER + timedelta(21))
    said = summary(bench)
    assert by_sku(bench, "order_proposals", "status") == {"lost": "order", "distant": "enough"}
    risks = bench.table("order_proposals")["risk"].to_list()
    assert risks == pytest.approx([stats.poisson.sf(0, 4)] * 2)
    assert "distant" in bench.table("alerts")["sku"]
    assert "Alerts" in said and "3 weeks before --as-of" in said
    bench.orders(stock, as_of=AFTER - timedelta(364))
    assert "is 52 weeks before the end of the history" in summary(bench)


def test_the_optimised_replay_rounds_to_packs_as_its_rivals_do(bench):
    bench.plan(weekly({"A": POISSON * 4}), items="sku,pack_size\nA,500\n")
    for costs in ({}, {"holding_cost": 0.2, "shortage_cost": 3}):
        bench.backtest(optimise=True, **costs)
        rival = bench.table("backtest_summary").filter(segment="all", model="normal")
        most = bench.table("backtest_optimisation")["mean_on_hand"].max()
        assert rival["mean_on_hand"].item() > 100 and most > 100


def test_units_with_no_date_are_spread_over_the_lead_time_in_whole_units():
    empty = Stock.with_pipeline(np.zeros(5), np.zeros((5, 0)))
    stock = empty.with_undated(np.array([7, 1, 0, 2.5, 4]), np.array([3, 4, 2, 2, 0]))
    offsets, orders = stock.orders_by_item()
    assert offsets.tolist() == [0, 3, 4, 4, 6, 7]
    assert orders.due.tolist() == [0, 1, 2, 3, 0, 1, 0]
    assert orders.units.tolist() == [2, 2, 3, 1, 1, 1.5, 4]


def test_costs_come_from_flags_or_the_item_file_and_a_missing_one_is_refused(onhand):
    items = "sku,unit_cost,holding_cost,shortage_cost,target\n"
    items += "flags,,,,\nshares,40,26%,50%,\nown,,1,2,\nfloored,,1,2,99%\n"
    skus = ["flags", "shares", "own", "floored"]
    flags = ("--items", onhand.write("items.csv", items), "--objective", "cost")
    said = plan(onhand, skus, *flags, "--holding-cost", 0.2, status=2).text
    assert "1 item with no shortage_cost: flags" in said and "--shortage-cost" in said
    assert "least expected cost" in plan(onhand, skus, *flags, *COSTS).text
    rows = {row["sku"]: row for row in onhand.table("policy").to_dicts()}
    held = 40 * 0.26 * 7 / 365.25
    for sku, (holding, shortage) in {
        "flags": (0.2, 3),
        "shares": (held, 20),
        "own": (1, 2),
    }.items():
        every = [library.evaluate(library.Poisson(2), level, 1, 1) for level in range(15)]
        costs = [
            holding * one.on_hand_lost_sales + shortage * 2 * (1 - one.fill_rate_lost_sales)
            for one in every
        ]
        assert (rows[sku]["order_up_to"], rows[sku]["target"]) == (np.argmin(costs), None)
        assert rows[sku]["expected_cost"] == pytest.approx(min(costs))
    assert rows["floored"]["csl"] >= rows["floored"]["target"] == 0.99 > rows["own"]["csl"]
    assert "20 for a lost sale" in onhand("explain", "shares").text

    said = onhand("backtest", "--policy", "projected", "--targets", 90).text
    summary = onhand.table("backtest_summary").filter(segment="all", model="moments")
    compared = onhand.table("backtest_policies")
    assert {"rs", "projected"} <= set(compared["policy"]) and "Cost a period" in said
    own = summary.filter("is_run_target").select("target", "mean_cost", "orders_placed").row(0)
    assert own == (None, *compared.filter(policy="projected")["mean_cost", "orders_placed"].row(0))
    item = onhand.table("backtest_items").filter(sku="own", model="moments").row(0, named=True)
    lost = (item["units_asked"] - item["units_served"]) / summary["periods"][0]
    assert item["mean_cost"] == pytest.approx(item["mean_on_hand"] + 2 * lost)


def test_only_a_target_that_is_given_is_a_floor():
    stored = json.loads(Settings(target=0.9).model_dump_json())
    cost = {"objective": "cost"}
    assert resolve_settings(cost, defaults=stored).service_floor is None
    assert resolve_settings(cost, defaults={"target": 0.95}).service_floor is None
    assert Settings(**Settings(**cost).model_dump()).service_floor is None
    floored = resolve_settings(cost | {"target": "95%"}, defaults=stored)
    assert floored.service_floor == Settings(**cost, target=95).service_floor == 0.95
    assert resolve_settings(cost, defaults=floored.model_dump()).service_floor == 0.95
    assert (
        resolve_settings({"service_floor": "none"}, None, floored.model_dump()).service_floor
        is None
    )


def test_evaluate_finds_the_least_cost(onhand):
    flags = ("--mean", 5, "--lead-time", 2, "--objective", "cost", "--holding-cost", 1)
    answer = json.loads(onhand("evaluate", *flags, "--shortage-cost", 4, "--json").out)
    assert answer["expected_cost"] == pytest.approx(4.64, abs=0.015)
    floored = (*flags, "--shortage-cost", 4, "--config", onhand.write("own.toml", "target = 0.99"))
    assert "a service of at least 99%" in onhand("evaluate", *floored).text
    assert (
        json.loads(onhand("evaluate", *floored, "--service-floor", "none", "--json").out) == answer
    )
    assert "needs --shortage-cost" in onhand("evaluate", *flags, status=2).text
    said = onhand("evaluate", *flags, "--shortage-cost", 4, "--policy", "sq", status=2).text
    assert "for the periodic policies" in said


@pytest.mark.parametrize(("review", "lead"), [(1, 0), (1, 3), (3, 2)])
def test_the_backtest_places_the_orders_that_the_library_would(review, lead):
    history = np.random.default_rng(0).poisson(4, (1, 48)).astype(float)
    replay = replay_of(history, review=review, lead_time=lead, policy="projected", target=0.9)
    (found,) = backtest(replay, "moments", np.array([[0.9]]), learned(replay, "moments", [0.9]))
    first = library.fit(history[0, :24], "moments")
    shelf = library.order_up_to(first, target=0.9, review=review, lead_time=lead)
    due, held = np.zeros(24 + lead), []
    for period, asked in enumerate(history[0, 24:]):
        if period and (period + lead) % review == 0:
            state = {"on_hand": shelf, "arriving": due[period : period + lead], "review": review}
            law = library.fit(history[0, : 24 + period], "moments")
            due[period + lead] = projected_order(law, **state, target=0.9)
        shelf = max(shelf + due[period] - asked, 0)
        held.append(shelf)
    assert found.mean_on_hand[0] == pytest.approx(np.mean(held[replay.warm_up[0] :]))
    assert found.promised_csl[0] >= 0.9
