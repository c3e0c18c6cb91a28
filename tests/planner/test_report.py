import json
import re
import subprocess
import sys

import numpy as np
import openpyxl
import polars as pl
import pytest

from tasks.present import export
from tasks.present.figures import money
from tests.planner.app import publishing
from tests.planner.browser import PHONE, charts_drawn, listed_items, opened_report, text_of
from tests.support import random_catalogue, weekly
from tests.workbench import publish_plan

LUMPY = [0, 0, 9, 0, 1, 0, 0, 2, 0, 14, 0, 0]
AWKWARD_TEXT = ["</script><b>", "=1+1", "O'Neil", "00123", '"><b>{{ 7 * 7 }}', "<!--<script>"]


def report_file(onhand):
    return onhand.folder / "onhand-data" / "published" / "report.html"


def embedded_items(onhand):
    page = report_file(onhand).read_text(encoding="utf-8")
    return json.loads(re.search('id="data">(.*?)</script>', page)[1])["items"]["columns"]


def plan(onhand, demand, items=None, **settings):
    """As `onhand run` does. Each file is text or a data frame."""
    files = [str(onhand.write("demand.csv", demand))]
    items = None if items is None else str(onhand.write("items.csv", items))
    publish_plan(onhand.folder / "onhand-data", files, items, **settings)


def with_costs(count=40):
    demand = random_catalogue(items=count)
    items = demand.select(pl.col("sku").unique(maintain_order=True)).with_columns(
        description=pl.format("Part {}", pl.int_range(count) % 4),
        unit_cost=pl.int_range(count) % 7 + 0.5,
        current_level=6,
    )
    return demand, items


def rebuild_from_the_published_tables_alone_and_with_no_prefect(onhand):
    original = report_file(onhand).read_bytes()
    report_file(onhand).unlink()
    (onhand.folder / "onhand-data" / "work.duckdb").unlink()
    script = (
        "import sys; from flows.cli import main\n"
        "assert main(['explain', 'P0001']) == main(['report', '--xlsx']) == 0\n"
        "assert not {'prefect', 'great_expectations', 'bokeh.models'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert report_file(onhand).read_bytes() == original
    assert (onhand.folder / "onhand-data" / "policies.xlsx").exists()


def test_the_page_gives_the_published_figures_when_rebuilt_too_and_its_table_works(onhand):
    plan(onhand, *with_costs(), title="Northern depot")
    rebuild_from_the_published_tables_alone_and_with_no_prefect(onhand)
    total = onhand.table("service_summary").filter(grouped_by="all").row(0, named=True)
    policy = onhand.table("policy")
    with opened_report(onhand.folder) as page:
        assert text_of(page, "h1") == "Northern depot"
        assert page.locator(".figure").all_inner_texts() == [
            f"{total['stock_units']:,.0f} units",
            money(total["stock_value"]),
            f"{total['csl']:.1%}",
            f"{total['volume_fill_rate']:.1%}",
        ]
        too_high = (policy["order_up_to"] < 6).sum()
        assert f"too high for {too_high} items" in text_of(page, "#current")
        normal = onhand.table("service_metrics").filter(method="csl_normal").drop_nulls("value")
        too_low = (normal["deviation"] < 0).mean()
        assert f"too low a level for {too_low:.1%}" in text_of(page, "#patterns")
        assert "onhand backtest" in text_of(page, "#evidence")
        assert "onhand orders --stock" in text_of(page, "#plan")
        assert "approximate" not in text_of(page)
        assert charts_drawn(page) == [True, True]

        page.click("#more")
        page.click("#item-table thead >> text=Order up to")
        levels = dict(policy.select("sku", "order_up_to").iter_rows())
        assert [levels[sku] for sku in listed_items(page)] == sorted(levels.values(), reverse=True)
        page.click("#item-table thead >> text=Order up to")
        assert [levels[sku] for sku in listed_items(page)] == sorted(levels.values())
        page.fill("[name=q]", "nothing like it")
        assert listed_items(page) == []
        assert page.is_visible("#no-match")
        page.fill("[name=q]", "p001")
        assert sorted(listed_items(page)) == [f"P001{digit}" for digit in range(10)]
        page.fill("[name=q]", "P0013")
        page.click("tr.item")
        assert f"order up to {levels['P0013']} units" in text_of(page, ".detail")
        assert charts_drawn(page) == [True] * 4
        page.click("tr.item")
        assert page.locator(".detail").count() == 0


def test_a_backtest_and_an_optimisation_are_drawn_and_dated_once_the_plan_moves_on(onhand):
    plan(onhand, *with_costs())
    onhand("backtest", "--targets", 80)
    rows = onhand.table("backtest_summary").filter("is_run_target", segment="all")
    delivered = dict(rows.select("model", "delivered_csl").iter_rows())
    fresh = report_file(onhand).read_text(encoding="utf-8")
    assert "older than the plan" not in fresh
    assert f'class="figure">{delivered["auto"]:.1%}' in fresh
    assert "not been backtested" not in fresh
    held = rows.filter(model="auto").row(0, named=True)
    assert f"units on average, worth {money(held['mean_stock_value'])}." in fresh
    onhand(*re.search("<code>onhand (optimise.*?)</code>", fresh)[1].split())
    chosen = onhand.table("optimisation_curve").filter(point="chosen").row(0, named=True)
    publish_plan(onhand.folder / "onhand-data", review=2)
    with opened_report(onhand.folder) as page:
        evidence = text_of(page, "#evidence")
        assert f"onhand delivered {delivered['auto']:.1%}" in evidence
        assert f"textbook formula delivered {delivered['normal']:.1%}" in evidence
        assert f"ERP's rule delivered {delivered['erp']:.1%}" in evidence
        assert "from run 2, which is older than the plan (run 4)" in evidence
        assert f"95.0% by volume with stock worth {money(chosen['stock_value'])}" in evidence
        assert "The plan does not use these levels" in evidence
        assert "Unlike the plan, it ran with --review 1" in evidence
        assert "This plan has not been backtested, so" in text_of(page, "#plan")
        assert charts_drawn(page) == [True] * 5


def test_what_needs_attention_is_named_and_stays_text(onhand):
    histories = dict.fromkeys(AWKWARD_TEXT, LUMPY) | {"x" * 300: LUMPY, "once": [0] * 11 + [5]}
    demand = weekly(histories).with_columns(location=pl.lit("<b>North"))
    file = str(onhand.write("<b>.csv", demand.write_csv() + "A,never,1,\n"))
    items = pl.DataFrame({"sku": AWKWARD_TEXT, "description": AWKWARD_TEXT})
    warehouse, items = onhand.folder / "onhand-data", str(onhand.write("items.csv", items))
    publish_plan(warehouse, [file], items, target=0.6)
    with publishing(onhand.folder) as bench:
        bench.orders("sku,location,on_hand\n=1+1,<b>North,0\n")
    publish_plan(warehouse, [], items, target=0.99, title="</title><b>")
    names = {f"{code} at <b>North" for code in AWKWARD_TEXT}
    with opened_report(onhand.folder, PHONE) as page:
        assert page.title() == "</title><b> · onhand"
        attention = text_of(page, "#attention")
        assert "<b>.csv: 1 row set aside: date is not a date" in attention
        assert "1 item sold only once" in attention
        assert "once at" in text_of(page, "#thin")
        assert "levels of run 1, which is older than this plan" in text_of(page, "#orders")
        assert names < set(page.locator("#changes a").all_inner_texts())
        assert names < set(listed_items(page))
        assert set(page.locator("tr.item small").all_inner_texts()) == set(AWKWARD_TEXT)
        page.locator("#changes a", has_text="</script>").click()
        assert listed_items(page) == ["</script><b> at <b>North"]
        assert page.is_visible(".detail")


@pytest.mark.parametrize(
    ("histories", "settings", "said"),
    [
        ({"A": [3]}, {"period": "week"}, "had only one observed period"),
        ({"A": [2, -2, 0], "B": [None] * 3}, {}, "1 item had no demand"),
        ({"A": [10**9, 0, 3, 10**9], "B": [0] * 4}, {"policy": "sq"}, "approximate for 1 item"),
    ],
    ids=["one period", "no demand", "huge, with reorder points"],
)
def test_odd_catalogues_still_get_a_working_page(onhand, histories, settings, said):
    plan(onhand, weekly(histories), **settings)
    with opened_report(onhand.folder, PHONE) as page:
        page.locator("tr.item").first.click()
        assert said in text_of(page)
        assert "Give unit_cost" in text_of(page, "#plan")


def test_an_item_with_no_level_is_named_in_the_report_the_orders_and_its_explanation(onhand):
    days = "".join(f"{sku},2024-01-{day:02d},{day % 3}\n" for sku in "AB" for day in range(1, 15))
    items = "sku,lead_time,current_level\nA,1000 months,5\n"
    with publishing(onhand.folder) as bench:
        bench.plan(f"sku,date,quantity\n{days}", items=items)
        bench.orders("sku,on_hand\nA,1\nB,1\n")
    assert onhand.by_sku("order_proposals", "status") == {"A": "no_level", "B": "order"}
    assert "could not be given a level" in onhand("explain", "A").text
    with opened_report(onhand.folder) as page:
        assert "1 item could not be given a level" in text_of(page, "#attention")
        page.locator("tr.item").last.click()
        assert "could not be given a level" in text_of(page, ".detail")


def test_an_emptied_warehouse_says_so(onhand):
    for command in (["report"], ["explain", "A"], ["orders", "--stock", "s.csv"]):
        assert "Nothing is published" in onhand(*command, status=1).text
    plan(onhand, weekly({"A": LUMPY}))
    onhand("unload", "demand.csv")
    onhand("report", "--xlsx")
    assert "Nothing is planned" in report_file(onhand).read_text(encoding="utf-8")
    stock = onhand.write("s.csv", "sku,on_hand\nA,1\n")
    assert "onhand run" in onhand("orders", "--stock", stock, status=1).text
    assert "no item 'A'" in onhand("explain", "A", status=2).text


def test_a_large_catalogue_embeds_only_its_leading_items(onhand):
    plan(onhand, *with_costs(1100), demand_model="moments")
    items = embedded_items(onhand)
    assert len(items["sku"]) == 1000
    assert report_file(onhand).stat().st_size < 2_500_000
    rows = onhand.table("policy").join(onhand.table("items"), on=["sku", "location"])
    dearest = rows.top_k(100, by=pl.col("expected_on_hand") * pl.col("unit_cost"))["sku"]
    assert set(dearest) < set(items["sku"])
    planned = {row["sku"]: row for row in rows.to_dicts()}
    totals = onhand.by_sku("demand_profile", "total_units")
    for sku, curve, history in zip(items["sku"], items["curve"], items["history"], strict=True):
        assert sum(history) == totals[sku]
        if totals[sku]:
            at_level = curve["csl"][curve["level"].index(planned[sku]["order_up_to"])]
            assert at_level == pytest.approx(planned[sku]["csl"], abs=1e-4)
            assert np.all(np.diff(curve["fill_rate"]) >= 0)


def test_the_workbook_keeps_codes_as_text_and_runs_on_to_more_sheets(onhand, monkeypatch):
    plan(onhand, weekly(dict.fromkeys(AWKWARD_TEXT, LUMPY)))
    assert ".xlsx" in onhand("report", "--xlsx", "policies.csv", status=2).text
    monkeypatch.setattr(export, "SHEET_ROWS", 5)
    onhand("report", "--xlsx", "policies.xlsx")
    book = openpyxl.load_workbook(onhand.folder / "policies.xlsx")
    assert [(sheet.title, sheet.max_row) for sheet in book] == [("Policies", 5), ("Policies 2", 3)]
    levels = {}
    for headings, *rows in (sheet.rows for sheet in book):
        for row in rows:
            cells = {heading.value: cell for heading, cell in zip(headings, row, strict=True)}
            assert (cells["sku"].data_type, cells["sku"].number_format) == ("s", "@")
            assert cells["period"].value == "week"
            levels[cells["sku"].value] = cells["order_up_to"].value
    assert levels == onhand.by_sku("policy", "order_up_to")
    assert set(levels) == set(AWKWARD_TEXT)
