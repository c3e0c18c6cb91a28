from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl
import pytest

from schemas.inputs import ITEM_FILE
from tests.reading.files import HEADER, delimited


def dated(dates, header="date"):
    return delimited([["sku", header, "quantity"], *(("A", day, 1) for day in dates)])


def iso(read):
    return [day and day.isoformat() for day in read["date"]]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-01-29", "2024/1/29", "2024.01.29", "20240129", "29012024", "20240129235959"),
        *("29/01/2024", "1/29/2024", "29.01.24", "29-01-2024", "1/29/24 11:59 PM", "45320"),
        *("45320.99", "45320,5", "2024-W05", "2024W05", "2024-W05-1", "KW 05/2024", "Week 5 2024"),
        *("29 Jan 2024", "29-JAN-24", "Jan 29, 2024", "Monday, January 29th, 2024", "29JAN2024"),
        *("29 de enero de 2024", "29. Januar 2024", "lundi 29 janvier 2024", "2024年1月29日"),
        *("2024-01-29T23:30:00-08:00", "2024-01-29 00:10:00+0900", "2024-01-29T23:59:59.999Z"),
        *("2024-01-29 23:00:00 UTC", "Mon Jan 29 23:00:00 PST 2024", "2024-01-29/2024-02-04"),
        *("1706486400", "1706486400000", "20240129.0", "20240129T101500Z", "29.01.2024 10.15.00"),
    ],
)
def test_a_day_is_read_as_written(reader, text):
    assert iso(reader(dated([text]))) == ["2024-01-29"]


@pytest.mark.parametrize(
    "text",
    ["202403", "2024-03", "03/2024", "03.2024", "003.2024", "2024M03", "Mar-24", "March 2024",
     "2024 Mar", "Mrz 24", "März 2024", "mars-24", "marzo de 2024", "03/24"],
)  # fmt: skip
def test_a_month_is_read_as_its_first_day(reader, text):
    assert iso(reader(dated([text]))) == ["2024-03-01"]


MONTHS = [date(2024, month, 1) for month in range(1, 13)]
DECEMBER = [datetime(2011, 12, day) for day in (1, 2, 4, 5, 6, 7, 8, 9)]
PATTERNS = {
    "a year of months": MONTHS,
    "three months": MONTHS[1:4],
    "months with gaps": [MONTHS[n] for n in (0, 2, 3, 8)],
    "the fifth of each month": [date(2023 + n // 12, n % 12 + 1, 5) for n in range(15)],
    "nine days of December": DECEMBER,
    "the first days of January, timed": [
        datetime(2024, 1, day, hour) for day in range(1, 10) for hour in (9, 14)
    ],
    "Mondays": [date(2024, 1, 8), date(2024, 2, 5), date(2024, 2, 12), date(2024, 3, 4)],
}


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d/%m/%y %H:%M"])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_the_pattern_of_the_dates_settles_their_order(reader, pattern, spelling):
    read = reader(dated(day.strftime(spelling) for day in PATTERNS[pattern]))
    assert iso(read) == [day.strftime("%Y-%m-%d") for day in PATTERNS[pattern]]
    assert "--date-format" in read.said


def test_one_late_day_at_the_end_decides_the_whole_column(reader):
    read = reader(dated(["03/04/2024"] * 5000 + ["03/25/2024"]))
    assert set(iso(read)) == {"2024-03-04", "2024-03-25"}


@pytest.mark.parametrize(
    "dates",
    [
        ["03/04/2024"],
        ["03/04/2024", "05/06/2024", "11/02/2024"],
        ["02/01/2024", "03/01/2024", "04/01/2024", "05/01/2024", "08/01/2024"],  # skips a weekend
        [f"05/{month:02}/2024" for month in range(1, 13)],
        ["24-01-05", "24-01-06", "24-01-07"],
        [f"01/{month:02}/2024" for month in range(2, 13)] * 20 + ["01/13/2024"],
    ],
)
def test_dates_that_could_be_either_are_refused_until_the_option_settles_them(reader, dates):
    refusal = reader.refusal(dated(dates))
    assert f"line 2: {dates[0]!r} may be" in refusal
    assert "--date-format day-first" in refusal
    day, month = int(dates[0][:2]), int(dates[0][3:5])
    first = reader(dated(dates), date_format="day-first")["date"][0]
    assert (first.day, first.month) == (day, month)


def test_the_option_beats_the_pattern(reader):
    read = reader(dated(f"{day:%d/%m/%Y}" for day in MONTHS), date_format="month-first")
    assert read["date"] == [date(2024, 1, day) for day in range(1, 13)]


def test_an_item_files_clear_dates_override_an_option_meant_for_the_demand_file(reader):
    items = "sku,launch_date\nA,03/25/2024\nB,03/04/2024\n"
    read = reader(items, ITEM_FILE, date_format="day-first")
    assert read["launch_date"] == [date(2024, 3, 25), date(2024, 3, 4)]


def test_both_orders_in_one_column_are_refused(reader):
    refusal = reader.refusal(dated(["25/03/2024", "26/03/2024", "03/27/2024", "03/04/2024"]))
    assert "line 4: '03/27/2024'" in refusal
    assert "opposite orders" in refusal


def test_a_few_bad_dates_are_unreadable_and_decide_nothing(reader):
    good = [f"{date(2024, 1, 1) + timedelta(days):%d/%m/%Y}" for days in range(100)]
    read = reader(dated([*good, "01/25/2024", "31/02/2024", "soon", "2024-03"]))
    assert list(read.unreadable) == [102, 103, 104, 105]
    assert read["date"][1] == date(2024, 1, 2)


def test_dates_that_a_spreadsheet_half_converted_are_refused(reader):
    days = [date(2024, 1, 1) + timedelta(days) for days in range(40)]
    cells = [f"{d:%d/%m/%Y}" if d.day > 12 else date(d.year, d.day, d.month) for d in days]
    assert "swapped" in reader.refusal({"Data": [HEADER, *(("A", cell, 1) for cell in cells)]})


def test_numbered_periods_are_weeks_if_the_numbers_or_the_header_say_so(reader):
    weeks = [f"2024{week:02}" for week in range(1, 21)]
    mondays = [date(2024, 1, 1) + timedelta(weeks=week) for week in range(20)]
    assert reader(dated(weeks))["date"] == mondays
    assert reader(dated(weeks[:12], "Kalenderwoche"))["date"] == mondays[:12]
    assert reader(dated(weeks[:12]), date_format="year-week")["date"] == mondays[:12]
    assert reader(dated(weeks[:12]))["date"] == MONTHS
    assert "line 14: '202413' may be a week" in reader.refusal(dated(weeks[:13]))


def test_week_one_may_start_in_december(reader):
    assert iso(reader(dated(["2020-W53", "2025-W01", "2024-W53"]))) == [
        *("2020-12-28", "2024-12-30", "2024-12-30")
    ]


@pytest.mark.parametrize("spelling", ["%b %d", "%m/%d"])
def test_days_with_no_year_are_not_taken_for_months(reader, spelling):
    days = [date(2024, 1, 1) + timedelta(weeks=week) for week in range(10)]
    assert "no year" in reader.refusal(dated(day.strftime(spelling) for day in days))


def test_a_timestamp_keeps_the_day_of_its_own_zone(reader):
    moment = datetime(2024, 1, 29, 23, 30, tzinfo=ZoneInfo("America/Los_Angeles"))
    frame = pl.DataFrame({"sku": ["A"], "date": [moment], "quantity": [1]})
    assert iso(reader(frame)) == ["2024-01-29"]
    assert iso(reader(frame.with_columns(date=20240129))) == ["2024-01-29"]
