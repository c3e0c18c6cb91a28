"""Limits on an order, and the flags on lines that a person should look at."""

import openpyxl

from schemas.tables.changes import POLICY_CHANGES, POLICY_HISTORY
from tasks.present.order_files import write_orders
from tasks.present.orders_text import summarise_orders
from tests.planner.conftest import by_sku, case, said, steady


def flags(bench):
    return {
        sku: flag for sku, flag in by_sku(bench, "order_proposals", "review_flag").items() if flag
    }


def test_an_order_stays_within_its_limits(planned, tmp_path):
    bench = planned(case("max_order"), plan="6", plan_simulations=20)
    orders = by_sku(bench, "order_proposals", "order_quantity")
    assert (orders["B"], orders["C"]) == (30, 100)
    assert flags(bench) == {
        "B": "The order is cut from 50 units by its max_order of 30 units.",
        "C": "Its smallest order, 100 units, is above its storage_capacity of 60 units.",
    }
    assert bench.table("order_plan").filter(sku="B")["expected_order"].max() == 30

    path = tmp_path / "orders.xlsx"
    write_orders(bench.store, path)
    book = openpyxl.load_workbook(path)
    assert [row[0] for row in book["Orders"].values][-1] == "A"
    summary = summarise_orders(bench.store, None, path)
    assert summary.index("Review     2 lines") < summary.index("Order      ")


def test_room_is_what_is_free_on_delivery_and_no_top_up_passes_a_limit(planned):
    files = {
        "demand": steady("ROOM", "FULL", "MOST", "FREE"),
        "items": "sku,supplier,unit_cost,pack_size,storage_capacity,max_order\n"
        "ROOM,,1,,22,\nFULL,,1,30,40,\nMOST,Acme,1,,0,50\nFREE,Acme,1,,,0",
        "suppliers": "supplier,min_order_value\nAcme,300",
        "stock": "sku,on_hand\nROOM,30\nFULL,40\nMOST,0\nFREE,0",
    }
    bench = planned(files)
    orders = by_sku(bench, "order_proposals", "order_quantity")
    # About 20 of ROOM's 30 are sold before the delivery.
    assert orders == {"ROOM": 11, "FULL": 0, "MOST": 50, "FREE": 250}
    assert set(flags(bench)) == {"ROOM", "FULL"}
    assert "too small for the usual orders of 1 item: ROOM" in said(bench, "warning")


def test_implausible_lines_are_flagged_whatever_the_cause(planned):
    skus = ["NEG", "TYPO", "OWED", "LEAST", "DEAR", "JUMP", "FALL", *(f"FINE{n}" for n in range(5))]
    own = {"LEAST": "0.1,2000,1", "DEAR": "500,,1", "FALL": "2,,8"}

    def items():
        rows = (f"{sku},{own.get(sku, '2,,1')}" for sku in skus)
        return "\n".join(["sku,unit_cost,min_order,lead_time", *rows])

    demand = steady(*skus).replace("TYPO,2026-12-07,16", "TYPO,2026-12-07,1600")
    bench = planned({"demand": demand, "items": items()}, demand_model="moments")
    bench.store.append_query(POLICY_HISTORY, "policy_history", period="week")
    own |= {"JUMP": "2,,8", "FALL": "2,,1"}
    run = bench.plan(demand, items=items())
    # A run ends by comparing its levels with the last plan's.
    bench.store.append_query(POLICY_HISTORY, "policy_history", period="week")
    bench.store.rebuild(POLICY_CHANGES, old_run=run.id - 1, new_run=run.id)
    stock = {"NEG": "-60,0", "OWED": "0,600"}
    rows = (f"{sku},{stock.get(sku, '0,0')}" for sku in skus)
    bench.orders("\n".join(["sku,on_hand,backorders", *rows]))
    expected = {
        "NEG": "booking error",
        "TYPO": "its history suggests",
        "OWED": "its history suggests",
        "LEAST": "a year's demand",
        "DEAR": "unit cost",
        "JUMP": "level went from",
        "FALL": "level went from",
    }
    found = flags(bench)
    assert found.keys() == expected.keys()
    assert all(words in found[sku] for sku, words in expected.items())
