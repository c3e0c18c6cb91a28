"""What a file means beside the other files, and beside the last export of its kind."""

import polars as pl
import pytest

from schemas.inputs import STOCK_FILE
from tasks.ingest.load import load_inputs
from tasks.ordering.positions import load_stock
from tests.workbench import workbench

CHANGED = "reads differently"


def weeks(*items, header="sku,location,date,quantity", month=1):
    days = (f"2024-{month:02}-{day:02}" for day in (1, 8, 15, 22))
    return "\n".join([header, *(item.format(day) for day in days for item in items)])


def test_a_location_has_one_spelling_in_all_files(summed):
    january = summed.write("a.csv", weeks("A,Orléans,{},1"))
    february = summed.write("b.csv", weeks("A,ORLE\u0301ANS,{},1", month=2))
    summed(january)
    summed(february)
    assert summed.sql("SELECT sku, location FROM items").rows() == [("A", "Orléans")]
    assert "'ORLÉANS' is read as 'Orléans'" in summed.said("note")


def test_pooled_demand_is_planned_with_a_warning_that_the_locations_file_is_idle(summed):
    demand = summed.write("d.csv", weeks("A,N,{},1", "A,S,{},2"))
    locations = summed.write("places.csv", "location,supplied_from\nN,Depot\nS,Depot")
    assert summed(demand, locations=locations, location_column="none").histories() == {"A": [3] * 4}
    assert "does nothing, because the demand has no locations" in summed.said("warning")


def test_a_parquet_files_locations_take_their_commonest_spelling(reader):
    frame = pl.DataFrame({"sku": "A", "site": ["ＮORD.", "Nord", "Nord", None], "stock": 1})
    assert reader(frame, STOCK_FILE)["location"] == ["Nord", "Nord", "Nord", None]


def test_a_correction_that_loses_to_the_file_it_corrects_is_a_warning(summed):
    correction = summed.write("correction.csv", "sku,location,date,quantity\nA,N,2024-01-08,5")
    sales = summed.write("sales.csv", weeks("A,N,{},500"))
    assert "sales.csv disagrees with correction.csv, and wins" in summed(correction, sales).said(
        "warning"
    )


def test_a_correction_that_wins_is_no_warning(summed):
    correction = summed.write("correction.csv", "sku,location,date,quantity\nA,N,2024-01-08,5")
    summed(summed.write("sales.csv", weeks("A,N,{},500")), correction)
    assert summed.totals() == {"A": 1505}
    assert "disagrees" not in summed.said("warning")


def test_a_week_with_no_sales_may_be_the_first_of_several_files(summed):
    closed = summed.write("1.csv", weeks("A,N,{},0"))
    assert summed(closed, summed.write("2.csv", weeks("A,N,{},2", month=2))).totals() == {"A": 8}


@pytest.fixture
def bench(tmp_path):
    with workbench(tmp_path, demand_model="moments", as_of="2024-01-29") as bench:
        yield bench


def stock_warnings(bench, stock):
    """Read a stock file as `orders` does."""
    load_stock(bench._run("orders"), bench._write("stock", stock))
    return " ".join(bench.table("order_checks").filter(outcome="warning")["message"])


def test_todays_codes_are_matched_to_the_plans(bench):
    bench.plan(weeks("a1,North,{},3", "2003,North,{},3", "B,North,{},3"))

    def shelves(stock):
        stock_warnings(bench, f"sku,location,on_hand\n{stock}")
        return dict(bench.table("stock_positions").select("sku", "on_hand").drop_nulls().rows())

    assert shelves("A1,NORTH,4\nB,north,5\nb,north,6") == {"a1": 4, "B": 5, "b": 6}
    assert shelves("2003 JUG,North,200\n[B] Bowl,North,7") == {"2003": 200, "B": 7}
    assert shelves("2003 ml jug,North,9\nB,North,7") == {"2003 ml jug": 9, "B": 7}


def test_a_stock_file_that_reads_differently_is_a_warning_until_the_next_export(bench):
    bench.plan(weeks("A,N,{},3"))
    header = "sku,location,On hand,Reserved,Stock status,Region\n"
    assert CHANGED not in stock_warnings(bench, header + "A,N,5,1,Available,East")
    assert CHANGED not in stock_warnings(bench, header + "A,N,6,1,Available,West")
    changed = "sku,location,Qty,Stock status\nA,N,7,Available\nA,N,2,Blocked"
    for _ in range(2):
        said = stock_warnings(bench, changed)
        assert "the on_hand is now read from 'Qty', and not 'On hand'" in said
        assert "the reserved column, 'Reserved', is gone" in said
        assert "'Stock status' has 'Blocked' for the first time" in said
    assert CHANGED not in stock_warnings(bench, changed.replace("7", "8"))


def test_a_demand_file_is_compared_with_the_same_export_in_an_earlier_run(bench):
    def warnings(**files):
        paths = [bench._write(name, text) for name, text in files.items()]
        load_inputs(bench._run("run"), paths, None, [])
        checks = bench.store.run_text(
            "FROM load_checks WHERE check_name = 'the export reads as before'"
        )
        return " ".join(checks.filter(pl.col("file").is_in(paths))["message"])

    header = "sku,location,date,quantity,Status"
    shipped, cancelled = (
        weeks(f"A,N,{{}},1,{s}", "B,N,{},1,Open", header=header) for s in ("Shipped", "Cancelled")
    )
    assert warnings(week1=shipped, week2=cancelled) == ""
    assert warnings(week3=shipped.replace("B", "C"), fix="sku,date,quantity\nA,2024-01-01,2") == ""
    assert "'Status' has 'Parked' for the first time" in warnings(
        week4=shipped.replace("Open", "Parked")
    )
    assert "the status column, 'Status', is gone" in warnings(latest=weeks("A,N,{},1"))


def test_run_applies_the_date_format_to_open_orders_that_need_it(onhand):
    onhand.write("demand.csv", weeks("A,N,{},3"))
    onhand.write("stock.csv", 'sku,location,on_hand\nA,N,"1,250"')
    onhand.write("open.csv", "sku,location,quantity,due_date\nA,N,10,01/02/2024")
    files = ("demand.csv", "--stock", "stock.csv", "--open-orders", "open.csv")
    flags = ("--as-of", "2024-01-29", "--demand-model", "moments", "--date-format", "day-first")
    onhand("run", *files, *flags)
    assert onhand.by_sku("order_proposals", "on_order") == {"A": 10}
