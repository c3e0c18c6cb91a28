import json
import os
import time
from datetime import date, timedelta

import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from flows.refresh import refresh
from tasks.present import order_files
from tests.planner.conftest import MOMENTS, POISSON, by_sku, summary
from tests.support import MONDAY, weekly

LEVEL = 7  # for `POISSON`
HOSTILE = '=HYPERLINK("x") <b>[a/b]: a name far too long for a sheet'


def table(header, rows):
    return pl.DataFrame(rows, header.split(","), orient="row", infer_schema_length=None)


def rows_of(source, name, key, *columns):
    return {row[0]: row[1:] for row in source.table(name).select(key, *columns).iter_rows()}


def test_each_supplier_is_ordered_from_topped_up_or_waited_for(onhand, monkeypatch):
    items = [
        ("empty", "Top", 10, None, True, 0),
        ("next", "Top", 10, 4, True, LEVEL),
        ("later", "Top", 10, None, True, LEVEL + 40),
        ("unpriced", "Top", None, None, True, LEVEL),
        ("gone", "Top", 10, None, False, 0),
        ("nearly", "Wait", 10, None, True, LEVEL - 1),
        ("tiny", "Far", 1, None, True, 0),
        ("priced", "Vague", 1, None, True, LEVEL - 1),
        ("vague", "Vague", None, None, True, LEVEL - 1),
        ("plenty", HOSTILE, 100, None, True, 0),
        ("owed", None, 3, None, False, -2),
    ]
    items = table("sku,supplier,unit_cost,pack_size,active,on_hand", items)
    minimums = [("Top", 135), ("Wait", 50), ("Far", 500), ("Vague", 50), (HOSTILE, 700)]
    onhand(
        "run",
        onhand.write("demand.csv", weekly(dict.fromkeys(items["sku"], POISSON))),
        *("--items", onhand.write("items.csv", items.drop("on_hand")), *MOMENTS),
        *(
            "--suppliers",
            onhand.write("suppliers.csv", table("supplier,min_order_value", minimums)),
        ),
    )
    monkeypatch.setattr(order_files, "MOST_SUPPLIER_SHEETS", 3)
    stock = onhand.write("stock.csv", items.select("sku", "on_hand"))
    result = onhand("orders", "--stock", stock, "--output", "o.xlsx", "--plan", 15)

    figures = "status", "lines", "value", "needed_value", "added_value", "lines_without_cost"
    assert rows_of(onhand, "purchase_orders", "supplier", *figures) == {
        "Top": ("topped_up", 2, 140, 70, 70, 0),
        "Wait": ("wait", 0, 0, 10, 0, 0),
        "Far": ("below_minimum", 1, 7, 7, 0, 0),
        "Vague": ("value_unknown", 2, 1, 1, 0, 1),
        HOSTILE: ("order", 1, 700, 700, 0, 0),
        "": ("order", 1, 6, 6, 0, 0),
    }
    reasons = rows_of(onhand, "purchase_orders", "supplier", "reason")
    assert "Its value, 70.00, is 65.00 short of the minimum of 135.00" in reasons["Top"][0]
    assert "1 line has no unit cost" in reasons["Vague"][0]
    lines = rows_of(onhand, "order_proposals", "sku", "status", "needed", "added", "order_quantity")
    assert lines == {
        "empty": ("order", 7, 3, 10),
        "next": ("order", 0, 4, 4),
        "later": ("enough", 0, 0, 0),
        "unpriced": ("enough", 0, 0, 0),
        "gone": ("inactive", 0, 0, 0),
        "nearly": ("wait", 1, 0, 0),
        "tiny": ("order", 7, 0, 7),
        "priced": ("order", 1, 0, 1),
        "vague": ("order", 1, 0, 1),
        "plenty": ("order", 7, 0, 7),
        "owed": ("order", 2, 0, 2),
    }
    assert set(onhand.table("order_proposals")["excess"]) == {0}
    assert "7 units added to reach the minimum value of 135.00" in result.text
    assert "wait: it is worth 10.00, below the minimum value of 50.00" in result.text

    plan = onhand.table("order_plan")
    assert dict(plan.filter(review_no=1).select("sku", "expected_order").rows()) == {
        sku: line[-1] for sku, line in lines.items()
    }
    assert plan.filter(sku="gone")["expected_order"].to_list() == [0] * 15
    quarter = plan.filter(pl.col("review_no") <= 13)["expected_spend"].sum()
    assert "next 13 weeks" in result.text
    assert f"worth {quarter:,.0f} (no cost for 2 items)" in result.text

    book = openpyxl.load_workbook(onhand.folder / "o.xlsx")
    assert book.sheetnames == [
        *("Orders", "Alerts", "Summary", "No supplier", '=HYPERLINK("x") <b> a b a name', "Far"),
        *("Other suppliers", "Stock health", "Plan (approximate)"),
    ]
    assert book.active.max_row == 1 + items.height
    on_sheets = {row[0]: row[3] for sheet in book.worksheets[3:7] for row in list(sheet.values)[1:]}
    assert on_sheets == {sku: line[-1] for sku, line in lines.items() if line[-1]}
    cells = [cell for sheet in book for row in sheet.rows for cell in row if cell.value == HOSTILE]
    assert len(cells) > 3
    assert {cell.data_type for cell in cells} == {"s"}

    onhand(
        "orders", "--stock", onhand.write("stock.csv", items[::-1]), "--plan", 15, "--batch-size", 2
    )
    assert_frame_equal(onhand.table("order_plan").drop("run_id"), plan.drop("run_id"))


def test_sheet_names_fit_and_never_clash():
    names = ["ACME", "acme", "Orders 2", "'quoted'", "???", "😀" * 20, "x" * 40, "x" * 41, "A\tB"]
    assert list(order_files.sheet_names(names)) == [
        *("ACME", "acme (2)", "Orders 2 (2)", "quoted", "Supplier", "😀" * 15),
        *("x" * 31, "x" * 27 + " (2)", "A B"),
    ]


def test_a_stopped_item_is_flagged_and_topped_up_only_when_asked(bench):
    live, stopped = POISSON * 8, [20] * 28 + [0] * 12
    demand = weekly({"a": live, "b": live, "c": live, "d": live, "old": stopped, "big": stopped})
    items = "sku,supplier,unit_cost,min_order\na,S,1,\nold,S,1,\nbig,,1,500\n"
    stock = "sku,on_hand\na,0\nold,60\nbig,1\n"
    bench.plan(demand, items=items, suppliers="supplier,min_order_value\nS,90\n")
    bench.orders(stock)
    lines = rows_of(bench, "order_proposals", "sku", "stopped", "status", "order_quantity")
    assert [lines[sku] for sku in ("a", "old", "big")] == [
        (False, "order", 90),
        (True, "enough", 0),
        (True, "wait", 0),
    ]
    assert "no longer selling: big" in summary(bench)
    assert by_sku(bench, "stock_health", "state") == {"a": "out", "old": "dead", "big": "dead"}
    bench.orders(stock, top_up_stopped=True)
    ordered = by_sku(bench, "order_proposals", "order_quantity")
    assert (ordered["big"], ordered["a"] + ordered["old"]) == (500, 90)
    assert ordered["old"] > ordered["a"]


@pytest.mark.parametrize("policy", ["rs", "projected", "min-max"])
def test_an_item_that_is_not_worth_stocking_is_never_added(bench, policy):
    items = "sku,supplier,unit_cost,shortage_cost\nkept,S,1,9\nunstocked,S,1,0.01\n"
    bench.settings |= {"policy": policy, "objective": "cost", "holding_cost": 1}
    demand = weekly({"kept": POISSON, "unstocked": POISSON})
    bench.plan(demand, items=items, suppliers="supplier,min_order_value\nS,30\n")
    bench.orders("sku,on_hand\nkept,0\nunstocked,0\n")
    assert by_sku(bench, "policy", "order_up_to")["unstocked"] == 0
    assert by_sku(bench, "order_proposals", "order_quantity") == {"kept": 30, "unstocked": 0}


def test_stock_health_finds_the_excess_and_what_to_do_with_it(bench):
    useful = LEVEL + 13 * 2
    shelves = [
        *(("X", "N", useful + 6), ("X", "E", useful + 3), ("X", "S", 0), ("X", "W", 2)),
        *(("full", "N", useful), ("packed", "N", useful + 99), ("coming", "N", useful - 5)),
        *(("idle", "N", 5), ("none", "N", 0), ("event", "N", useful + 30)),
    ]
    demand = [
        weekly({sku: [0] * 5 if sku in ("idle", "none") else POISSON}).with_columns(
            location=pl.lit(place)
        )
        for sku, place, _ in shelves
    ]
    items = "sku,unit_cost,pack_size\nX,2,\npacked,1,100\ncoming,1,4\nidle,3,\n"
    events = "sku,start,end,uplift\nevent,2024-03-25,2024-04-07,900%\n"
    bench.plan(pl.concat(demand), items=items, events=events)
    stock = table("sku,location,on_hand", [*shelves, ("stray", "N", 4), ("X", "Depot", 9)])
    lines = "sku,location,quantity,due_date\ncoming,N,20,2024-02-12\ncoming,N,8,2024-03-04\n"
    bench.orders(stock, lines)
    health = bench.table("stock_health").with_columns(item=pl.concat_str("sku", "location"))
    figures = "item", "state", "periods_of_cover", "excess_units", "excess_value"
    assert {row[0]: row[1:] for row in health.select(figures).rows()} == {
        "XN": ("excess", 19.5, 6, 12),
        "XE": ("excess", 18, 3, 6),
        "XS": ("out", 0, 0, 0),
        "XW": ("at_risk", 1, 0, 0),
        "fullN": ("ok", 16.5, 0, None),
        "packedN": ("ok", 66, 0, 0),
        "comingN": ("excess", 14, 20, 20),
        "idleN": ("dead", None, 5, 15),
        "noneN": ("ok", 0, 0, None),
        "eventN": ("ok", 13.5, 0, None),
        "strayN": ("dead", None, 4, None),
    }
    assert health.filter(item="XS")["shortage_value"].item() == pytest.approx(2 * 4)
    cancelled = bench.table("cancellations").select("due_date", "quantity").rows()
    assert cancelled == [(date(2024, 2, 12), 12), (date(2024, 3, 4), 8)]
    moves = bench.table("transfers").select("from_location", "to_location", "quantity").rows()
    assert moves == [("E", "S", 1), ("E", "W", 2), ("N", "S", 6)]
    assert "9 units of 2 items, worth 18.00, could come from" in summary(bench)
    assert bench.table("order_plan").is_empty()


def test_a_refresh_proposes_orders_and_a_bad_or_stale_stock_file_shows_in_status(onhand):
    today = date.today()
    start = today - timedelta(days=today.weekday(), weeks=5)
    onhand.write("inbox/demand.csv", weekly({"A": POISSON}, start))
    config = 'stock = "inbox/stock*.csv"\norders_output = "morning.csv"\ndemand_model = "moments"'
    config = str(onhand.write("onhand.toml", f"{config}\nsettle = 0"))

    def ordered(stock, name, age=0):
        file = onhand.write(f"inbox/{name}.csv", stock)
        os.utime(file, (time.time() - age * 86_400,) * 2)
        text = refresh(config=config, inbox=str(onhand.folder / "inbox"))
        return text, pl.read_csv(onhand.folder / "morning.csv")["order_quantity"].item()

    text, quantity = ordered("sku,on_hand\nA,3\n", "stock-1", age=20)
    assert (quantity, "stock-1.csv is stale" in text) == (LEVEL - 3, True)
    assert onhand.by_sku("order_proposals", "as_of") == {"A": today}
    assert "stock-1.csv is stale" in onhand("status", status=1).text

    text, quantity = ordered("sku,on_hand\nA,1\n", "stock-2")
    assert (quantity, "the work was skipped" in text) == (LEVEL - 1, True)
    assert len(json.loads(onhand("status", "--json").out)["loads"]) == 1

    onhand.write("inbox/stock-3.csv", "sku,colour\nA,red\n")
    failed = onhand("run", "--target", 99, "--plan", 4, status=1).text
    assert "The plan is published, but not today's orders" in failed
    assert onhand.by_sku("policy", "order_up_to")["A"] > LEVEL
    assert onhand.by_sku("order_proposals", "order_quantity") == {"A": LEVEL - 1}
    assert "The orders are not up to date" in onhand("status", status=1).text
    onhand("orders", "--stock", "inbox/stock-2.csv")
    assert onhand.table("order_plan").is_empty()  # the run's --plan was for that run
    onhand("status")


@pytest.mark.parametrize("policy", ["sq", "projected"])
def test_the_plan_orders_ahead_of_an_event_months_away(bench, policy):
    bench.settings |= {"policy": policy, "plan": "6 months"}
    events = "start,end,uplift\n2024-06-03,2024-06-30,500%\n"
    bench.plan(weekly({"A": POISSON, "idle": [0] * 5}), events=events)
    bench.orders("sku,on_hand\nA,7\nidle,0\n", as_of=MONDAY + timedelta(weeks=len(POISSON)))
    plan = bench.table("order_plan").filter(sku="A")
    june = plan.filter(pl.col("review_date").dt.month() == 6)
    assert june["expected_demand"].min() >= 10
    assert june["expected_shortage"].sum() < 0.05 * june["expected_demand"].sum()
    assert plan.filter(review_date=date(2024, 5, 27))["expected_order"].item() > 8


def test_a_flag_for_orders_needs_a_stock_file(onhand):
    assert "need --stock FILE" in onhand("run", "--plan", 13, status=2).text
    assert ".csv or .xlsx" in onhand("serve", "--orders-output", "o.pdf", status=2).text
