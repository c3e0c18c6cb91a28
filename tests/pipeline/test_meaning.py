"""The rules that turn rows into demand per period."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from schemas.settings.history import HistorySettings
from tasks.history.calendar import finest_period, make_calendar, without_strays
from tests.support import MONDAY, random_catalogue, weekly

HEADER = "sku,date,quantity\n"
STEADY = {name: [10, 12, 11, 9, 10, 11, 12, 9, 10, 11, 10, 12] for name in "ABC"}


def quantities(onhand):
    return onhand.table("demand")["quantity"].to_list()


def days(first, last, weekdays=range(1, 8)):
    every = pl.date_range(date.fromisoformat(first), date.fromisoformat(last), eager=True)
    return every.filter(every.dt.weekday().is_in(list(weekdays)))


def warnings_of(onhand):
    checks = onhand.table("validation_results").filter(outcome="warning")
    return dict(checks.select("check_name", "message").iter_rows())


def test_returns_are_netted_within_a_period_and_never_below_zero(onhand):
    rows = ["01,5", "01,5", "01,-3", "08,2", "08,-6", "15,4"]
    onhand.write("d.csv", HEADER + "".join(f"A,2024-01-{row}\n" for row in rows))
    text = onhand("run", "d.csv").text
    assert quantities(onhand) == [7, 4]
    assert "2 returns (9 units) netted" in text
    assert "exceeded sales in 1 item-week, which count as zero (4 units not netted)" in text
    onhand("run", "d.csv", "--returns", "ignore")
    assert quantities(onhand) == [10, 2, 4]


def test_stock_movements_are_noticed_and_their_receipts_left_out(onhand):
    movements = pl.concat([weekly({"A": [-3, -1, -4, -2]}), weekly({"A": [50]})])
    onhand.write("moves.csv", movements)
    assert "--demand-sign negative" in onhand("run", "moves.csv", status=1).text
    text = onhand("run", "moves.csv", "--demand-sign", "negative").text
    assert quantities(onhand) == [3, 1, 4, 2]
    assert "1 positive row (50 units) left out" in text
    onhand.write("sales.csv", weekly(STEADY))
    refusal = onhand("run", "sales.csv", "--demand-sign", "negative", status=1).text
    assert "no negative quantity" in refusal


def test_fractions_are_summed_then_rounded_with_no_unit_from_float_noise(onhand):
    parts = [(0, 0.1)] * 30 + [(1, 0.2), (1, 0.2), (2, 1.1), (2, 2.2), (2, 0.7), (3, 2.5)]
    rows = [("A", MONDAY + timedelta(weeks=week), part) for week, part in parts]
    demand = pl.DataFrame(rows, ["sku", "date", "quantity"], orient="row")
    onhand.write("d.parquet", demand.cast({"quantity": pl.Float32}))
    assert "rounded to whole units in 2 item-weeks" in onhand("run", "d.parquet").text
    assert quantities(onhand) == [3, 4, 3]
    onhand("run", "--fractions", "up")
    assert quantities(onhand) == [3, 1, 4, 3]
    onhand("run", "--fractions", "nearest")
    assert quantities(onhand) == [3, 4, 3]


def test_unobserved_periods_are_not_zero_demand(onhand):
    demand = weekly({"blank": [4, None, 6, 5], "out": [4, 1, 6, 5], "late": [9, 0, 6, 4]})
    sold_out = (pl.col("sku") == "out") & (pl.col("quantity") == 1)
    onhand.write("d.csv", demand.with_columns(in_stock=~sold_out.fill_null(False)))
    onhand.write("items.csv", "sku,launch_date\nlate,2024-01-17\n")
    onhand("run", "d.csv", "--items", "items.csv")
    assert onhand.by_sku("demand_profile", "periods") == {"blank": 3, "out": 3, "late": 2}
    assert onhand.by_sku("demand_profile", "mean") == {"blank": 5, "out": 5, "late": 5}
    left_out = onhand.table("demand").filter(in_fit=False)
    assert left_out.select("sku", "quantity").rows() == [("late", 9), ("out", 1)]


def test_part_covered_periods_are_published_but_not_fitted(onhand):
    demand = pl.DataFrame({"sku": "A", "date": days("2024-01-03", "2024-01-23"), "quantity": 2})
    text = onhand("run", onhand.write("d.csv", demand), "--period", "week").text
    assert "2 part-covered weeks left out of the fit: 2024-01-01, 2024-01-22" in text
    assert quantities(onhand) == [10, 14, 14, 4]
    assert onhand.table("demand_profile").select("periods", "mean").row(0) == (2, 14)
    onhand("run", "--period", "week", "--partial-periods", "keep")
    assert onhand.table("demand_profile").select("periods", "mean").row(0) == (4, 10.5)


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


def test_stray_dates_do_not_stretch_the_history(onhand):
    strays = "P0001,1900-01-01,1\nP0001,2014-01-06,1\nP0002,2099-12-31,1\n"
    onhand.write("d.csv", random_catalogue(items=10, weeks=20).write_csv() + strays)
    assert "2014-01-06" in onhand("run", "d.csv").text
    assert set(onhand.table("demand_profile")["periods"]) == {20}
    assert onhand.table("rejected_rows")["line"].to_list() == [202, 203, 204]
    onhand("run", "--stray-dates", "keep")
    assert set(onhand.table("demand_profile")["periods"]) == {541}


def test_a_real_stretch_of_history_is_not_stray():
    dates = pl.concat([days("2021-01-01", "2021-01-31"), days("2024-01-01", "2024-12-31")])
    counts = pl.DataFrame({"date": dates, "row_count": 5})
    assert without_strays(counts).height == counts.height


def test_a_clean_history_gets_no_warning(onhand):
    onhand("run", onhand.write("d.csv", random_catalogue(weeks=60, seed=1)))
    assert warnings_of(onhand) == {}


@pytest.mark.parametrize(
    ("factors", "check", "said"),
    [
        ([1] * 5 + [0] + [1] * 6, "something sold in every period", "2024-02-05"),
        ([1] * 6 + [2] * 6, "total volume is steady", "from the week of 2024-02-12"),
        ([10] * 11 + [1], "total volume is steady", "in the week of 2024-03-18"),
    ],
)
def test_odd_totals_are_warned_of(onhand, factors, check, said):
    histories = {sku: (np.array(row) * factors).tolist() for sku, row in STEADY.items()}
    onhand("run", onhand.write("d.csv", weekly(histories)))
    assert said in warnings_of(onhand)[check]


def test_huge_orders_unlisted_items_and_too_fine_a_period_are_warned_of(onhand):
    onhand.write("d.csv", weekly(STEADY | {"D": [2, 1, 900, 3, 2]}))
    onhand.write("items.csv", "sku,lead_time\nA,10 days\nB,2\nD,1 week\n")
    text = onhand("run", "d.csv", "--items", "items.csv").text
    assert "D (900 units, 2024-01-15)" in text
    assert "1 item missing from the item file, and planned with the run's settings: C" in text
    assert onhand.by_sku("policy", "lead_time") == {"A": 2, "B": 2, "C": 1, "D": 1}
    assert "Use --period week" in onhand("run", "--period", "day").text
    assert onhand.by_sku("policy", "lead_time") == {"A": 10, "B": 2, "C": 1, "D": 7}


def test_too_many_periods_are_refused_and_leave_no_trace(onhand):
    dates = days("1990-01-01", "2024-01-01").gather_every(40)
    onhand.write("long.csv", pl.DataFrame({"sku": "Z", "date": dates, "quantity": 1}))
    assert "the limit is 10,000" in onhand("run", "long.csv", status=1).text
    onhand("run", onhand.write("d.csv", weekly(STEADY)))
    assert onhand.table("policy")["sku"].to_list() == ["A", "B", "C"]
