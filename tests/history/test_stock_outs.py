from datetime import timedelta

import polars as pl
import pytest

from tests.history.conftest import CASES
from tests.support import MONDAY, weekly


def daily(histories):
    """A day is its sales, or (sales,) if it was out of stock."""
    rows = [
        (sku, MONDAY + timedelta(days=n), *((day[0], False) if type(day) is tuple else (day, True)))
        for sku, days in histories.items()
        for n, day in enumerate(days)
    ]
    return pl.DataFrame(rows, ["sku", "date", "quantity", "in_stock"], orient="row")


OUT = (0,)


def test_one_empty_day_a_month_leaves_the_level_as_it_was(onhand):
    onhand("run", CASES / "stockout_one_day.csv", "--period", "month")
    levels = onhand.by_sku("policy", "order_up_to")
    assert levels["A"] == pytest.approx(levels["B"], rel=0.02)
    assert onhand.by_sku("demand_profile", "mean") == pytest.approx({"A": 910 / 6, "B": 910 / 6})


def test_a_period_is_scaled_to_its_days_in_stock(summed):
    demand = {
        "half": [2] * 7 + [4, 4, 4, OUT, OUT, OUT, OUT],
        "sold_more": [2] * 7 + [2] * 5 + [(9,), (1,)],
        "one_day": [5, *[OUT] * 6] * 2,
        "blank": [3] * 7 + [3] * 6 + [None],
        "gone": [3] * 7 + [OUT] * 7,
        "never": [OUT] * 14,
    }
    summed(summed.write("d.csv", daily(demand)), period="week")
    assert summed.histories() == {
        "half": [14, 28],
        "sold_more": [14, 21],
        "one_day": [35, 35],
        "blank": [21, 21],
        "gone": [21, None],
        "never": [None, None],
    }
    kept = "SELECT net, in_stock_share FROM period_demand JOIN items USING (item_no)"
    assert summed.sql(f"{kept} WHERE sku = 'half' AND period_no = 1").row(0) == pytest.approx(
        (12, 3 / 7)
    )
    assert "unknown, not zero: never." in summed.said("warning")


def test_closed_days_are_not_days_out_of_stock(summed):
    week = [6] * 6 + [0]
    demand = {"A": [*week, 6, 6, 6, OUT, OUT, OUT, OUT], "B": week * 2, "C": week * 2}
    assert summed(summed.write("d.csv", daily(demand)), period="week").histories()["A"] == [36, 36]


def test_busy_periods_that_sold_out_still_count(summed):
    demand = {
        "busy": [2, (9,), 2, (1,)],
        "always": [(4,), (5,), OUT, (6,)],
        "slow": [0, (1,), 0, 0],
    }
    assert summed(summed.write("d.csv", daily(demand))).histories() == {
        "busy": [2, 9, 2, None],
        "always": [4, 5, None, 6],
        "slow": [0, 1, 0, 0],
    }


def test_availability_comes_in_a_wide_file(summed):
    summed(CASES / "wide_sales.csv", in_stock=CASES / "wide_in_stock.csv")
    assert summed.histories() == {"A@1": [5, 5, None, None, None, 5, 5, 5]}


def test_daily_stock_levels_in_german_scale_weekly_sales(summed):
    days = [(MONDAY + timedelta(days=n), 0 if 7 <= n < 10 else 12) for n in range(21)]
    lines = [f"{sku};{day:%d.%m.%Y};{stock}\n" for sku in "AZ" for day, stock in days]
    stock = summed.write("bestand.csv", "Artikel;Datum;Bestand\n" + "".join(lines))
    summed(summed.write("d.csv", weekly({"A": [14, 8, 14]})), in_stock=stock)
    assert summed.histories() == {"A": [14, 14, 14]}
    assert "1 item that no other file has: Z" in summed.said("warning")


def test_weekly_availability_covers_the_days_of_its_week(summed):
    flags = weekly({"A": [True, False, True]}).rename({"quantity": "disponible"})
    sales = daily({"A": [1] * 7 + [0] * 7 + [1] * 7}).drop("in_stock")
    summed(summed.write("d.csv", sales), in_stock=summed.write("s.csv", flags))
    assert summed.histories() == {"A": [1] * 7 + [None] * 7 + [1] * 7}
    # A list of stock-outs alone names single days, though they are a week apart.
    flags = flags.with_columns(disponible=False)
    summed(in_stock=summed.write("s.csv", flags))
    assert summed.histories()["A"][7:14] == [None] + [0] * 6


def test_promotions_are_kept_even_where_nothing_sold(summed):
    demand = daily({"A": [1] * 7 + [0] * 7}).with_columns(promo=pl.int_range(14).is_in([0, 1, 9]))
    summed(summed.write("d.csv", demand), period="week")
    found = summed.sql("SELECT quantity, promotion_share * 7 FROM period_demand ORDER BY period_no")
    assert found.rows() == [(7, pytest.approx(2)), (0, pytest.approx(1))]


def test_one_listed_day_out_of_stock_is_not_the_whole_week(summed):
    out = summed.write("s.csv", f"sku,date,in_stock\nA,{MONDAY + timedelta(days=9)},false\n")
    summed(summed.write("d.csv", weekly({"A": [14, 12, 14]})), in_stock=out)
    assert summed.histories() == {"A": [14, 14, 14]}
