"""The part of the report that a stock file brings."""

from functools import partial

import polars as pl
import pytest

from tasks.present.figures import amount, money
from tasks.present.report import content, lists, today
from tasks.present.report.page import render
from tests.planner.app import publishing
from tests.planner.browser import (
    PHONE,
    charts_drawn,
    check_looks,
    listed_items,
    opened_report,
    text_of,
)
from tests.support import published_table, weekly
from warehouse.published import open_published

pytestmark = pytest.mark.server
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
_FILLS_THE_TABLE = """() => {
    const edges = [".item", ".detail"].map((row) => [...document.querySelector(row).cells]
        .findLast((cell) => cell.offsetParent).getBoundingClientRect().right);
    return edges[0] === edges[1] && document.documentElement.scrollWidth === innerWidth;
}"""


def column_of(page, panel, place):
    cells = f"#{panel} tbody tr:not(.opens, .opens tr) > :nth-child({place}):visible"
    return page.locator(cells).all_inner_texts()


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    columns = ["sku", "location", "supplier", "on_hand", "on_order"]
    shelves = pl.DataFrame(SHELVES, columns, orient="row")
    demand = shelves.select("sku", "location").join(weekly({"": STEADY}).drop("sku"), how="cross")
    items = shelves.select(columns[:3]).with_columns(
        description=pl.lit("<u>Part"), unit_cost=2.5, review=pl.when(sku="FULL").then(9)
    )
    suppliers = pl.DataFrame({"supplier": [SCRIPT, SUM], "min_order_value": [1500, 500]})
    folder = tmp_path_factory.mktemp("shop")
    with publishing(folder, target=0.99, demand_model="moments", as_of="2024-04-15") as bench:
        bench.plan(demand, items=items, suppliers=suppliers)
        bench.orders(shelves.drop("supplier"), plan="13 weeks")
    return folder


def test_the_page_opens_with_the_published_orders_and_names_stay_text(shop):
    table = partial(published_table, shop / "onhand-data")
    purchases = table("purchase_orders").sort("rank")
    assert purchases["status"].to_list() == ["topped_up", "wait"]
    health, plan = table("stock_health"), table("order_plan")
    with opened_report(shop, PHONE) as page:
        assert page.locator("h2").first.inner_text() == "What to do on Monday 15 Apr 2024"
        assert "The plan is stale" in text_of(page, "#orders")
        assert text_of(page, "#orders .stale code") == "onhand run"
        assert "older than this plan" not in text_of(page, "#orders")
        assert page.locator("#orders .figure").all_inner_texts() == [
            f"{money(table('order_proposals')['value_at_stake'].sum())} at cost",
            f"{money(purchases['value'].sum())} at cost",
            f"{money(health['excess_value'].sum())} at cost",
            f"{money(2.5 * sum(shelf[3] for shelf in SHELVES))} at cost",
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
        assert "the first 8 of 10." in text_of(page, "#out")
        alerts = table("alerts").sort("rank")
        assert column_of(page, "alerts", 5) == alerts["advice"].head(8).to_list()
        page.click("#alerts >> text=Show all")
        assert column_of(page, "alerts", 5) == alerts["advice"].to_list()
        excess = health.filter(state="excess").sort("excess_value", descending=True)
        assert column_of(page, "excess", 4) == [f"{x:,.2f}" for x in excess["excess_value"]]
        assert column_of(page, "transfers", 2) == [SOUTH]
        assert column_of(page, "cancellations", 3) == ["50"]

        assert "approximate" in text_of(page, "#months h3")
        months = plan.group_by(month=pl.col("review_date").dt.month()).agg(pl.sum("expected_spend"))
        assert column_of(page, "months", 2) == list(map(amount, months.sort("month")[:, 1]))
        assert column_of(page, "months", 1)[-2:] == ["Jun 2024", "Jul 2024\nto 14 Jul"]
        may = table("order_plan_months").filter(pl.col("month").dt.month() == 5)
        assert column_of(page, "months", 3)[1] == amount(may["expected_stock_value"].sum())

        page.click("#alerts a")
        assert listed_items(page)[0] == f"OUT0 at {NORTH}"
        assert page.is_visible(".detail")

        # A touch reads a chart, and turning the phone neither squeezes nor widens the table.
        assert charts_drawn(page)[-2:] == [True, True]
        page.locator(".detail .chart").first.tap()
        assert "Week of 2024-" in page.locator(".detail .readout").first.inner_text()
        for width in (900, PHONE):
            page.set_viewport_size({"width": width, "height": 400})
            page.wait_for_function(_FILLS_THE_TABLE)
            check_looks(page)


def test_filters_and_the_open_item_are_kept_in_the_address_and_printed_as_such(shop):
    with opened_report(shop) as page:
        page.select_option("#orders [name=supplier]", SUM)
        assert column_of(page, "purchases", 4) == ["Wait"]
        assert "The filters leave 0 of 10." in text_of(page, "#out")
        page.select_option("#orders [name=supplier]", "")
        page.fill("#orders [name=least]", "1000")
        page.select_option("#items [name=state]", "excess")
        assert listed_items(page) == [f"FULL at {SOUTH}", f"<i>LOW at {SOUTH}"]
        page.fill("[name=q]", "full")
        page.click("tr.item button")
        page.reload()
        assert column_of(page, "excess", 1) == [f"<i>LOW at {SOUTH}\n<u>Part"]
        assert "On hand 400 + On order 50 = Stock position 450" in text_of(page, ".detail")
        page.go_back()
        page.wait_for_selector(".detail", state="detached")

        page.fill("#orders [name=least]", "")
        page.click(".order-lines summary")
        page.emulate_media(media="print")
        assert "The filters leave 1 of 14." in text_of(page, "#items")
        assert "every item" not in text_of(page, "#items")
        page.evaluate("window.print = () => (window.printed = document.body.innerText)")
        page.dispatch_event("[data-print]", "click")
        printed = page.evaluate("printed").strip()
        assert printed.startswith(f"Proposed order of 15 Apr 2024: {SCRIPT}, for {NORTH}")
        assert printed.splitlines()[-1].startswith("OUT9")
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert page.is_visible("#excess")


def test_what_the_page_has_no_room_for_is_counted_and_no_order_is_cut_short(shop, monkeypatch):
    monkeypatch.setattr(lists, "MOST_ROWS", 9)
    monkeypatch.setattr(today, "_MOST_ORDER_LINES", 10)
    folder = shop / "onhand-data" / "published"
    with open_published(folder) as database:
        page = render(content.gather(database, folder))
    assert "This page has the first 9 of 10." in page
    assert "no room for its lines" in page and 'class="order-lines"' not in page


def test_the_page_names_stopped_items_and_says_what_an_orders_value_leaves_out(tmp_path):
    histories = {"<b>GONE": STEADY * 2 + [0] * 12, "FREE": STEADY * 3, "PAID": STEADY * 3}
    items = "sku,supplier,unit_cost,like\n<b>GONE,A,1,\nFREE,A,,\nPAID,A,1,\nNEW,A,1,PAID\n"
    stock = pl.DataFrame({"sku": [*histories, "NEW"], "on_hand": 0})
    with publishing(tmp_path, demand_model="moments") as bench:
        bench.plan(weekly(histories), items=items)
        bench.orders(stock)
        assert bench.table("demand_profile").filter(sku="NEW")["pattern"].item() == "no_demand"
    with opened_report(tmp_path, PHONE) as page:
        assert "The value leaves out 1 line with no cost." in text_of(page, "#purchases")
        assert "demand" not in text_of(page, "#formulas thead")
        page.click("#orders .stale a")
        assert listed_items(page) == ["<b>GONE"]
