"""Events that close less than everything: a name that only says so, a supplier, one location."""

import io

import polars as pl
import pytest

from tasks.forecast.uplifts import event_factor
from tests.planner.conftest import by_sku, case, said, steady

CLOSURES = """Closed; Christmas closure; Store closed - refit; Closed for Diwali; Closed (flood)
    Betriebsferien 2027; Filiale wegen Umbau geschlossen; Geschlossen wegen Hochwasser
    Cerrado por vacaciones; Fermeture annuelle; Chiusura estiva; Winkel gesloten; Hamburg closed"""
OTHERS = """Store closure sale; Competitor closed; Road closure; Closed-toe shoes; Not closed
    Räumungsverkauf wegen Schließung; Konkurrent geschlossen; Liquidación por cierre; Cierre de mes
    Concurrent fermé; Svendita per chiusura; Closure: everything must go; Aldi - closed"""


def test_a_name_is_a_closure_only_if_it_is_all_understood():
    for names, factor in ((CLOSURES, 0), (OTHERS, None)):
        names = names.replace("\n", ";").split(";")
        found = {name: event_factor(None, name, ["Hamburg"]) for name in names}
        assert found == dict.fromkeys(names, factor)


def test_a_percentage_whose_separator_may_stand_for_thousands_is_refused():
    assert [event_factor(text, None) for text in ("+1000%", "+1,5%", "1,250")] == [11, 1.015, 1.25]
    with pytest.raises(ValueError, match="thousands"):
        event_factor("+1,000%", None)


def test_a_name_that_only_contains_closed_lowers_no_level(planned):
    bench = planned(case("events"))
    levels = by_sku(bench, "policy", "order_up_to")
    assert (levels["SALE"], levels["RIVAL"], levels["DUP"]) == (46, 46, levels["ONE"])
    assert "'Store closure sale' (line 6), 'Competitor closed' (line 7)" in said(bench, "warning")


@pytest.mark.parametrize("policy", ["rs", "projected"])
def test_orders_cover_a_suppliers_closure(planned, policy):
    bench = planned(case("supplier_closed"), policy=policy, plan="12", plan_simulations=20)
    assert by_sku(bench, "policy", "order_up_to") == {"FAN": 67, "LAMP": 67, "SOAP": 67}
    orders = by_sku(bench, "order_proposals", "order_quantity")
    # Next week's order comes three weeks late: 60 units more, and 3 of safety stock.
    assert orders["FAN"] == orders["LAMP"] == 120 and orders["SOAP"] <= 57
    assert "supplier's closure" in by_sku(bench, "order_proposals", "note")["FAN"]
    assert bench.table("order_proposals")["review_flag"].count() == 0
    short = bench.table("order_plan").filter(sku="FAN").sort("review_no")["expected_shortage"]
    assert short[1:6].min() > 15 and short[6:].max() < 2


def test_a_lead_time_in_working_days_waits_for_public_holidays(planned):
    files = {
        "demand": steady("WORKING", "CALENDAR", "SUPPLIERS"),
        "items": "sku,lead_time,supplier\nWORKING,5 working days,\nCALENDAR,7 days,Acme\n"
        "SUPPLIERS,,Acme",
        "suppliers": "supplier,lead_time\nAcme,5 Arbeitstage",
        "stock": "sku,on_hand\nWORKING,30\nCALENDAR,30\nSUPPLIERS,30",
    }
    bench = planned(files, holidays="GB-ENG", demand_model="moments")
    level = by_sku(bench, "policy", "order_up_to")["CALENDAR"]
    assert set(bench.table("policy")["order_up_to"]) == {level}
    # Next week's order waits for 28 December and 1 January: two days at 20 a week.
    orders = by_sku(bench, "order_proposals", "order_quantity")
    assert orders == {"CALENDAR": level - 30, "WORKING": level - 24, "SUPPLIERS": level - 24}


def test_the_last_order_before_a_closure_lasts_through_it(planned):
    files = case("supplier_closed") | {
        "events": "start,end,Lieferant,name,uplift\n2027-01-11,2027-02-07,EASTPORT,Urlaub,\n"
        "2026-12-21,2027-01-10,Localco,Brand week,+50%\n2027-01-04,,Nobody,Closed,",
        "stock": "sku,on_hand\nFAN,60\nLAMP,60\nSOAP,60",
    }
    bench = planned(files, plan="12", plan_simulations=50)
    levels = by_sku(bench, "policy", "order_up_to")
    assert levels["FAN"] == 67 and levels["SOAP"] > 90
    assert "No item matches 1 event, on line 4" in said(bench, "warning")
    plan = bench.table("order_plan").filter(sku="FAN").sort("review_no")
    assert plan["expected_order"][0] == 7 and plan["expected_order"][1] > 95
    assert plan["expected_shortage"].max() < 1


def test_a_closure_of_pooled_locations_takes_off_their_share(planned):
    files = case("pooled_events")
    files["events"] += "".join(f"2027-01-04,2027-01-10,,S{n},,closed\n" for n in (1, 2))
    files["events"] += "".join(f"2027-01-11,2027-01-17,,S{n},,closed\n" for n in range(1, 6))
    bench = planned(files, location_column="none")
    means = bench.table("forecast").sort("periods_ahead")["mean"].to_list()
    assert means[:5] == pytest.approx([80, 80, 60, 0, 100], rel=0.02)
    assert not said(bench, "warning")


@pytest.mark.parametrize("apart", [False, True])
def test_one_pooled_locations_stock_out_keeps_the_others_sales(planned, apart):
    files = case("pooled_stockout")
    if apart:
        rows = pl.read_csv(io.StringIO(files["demand"]))
        files = {"demand": rows.drop("in_stock"), "in_stock": rows.drop("quantity")}
    bench = planned(files, location_column="none")
    assert by_sku(bench, "demand_profile", "periods") == {"A": 60}
    assert by_sku(bench, "demand_profile", "distribution_mean")["A"] == pytest.approx(61, abs=2)


def test_a_new_item_is_planned_where_it_is_forecast(planned):
    bench = planned(case("launch"))
    new = bench.table("demand_profile").filter(sku="NEW")
    assert new["location", "distribution_mean"].rows() == [("N", 20)]
    assert by_sku(bench, "stock_health", "state")["NEW"] != "dead"
    assert not said(bench, "warning")
