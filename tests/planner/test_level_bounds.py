import numpy as np
import polars as pl
import pytest

import onhand
from onhand.backtest.planning import planner
from onhand.buying.order_plan import levels_ahead
from onhand.buying.plans import BuyingRules, Outlook, Plans
from onhand.policies.terms import Terms
from schemas.errors import UsageError
from tests.planner.conftest import by_sku, case
from tests.service.catalogues import catalogue, learned, replay_of
from tests.workbench import workbench

SALES = "sku,date,quantity\n" + "".join(
    f"{sku},2025-01-{day:02},{day * 7 % 5}\n" for day in range(1, 29) for sku in ("HI", "LO", "OK")
)
ITEMS = "sku,min_level,max_level,unit_cost\nHI,30,,1\nLO,,3,1\nOK,1,90,1\nIDLE,2,,10\n"


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
@pytest.mark.parametrize("name", ["rs", "min-max", "sq"])
def test_the_published_figures_are_those_of_the_bounded_level(name, shortage):
    laws = onhand.Laws.from_moments([2.0, 2.0, 2.0, 0.0, 2.0], [3.0, 3.0, 3.0, 0.0, 3.0])
    asked = {"review": 1, "lead_time": 1, "policy": name, "shortage": shortage}
    bounds = {"min_level": [15, np.nan, 1, 2, 5], "max_level": [np.nan, 3, 90, np.nan, 0]}
    terms = Terms.of(5, **asked, **bounds)
    policy, level = terms.policy, terms.policy.parameters[0]
    found, free = policy.plan(laws, terms), policy.plan(laws, Terms.of(5, **asked))
    assert found[level].tolist() == [15, 3, free[level][2], 2, 0]
    assert found["status"].tolist() == ["min_level", "max_level", "ok", "min_level", "max_level"]
    assert found["csl"][1] < 0.95 <= found["csl"][2] < found["csl"][0]
    assert found["expected_on_hand"][3] >= 2
    again = policy.at_levels(laws, terms, found, found[level].astype(int)[:, np.newaxis])
    np.testing.assert_allclose(found["csl"], again.csl[:, 0])
    np.testing.assert_allclose(found["expected_on_hand"], again.on_hand[:, 0])


def test_bounds_hold_under_a_budget_and_in_orders(tmp_path):
    with workbench(tmp_path, demand_model="moments", stock_budget=52) as bench:
        bench.plan(SALES, items=ITEMS)
        policy = bench.table("policy").join(bench.table("items")["sku", "unit_cost"], "sku")
        bench.orders("sku,on_hand\nHI,0\nLO,0\nOK,0\nIDLE,0\n")
        orders = dict(bench.table("order_proposals")["sku", "order_quantity"].rows())
    levels = dict(policy["sku", "order_up_to"].rows())
    assert levels["HI"] >= 30 and levels["LO"] <= 3 and levels["IDLE"] == 2
    assert 50 < policy.select((pl.col("expected_on_hand") * pl.col("unit_cost")).sum()).item() <= 52
    assert orders == levels


def test_a_cap_below_the_target_is_a_warning_and_projected_ordering_refuses_it(tmp_path):
    with workbench(tmp_path, demand_model="moments") as bench:
        bench.plan(SALES, items=ITEMS)
        said = bench.table("validation_results").filter(outcome="warning")["message"]
        assert any("max_level keeps 1 item below the target: LO" in text for text in said)
        bench.settings["policy"] = "projected"
        with pytest.raises(UsageError, match=r"max_level \(4 items.*--policy projected"):
            bench.plan(SALES, items=ITEMS)


def test_an_erps_max_level_is_the_level_in_use_and_no_bound(tmp_path):
    with workbench(tmp_path, demand_model="moments") as bench:
        bench.plan(SALES, items="sku,Min Level,Max Level\nLO,1,3\n")
        item = bench.table("items").filter(sku="LO")
    assert item["current_level", "min_level", "max_level"].row(0) == (3, None, None)


@pytest.mark.parametrize("model", ["normal", "moments"])
@pytest.mark.parametrize("name", ["rs", "min-max", "sq"])
def test_every_replayed_model_and_target_keeps_to_the_bounds(name, model):
    history = catalogue("poisson", items=12, periods=16)
    replay = replay_of(history, policy=name, min_level=4, max_level=6)
    targets = np.tile([0.5, 0.999], (len(replay.history), 1))
    plan = planner(replay, model, targets, learned(replay, model, targets[0]))
    (plans,) = plan(replay.start, np.arange(len(targets)))
    level = plans.planned[replay.terms.policy.parameters[0]]
    assert (level.min(), level.max()) == (4, 6)
    assert np.nanmin(plans.planned["csl"][len(targets) :]) < 0.9


def test_a_season_moves_a_level_only_within_its_bounds():
    laws = onhand.Laws.from_moments([10.0] * 3, 10.0)
    bounds = {"min_level": [np.nan, np.nan, 20], "max_level": [np.nan, 12, 30]}
    terms = Terms.of(3, review=1, lead_time=1, **bounds)
    outlook = Outlook.of(laws, np.tile([10.0, 10, 5, 5, 30, 30], (3, 1)))
    levels = {"order_up_to": terms.policy.plan(laws, terms)["order_up_to"]}
    ahead = levels_ahead(Plans(levels, outlook, terms, BuyingRules.none(3)), 5)
    low, high = ahead[2]["order_up_to"], ahead[4]["order_up_to"]
    assert 12 < low[0] < 20 and high[0] > 30
    assert (low[1:].tolist(), high[1:].tolist()) == ([12, 20], [12, 30])


def test_neither_a_closure_nor_a_suppliers_minimum_passes_max_level(planned):
    files = case("supplier_closed") | {"suppliers": "supplier,min_order_value\nLocalco,100\n"}
    files["items"] = (
        "sku,supplier,lead_time,unit_cost\nFAN,Eastport,2,1\nLAMP,Eastport,2,1\nSOAP,Localco,2,1\n"
    )
    bench = planned(files, rule=[{"where": {"sku": "FAN,SOAP"}, "max_level": 80}])
    orders = by_sku(bench, "order_proposals", "order_quantity")
    assert orders["FAN"] == 70 < orders["LAMP"] and 0 < orders["SOAP"] <= 70
