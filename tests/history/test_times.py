from datetime import date

import polars as pl
import pytest

from schemas.settings import Settings
from schemas.units import parse_duration
from tests.history.conftest import CASES
from tests.support import weekly


def lead_times(summed):
    return dict(summed.sql("SELECT sku, lead_time FROM items").rows())


def test_lead_times_on_monthly_history(summed):
    summed(CASES / "lt_month.csv", items=CASES / "lt_bare_items.csv")
    assert "90 means 90 months" in summed.said("warning")
    assert "lead_time_days" in summed.said("warning")

    summed(items=CASES / "lt_month_items.csv")
    assert summed.said("warning") == ""
    assert "to 3 lead times, which raises levels: 31 days became 60.9" in summed.said("note")
    assert "--period week" in summed.said("note")

    found = lead_times(summed(items=CASES / "items_del_time.csv"))
    assert (found["D2"], found["D30"]) == (2, 3)

    summed(items=summed.write("leer.csv", "Artikel;Farbe\nD2;rot\n"), lead_time=30)
    assert "leer.csv gives no item a lead time" in summed.said("warning")
    assert "--lead-time '30 days'" in summed.said("warning")


def test_only_unlikely_numbers_look_like_days(summed):
    summed(summed.write("d.csv", weekly({"A": [1] * 40, "B": [1] * 40})))
    for one, other, warned in ((7, 14, True), (7, 16, False)):
        summed(items=summed.write("i.csv", f"Artikel;Lieferzeit\nA;{one}\nB;{other}\n"))
        assert ("look like days" in summed.said("warning")) == warned


def test_a_bare_deviation_beside_days_is_a_warning_whose_advice_works(summed):
    summed(summed.write("d.csv", weekly({"A": [1] * 8})))
    summed(items=summed.write("i.csv", "sku,lead_time_days,lead_time_sd\nA,14,3\n"))
    assert "name it lead_time_sd_days" in summed.said("warning")
    summed(items=summed.write("i.csv", "sku,lead_time_days,lead_time_sd_days\nA,14,3\n"))
    assert summed.said("warning") == ""


def test_five_working_days_are_a_week(summed):
    summed(CASES / "closed_weekends.csv", items=CASES / "lt_items.csv")
    assert lead_times(summed) == {"A": 7}
    summed(items=summed.write("i.csv", "Artikel;Lieferzeit in Arbeitstagen\nA;10\n"))
    assert lead_times(summed) == {"A": 14}


@pytest.mark.parametrize(
    "words",
    ["business days", "Arbeitstage", "días hábiles", "jours ouvrés", "dias úteis", "werkdagen"],
)
def test_working_days_in_other_words(words):
    assert parse_duration(f"10 {words}") == (10, "working day")


def test_weeks_start_on_the_day_of_weekly_data(summed):
    sunday = date(2024, 1, 7)
    items = summed.write("i.csv", "sku,launch_date\nA,2024-01-14\n")
    summed(summed.write("d.csv", weekly({"A": [1, 2, 3]}, sunday)), items=items)
    assert summed.sql("SELECT min(period_start) FROM periods").item() == sunday
    assert summed.histories() == {"A": [None, 2, 3]}
    summed(week_start="monday")
    assert summed.sql("SELECT min(period_start) FROM periods").item() == date(2024, 1, 1)


def test_days_are_summed_to_weeks_from_any_weekday(summed):
    days = pl.date_range(date(2024, 1, 6), date(2024, 1, 19), eager=True)
    file = summed.write("d.csv", pl.DataFrame({"sku": "A", "date": days, "qty": [1] * 7 + [2] * 7}))
    assert summed(file, period="week", week_start="saturday").histories() == {"A": [7, 14]}


def test_as_of_takes_only_a_date():
    assert Settings(as_of="20250331").as_of == date(2025, 3, 31)
    with pytest.raises(ValueError, match="year-month-day"):
        Settings(as_of="03/04/2025")
