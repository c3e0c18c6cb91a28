"""A recorded order counts once: not twice when the ERP shows it, and not never when it doesn't."""

import pytest

from tests.records.shop import HISTORY, TODAY, by_sku, open_shop, week
from tests.support import weekly

DUE, SOONER = week(2), week(1)
RECEIPTS = "sku,order_date,receipt_date,quantity,order_id"

# Each case is an item. It has 30 on the shelf and `before` on order when 20 more are recorded,
# under `number` and due on `due`. A week later it has sold 10, and the files say the rest.
USUAL = {"before": [], "number": "", "due": DUE, "on_hand": 20, "after": [], "receipts": []}
WITH_LINES = {
    "the export lags": (20, {}),
    "by number": (20, {"number": "PO-7", "after": [(20, DUE, "po-0007")]}),
    "by number, rounded up and put off": (24, {"number": "P8", "after": [(24, week(5), "P8")]}),
    "another number is another order": (40, {"number": "P9", "after": [(20, DUE, "P10")]}),
    "the ERP gave its own number": (20, {"after": [(20, week(3), "4500001")]}),
    "the ERP gave its own number and rounded": (24, {"after": [(24, DUE, "4500002")]}),
    "by quantity and date": (20, {"after": [(20, week(2, 2), "")]}),
    "its twin was there before": (40, {"before": [(20, DUE, "")], "after": [(20, DUE, "")]}),
    "it joins its twin": (40, {"before": [(20, DUE, "")], "after": [(20, DUE, "")] * 2}),
    "an older one is put off": (40, {"before": [(20, SOONER, "")], "after": [(20, week(4), "")]}),
    "a small order from elsewhere": (23, {"after": [(3, DUE, "")]}),
    "received, with no receipts": (0, {"due": SOONER, "on_hand": 40}),
    "received, with a unit lost": (0, {"due": SOONER, "on_hand": 39}),
    "received early": (0, {"on_hand": 40}),
    "a return is no delivery": (20, {"on_hand": 23}),
    "due, and not there": (20, {"due": SOONER}),
    "part received": (8, {"due": SOONER, "on_hand": 32}),
    "part received, the rest booked": (8, {"due": SOONER, "on_hand": 32, "after": [(8, DUE, "")]}),
    "an older one is received": (20, {"due": SOONER, "before": [(20, SOONER, "")], "on_hand": 40}),
    "an older one is received, and still listed": (
        40,
        {"before": [(20, SOONER, "")], "on_hand": 40, "after": [(20, SOONER, "")]},
    ),
    "a receipt by number": (0, {"number": "R1", "receipts": [(20, "R1")]}),
    "a receipt of part": (5, {"number": "R2", "on_hand": 35, "receipts": [(15, "R2")]}),
    "a receipt by date": (0, {"receipts": [(20, "")]}),
    "a receipt of another order": (20, {"number": "R3", "receipts": [(20, "R4")]}),
}
WITH_TOTALS = {
    "the export lags": (20, {}),
    "it shows": (20, {"after": [(20,)]}),
    "the total was there before": (40, {"before": [(20,)], "after": [(20,)]}),
    "the total has grown": (40, {"before": [(20,)], "after": [(40,)]}),
    "one came and this took its place": (20, {"before": [(20,)], "on_hand": 40, "after": [(20,)]}),
    "one came and this lags": (20, {"before": [(20,)], "on_hand": 40}),
    "part received, the rest booked": (8, {"due": SOONER, "on_hand": 32, "after": [(8,)]}),
}


def table(header, rows):
    return "\n".join([header, *(",".join(f'"{cell}"' for cell in row) for row in rows)]) + "\n"


@pytest.mark.parametrize("cases", [WITH_LINES, WITH_TOTALS], ids=["open orders", "totals"])
def test_a_week_later_each_order_counts_once(tmp_path, cases):
    items = {name: USUAL | given for name, (_, given) in cases.items()}

    def orders(shop, side, on_hand):
        stock = [(n, on_hand(i), sum(line[0] for line in i[side])) for n, i in items.items()]
        lines = [(name, *line) for name, item in items.items() for line in item[side]]
        listed = table("sku,quantity,due_date,PO number", lines) if cases is WITH_LINES else None
        shop.orders(table("sku,on_hand,on_order", stock), listed)

    with open_shop(tmp_path, list(items)) as shop:
        orders(shop, "before", lambda item: 30)
        lines = [(name, 20, item["due"], item["number"]) for name, item in items.items()]
        shop.decide(table("sku,quantity,due_date,order_id", lines))
        receipts = [(n, TODAY, week(0, 5), *r) for n, i in items.items() for r in i["receipts"]]
        files = {"receipts": table(RECEIPTS, receipts)} if receipts else {}
        shop.plan(weekly({name: [*HISTORY, 10] for name in items}), **files)
        orders(shop, "after", lambda item: item["on_hand"])
        found = by_sku(shop, "order_proposals", "on_order")
    assert found == {name: expected for name, (expected, _) in cases.items()}


def on_order(shop, number, on_hand=0, booked=0, days=0):
    shop.orders(f"sku,on_hand,on_order\nA,{on_hand},{booked}\n", as_of=week(number, days))
    return by_sku(shop, "order_proposals", "on_order")["A"]


def said(shop):
    return " ".join(shop.table("order_checks")["message"].drop_nulls())


def test_an_order_is_assumed_until_it_is_clearly_overdue(shop):
    on_order(shop, 0)
    shop.decide("sku,quantity\nA,20\n")
    assert on_order(shop, 0) == 20
    assert "20 units on 1 recorded line are assumed" in said(shop)
    assert f"A (OH-000001, due {DUE})" in said(shop)
    assert on_order(shop, 4) == 20
    assert on_order(shop, 5) == 0 and "no longer counted" in said(shop)
    assert on_order(shop, 6) == 0 and "recorded" not in said(shop)
    shop.decide(f"sku,quantity,order_id,due_date\nA,,OH-000001,{week(7)}\n")
    assert on_order(shop, 6) == 20


def test_once_shown_an_order_is_the_erps_to_cancel_but_a_wrong_file_can_be_replaced(shop):
    on_order(shop, 0)
    shop.decide("sku,quantity\nA,20\n")
    assert on_order(shop, 0, booked=500, days=1) == 500
    assert on_order(shop, 0, days=1) == 20
    assert on_order(shop, 0, booked=20, days=2) == 20
    assert on_order(shop, 0, days=3) == 0


def test_an_order_that_is_recorded_after_the_erp_has_it_counts_once(shop):
    on_order(shop, 0, booked=5)
    on_order(shop, 0, booked=25, days=1)
    shop.decide("sku,quantity\nA,20\n", as_of=TODAY)
    assert on_order(shop, 0, booked=25, days=2) == 25


def test_with_no_earlier_files_only_a_likely_match_counts(shop):
    shop.decide("sku,quantity\nA,20\nB,20\n")
    lines = f"sku,quantity,due_date\nA,20,{DUE}\nB,20,{SOONER}\n"
    shop.orders("sku,on_hand\nA,0\nB,0\n", lines)
    assert by_sku(shop, "order_proposals", "on_order") == {"A": 20, "B": 40}
