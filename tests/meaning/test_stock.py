"""The stock position, from other systems' columns."""

import pytest

from schemas.inputs import STOCK_FILE


def stock(text):
    header, *lines = text.split("; ")
    return "\n".join([f"sku,{header}", *(f"A,{line}" for line in lines)])


POSITIONS = {
    "NetSuite": ("On Hand,Committed,Available,On Order,Back Ordered; 40,40,0,100,5", 95),
    "Shopify": (
        "Incoming (not editable),Unavailable (not editable),Committed (not editable),"
        "Available (not editable),On hand (current),On hand (new); 10,2,5,33,40,",
        43,
    ),
    "Odoo": ("Quantity On Hand,Free To Use,Incoming,Outgoing,Forecasted; 40,30,10,15,35", 35),
    "Odoo's fields": ("qty_available,incoming_qty,outgoing_qty,virtual_available; 40,10,15,35", 35),
    "Business Central": (
        "Inventory,Qty. on Purch. Order,Qty. on Prod. Order,Qty. on Sales Order,"
        "Reserved Qty. on Inventory,Unit Cost; 40,10,5,15,8,2.5",
        40,
    ),
    "QuickBooks": ("On Hand,On Sales Order,Available,On PO,Reorder Pt (Min); 40,15,25,10,3", 35),
    "ERPNext": (
        "Actual Qty,Ordered Qty,Reserved Qty,Reserved Qty for Production,Projected Qty; "
        "40,10,5,3,42",
        42,
    ),
    "SAP Business One": ("In Stock,Committed,Ordered,Available; 40,15,10,35", 35),
    "SAP": ("Unrestricted,Transit/Transf.,Value in Transit,Reserved; 40,10,999,5", 45),
    "German": ("Lagerbestand,Reserviert,Bestellt,Verfügbar; 40,15,10,25", 35),
    "Spanish": ("Existencias,Reservado,En pedido,En tránsito; 40,15,10,1", 36),
    "French": ("Stock physique,Réservé,Commandé,Reliquat; 40,15,10,1", 34),
    "Italian": ("Giacenza,Impegnato,Ordinato,Disponibilità; 40,15,10,35", 35),
    "Dutch": ("Voorraad,Gereserveerd,In bestelling; 40,15,10", 35),
    "Portuguese": ("Estoque,Reservado,Em trânsito; 40,15,10", 35),
    "only what is available": ("Available,Reserved,On order; 25,15,10", 35),
    "available below zero": ("Available,Backorders; -5,5", -5),
    "reserved is the difference": ("On hand,Available,On order; 40,25,10", 35),
    "available with orders": ("On hand,Available,On order; 40,125,100", 125),
    "all is reserved": ("On hand,Available; 40,0", 0),
    "backorders within reserved": ("Inventory,Reserved,Backorders,Available; 10,15,5,-5", -5),
    "available as a flag": ("On hand,Available; 40,1", 40),
    "weeks of arrivals": ("on_hand,due_week_1,due_week_2,Transit days; 3,1,2,9", 6),
    "a total of arrivals": ("on_hand,In transit 1,In transit 2,Total in transit; 3,1,2,3", 6),
    "a blocked lot that is not available": (
        "Lot,Stock status,On hand,Available; L1,Available,30,25; L2,Blocked,10,0",
        25,
    ),
    "money is not units": ("Qty,Stock (€),In transit,In transit USD; 5,120,2,48", 7),
    "nor is cover": ("Menge,Bestand (Tage),Stock %; 5,120,12", 5),
    "lots": ("Charge,Bestand; L1,5; L2,7", 12),
    "blocked lots": ("Lot,Status,Qty; L1,OK,5; L2,Quarantine,7", 5),
    "storage locations": ("Plant,Storage Location,Unrestricted; P,1,5; P,2,7", 12),
}


@pytest.mark.parametrize(("text", "position"), POSITIONS.values(), ids=POSITIONS)
def test_every_part_of_the_position_counts_once(meaning, text, position):
    meant = meaning(stock(text), STOCK_FILE)
    assert (meant.positions["A"], meant.said("warning")) == (position, "")
    assert meant.rows["bin"].is_unique().all()


def test_an_items_order_that_is_repeated_on_its_bins_counts_once(meaning):
    text = stock("bin,on_hand,on_order; R1,5,10; R2,7,10")
    assert meaning(text, STOCK_FILE).positions == {"A": 22}
    assert "--column on_order=on_order" in meaning(text, STOCK_FILE).said("warning")
    assert meaning(text, STOCK_FILE, column="on_order=on_order").positions == {"A": 32}


def test_bins_in_different_units_are_not_added_up(meaning):
    for unit, fits in [("Box", False), ("each", True)]:
        rows = meaning(stock(f"Bin,UOM,on_hand; 1,{unit},2; 2,pcs,5"), STOCK_FILE).rows
        assert rows["unit_fits"].to_list() == [fits, True]


def test_numbers_that_may_belong_to_the_position_are_a_warning(meaning):
    text = stock("on_hand,At sea,Blocked,Unit price,Note; 5,30,0,2.5,fine")
    said = meaning(text, STOCK_FILE).said("warning")
    assert "under 'At sea' (30 units)." in said
    settled = meaning(text, STOCK_FILE, column="on_order=At sea")
    assert (settled.positions, settled.said("warning")) == ({"A": 35}, "")
    odd = meaning(stock("on_hand,on_order,Projected Qty; 5,0,35"), STOCK_FILE)
    assert "'Projected Qty' does not follow" in odd.said("warning")


def test_a_choice_meant_for_the_demand_file_leaves_the_stock_alone(meaning):
    text = stock("Lot,Status,on_hand; 1,Free,5; 2,Held,7")
    assert meaning(text, STOCK_FILE, include="Status=Shipped").positions == {"A": 12}
    assert meaning(text, STOCK_FILE, exclude="Status=Held").positions == {"A": 5}
    assert "no row is left" in meaning.refusal(text, STOCK_FILE, include="stock.Status=Shipped")
