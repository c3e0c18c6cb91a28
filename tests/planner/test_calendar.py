"""Suppliers' order days, due dates, and a minimum that locations share."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from schemas.errors import RefusedDataError
from schemas.settings import Settings
from tasks.ingest.values.weekdays import parse_weekdays
from tasks.ordering.schedule import Timeline, schedule_of
from tests.planner.conftest import by_sku, case, said, steady

TODAY = date(2026, 12, 21)  # a Monday


def order_days(period="week", first_day=TODAY, holidays=None, **given):
    """A supplier's first four order days, as month and day."""
    text = dict.fromkeys(("supplier_closed", "holidays", "order_days", "order_cycle"), pl.String)
    schema = text | {"next_order_date": pl.Date, "own_review": pl.Int64}
    items = pl.DataFrame([dict.fromkeys(schema) | given], schema)
    timeline = Timeline(first_day, period)
    schedule = schedule_of(items, timeline, Settings(holidays=holidays))
    return " ".join(timeline.dates(schedule.order_times[0, :4]).dt.strftime("%m-%d"))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"order_days": "Mon Thu"}, "12-21 12-24 12-28 12-31"),
        (
            {"order_days": "Mon Thu", "next_order_date": date(2026, 12, 29)},
            "12-31 01-04 01-07 01-11",
        ),
        ({"order_days": "Mon", "holidays": "GB-ENG"}, "12-21 12-29 01-04 01-11"),
        (
            {"order_days": "Wed", "supplier_closed": "2026-12-19/2027-01-01"},
            "01-04 01-06 01-13 01-20",
        ),
        (
            {"order_days": "Fri", "supplier_closed": "2026-12-18/2026-12-18"},
            "12-21 12-25 01-01 01-08",
        ),
        ({"next_order_date": date(2020, 1, 6), "own_review": 2}, "12-28 01-11 01-25 02-08"),
        ({"next_order_date": date(2027, 3, 1)}, "03-01 03-08 03-15 03-22"),
        ({"next_order_date": TODAY, "order_cycle": "10.0 day"}, "12-21 12-31 01-10 01-20"),
        ({"next_order_date": TODAY, "order_cycle": "3.0 working day"}, "12-21 12-24 12-29 01-01"),
        (
            {"next_order_date": TODAY, "order_cycle": "2.0", "order_days": "Tue"},
            "12-22 01-05 01-19 02-02",
        ),
        (
            {"next_order_date": date(2026, 8, 31), "order_cycle": "1.0 month"},
            "12-31 01-31 02-28 03-31",
        ),
        ({"next_order_date": date(2026, 1, 15), "period": "month"}, "01-15 02-15 03-15 04-15"),
        ({"next_order_date": date(2028, 12, 1), "period": "day"}, "12-01 12-02 12-03 12-04"),
    ],
)
def test_order_days(given, expected):
    assert order_days(**given) == expected


def test_days_of_the_week_are_read_as_people_write_them():
    for text in ("Mon, Wed & Fri", "mo/mi/fr", "Mon-Wed-Fri", "every Monday, Wednesdays and FRI"):
        assert parse_weekdays(text) == "Mon Wed Fri"
    for text in ("Mon-Wed", "lunes a miércoles", "segunda-feira a quarta-feira"):
        assert parse_weekdays(text) == "Mon Tue Wed"
    for text in ("1, 4", "every other Monday", "Mon-", "first Monday"):
        with pytest.raises(ValueError):
            parse_weekdays(text)


def supplied(suppliers, **stock):
    """Steady items, each from a supplier of its own name."""
    return {
        "demand": steady(*stock),
        "items": "sku,supplier,unit_cost\n" + "\n".join(f"{sku},{sku},2" for sku in stock),
        "suppliers": suppliers,
        "stock": "sku,on_hand\n" + "\n".join(f"{sku},{units}" for sku, units in stock.items()),
    }


def test_a_fortnightly_supplier_gets_no_order_in_its_off_week(planned):
    suppliers = "supplier,review,next_order_date\nDUE,2,2026-12-07\nOFF,2,2026-12-28\n"
    suppliers += "LOW,14 days,2026-12-14\nANY,2,"
    files = supplied(suppliers, DUE=30, OFF=50, LOW=28, ANY=30)
    bench = planned(files, plan="6", plan_simulations=50)
    lines = bench.table("order_proposals")
    level = by_sku(bench, "policy", "order_up_to")["ANY"]
    columns = "sku", "status", "order_quantity", "due_date", "next_order_date"
    next_week, after = TODAY + timedelta(7), TODAY + timedelta(14)
    assert lines[columns].rows() == [
        ("ANY", "order", level - 30, next_week, after),
        ("DUE", "order", level - 30, next_week, after),
        ("LOW", "not_due", 0, None, next_week),
        ("OFF", "not_due", 0, None, next_week),
    ]
    assert lines.drop_nulls("review_flag")["sku"].to_list() == ["LOW"]
    advice = f"Order {level - 28} units today, off the calendar."
    assert by_sku(bench, "alerts", "advice") == {"LOW": advice}
    assert set(bench.table("purchase_orders")["supplier"]) == {"ANY", "DUE"}
    plan = bench.table("order_plan").filter(sku="OFF").sort("review_no")
    assert [(day - TODAY).days for day in plan["review_date"]] == [0, 7, 21, 35]
    assert plan["expected_order"].to_list() == pytest.approx([0, level - 30, 40, 40], abs=1.5)


def test_between_order_days_an_item_that_is_on_plan_raises_no_alert(planned):
    files = supplied("supplier,order_days\nA,Thursday", A=15)
    bench = planned(files, plan="3", plan_simulations=10)
    bench.orders(files["stock"], "sku,quantity,due_date\nA,20,2026-12-24")
    (line,) = bench.table("order_proposals").to_dicts()
    assert (line["status"], line["next_order_date"]) == ("not_due", date(2026, 12, 24))
    assert line["risk_after_order"] < 0.1 and bench.table("alerts").is_empty()
    assert bench.table("order_plan")["review_date"].dt.day().sort().to_list() == [21, 24, 31]


def test_an_order_covers_the_gap_to_the_following_one_and_the_replay_keeps_the_target(planned):
    days = pl.date_range(TODAY - timedelta(280), TODAY, closed="left", eager=True)
    skus, random = [f"I{number}" for number in range(20)], np.random.default_rng(0)
    demand = pl.DataFrame({"sku": skus}).join(days.to_frame("date"), how="cross")
    files = {
        "demand": demand.with_columns(quantity=random.poisson(10, demand.height)),
        "items": pl.DataFrame({"sku": skus, "supplier": "S", "lead_time": 2}),
        "suppliers": 'supplier,order_days\nS,"Mon, Wed"',
    }
    bench = planned(files, period="day", demand_model="moments", comparison_targets="none")
    assert set(bench.table("policy")["review"]) == {2}
    for days_later, covered in ((0, 4), (1, None), (2, 7)):
        bench.orders(
            pl.DataFrame({"sku": skus, "on_hand": 30}), as_of=TODAY + timedelta(days_later)
        )
        position = 30 + bench.table("order_proposals")["order_quantity"].mean()
        level = 10 * covered + 1.645 * np.sqrt(10 * covered) if covered else 30
        assert position == pytest.approx(level, abs=2)

    assert "calendar of 1 supplier" in bench.backtest()
    replayed = bench.table("backtest_items").filter(model="moments")
    assert set(replayed["cycles"]) == {38}
    assert replayed["delivered_csl"].mean() == pytest.approx(0.96, abs=0.02)


@pytest.mark.parametrize(("shared", "total"), [("yes", 1000), ("no", 2000)])
def test_locations_can_share_a_minimum(planned, shared, total):
    files = case("dead_and_ordered") | {
        "suppliers": f"supplier,min_order_value,shared_minimum\nAcme,1000,{shared}",
        "stock": "sku,location,on_hand\nOK,S1,0\nOK,S2," + ("50" if shared == "yes" else "0"),
    }
    orders = planned(files, batch_size=1).table("purchase_orders")
    assert orders["location", "status"].rows() == [("S1", "topped_up"), ("S2", "topped_up")]
    assert orders["value"].sum() == total
    assert ("for all locations" in orders["reason"][1]) == (shared == "yes")


def test_order_days_that_cannot_be_read_are_refused(planned):
    with pytest.raises(RefusedDataError, match="order_days is not a list of days of the week"):
        planned(supplied("supplier,order_days\nA,14", A=0))


def test_a_calendar_that_says_too_little_gets_a_warning(planned):
    suppliers = "supplier,order_days,review,shared_minimum\nA,Mon,2,\nB,Mon,1,yes"
    warnings = said(planned(supplied(suppliers, A=0, B=0)), "warning")
    assert "next_order_date" in warnings and "'A'" in warnings and "'B'" not in warnings
