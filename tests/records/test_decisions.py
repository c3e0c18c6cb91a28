"""Recording: once, with corrections, from any table and from the workbook as a buyer edits it."""

from concurrent.futures import ThreadPoolExecutor

import openpyxl
import polars as pl
import pytest

from schemas.errors import RefusedDataError
from tasks.present.order_files import write_orders
from tasks.records.decisions import DecidedMeanwhileError, record_decisions
from tasks.records.past_proposals import proposals_of_run
from tests.records.shop import TODAY, by_sku, open_shop, week
from tests.support import weekly
from warehouse.database import Database
from warehouse.records import open_records

CODES = ["007", "=1+1", "-3", "B", "C", "Full"]
STOCK = pl.DataFrame({"sku": CODES, "on_hand": [5, 5, 5, 5, 5, 500]})


def current(shop, *columns):
    return shop.table("decisions").filter("is_current").sort("line_id").select(columns).rows()


def test_a_line_is_recorded_once_and_can_be_corrected(shop):
    shop.decide("sku,quantity,note\nA,20,by phone\nB,5,\n")
    again = shop.decide("Item;Qty\na;20\nB;5\n")
    assert set(again.lines["outcome"]) == {"repeated"} and shop.table("decisions").height == 2
    assert current(shop, "sku", "order_id", "decided_at", "due_date") == [
        ("A", "OH-000001", TODAY, week(2)),
        ("B", "OH-000002", TODAY, week(2)),
    ]
    shop.decide("sku,quantity\nA,24\n")
    # The buyer's number replaces onhand's, and another is a second order.
    shop.decide("sku,quantity,order_id\nA,24,PO-1\nA,6,PO-2\n")
    shop.decide("sku,quantity,order_id\nB,0,OH-000002\nA,3,\n", as_of=week(0, 3))
    assert current(shop, "sku", "quantity", "order_id", "decided_at", "note") == [
        ("A", 24, "PO-1", TODAY, "by phone"),
        ("B", 0, "OH-000002", TODAY, None),
        ("A", 6, "PO-2", TODAY, None),
        ("A", 3, "OH-000007", week(0, 3), None),
    ]
    assert shop.table("decisions").height == 7


def test_one_bad_line_records_nothing(shop):
    for line, fault in {
        "B,-1,": "line 3: quantity is not between",
        "B,ten,": "line 3: quantity is not a number",
        "B,1,someday": "line 3: due_date is not a date",
        "B,1,2020-01-01": "'B' is due before",
        f"B,n/a,{week(1)}": "'B' has no quantity",
        "Z,1,": "'Z' is not in the plan",
        "A,6,": "'A' is on more than one line",
    }.items():
        with pytest.raises(RefusedDataError, match=f"(?s)decisions.csv.*{fault}"):
            shop.decide(f"sku,quantity,due_date\nA,5,{week(1)}\n{line}\n")
    with open_records(shop.store.layout) as records:
        assert records.last_decision_id() == 0


def edit(path, sheet, **changes):
    """Each change is an item's new quantity, or None to delete its row."""
    book = openpyxl.load_workbook(path)
    page = book[sheet]
    column = [cell.value for cell in page[1]].index("order_quantity") + 1
    for sku, quantity in changes.items():
        row = [cell.value for cell in page["A"]].index(sku) + 1
        page.delete_rows(row) if quantity is None else page.cell(row, column, quantity)
    book.save(path)


def test_the_workbook_is_read_as_the_buyer_left_it(tmp_path):
    path = tmp_path / "orders.xlsx"
    with open_shop(tmp_path, CODES) as shop:
        shop.orders(STOCK)
        usual = by_sku(shop, "order_proposals", "order_quantity")["007"]
        write_orders(shop.store, path)
        edit(path, "Orders", **{"007": 0})
        edit(path, "Bolt", B=12)
        edit(path, "Acme", C=None)
        book = openpyxl.load_workbook(path)
        book["Orders"].append({"A": "Full", "E": 3})
        book.save(path)
        shop.decide(path)
        expected = {"007": 0, "=1+1": usual, "-3": usual, "B": 12, "C": 0, "Full": 3}
        assert by_sku(shop, "decisions", "quantity") == expected
        assert by_sku(shop, "decisions", "proposed") == dict.fromkeys(CODES, usual) | {"Full": 0}

        # New proposals count those orders. Answering them adds to the orders, and cancels none.
        shop.orders(STOCK)
        write_orders(shop.store, tmp_path / "again.csv")
        shop.decide(tmp_path / "again.csv")
        assert set(shop.decide(path, as_of=week(1)).lines["outcome"]) == {"repeated"}
        shop.orders(STOCK)
        on_order = by_sku(shop, "order_proposals", "on_order")
        assert on_order == dict.fromkeys(CODES, usual) | {"Full": 3}

        edit(path, "Orders", B=13)
        with pytest.raises(RefusedDataError, match="different changes for 'B'"):
            shop.decide(path)


def test_a_held_line_comes_back_on_its_date_and_a_stopped_item_on_the_buyers_word(shop):
    shop.plan(weekly({"A": [10] * 40, "B": [10] * 20 + [0] * 20}, start=week(-40)))

    def statuses(number):
        shop.orders("sku,on_hand\nA,0\nB,0\n", as_of=week(number))
        return by_sku(shop, "order_proposals", "status")

    assert statuses(0) == {"A": "order", "B": "wait"}
    shop.decide(f"sku,quantity,hold_until\nA,0,{week(2)}\nB,1,\n")
    assert statuses(1) == {"A": "wait", "B": "order"}
    assert by_sku(shop, "order_proposals", "next_order_date")["A"] == week(2)
    assert statuses(2)["A"] == "order"
    assert statuses(13)["B"] == "wait"


def test_two_buyers_neither_place_one_order_twice_nor_overwrite_each_other(shop):
    run_id = shop.orders("sku,on_hand\nA,0\n").id
    shop.store.connection.commit()

    def place(quantity):
        database = Database(shop.store.connection.cursor())
        with open_records(shop.store.layout) as records:
            proposals = proposals_of_run(records, database, run_id)
            lines = pl.DataFrame({"sku": ["A"], "quantity": [quantity]})
            decided = record_decisions(records, database, lines, TODAY, proposals, last_seen=0)
        return decided.lines["outcome"].item()

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(place, [9, 9, 9])) == ["new", "repeated", "repeated"]
    with pytest.raises(DecidedMeanwhileError):
        place(10)
    shop.store.connection.begin()
