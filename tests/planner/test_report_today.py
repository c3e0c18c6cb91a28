"""The part of the report that a stock file brings."""

import polars as pl

from tasks.present.figures import amount, money
from tests.planner.browser import PHONE, listed_items, opened_report, text_of
from tests.support import weekly

SCRIPT, SUM = "</script><img src=x>", '=1+1 "{{ 7 * 7 }}' + "w" * 90
NORTH, SOUTH = "<b>North", "South & Co"
STEADY = [9, 11, 10, 12, 8, 10] * 2
EMPTY = [f"OUT{number}" for number in range(10)]
# Code, location, supplier, on hand and on order.
SHELVES = [
    *((code, NORTH, SCRIPT, 0, 0) for code in EMPTY),
    ("<i>LOW", NORTH, SCRIPT, 12, 0),
    ("<i>LOW", SOUTH, SCRIPT, 900, 0),
    ("FULL", SOUTH, SCRIPT, 400, 50),
    ("NEARLY", SOUTH, SUM, 23, 0),
]


def column_of(page, panel, place):
    return page.locator(
        f"#{panel} tbody tr:not(.opens, .opens tr) > :nth-child({place})"
    ).all_inner_texts()


def test_the_page_opens_with_the_published_orders_and_names_stay_text(onhand):
    columns = ["sku", "location", "supplier", "on_hand", "on_order"]
    shelves = pl.DataFrame(SHELVES, columns, orient="row")
    demand = shelves.select("sku", "location").join(weekly({"": STEADY}).drop("sku"), how="cross")
    items = shelves.select(columns[:3]).with_columns(
        description=pl.lit("<u>Part"), unit_cost=2.5, review=pl.when(sku="FULL").then(9)
    )
    suppliers = pl.DataFrame({"supplier": [SCRIPT, SUM], "min_order_value": [1500, 500]})
    onhand(
        *("run", onhand.write("demand.csv", demand), "--items", onhand.write("items.csv", items)),
        *("--suppliers", onhand.write("suppliers.csv", suppliers), "--target", 99),
        *("--demand-model", "moments", "--plan", "13 weeks", "--as-of", "2024-04-15"),
        *("--stock", onhand.write("stock.csv", shelves.drop("supplier"))),
    )
    purchases = onhand.table("purchase_orders").sort("rank")
    assert purchases["status"].to_list() == ["topped_up", "wait"]
    health, plan = onhand.table("stock_health"), onhand.table("order_plan")
    with opened_report(onhand, PHONE) as page:
        assert page.locator("h2").first.inner_text() == "What to do on Monday 15 Apr 2024"
        assert "The plan is stale" in text_of(page, "#orders")
        assert text_of(page, "#orders .stale code") == "onhand run"
        assert "older than this plan" not in text_of(page, "#orders")
        assert page.locator("#orders .figure").all_inner_texts() == [
            f"{money(onhand.table('order_proposals')['value_at_stake'].sum())} at cost",
            f"{money(purchases['value'].sum())} at cost",
            f"{money(health['excess_value'].sum())} at cost",
            f"{money(2.5 * shelves['on_hand'].sum())} at cost",
        ]
        assert page.locator("#orders :is(img, u, script), #orders th :is(b, i)").count() == 0
        first, why, second, why_not = column_of(page, "purchases", 1)
        assert [*map(str.strip, first.split("\n"))] == [SCRIPT, f"for {NORTH}"]
        assert second.startswith(SUM[:80])
        assert column_of(page, "purchases", 4) == [f"{purchases['value'][0]:,.2f}", "Wait"]
        assert [why, why_not] == purchases["reason"].to_list()
        page.click(".order-lines summary")
        assert page.locator(".order-lines tbody tr:visible").count() == purchases["lines"][0]

        assert len(column_of(page, "out", 1)) == 8
        assert "2 more in stock_health" in text_of(page, "#out")
        alerts = onhand.table("alerts").sort("rank")
        assert column_of(page, "alerts", 5) == alerts["advice"].head(8).to_list()
        assert f"{alerts.height - 8} more in alerts" in text_of(page, "#alerts")
        excess = health.filter(state="excess").sort("excess_value", descending=True)
        assert column_of(page, "excess", 4) == [f"{x:,.2f}" for x in excess["excess_value"]]
        assert column_of(page, "transfers", 2) == [SOUTH]
        assert column_of(page, "cancellations", 3) == ["50"]

        assert "approximate" in text_of(page, "#months h3")
        months = plan.group_by(month=pl.col("review_date").dt.month()).agg(pl.sum("expected_spend"))
        assert column_of(page, "months", 2) == list(map(amount, months.sort("month")[:, 1]))
        assert column_of(page, "months", 1)[-2:] == ["Jun 2024", "Jul 2024\nto 14 Jul"]
        may = onhand.table("order_plan_months").filter(pl.col("month").dt.month() == 5)
        assert column_of(page, "months", 3)[1] == amount(may["expected_stock_value"].sum())

        page.click("#alerts a")
        assert listed_items(page)[0] == f"OUT0 at {NORTH}"
        assert page.is_visible(".detail")


def test_the_page_names_stopped_items_and_says_what_an_orders_value_leaves_out(onhand):
    histories = {"<b>GONE": STEADY * 2 + [0] * 12, "FREE": STEADY * 3, "PAID": STEADY * 3}
    items = "sku,supplier,unit_cost,like\n<b>GONE,A,1,\nFREE,A,,\nPAID,A,1,\nNEW,A,1,PAID\n"
    stock = pl.DataFrame({"sku": [*histories, "NEW"], "on_hand": 0})
    onhand(
        *("run", onhand.write("demand.csv", weekly(histories)), "--demand-model", "moments"),
        *("--items", onhand.write("items.csv", items), "--stock", onhand.write("s.csv", stock)),
    )
    assert onhand.by_sku("demand_profile", "pattern")["NEW"] == "no_demand"
    with opened_report(onhand, PHONE) as page:
        assert "The value leaves out 1 line with no cost." in text_of(page, "#purchases")
        assert "demand" not in text_of(page, "#formulas thead")
        page.click("#orders .stale a")
        assert listed_items(page) == ["<b>GONE"]
