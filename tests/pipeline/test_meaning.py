"""The rules that turn rows into demand per period."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from schemas.settings.history import HistorySettings
from tasks.history.calendar import finest_period, make_calendar, without_strays
from tests.planner.conftest import by_sku
from tests.support import MONDAY, random_catalogue, weekly

HEADER = "sku,date,quantity\n"
STEADY = {name: [10, 12, 11, 9, 10, 11, 12, 9, 10, 11, 10, 12] for name in "ABC"}


def quantities(bench):
    return bench.store.frame("demand")["quantity"].to_list()


def days(first, last, weekdays=range(1, 8)):
    every = pl.date_range(date.fromisoformat(first), date.fromisoformat(last), eager=True)
    return every.filter(every.dt.weekday().is_in(list(weekdays)))


def warnings_of(bench):
    checks = bench.table("validation_results").filter(outcome="warning")
    return dict(checks.select("check_name", "message").iter_rows())


def test_returns_are_netted_within_a_period_and_never_below_zero(bench):
    rows = ["01,5", "01,5", "01,-3", "08,2", "08,-6", "15,4"]
    bench.plan(demand := HEADER + "".join(f"A,2024-01-{row}\n" for row in rows))
    text = bench.findings()
    assert quantities(bench) == [7, 4]
    assert "2 returns (9 units) netted" in text
    assert "exceeded sales in 1 item-week, which count as zero (4 units not netted)" in text
    bench.settings["returns"] = "ignore"
    bench.plan(demand)
    assert quantities(bench) == [10, 2, 4]


def test_stock_movements_are_noticed_and_their_receipts_left_out(onhand):
    movements = pl.concat([weekly({"A": [-3, -1, -4, -2]}), weekly({"A": [50]})])
    onhand.write("moves.csv", movements)
    assert "--demand-sign negative" in onhand("run", "moves.csv", status=1).text
    text = onhand("run", "moves.csv", "--demand-sign", "negative").text
    assert onhand.table("demand")["quantity"].to_list() == [3, 1, 4, 2]
    assert "1 positive row (50 units) left out" in text
    onhand.write("sales.csv", weekly(STEADY))
    refusal = onhand("run", "sales.csv", "--demand-sign", "negative", status=1).text
    assert "no negative quantity" in refusal


def test_fractions_are_summed_then_rounded_with_no_unit_from_float_noise(bench):
    parts = [(0, 0.1)] * 30 + [(1, 0.2), (1, 0.2), (2, 1.1), (2, 2.2), (2, 0.7), (3, 2.5)]
    rows = [("A", MONDAY + timedelta(weeks=week), part) for week, part in parts]
    demand = pl.DataFrame(rows, ["sku", "date", "quantity"], orient="row")
    demand.cast({"quantity": pl.Float32}).write_parquet(file := bench.folder / "d.parquet")
    bench.plan(file)
    assert "rounded to whole units in 2 item-weeks" in bench.findings()
    assert quantities(bench) == [3, 4, 3]
    bench.settings["fractions"] = "up"
    bench.plan(file)
    assert quantities(bench) == [3, 1, 4, 3]
    bench.settings["fractions"] = "nearest"
    bench.plan(file)
    assert quantities(bench) == [3, 4, 3]


def test_unobserved_periods_are_not_zero_demand(bench):
    demand = weekly({"blank": [4, None, 6, 5], "out": [4, 1, 6, 5], "late": [9, 0, 6, 4]})
    sold_out = (pl.col("sku") == "out") & (pl.col("quantity") == 1)
    demand = demand.with_columns(in_stock=~sold_out.fill_null(False))
    bench.plan(demand, items="sku,launch_date\nlate,2024-01-17\n")
    assert by_sku(bench, "demand_profile", "periods") == {"blank": 3, "out": 3, "late": 2}
    assert by_sku(bench, "demand_profile", "mean") == {"blank": 5, "out": 5, "late": 5}
    left_out = bench.store.frame("demand").filter(in_fit=False)
    assert left_out.select("sku", "quantity").rows() == [("late", 9), ("out", 1)]


def test_part_covered_periods_are_published_but_not_fitted(bench):
    demand = pl.DataFrame({"sku": "A", "date": days("2024-01-03", "2024-01-23"), "quantity": 2})
    bench.settings["period"] = "week"
    bench.plan(demand)
    assert "2 part-covered weeks left out of the fit: 2024-01-01, 2024-01-22" in bench.findings()
    assert quantities(bench) == [10, 14, 14, 4]
    assert bench.table("demand_profile").select("periods", "mean").row(0) == (2, 14)
    bench.settings["partial_periods"] = "keep"
    bench.plan(demand)
    assert bench.table("demand_profile").select("periods", "mean").row(0) == (4, 10.5)


@pytest.mark.parametrize(
    ("dates", "period", "whole"),
    [
        (days("2024-01-01", "2024-01-19", range(1, 6)), "week", [True, True, True]),
        (days("2024-01-01", "2024-01-18", range(1, 6)), "week", [True, True, False]),
        (days("2024-01-01", "2024-01-19"), "week", [True, True, False]),
        (days("2024-01-02", "2024-03-29", range(1, 6)), "month", [True, True, True]),
        (days("2024-01-10", "2024-03-12"), "month", [False, True, False]),
        (days("2024-01-01", "2024-03-11", [1]), "month", [True, True, False]),
        (days("2024-01-01", "2024-01-21", [7]), "week", [True, True, True]),
        (days("2024-01-04", "2024-01-09"), "week", [True, True]),
    ],
)
def test_a_period_is_whole_if_its_trading_days_are_covered(dates, period, whole):
    calendar = make_calendar(dates, HistorySettings(period=period))
    assert calendar.periods["in_fit"].to_list() == whole


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        ("2024-01-01 2024-02-01 2024-05-01", "month"),
        ("2024-01-31 2024-02-29 2024-04-30", "month"),
        ("2024-02-29 2024-03-29 2024-04-30", "month"),
        ("2024-01-07 2024-01-14 2024-03-03", "week"),
        ("2024-01-01 2024-01-02 2024-03-05", "day"),
    ],
)
def test_the_period_is_inferred_from_the_dates(dates, period):
    assert finest_period(pl.Series(dates.split()).str.to_date()) == period


def test_stray_dates_do_not_stretch_the_history(bench):
    strays = "P0001,1900-01-01,1\nP0001,2014-01-06,1\nP0002,2099-12-31,1\n"
    bench.plan(demand := random_catalogue(items=10, weeks=20).write_csv() + strays)
    assert "2014-01-06" in bench.findings()
    assert set(bench.table("demand_profile")["periods"]) == {20}
    assert bench.table("rejected_rows")["line"].to_list() == [202, 203, 204]
    bench.settings["stray_dates"] = "keep"
    bench.plan(demand)
    assert set(bench.table("demand_profile")["periods"]) == {541}


def test_a_real_stretch_of_history_is_not_stray():
    dates = pl.concat([days("2021-01-01", "2021-01-31"), days("2024-01-01", "2024-12-31")])
    counts = pl.DataFrame({"date": dates, "row_count": 5})
    assert without_strays(counts).height == counts.height


def test_a_clean_history_gets_no_warning(bench):
    bench.plan(random_catalogue(weeks=60, seed=1))
    assert warnings_of(bench) == {}


@pytest.mark.parametrize(
    ("factors", "check", "said"),
    [
        ([1] * 5 + [0] + [1] * 6, "something sold in every period", "2024-02-05"),
        ([1] * 6 + [2] * 6, "total volume is steady", "from the week of 2024-02-12"),
        ([10] * 11 + [1], "total volume is steady", "in the week of 2024-03-18"),
    ],
)
def test_odd_totals_are_warned_of(bench, factors, check, said):
    histories = {sku: (np.array(row) * factors).tolist() for sku, row in STEADY.items()}
    bench.plan(weekly(histories))
    assert said in warnings_of(bench)[check]


def test_huge_orders_unlisted_items_and_too_fine_a_period_are_warned_of(bench):
    demand = weekly(STEADY | {"D": [2, 1, 900, 3, 2]})
    bench.plan(demand, items="sku,lead_time\nA,10 days\nB,2\nD,1 week\n")
    text = bench.findings()
    assert "D (900 units, 2024-01-15)" in text
    assert "1 item missing from the item file, and planned with the run's settings: C" in text
    assert by_sku(bench, "policy", "lead_time") == {"A": 2, "B": 2, "C": 1, "D": 1}
    bench.settings["period"] = "day"
    bench.plan(demand)
    assert "Use --period week" in bench.findings()
    assert by_sku(bench, "policy", "lead_time") == {"A": 10, "B": 2, "C": 1, "D": 7}


def test_too_many_periods_are_refused_and_leave_no_trace(onhand):
    dates = days("1990-01-01", "2024-01-01").gather_every(40)
    onhand.write("long.csv", pl.DataFrame({"sku": "Z", "date": dates, "quantity": 1}))
    assert "the limit is 10,000" in onhand("run", "long.csv", status=1).text
    onhand("run", onhand.write("d.csv", weekly(STEADY)))
    assert onhand.table("policy")["sku"].to_list() == ["A", "B", "C"]
