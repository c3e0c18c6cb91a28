"""Shipments from a centre, and its own orders."""

from datetime import timedelta

import polars as pl
import pytest

from tasks.present.app.publication import Publications
from tasks.present.decisions_text import describe_decisions, write_purchase_orders
from tasks.present.order_files import write_orders
from tests.centre.chain import LOCATIONS, TODAY, WEEKS, by_place, open_chain, sales, stock
from tests.planner.app import publishing
from warehouse.layout import Layout

ITEMS = "sku,supplier,unit_cost,pack_size\nA,Acme,2,{}\n".format


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    with open_chain(tmp_path_factory.mktemp("chain"), items=ITEMS(1)) as bench:
        bench.levels = by_place(bench, "policy", "order_up_to")
        yield bench


def test_the_centre_ships_what_is_wanted_and_buys_on_the_echelon_position(chain):
    levels = chain.levels
    on_its_way = f"sku,location,quantity,due_date\nA,DC,10,{TODAY + timedelta(14)}\nA,S,2,{TODAY}"
    chain.orders(stock(DC=50, N=9, S=3), on_its_way)
    wanted = {"N": levels["N"] - 9, "S": levels["S"] - 5}
    assert by_place(chain, "shipments", "wanted") == wanted
    assert by_place(chain, "shipments", "quantity") == wanted
    bought = levels["DC"] - 74
    assert by_place(chain, "order_proposals", "order_quantity") == {"DC": bought, "N": 0, "S": 0}
    assert by_place(chain, "order_proposals", "echelon_position")["DC"] == 74
    assert by_place(chain, "order_proposals", "status")["N"] == "from_centre"
    assert chain.table("purchase_orders")["location", "units"].rows() == [("DC", bought)]
    assert not chain.table("order_proposals")["review_flag"].count()


def test_the_expected_shortage_counts_a_stores_demand_once(chain):
    chain.orders(stock(DC=0, N=0, S=0))
    short = by_place(chain, "order_proposals", "shortage_after_order")
    assert short["DC"] > short["N"] + short["S"] > 0
    total = chain.store.row("shortage_totals")
    assert (total["items"], total["units"]) == (2, pytest.approx(short["N"] + short["S"]))
    assert total["alert_units"] == pytest.approx(total["units"])


def test_only_free_stock_on_the_shelf_is_shipped(chain):
    chain.orders("sku,location,on_hand,reserved,on_order\nA,DC,19,4,70\nA,N,10,,\nA,S,4,,\n")
    shipped = by_place(chain, "shipments", "quantity")
    assert sum(shipped.values()) == 15 and shipped["N"] > shipped["S"] > 0
    assert "this is its share" in by_place(chain, "shipments", "note")["N"]


def test_an_empty_centre_that_is_on_plan_is_no_alert(chain):
    due = [f"A,DC,14,{TODAY + timedelta(weeks=n)}" for n in (1, 2, 3)]
    lines = "\n".join(["sku,location,quantity,due_date", *due])
    chain.orders(stock(DC=0, N=chain.levels["N"] - 1, S=chain.levels["S"] - 1), lines)
    assert by_place(chain, "stock_health", "state") == {"DC": "ok", "N": "ok", "S": "ok"}
    assert chain.table("alerts").is_empty()


def test_one_stores_excess_does_not_stop_the_buying_for_the_other(chain):
    chain.orders(stock(DC=0, N=0, S=1000))
    assert by_place(chain, "order_proposals", "order_quantity")["DC"] > 5 * 10
    assert by_place(chain, "stock_health", "excess_units")["DC"] == 0
    assert chain.table("transfers")["from_location", "to_location"].rows() == [("S", "N")]


def test_a_centres_excess_is_shipped_and_never_also_transferred(chain):
    chain.orders(stock(DC=1000, N=0, S=0))
    assert by_place(chain, "stock_health", "state")["DC"] == "excess"
    assert 600 < by_place(chain, "stock_health", "excess_units")["DC"] < 800
    assert chain.table("transfers").is_empty()


def test_unknown_stock_is_never_guessed_at_in_silence(chain):
    chain.orders(stock(DC=30, N=5), plan=2)
    assert by_place(chain, "shipments", "quantity") == {"N": chain.levels["N"] - 5, "S": None}
    centre = chain.table("order_proposals").filter(location="DC").row(0, named=True)
    assert centre["echelon_position"] == 35 + chain.levels["S"]
    assert "The stock of 1 store is not known" in centre["review_flag"]
    assert set(chain.table("order_plan")["location"]) == {"DC", "N"}

    chain.orders(stock(N=5, S=1), plan=2)
    assert by_place(chain, "shipments", "quantity") == {"N": None, "S": None}
    assert "at DC is not known" in by_place(chain, "shipments", "note")["N"]
    assert chain.table("purchase_orders").is_empty() and chain.table("order_plan").is_empty()


def test_the_order_plan_ships_only_what_the_centre_has_bought(chain):
    chain.orders(stock(DC=0, N=0, S=0), plan=12)
    plan = chain.table("order_plan")
    stores = plan.filter(pl.col("location") != "DC")
    shipped = stores.group_by("review_no").agg(pl.sum("expected_shipment")).sort("review_no")[:, 1]
    assert shipped[:5].to_list() == [0, 0, 0, 0, chain.levels["N"] + chain.levels["S"]]
    assert shipped[-3:].mean() == pytest.approx(14, abs=3)
    assert stores["expected_spend"].sum() == 0
    assert plan["expected_order"][0] == chain.levels["DC"]


def test_shipments_are_whole_packs_and_the_centre_meets_its_suppliers_minimum(tmp_path):
    suppliers = "supplier,min_order_value\nAcme,400\n"
    with open_chain(tmp_path, items=ITEMS(6), suppliers=suppliers) as chain:
        chain.orders(stock(DC=23, N=2, S=0))
        assert by_place(chain, "shipments", "quantity") == {"N": 12, "S": 6}
        assert chain.table("purchase_orders")["status", "units"].rows() == [("topped_up", 204)]


def test_a_centre_keeps_a_share_back_for_its_own_customers(tmp_path):
    with open_chain(tmp_path, sales({"A N": 10, "A S": 4, "A DC": 5})) as chain:
        chain.orders(stock(DC=30, N=5, S=2))
        assert 20 <= sum(by_place(chain, "shipments", "quantity").values()) <= 26


def test_the_echelon_level_moves_with_the_day_of_the_decision(tmp_path):
    day = TODAY + timedelta(weeks=6)
    events = f"start,end,uplift\n{day},{day + timedelta(6)},3\n"
    demand = sales({"A N": [10] * WEEKS, "A S": [4] * WEEKS})
    with open_chain(tmp_path, demand, events=events) as chain:
        for weeks, level in ((0, 84), (1, 112)):
            chain.orders(stock(DC=0, N=0, S=0), as_of=TODAY + timedelta(weeks=weeks))
            assert by_place(chain, "order_proposals", "order_up_to")["DC"] == level


def test_the_picking_lists_are_recorded_and_no_unit_is_promised_twice(tmp_path):
    with open_chain(tmp_path, items=ITEMS(1)) as chain:
        chain.orders(stock(DC=20, N=10, S=4))
        shipped = by_place(chain, "shipments", "quantity")
        bought = by_place(chain, "order_proposals", "order_quantity")["DC"]
        write_orders(chain.store, tmp_path / "orders.csv")
        assert pl.read_csv(tmp_path / "orders.csv")["location"].to_list() == ["DC"]
        assert pl.read_csv(tmp_path / "orders-shipments.csv")["quantity"].sum() == 20
        write_orders(chain.store, book := tmp_path / "orders.xlsx")
        assert {"Pick N", "Pick S", "Acme"} <= pl.read_excel(book, sheet_id=0).keys()

        decided = chain.decide(book)
        said = [*describe_decisions(decided), *write_purchase_orders(decided, tmp_path / "po.csv")]
        assert said[1][1].startswith("20 units on 2 lines of 2 shipments")
        assert pl.read_csv(tmp_path / "po.csv")["location", "quantity"].rows() == [("DC", bought)]
        assert pl.read_csv(tmp_path / "po-shipments.csv")["quantity"].sum() == 20
        assert by_place(chain, "decisions", "quantity") == {"DC": bought, **shipped}
        assert by_place(chain, "decisions", "proposed") == {"DC": bought, **shipped}
        assert by_place(chain, "decisions", "supplied_from") == {"DC": None, "N": "DC", "S": "DC"}
        chain.orders(stock(DC=20, N=10, S=4), as_of=TODAY + timedelta(1))
        assert by_place(chain, "shipments", "quantity") == {"N": 0, "S": 0}
        assert by_place(chain, "order_proposals", "order_quantity")["DC"] == 0


def test_stock_in_a_closed_store_counts_for_the_time_after_it_opens(tmp_path):
    events = f"start,end,uplift\n{TODAY},{TODAY + timedelta(20)},0\n"
    with open_chain(tmp_path, events=events) as chain:
        chain.orders(stock(DC=0, N=20, S=8))
        assert by_place(chain, "shipments", "wanted") == {"N": 0, "S": 0}
        assert by_place(chain, "order_proposals", "echelon_position")["DC"] == 28


def test_a_trial_gives_a_centres_published_risk_after_its_level_has_moved(tmp_path):
    events = f"start,end,uplift\n{TODAY + timedelta(42)},{TODAY + timedelta(90)},x3\n"
    with publishing(tmp_path, demand_model="moments") as bench:
        bench.plan(sales({"A N": 10, "A S": 4}), locations=LOCATIONS, events=events)
        bench.orders(stock(DC=0, N=900, S=3), as_of=TODAY + timedelta(21))
        line = bench.table("order_proposals").filter(location="DC")
    tried = line.select(
        "sku", "location", quantity="order_quantity", hold_until=pl.lit(None, pl.Date)
    )
    trial = Publications(Layout(tmp_path / "onhand-data")).newest().trial(["A"])
    assert trial.risks(tried)["risk"].item() == pytest.approx(line["risk_after_order"].item())
