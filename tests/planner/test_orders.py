import csv

import numpy as np
import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

import onhand as library
from schemas.errors import RefusedDataError
from tasks.present.order_files import write_orders
from tests.planner.conftest import MOMENTS, POISSON, by_sku, summary
from tests.support import random_catalogue, weekly


def demand_of(*skus):
    return weekly(dict.fromkeys(skus, POISSON) | {"idle": [0] * 5})


def stock_of(rows):
    lines = ["sku,on_hand,on_order,backorders", *(",".join(map(str, row)) for row in rows)]
    return "\n".join(lines) + "\n"


def plan(onhand, skus, items=None):
    item_flags = ["--items", onhand.write("items.csv", items)] if items else []
    onhand("run", onhand.write("demand.csv", demand_of(*skus)), *item_flags, *MOMENTS)


def propose(onhand, rows, *flags, status=0):
    stock = onhand.write("stock.csv", stock_of(rows))
    return onhand("orders", "--stock", stock, *flags, status=status)


def first_policy(bench, skus, items=None, **settings):
    """Plan the items, and return the first one's row of `policy`."""
    bench.settings |= settings
    bench.plan(demand_of(*skus), **{"items": items} if items else {})
    return bench.table("policy").filter(sku=skus[0]).row(0, named=True)


def test_orders_raise_the_position_to_the_level_and_are_ranked_by_risk(bench):
    skus = ["at", "above", "below", "coming", "owing", "fraction"]
    level = first_policy(bench, skus, review=2)["order_up_to"]
    stock = [
        ("at", level, "", ""),
        ("above", level + 5, 0, 0),
        ("below", level - 1, 0, 0),
        ("coming", 1, 3, 0),
        ("owing", 1, 2, 7),
        ("fraction", 5.5, 0, 0),
        ("idle", 0, 0, 0),
    ]
    bench.orders(stock_of(stock))
    proposals = bench.table("order_proposals").sort("rank")
    assert proposals.select("sku", "position", "order_quantity").rows() == [
        ("owing", -4, level + 4),
        ("coming", 4, level - 4),
        ("fraction", 5.5, level - 5),
        ("below", level - 1, 1),
        ("at", level, 0),
        ("above", level + 5, 0),
        ("idle", 0, 0),
    ]
    expected = [*stats.poisson(3 * 2).sf(proposals["position"].to_numpy()[:-1]), 0]
    assert proposals["risk"].to_list() == pytest.approx(expected, abs=1e-9)
    assert f"{3 * level - 4} units of 4 items" in summary(bench)
    write_orders(bench.store, bench.folder / "orders.csv")
    written = pl.read_csv(bench.folder / "orders.csv")
    assert written["sku"].to_list() == proposals["sku"].to_list()


def test_a_position_at_the_reorder_point_orders_enough_lots_to_pass_it(bench):
    skus = ["at", "above", "far"]
    items = "sku,order_quantity\nat,10\nabove,10\nfar,10\n"
    point = first_policy(bench, skus, items, policy="sq")["reorder_point"]
    stock = [("at", point, 0, 0), ("above", point + 1, 0, 0), ("far", point, 0, 20)]
    bench.orders(stock_of([*stock, ("idle", 0, 0, 0)]))
    ordered = by_sku(bench, "order_proposals", "order_quantity")
    assert ordered == {"at": 10, "above": 0, "far": 30, "idle": 0}


def test_minimum_orders_and_packs_round_up_and_show_their_excess(bench):
    items = (
        "sku,min_order,pack_size,unit_cost\n"
        "min,10,,2.5\npack,,4,1\nexact,2,5,1\nboth,10,4,\nfull,10,4,1\n"
    )
    level = first_policy(bench, ["min", "pack", "exact", "both", "full"], items=items)[
        "order_up_to"
    ]
    short = [(sku, level - 5, 0, 0) for sku in ("min", "pack", "exact", "both")]
    bench.orders(stock_of([*short, ("full", level, 0, 0)]))
    rows = bench.table("order_proposals").drop_nulls("position")
    assert rows.select("sku", "needed", "order_quantity", "excess", "value").rows() == [
        ("both", 5, 12, 7, None),
        ("exact", 5, 5, 0, 5),
        ("full", 0, 0, 0, 0),
        ("min", 5, 10, 5, 25),
        ("pack", 5, 8, 3, 8),
    ]
    assert "worth 38.00 (no cost for 1 item)" in summary(bench)
    assert "account for 15 units, worth 15.50" in summary(bench)


def test_items_with_no_usable_stock_row_are_listed_and_never_taken_as_empty(bench):
    first_policy(bench, ["good", "absent", "bad", "twice"])
    stock = [(sku, 1, 0, 0) for sku in ("good", "stranger", "twice", "twice", "")]
    stock.append(("bad", "lots", 0, 0))
    with pytest.raises(RefusedDataError, match="--max-rejected"):
        bench.orders(stock_of(stock))
    bench.orders(stock_of(stock), max_rejected="50%")
    assert by_sku(bench, "order_proposals", "status") == {
        "good": "order",
        "absent": "not_in_stock_file",
        "idle": "not_in_stock_file",
        "stranger": "unknown_item",
        "bad": "row_set_aside",
        "twice": "row_set_aside",
    }
    others = bench.table("order_proposals").filter(pl.col("sku") != "good")
    assert others["order_quantity"].null_count() == others["reason"].count() == 5
    assert bench.table("rejected_stock_rows")["line"].to_list() == [5, 6, 7]
    said = summary(bench)
    assert all(sku in said for sku in others["sku"])


def test_a_refused_stock_file_or_output_leaves_the_last_proposals(onhand):
    plan(onhand, ["A"])
    propose(onhand, [("A", 0, 0, 0)])
    before = onhand.table("order_proposals")
    assert "names no item" in propose(onhand, [("B", 0, 0, 0)], status=1).text
    no_stock = onhand.write("codes.csv", "sku,colour\nA,red\n")
    assert "on_hand" in onhand("orders", "--stock", no_stock, status=1).text
    for output, said in [
        ("orders.pdf", ".csv or .xlsx"),
        ("nowhere/orders.csv", "no folder"),
        ("stock.csv", "is the stock file"),
    ]:
        assert said in propose(onhand, [("A", 3, 0, 0)], "--output", output, status=2).text
    (onhand.folder / "folder.csv").mkdir()
    result = propose(onhand, [("A", 3, 0, 0)], "--output", "folder.csv", status=1)
    assert "folder.csv can't be written" in result.text
    assert_frame_equal(onhand.table("order_proposals"), before)


def test_stock_is_matched_by_location_and_risk_follows_an_empirical_law(bench):
    demand = random_catalogue(items=9)
    places = [demand.with_columns(location=pl.lit(name)) for name in ("N", "S")]
    bench.settings |= {"demand_model": "empirical", "lead_time": 0, "batch_size": 4}
    bench.plan(pl.concat(places))
    stock = demand.select(pl.col("sku").unique(), location=pl.lit("S"), on_hand=1)
    bench.orders(stock)
    proposals = bench.table("order_proposals")
    assert set(proposals.filter(location="N")["status"]) == {"not_in_stock_file"}
    above_one = demand.group_by("sku").agg((pl.col("quantity") > 1).mean()).sort("sku")
    risks = proposals.filter(location="S")["risk"].to_list()
    assert risks == pytest.approx(above_one["quantity"].to_list(), abs=1e-9)


def test_kept_optimised_levels_are_the_ones_ordered_to_explained_and_reported(onhand):
    plan(onhand, ["cheap", "dear"], items="sku,unit_cost\ncheap,1\ndear,100\n")
    own = onhand.by_sku("policy", "order_up_to")
    onhand("optimise", "--catalogue-fill-rate", 45, "--keep")
    levels = onhand.by_sku("optimised_levels", "order_up_to")
    assert levels["dear"] == 0 < own["dear"]
    propose(onhand, [(sku, 0, 0, 0) for sku in levels])
    assert onhand.by_sku("order_proposals", "order_quantity") == levels
    assert "one target for the whole catalogue" in onhand("explain", "dear").text
    report = onhand.folder / "onhand-data" / "published" / "report.html"
    assert "The plan uses these levels" in report.read_text(encoding="utf-8")


def test_codes_stay_text_in_the_csv_and_the_workbook(bench):
    skus = ["=1+1", "</script><b>", "O'Neil", "00123", "@A1", "http://example.com", "{=1+1}"]
    skus.append("<r>a & b</r>")
    first_policy(bench, skus, items="sku,description\n00123,-2+3\n")
    stock = [(sku, -1, 0, 0) for sku in skus]
    bench.orders(stock_of(stock))
    write_orders(bench.store, bench.folder / "o.csv")
    with (bench.folder / "o.csv").open(encoding="utf-8") as file:
        rows = {row["sku"]: row for row in csv.DictReader(file)}
    assert set(rows) == {"'=1+1", "'@A1", "idle", *skus} - {"=1+1", "@A1"}
    assert (rows["00123"]["description"], float(rows["00123"]["position"])) == ("'-2+3", -1)

    write_orders(bench.store, bench.folder / "o.xlsx")
    said = summary(bench)
    assert all(sku in said for sku in skus)
    cells = openpyxl.load_workbook(bench.folder / "o.xlsx")["Orders"]["A"][1:]
    assert {cell.value for cell in cells} == {*skus, "idle"}
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("shortage", ["lost-sales", "backorder"])
def test_current_levels_get_their_service_and_their_distance_from_ours(bench, shortage):
    items = "sku,current_level,unit_cost\nlow,3,2\nhigh,20,2\nidle,4,\nblank,,2\n"
    ours = first_policy(bench, ["low", "high", "blank"], items, shortage=shortage)
    level, today = ours["order_up_to"], bench.table("current_levels")
    gaps = today.select("sku", "overstock", "understock", "overstock_value", "understock_value")
    assert gaps.rows() == [
        ("high", 20 - level, 0, 2 * (20 - level), 0),
        ("idle", 4, 0, None, None),
        ("low", 0, level - 3, 0, 2 * (level - 3)),
    ]
    assert today.filter(sku="idle").select("csl", "expected_on_hand").row(0) == (None, 4)
    demand = np.random.default_rng(1).poisson(2, 200_000)
    simulated = library.simulate(demand, order_up_to=3, review=1, lead_time=1, shortage=shortage)
    low = today.filter(sku="low").select("csl", "fill_rate", "expected_on_hand").row(0)
    expected = [x.item() for x in (simulated.csl, simulated.fill_rate, simulated.mean_on_hand)]
    assert list(low) == pytest.approx(expected, abs=0.01)


def test_a_current_reorder_point_is_judged_with_the_planned_order_quantity(bench):
    items = "sku,current_level\nlow,1\nhigh,30\n"
    quantity = first_policy(bench, ["low", "high"], items, policy="sq")["order_quantity"]
    assert by_sku(bench, "current_levels", "order_quantity") == {"low": quantity, "high": 31}
    expected = library.evaluate_sq(library.Poisson(2), 1, quantity, lead_time=1).fill_rate
    assert by_sku(bench, "current_levels", "fill_rate")["low"] == pytest.approx(expected)
    first_policy(bench, ["low", "high"], "sku,unit_cost\nlow,1\n", policy="rs")
    assert bench.table("current_levels").is_empty()
