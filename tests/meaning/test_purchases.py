import pytest

from schemas.inputs.open_orders import OPEN_ORDERS_FILE
from schemas.inputs.receipts import RECEIPTS_FILE


def orders(text):
    header, *lines = text.split("; ")
    return "\n".join([f"sku,due_date,{header}", *(f"A,2025-01-06,{line}" for line in lines)])


@pytest.mark.parametrize(
    ("text", "coming"),
    [
        ("Quantity,Received Qty; 10,4; 5,0; 3,4", 11),
        ("Quantity,Quantity Received,Outstanding Quantity; 10,4,6", 6),
        ("Quantity,Received Qty,Cancelled Qty; 10,4,3; 5,0,0", 8),
        ("Quantity,Cancelled; 10,3; 5,0", 12),
        ("Bestellmenge,Gelieferte Menge; 10,4", 6),
        ("Quantity,Status; 5,Purchase Order; 70,RFQ; 900,Cancelled", 5),
        ("Quantity,Status; 5,Pending Receipt; 70,Closed; 900,Fully Received", 5),
        ("Quantità,Stato; 5,Aperto; 70,Evaso; 900,Annullato", 5),
        ("Quantity,Deletion indicator; 5,; 70,L", 5),
        ("Quantity,Received; 10 EA,4 EA", 6),
        ("Qty,UOM,Conversion Factor,Received Qty; 5,Box,12,1; 2,Nos,1,0", 50),
        ("Menge,Einheit,Basismenge; 2,Karton,24", 24),
        ("Outstanding Quantity,Quantity (Base),Qty. per Unit of Measure; 2,60,12", 24),
        ("Outstanding Quantity,Outstanding Qty. (Base),Qty. per Unit of Measure; 2,24,12", 24),
        (
            "Quantity,Document Type,Type; 5,Order,Item; 70,Quote,Item; 900,Return Order,Item; "
            "30,Order,G/L Account",
            5,
        ),
        ("Quantity,Order type; 5,Purchase Order; 2,Transfer Order; 1,NB", 8),
    ],
)
def test_only_what_is_still_to_come_is_on_order(meaning, text, coming):
    read = meaning(orders(text), OPEN_ORDERS_FILE)
    assert (read.total, read.said("warning")) == (coming, "")


def test_orders_in_boxes_are_not_added_to_pieces(meaning):
    rows = meaning(orders("Quantity,UOM; 5,pcs; 2,Box"), OPEN_ORDERS_FILE).rows
    assert rows["unit_fits"].to_list() == [True, False]


def test_an_orders_status_is_the_users_to_settle(meaning):
    text = orders("Quantity,Status; 5,Open; 70,Parked; 900,Draft")
    said = meaning(text, OPEN_ORDERS_FILE).said("warning")
    assert "'Parked' (70 units)" in said
    assert "--exclude open_orders.Status=VALUE" in said
    assert meaning(text, OPEN_ORDERS_FILE, exclude="open_orders.Status=Parked").total == 5
    assert meaning(text, OPEN_ORDERS_FILE, include="open_orders.Status=Open,Draft").total == 905


def test_a_cancelled_order_is_no_late_delivery(meaning):
    lines = ["A,2024-01-01,2024-01-09,Received", "A,2024-02-01,,Cancelled", "A,2024-03-01,,Open"]
    read = meaning("\n".join(["sku,order date,receipt date,Status", *lines]), RECEIPTS_FILE)
    assert (read.rows["line"].to_list(), read.said("warning")) == ([2, 4], "")


def test_a_number_under_cancelled_does_not_stop_a_list_of_receipts(meaning):
    text = "sku,order date,receipt date,Cancelled\nA,2024-01-01,2024-01-09,3\n"
    assert "'Cancelled' has values" in meaning(text, RECEIPTS_FILE).said("warning")


def test_a_choice_meant_for_the_demand_file_leaves_the_rules_of_others_on(meaning):
    text = orders("Quantity,Status; 5,Open; 900,Cancelled")
    assert meaning(text, OPEN_ORDERS_FILE, include="Status=Shipped").total == 5
