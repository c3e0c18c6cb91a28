"""What is particular to forecasts, events, receipts and availability."""

from datetime import date

import pytest

from schemas.inputs import EVENTS_FILE, FORECAST_FILE, IN_STOCK_FILE, RECEIPTS_FILE

JAN, FEB = date(2025, 1, 1), date(2025, 2, 1)


@pytest.mark.parametrize(
    "file",
    [
        "sku,Jan 2025 Forecast,Feb 2025 Forecast\nA,5,6",
        "sku,Jan 2025 Actual,Jan 2025 Forecast,Feb 2025 Actual,Feb 2025 Forecast\nA,1,5,2,6",
        "Artikel;Jan 2025;;Feb 2025;\n;Ist;Prognose;Ist;Prognose\nA;1;5;2;6",
        "sku,date,Qty sold,Sales forecast\nA,2025-01-01,1,5\nA,2025-02-01,2,6",
        "sku,date,Forecast ($),Units\nA,2025-01-01,50,5\nA,2025-02-01,60,6",
    ],
)
def test_a_forecast_is_told_from_the_sales_and_money_beside_it(reader, file):
    assert reader(file, FORECAST_FILE).rows == [("A", JAN, 5), ("A", FEB, 6)]


@pytest.mark.parametrize(
    "file",
    [
        "sku,forecast_date,target_date,forecast\nA,2024-11-01,2025-01-01,5\n"
        "A,2024-12-01,2025-01-01,6",
        "sku,made_on,2025-01\nA,2024-11-01,5\nA,2024-12-01,6",
    ],
)
def test_versions_of_a_forecast_stay_apart(reader, file):
    read = reader(file, FORECAST_FILE)
    assert read.rows == [("A", JAN, 5), ("A", JAN, 6)]
    assert read["made_on"] == [date(2024, 11, 1), date(2024, 12, 1)]
    assert "more than one row" not in read.said


def test_a_forecast_that_repeats_a_period_is_a_warning(reader):
    file = "sku,Scenario,date,forecast\nA,Low,2025-01-01,5\nA,High,2025-01-01,9"
    assert "'A' (line 3) is on more than one row" in reader(file, FORECAST_FILE).said


def test_one_date_column_settles_another_that_is_written_alike(reader):
    events = reader("start,end\n03/02/2025,16/02/2025", EVENTS_FILE)
    assert events["start"] == [date(2025, 2, 3)]
    # Alone, these order dates look like the firsts of months.
    lines = "".join(f"\nA,01/0{day}/2025,06/2{day}/2025" for day in (2, 3, 5))
    receipts = reader(f"sku,order date,receipt date{lines}", RECEIPTS_FILE)
    assert receipts["order_date"] == [date(2025, 1, day) for day in (2, 3, 5)]
    assert reader("start,end\n03.02.2025,02/16/2025", EVENTS_FILE)["start"] == [date(2025, 2, 3)]


@pytest.mark.parametrize(
    ("header", "there", "gone"),
    [
        ("Bestand", ["1.250,5", "1,250.5", "2 000", "0,5"], ["0,000", "3-", "(3)", "−3"]),
        ("Availability", ["In stock", "instock", "yes"], ["Out of stock", "Agotado", "no"]),
        ("Out of stock", ["0", "no", "In stock"], ["1", "yes", "Sold out"]),
        ("In stock (0 = out of stock)", ["1"], ["0"]),
    ],
)
def test_availability_is_read_as_it_is_written(reader, header, there, gone):
    lines = "".join(f"\nA;2025-01-01;{cell}" for cell in [*there, *gone])
    read = reader(f"sku;date;{header}{lines}", IN_STOCK_FILE)
    assert read["in_stock"] == [True] * len(there) + [False] * len(gone)
