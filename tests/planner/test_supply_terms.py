"""Receipts, successors and currencies as ERPs export them."""

import pytest

from schemas.errors import RefusedDataError
from tests.planner.conftest import by_sku, case, said, steady


def test_lead_times_are_weighted_and_leave_out_returns_and_typing_errors(planned):
    files = case("receipts")
    files["receipts"] += "Z1,Standard,CLEAN,SCLEAN,2026-11-02,2027-11-09,100,101\n"
    files["receipts"] += "Z2,Standard,CLEAN,SCLEAN,2026-12-20,,,101\n"
    # A return is known by its movement type, or else by its sign.
    files["receipts"] = (
        files["receipts"].replace(",-3,122", ",100,122", 5).replace(",-3,122", ",-100,")
    )
    bench = planned(files)
    levels = by_sku(bench, "policy", "order_up_to")
    assert [levels[sku] for sku in ("CLEAN", "TYPO", "RETURNS", "FASTER")] == [46] * 4
    assert 46 <= levels["PARTIAL"] <= 50  # its late 2% keep about 3 more units on order
    assert "2 receipts whose year" in said(bench, "warning")
    assert "(TYPO, ordered on 2016-03-02 and booked on 2026-03-09)" in said(bench, "warning")
    assert "returns, by the sign" in said(bench, "note")


def test_a_supplier_that_always_takes_a_year_is_believed(planned):
    rows = [f"A,{year}-01-05,{year + 1}-02-02" for year in range(2021, 2026)]
    rows += [f"B,2026-{month:02}-01,2026-{month:02}-08" for month in range(1, 12)]
    receipts = "\n".join(["sku,order_date,receipt_date", *rows])
    bench = planned({"demand": steady("A", "B"), "receipts": receipts}, shortage="backorder")
    assert by_sku(bench, "lead_times", "receipts") == {"A": 5, "B": 11}
    assert "mistyped" not in said(bench, "warning")


def test_a_successor_has_a_factor_and_a_date(planned):
    files = case("successors")
    files["items"] = files["items"].replace('"KITA, KITB"', "KITA,0.5,2027-01-04,,,\nX,")
    files["stock"] = "sku,on_hand,on_order\nCAN12,10,5\nCAN6,3,0\nLATER1,0,0\nLATER2,0,0"
    bench = planned(files)
    levels = by_sku(bench, "policy", "order_up_to")
    assert (levels["LATER1"], levels["LATER2"], levels["CAN12"], levels["KIT"]) == (46, 0, 0, 0)
    assert [levels["CAN6"], levels["BC"], levels["KITA"]] == pytest.approx([90, 88, 24], abs=3)
    assert by_sku(bench, "order_proposals", "position")["CAN6"] == 33
    assert "LATER1 (on 2027-09-01)" in said(bench, "note")


def test_factors_multiply_along_a_chain_and_in_cancellations(planned):
    items = "sku,replaced_by,replacement_factor\nA,B,2\nB,C,3\nC,,"
    stock = "sku,on_hand,on_order\nA,0,1000\nC,0,0"
    bench = planned({"demand": steady("A"), "items": items, "stock": stock})
    assert by_sku(bench, "demand_profile", "mean")["C"] == pytest.approx(120, abs=1)
    excess = by_sku(bench, "stock_health", "excess_units")["C"]
    assert by_sku(bench, "cancellations", "quantity") == {"A": excess // 6}


@pytest.mark.parametrize("codes", ['"KITA, KITB"', "KITA/KITB", "NEW1; NEW2"])
def test_a_list_of_successors_is_refused(planned, codes):
    files = case("successors")
    files["items"] = files["items"].replace('"KITA, KITB"', codes)
    with pytest.raises(RefusedDataError, match="names several items for KIT"):
        planned(files)


def test_money_in_two_currencies_is_never_added(planned):
    bench = planned(case("currency"))
    assert by_sku(bench, "order_proposals", "value") == {"BLADE": None, "HANDLE": 460}
    statuses = dict(bench.table("purchase_orders")["supplier", "status"].rows())
    assert statuses == {"Kiri": "value_unknown", "Holz": "order"}
    assert "money is in EUR, so the costs of 1 item" in said(bench, "warning")


@pytest.mark.parametrize(
    ("items", "suppliers", "kept"),
    [
        ("Währung; eur; €; EUR", "EUR; Euro", ("ABC", "ABC")),
        ("Currency Code; ; ; USD", "; ", ("AB", "AB")),
        ("currency; EUR; EUR; EUR", "EUR; JPY", ("ABC", "AB")),
        ("remark; ; ; ", "EUR; JPY", ("AB", "AB")),
    ],
)
def test_only_amounts_in_the_plans_currency_are_kept(planned, items, suppliers, kept):
    def joined(starts, ends):
        return "\n".join(map(",".join, zip(starts.split(), ends.split("; "), strict=True)))

    files = {
        "demand": steady(*"ABC"),
        "items": joined("sku,supplier,unit_cost A,Near,1 B,Near,1 C,Far,1", items),
        "suppliers": joined("supplier,min_order_value Near,9 Far,9", f"currency; {suppliers}"),
    }
    rows = planned(files, demand_model="moments").table("items")
    names = "unit_cost", "min_order_value"
    assert tuple("".join(rows.drop_nulls(name)["sku"]) for name in names) == kept


def test_every_cost_follows_the_currency_and_a_successors_factor(planned):
    items = "sku,currency,unit_cost,holding_cost,shortage_cost,waste_cost,replaced_by,"
    items += "replacement_factor\nA,EUR,12,6,50%,18,NEW,6\nB,EUR,1,,,,,\nC,JPY,,,,900,,"
    rows = planned({"demand": steady(*"ABC"), "items": items}, demand_model="moments").table(
        "items"
    )
    costs = rows["sku", "unit_cost", "holding_cost", "shortage_cost", "waste_cost"].rows()
    assert costs[2:] == [("C", None, None, None, None), ("NEW", 2, 1, 50, 3)]


def test_a_column_of_costs_with_two_currency_signs_is_refused(planned):
    items = "sku,unit_cost\nA,€10\nB,9 EUR\nC,¥1600"
    with pytest.raises(RefusedDataError, match="unit_cost is in JPY here, but in EUR on line 2"):
        planned({"demand": steady("A"), "items": items})
