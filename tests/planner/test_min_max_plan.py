from datetime import timedelta

import polars as pl
import pytest

import onhand as library
from tests.support import MONDAY, weekly

SALES = [3, 7, 4, 6, 2, 8, 5, 5, 9, 1] * 4
LAW = library.Laws.from_moments(5, pl.Series(SALES).var())
ITEMS = """\
sku,supplier,lead_time,lead_time_sd,min_order,pack_size,current_level,current_reorder_point
007,Acme,1,,500,,600,40
-B,Acme,2,,,12,20,
C,SLOW,,,,,,
D,,3,1,,,,
E,Other,,,,,,
"""


def receipts():
    """007 takes two weeks. Slow took one week five times, and has five orders out for long."""
    rows = [("007", "Acme", f"A{n}", n, 14) for n in range(30) for _ in range(3)]
    rows += [("X", "Slow", f"S{n}", 200 + n, 7) for n in range(5)]
    rows += [("X", "Slow", f"T{n}", 240 + n, None) for n in range(5)]
    rows += [("007", "Former", "F", 0, 70), ("X", "Slow", "forgotten", -900, None)]
    return pl.DataFrame(
        {
            "Item": sku,
            "Vendor": supplier,
            "PO number": order,
            "Order date": MONDAY + timedelta(day),
            "Received": days and MONDAY + timedelta(day + days),
        }
        for sku, supplier, order, day, days in rows
    )


def test_min_max_from_the_files_to_the_erp(onhand):
    demand = onhand.write("d.csv", weekly(dict.fromkeys(["007", "-B", "C", "D", "E"], SALES)))
    files = demand, "--items", onhand.write("i.csv", ITEMS), "--demand-model", "moments"
    said = onhand("run", *files, "--receipts", onhand.write("r.csv", receipts())).text
    assert "most for 007, -B. --policy min-max plans for them" in said
    assert "007 takes 2.0 weeks, not 1" in said and "leave out 1 order open for over a year" in said

    times = {row["sku"]: row for row in onhand.table("lead_times").to_dicts()}
    sources = {"007": "item", "-B": "supplier", "C": "supplier", "D": "given", "E": "all"}
    assert {sku: row["source"] for sku, row in times.items()} == sources
    assert [times["007"][name] for name in ("mean", "deviation", "receipts")] == [2, 0, 30]
    assert (times["C"]["receipts"], times["C"]["open_orders"]) == (5, 5) and times["C"]["mean"] > 3
    assert (times["D"]["mean"], times["D"]["deviation"]) == pytest.approx((3, 1), abs=0.01)
    assert [sku for sku, row in times.items() if row["far_from_listed"]] == ["007"]
    punctual = library.plan(LAW, target=0.95, review=1, lead_time=3).order_up_to.item()
    assert onhand.by_sku("policy", "order_up_to")["D"] > punctual
    assert "Packs and minimum orders add 2" in onhand("explain", "007").text

    assert "min-max plans for" not in onhand("run", *files, "--policy", "min-max").text
    plan = {row["sku"]: row for row in onhand.table("policy").to_dicts()}
    point, level = plan["007"]["reorder_point"], plan["007"]["order_up_to"]
    assert level - point == 500 and plan["007"]["expected_on_hand"] > 240
    today = library.evaluate_min_max(LAW[0], 40, 600, 1, 2, min_order=500)
    held = onhand.by_sku("current_levels", "expected_on_hand")["007"]
    assert held == pytest.approx(today.on_hand, rel=0.001)
    said = onhand("explain", "D").text
    assert "for the supplier's variation" in said and "3 weeks on average" in said

    stock = f"sku,on_hand\n007,{point + 1}\n-B,{plan['-B']['reorder_point']}\n"
    onhand("orders", "--stock", onhand.write("s.csv", stock))
    ordered = onhand.by_sku("order_proposals", "order_quantity")
    assert (ordered["007"], ordered["-B"]) == (0, 12)

    onhand("backtest", "--targets", "none")
    replayed = onhand.table("backtest_summary").filter(segment="all", model="moments")
    assert replayed["promised_csl"].min() >= 0.95

    headers = "--column", "sku=MATNR", "--column", "reorder_point=MINBE", "--delimiter", ";"
    onhand("export", "erp.csv", *headers)
    lines = (onhand.folder / "erp.csv").read_text().splitlines()
    assert lines[:3] == ["MATNR;MINBE", f"-B;{plan['-B']['reorder_point']}", f"007;{point}"]
    # With no packs, the levels of C, D and E are those of the plan before.
    assert "3 items that moved by no more" in onhand("export", "erp.csv", "--moved-by", "1").text
    assert "names no field" in onhand("export", "erp.csv", "--column", "x=y", status=2).text

    said = onhand("run", *files, "--policy", "min-max", "--order-cost", 5, status=2).text
    assert "an order cost, but no holding cost" in said


def test_evaluate_finds_the_published_levels(onhand):
    item = "evaluate", "--mean", 5, "--lead-time", 2
    costs = "--holding-cost", 1, "--shortage-cost", 14, "--order-cost", 5
    said = onhand(
        *item, *costs, "--objective", "cost", "--policy", "min-max", "--pack-size", 7
    ).text
    assert "at or below 17 order up to 18" in said and "11.5552" in said
    assert "11.6181" in onhand(*item, *costs, "--reorder-point", 17, "--order-up-to", 23).text
    assert "need --policy min-max" in onhand(*item, "--pack-size", 7, status=2).text
