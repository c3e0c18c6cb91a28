import numpy as np
import polars as pl
import pytest

import onhand
from onhand.policies.terms import Terms
from schemas.errors import UsageError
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
