"""Goods that expire, from the files to the plan, the orders and the lots at risk."""

from datetime import timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import onhand
from schemas.errors import UsageError
from tests.planner.conftest import said
from tests.support import MONDAY, weekly
from tests.workbench import workbench

SALES = [1, 7, 2, 6, 4, 4, 1, 7] * 2 + [3, 5, 2, 6, 3, 5, 4, 4]  # fitted as Poisson(4)
TODAY = MONDAY + timedelta(weeks=len(SALES))
SETTINGS = {"demand_model": "moments", "review": 1, "lead_time": 2, "comparison_targets": "none"}


def demand(*names):
    return weekly(dict.fromkeys(names, SALES))


def last_day(weeks):
    return TODAY + timedelta(weeks=weeks, days=-1)


def by_sku(bench, table):
    return {row["sku"]: row for row in bench.table(table).to_dicts()}


@pytest.mark.parametrize("policy", ["projected", "rs"])
def test_orders_allow_for_the_lots_that_will_expire(policy, tmp_path):
    stock = (
        f"sku,lot,best before,on_hand\nA,1,{last_day(1)},5\nA,2,{last_day(2)},3\n"
        f"A,3,{last_day(0)},9\nB,1,9999-12-31,8\n"
    )
    with workbench(tmp_path, policy=policy, **SETTINGS) as bench:
        bench.plan(demand("A", "B"), items="sku,shelf life (days),cost\nA,14,2\nB,never,2\n")
        due = TODAY + timedelta(weeks=1)
        bench.orders(stock, f"sku,quantity,due_date\nA,4,{due}\nB,4,{due}\n", as_of=TODAY)
        planned, lines = by_sku(bench, "policy"), by_sku(bench, "order_proposals")
        lots = bench.table("expiring_stock")
    assert planned["A"]["expected_waste"] > 0.5 and planned["B"]["expected_waste"] == 0
    assert [lines[sku][name] for sku in "AB" for name in ("expired", "on_hand")] == [9, 8, 0, 8]
    assert (lines["A"]["expiring"], lines["B"]["expiring"]) == (2, 0)
    state = {"on_hand": [5, 3], "arriving": [0, 4], "shelf_life": 2, "target": 0.95}
    projected = onhand.projected_order(onhand.Poisson(4), **state)
    by_level = planned["A"]["order_up_to"] - (12 - 2)
    assert lines["A"]["order_quantity"] == (by_level if policy == "rs" else projected)
    assert lines["A"]["risk"] > lines["B"]["risk"] + 0.1
    assert 0.03 < lines["A"]["risk_after_order"] < 0.15
    assert lots["sku", "expiry_date", "units"].rows() == [
        ("A", last_day(1), 5),
        ("A", last_day(2), 3),
    ]
    assert lots["expected_waste"].to_list() == pytest.approx([1.410304, 0.285764], abs=1e-6)
    assert lots["value"].to_list() == pytest.approx([2.820608, 0.571528], abs=1e-5)


def test_a_lot_is_moved_to_where_it_can_be_sold_in_time(tmp_path):
    sales = pl.concat(
        pl.DataFrame({"sku": "A", "location": place, "quantity": [units] * 12}).with_columns(
            date=pl.Series([TODAY - timedelta(weeks=week) for week in range(1, 13)])
        )
        for place, units in (("Quiet", 7), ("Busy", 70))
    )
    stock = f"sku,location,expiry_date,on_hand\nA,Quiet,{TODAY + timedelta(days=9)},50\n"
    with workbench(tmp_path, **SETTINGS) as bench:
        bench.plan(sales)
        bench.orders(f"{stock}A,Busy,{TODAY + timedelta(days=3)},30\n", as_of=TODAY)
        (lot,) = bench.table("expiring_stock").to_dicts()
        (move,) = bench.table("transfers").to_dicts()
        lines = bench.table("order_proposals").filter(location="Quiet")
    # Ten days sell 10 of the 50. The other shop sells 100 by then, of which 30 are its own.
    assert lot["expected_waste"] == pytest.approx(40, abs=1e-4)
    assert (lot["transfer_to"], lot["transfer_quantity"]) == ("Busy", 40)
    assert (move["from_location"], move["quantity"], move["expiring"]) == ("Quiet", 40, 40)
    assert lines["expiring", "risk", "calculation"].row(0) == (40, 1, "approximate")


def test_units_that_would_mostly_expire_are_flagged_or_never_added(tmp_path):
    items = (
        "sku,shelf_life_weeks,pack_size,supplier,cost\n"
        "BIG,2,48,,1\nSMALL,4,4,,1\nFRESH,2,,Acme,1\nKEEPS,,,Acme,1\n"
    )
    names = ["BIG", "SMALL", "FRESH", "KEEPS"]
    with workbench(tmp_path, **SETTINGS) as bench:
        bench.plan(demand(*names), items=items, suppliers="supplier,min_order_value\nAcme,100\n")
        bench.orders(pl.DataFrame({"sku": names, "on_hand": 2}), as_of=TODAY)
        lines, notes = by_sku(bench, "order_proposals"), bench.table("order_checks")["message"]
    assert "would expire unsold" in lines["BIG"]["review_flag"]
    assert lines["SMALL"]["review_flag"] is None
    assert lines["FRESH"]["added"] == 0 and lines["KEEPS"]["added"] > 50
    assert notes.str.contains("3 items with a shelf life, stock with no expiry_date").any()


def test_a_life_shorter_than_the_review_period_is_said_to_miss_the_target(tmp_path):
    items = "sku,shelf_life,review\nA,2 weeks,3\nB,36 hours,1\nC,3,3\n"
    with workbench(tmp_path, **SETTINGS) as bench:
        bench.plan(demand("A", "B", "C"), items=items)
        bench.orders("sku,on_hand\nA,0\nB,0\nC,0\n", as_of=TODAY)
        planned, lines = by_sku(bench, "policy"), by_sku(bench, "order_proposals")
        warned = said(bench, "warning")
    assert [planned[sku]["status"] for sku in "ABC"] == ["short_life", "short_life", "ok"]
    assert planned["A"]["fill_rate"] == pytest.approx(2 / 3, abs=0.02)
    assert planned["B"]["csl"] is None and planned["C"]["csl"] >= 0.95
    assert "can't be met for 1 item: A. The shelf life is shorter than the review period" in warned
    assert "can't be met for 1 item: B. The shelf life is shorter than one week" in warned
    assert "3 means 3 weeks" in warned
    assert "it will run out" in lines["A"]["note"] and lines["C"]["note"] is None


def test_a_long_life_changes_no_table(tmp_path):
    def tables(life):
        with workbench(tmp_path / str(len(life)), plan=6, **SETTINGS) as bench:
            bench.plan(demand("A"), items=f"sku,shelf_life,pack_size,cost\nA,{life},6,2\n")
            bench.orders("sku,on_hand\nA,9\n", as_of=TODAY)
            names = ("policy", "order_proposals", "order_plan", "stock_health", "expiring_stock")
            return [bench.table(name) for name in names]

    for kept, expiring in zip(tables(""), tables("2 years"), strict=True):
        assert_frame_equal(kept, expiring, check_exact=True)


def test_the_order_plan_buys_again_what_expires(tmp_path):
    with workbench(tmp_path, plan=30, **SETTINGS) as bench:
        bench.plan(demand("A"), items="sku,shelf_life_days\nA,14\n")
        bench.orders("sku,on_hand\nA,9\n", as_of=TODAY)
        planned = by_sku(bench, "policy")["A"]
        bought = bench.table("order_plan").filter(pl.col("review_no") > 6)["expected_order"].mean()
    assert bought == pytest.approx(4 * planned["fill_rate"] + planned["expected_waste"], rel=0.02)


def test_the_least_cost_needs_the_cost_of_waste(tmp_path):
    costs = {"objective": "cost", "holding_cost": "0.1", "shortage_cost": "5"}
    with workbench(tmp_path, **SETTINGS, **costs) as bench:
        with pytest.raises(UsageError, match="a shelf_life, but no waste_cost: A"):
            bench.plan(demand("A"), items="sku,shelf_life_days\nA,14\n")
        items = "sku,shelf_life_days,cost,waste_cost\nA,14,2,\nB,14,2,900%\n"
        bench.plan(demand("A", "B"), items=items)
        planned = by_sku(bench, "policy")
    assert (planned["A"]["waste_cost"], planned["B"]["waste_cost"]) == (2, 18)
    assert planned["A"]["order_up_to"] > planned["B"]["order_up_to"]
