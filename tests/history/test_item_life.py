from datetime import timedelta

import polars as pl
import pytest

from schemas.errors import RefusedDataError
from tests.history.conftest import CASES
from tests.operations.test_formats import RELEASED, unpack
from tests.support import MONDAY, weekly

_ = 0


def at(**places):
    frames = (weekly(rows).with_columns(location=pl.lit(at)) for at, rows in places.items())
    return pl.concat(frames).filter(pl.col("quantity") != 0)


def load(summed, demand, items, **settings):
    files = summed.write("demand.csv", demand), summed.write("items.csv", items)
    return summed(files[0], items=files[1], **settings)


def by_item(summed, column):
    rows = summed.sql(f"SELECT sku || if(location = '', '', '@' || location), {column} FROM items")
    return dict(rows.rows())


def test_history_passes_along_a_chain_at_each_location(summed):
    demand = at(
        N={"A": [5, 5, _, _], "B": [_, 1, 6, _], "Z": [1] * 4}, S={"A": [2] * 4, "Z": [1] * 4}
    )
    items = "sku,location,replaced_by,lead_time,description\nA,,B,4,Old\nB,,C,3,Old\nA,S,Z,,"
    histories = load(summed, demand, items).histories()
    assert histories["C@N"] == [5, 6, 6, 0]
    assert histories["Z@S"] == [3] * 4
    assert histories["A@N"] == histories["B@N"] == histories["A@S"] == [0] * 4
    assert sum(summed.totals().values()) == demand["quantity"].sum()
    assert by_item(summed, "(replaced_by, active)::VARCHAR") == {
        "A@N": "(C, false)",
        "A@S": "(Z, false)",
        "B@N": "(C, false)",
        "C@N": "(NULL, true)",
        "Z@N": "(NULL, true)",
        "Z@S": "(NULL, true)",
    }
    assert by_item(summed, "lead_time")["C@N"] == 3
    assert by_item(summed, "description")["C@N"] is None
    assert "1 code in neither the demand nor the item file: 'C'" in summed.said("warning")


@pytest.mark.parametrize(("rows", "loop"), [("A,B\nB,C\nC,B", "B → C → B"), ("A,A", "A → A")])
def test_a_loop_is_refused(summed, rows, loop):
    with pytest.raises(RefusedDataError, match=f"goes in a loop: {loop}\\."):
        load(summed, weekly({"A": [1, 2]}), f"sku,replaced_by\n{rows}")


def test_a_handover_is_no_fall_in_demand(summed):
    """Nor is the old item's lack of stock afterwards, or the new one's before its launch."""
    sales = {"OLD": [9] * 8 + [_] * 6, "NEW": [_] * 11 + [8] * 3, "LONE": [7] * 11 + [_] * 3}
    demand = weekly(sales).with_columns(
        in_stock=(pl.col("quantity") > 0) | (pl.col("date") == MONDAY + timedelta(weeks=9))
    )
    demand = demand.with_columns(pl.col("in_stock") | (pl.col("sku") == "LONE"))
    items = "sku,replaced_by,launch_date\nOLD,NEW,\nNEW,,2024-03-18\nLONE,NEXT,\nNEXT,,"
    histories = load(summed, demand, items).histories()
    assert histories["NEW"] == [9] * 8 + [None] * 3 + [8] * 3
    assert histories["NEXT"] == [7] * 11 + [None] * 3


def test_a_new_item_uses_a_similar_items_demand_until_it_has_its_own(summed):
    demand = at(
        N={"A": [5] * 20, "YOUNG": [_] * 18 + [4, 4], "GROWN": [_] * 7 + [1] * 13},
        S={"A": [2] * 20, "GONE": [3] * 20},
    )
    items = """sku,location,like,replaced_by
        NEW,,A,\nYOUNG,N,A,\nGROWN,N,A,\nSECOND,S,NEW,\nA,W,A,\nGONE,,,A\nHEIR,S,GONE,\nLOST,N,X,"""
    lent = by_item(load(summed, demand, items), "lent_periods")
    assert {item: periods for item, periods in lent.items() if periods} == {
        "NEW@N": 20,
        "NEW@S": 20,
        "YOUNG@N": 18,
        "SECOND@S": 20,
        "A@W": 20,
        "HEIR@S": 20,
    }
    assert summed.histories()["GROWN@N"] == [None] * 7 + [1] * 13
    assert sum(summed.totals().values()) == demand["quantity"].sum()
    assert "For 1 new item, the like column names no item" in summed.said("warning")
    assert "LOST at N (like X)" in summed.said("warning")


def test_a_suppliers_terms_hold_where_the_item_has_none(summed):
    suppliers = "Vendor;Lead Time (days);Order cycle;Min. value\n0042;21;2;500\nNone Ltd;7;;"
    suppliers += "\nSU\u0308D LTD.;;;90"
    items = "sku,supplier,lead_time\nA,42,\nB,42.0,5\nC,Süd Ltd,"
    demand = weekly({sku: [3] * 8 for sku in "ABC"})
    load(summed, demand, items, suppliers=summed.write("suppliers.csv", suppliers))
    terms = summed.sql("SELECT supplier, lead_time, review, min_order_value FROM items").rows()
    assert terms == [("42", 3, 2, 500), ("42", 5, 2, 500), ("Süd Ltd", 1, 1, 90)]
    assert "1 supplier that no item names: 'None Ltd'" in summed.said("warning")
    load(summed, demand, items, suppliers=summed.write("bare.csv", "supplier,lead time\n42,30"))
    assert "The supplier file's lead_time has no unit" in summed.said("warning")


def test_items_come_and_go(onhand):
    items = (CASES / "life_items.csv").read_text().replace("pack_size", "pack_size,like")
    header, *lines = items.splitlines()
    lines = [line + (",STEADY" if line.startswith("NOHIST") else ",") for line in lines]
    onhand.write("items.csv", "\n".join([header, *lines]))
    onhand.write("events.csv", "sku,start,end\nPROMO,2024-11-25,2024-12-01")
    ran = onhand("run", CASES / "life.csv", "--items", "items.csv", "--events", "events.csv")
    level, status = (onhand.by_sku("policy", name) for name in ("order_up_to", "status"))
    gone = ["DISC_RECENT", "DEAD26", "OLD"]
    assert [level[sku] for sku in gone] == [0, 0, 0]
    assert [status[sku] for sku in (*gone, "NOHIST")] == [*["inactive"] * 2, "replaced", "like"]
    for sku in ("STEADY", "NEW4", "PROMO", "NOHIST"):
        assert 21 <= level[sku] <= 25, sku

    sold = pl.read_csv(CASES / "life.csv")["quantity"].sum()
    assert onhand.table("demand")["quantity"].sum() == sold
    assert onhand.table("demand_profile")["total_units"].sum() == sold
    assert onhand.table("items").filter("stopped")["sku"].to_list() == ["DEAD26", "OUT6"]
    assert "1 item very probably stopped selling: OUT6" in ran.text

    onhand("orders", "--stock", CASES / "life_stock.csv")
    ordered = onhand.by_sku("order_proposals", "order_quantity")
    assert [ordered[sku] for sku in gone] == [0, 0, 0]
    assert ordered["NOHIST"] == level["NOHIST"] + 6
    onhand.write("stock.csv", "sku,on_hand,on_order,backorders\nOLD,9,4,1\nNEW4,2,0,0")
    onhand("orders", "--stock", "stock.csv")
    ordered = onhand.by_sku("order_proposals", "order_quantity")
    assert (ordered["OLD"], ordered["NEW4"]) == (0, level["NEW4"] - 14)

    for sku, words in {
        "DEAD26": "Only what is owed",
        "OLD": "By NEW4",
        "NEW4": "OLD, whose history and stock",
        "NOHIST": "STEADY, whose demand is used for the 52 weeks",
        "OUT6": "very probably stopped selling: it last sold in the week of 2024-11-11",
    }.items():
        assert words in onhand("explain", sku).text
    assert "3 items no longer active" in onhand("export", "levels.csv").text
    assert not set(gone) & set(pl.read_csv(onhand.folder / "levels.csv")["sku"])


def test_lent_and_inherited_demand_come_with_their_events_and_are_not_scored(onhand):
    usual = [4, 6] * 10
    peak = [*usual[:15], 60, *usual[16:]]
    sales = {"A": peak, "OLD": peak, "SHUT": usual[:14], "GONE": usual[:14], "OFF": usual}
    onhand.write("demand.csv", weekly(sales))
    onhand.write("items.csv", "sku,like,replaced_by,active\nNEW,A,,\nOLD,,NEXT,\nOFF,,,no")
    events = "A,2024-04-15,2024-04-21,\nOLD,2024-04-15,2024-04-21,\nSHUT,2024-04-08,2024-05-19,0"
    onhand.write("events.csv", f"sku,start,end,uplift\n{events}")
    files = ("demand.csv", "--items", "items.csv", "--events", "events.csv")
    onhand("run", *files, "--demand-model", "empirical")
    mean = onhand.by_sku("demand_profile", "distribution_mean")
    assert [mean[sku] for sku in ("A", "NEW", "NEXT")] == pytest.approx([94 / 19] * 3)
    assert onhand.table("items").filter("stopped")["sku"].to_list() == ["GONE"]
    onhand("optimise", "--catalogue-fill-rate", "0.9")
    level = onhand.by_sku("optimised_levels", "order_up_to")
    assert level["OFF"] == 0 < level["NEW"]
    onhand("backtest")
    assert onhand.by_sku("backtest_items", "status")["NEW"] == "no_earlier_demand"


def test_the_items_of_an_older_releases_plan_are_active(onhand):
    unpack(RELEASED[0], onhand.folder)
    assert "Inactive" not in onhand("explain", "P0003").text
    assert "12 items written" in onhand("export", "levels.csv").text
    onhand("orders", "--stock", onhand.write("stock.csv", "sku,on_hand\nP0003,9000"))
    assert onhand.by_sku("order_proposals", "status")["P0003"] == "enough"
