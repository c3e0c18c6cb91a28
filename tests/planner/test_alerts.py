"""What the buyer is told: alerts, items that have stopped selling, and the months ahead."""

from datetime import date

import numpy as np
import openpyxl
import pytest

from benchmarks.alerts import calibration
from onhand.backtest.planning import planner
from tasks.ordering.decision_day import decision_day
from tasks.ordering.order_plan import PlannedAhead
from tasks.present.order_files import write_orders
from tests.planner.conftest import by_sku, case, steady, summary
from tests.service.catalogues import catalogue, learned, replay_of


def test_an_item_that_is_on_plan_has_no_alert(planned):
    bench = planned(case("healthy_at_risk"))
    (line,) = bench.table("order_proposals").to_dicts()
    assert line["risk"] > 0.99 and line["risk_after_order"] < 0.1
    assert by_sku(bench, "stock_health", "state") == {"A": "at_risk"}
    said = summary(bench)
    assert "Alerts none" in said and "99." not in said and "At risk" not in said


def test_an_item_that_has_stopped_selling_waits_and_receives_no_transfer(planned):
    files = case("dead_and_ordered")
    files["stock"] = files["stock"].replace("OLD,S1,5", "OLD,S1,500")
    bench = planned(files, demand_model="moments")
    for stock in (files["stock"], case("dead_and_ordered")["stock"]):
        bench.orders(stock)
        old = bench.table("order_proposals").filter(sku="OLD", location="S2").row(0, named=True)
        assert (old["status"], old["order_quantity"]) == ("wait", 0) and old["needed"] > 0
        assert "waits for your word" in old["note"]
        for table in ("transfers", "alerts"):
            assert "OLD" not in bench.table(table)["sku"]
    assert bench.table("order_proposals").filter(sku="OLD")["order_quantity"].sum() == 0
    assert "no longer selling: OLD" in summary(bench) and "Out now" not in summary(bench)


def test_alerts_lead_by_the_money_at_stake_and_say_what_would_help(planned, tmp_path):
    header, *rows = steady("CHEAP,N", "DEAR,N", "LATE,N", "MOVE,N", "MOVE,S").splitlines()
    files = {
        "demand": "\n".join([header.replace("sku", "sku,location"), *rows]),
        "items": "sku,unit_cost\nCHEAP,1\nDEAR,100\nLATE,5\nMOVE,10",
        "stock": "sku,location,on_hand,on_order,due_date\nCHEAP,N,0,,\nDEAR,N,15,,\n"
        "LATE,N,10,50,2027-01-01\nMOVE,N,0,,\nMOVE,S,900,,",
    }
    bench = planned(files, demand_model="moments")
    alerts = bench.table("alerts").sort("rank")
    assert alerts["sku", "remedy"].rows() == [
        ("DEAR", "rush"),
        ("MOVE", "transfer"),
        ("LATE", "bring_forward"),
        ("CHEAP", "rush"),
    ]
    # An empty shelf misses one week's demand until today's order arrives, and not two weeks'.
    assert alerts["shortage_after_order"][-1] == pytest.approx(20, abs=0.5)
    total = bench.table("order_proposals")["shortage_after_order"].sum()
    said = summary(bench)
    assert said.startswith("Shortage") and f"expected shortage is {total:.0f} units, worth" in said
    assert said.index("DEAR") < said.index("units from S.") < said.index("Order ")
    write_orders(bench.store, tmp_path / "o.xlsx")
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    for sheet in ("Orders", "Alerts"):
        assert [row[0] for row in book[sheet].values][1:5] == alerts["sku"].to_list()


def test_the_stock_at_the_end_is_given_in_units_and_in_money(planned):
    bench = planned(case("ahead"), plan="13 weeks")
    when = decision_day(bench._run("orders"), date(2026, 12, 21))
    last = bench.table("order_plan").sort("review_no")["expected_on_hand"][-1]
    expected = f"28 units in stock at the end, worth {100 * last:,.0f}"
    assert expected in summary(bench, PlannedAhead(when, 13, 13, 200))


def test_the_plan_gives_demand_by_calendar_month(planned, tmp_path):
    bench = planned(case("ahead_months"), plan="13 weeks", plan_simulations=20)
    write_orders(bench.store, tmp_path / "o.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "o.xlsx")["Plan (approximate)"].values
    demand = [row[header.index("expected_demand")] for row in rows]
    assert demand == pytest.approx(np.tile([11, 31, 28, 21], 2) * 20 / 7, rel=0.01)
    ordered = sum(row[header.index("expected_order")] for row in rows)
    assert ordered == pytest.approx(bench.table("order_plan")["expected_order"].sum())


def test_in_a_replay_as_many_items_run_out_as_were_expected_to():
    replay = replay_of(catalogue("lumpy", items=300, periods=120), review=1, lead_time=2)
    targets = replay.terms.target[:, np.newaxis]
    plan = planner(replay, "moments", targets, learned(replay, "moments", [0.95]))
    found = calibration(replay, plan, lead_time=2)
    assert found["alerts"].lines > 100
    for tally in found.values():
        assert tally.expected_items == pytest.approx(tally.real_items, rel=0.25)
        assert tally.expected_units == pytest.approx(tally.real_units, rel=0.25)
