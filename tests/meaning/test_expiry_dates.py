"""Shelf lives in an item file, and expiry dates in a stock file, as exports write them."""

from datetime import date

import pytest

from schemas.inputs import ITEM_FILE, STOCK_FILE
from schemas.settings import Settings
from tasks.ingest.formats import find_source
from tasks.ingest.validated_input import ValidatedInput


def read(tmp_path, kind, text):
    (path := tmp_path / "file.csv").write_text(text, "utf-8")
    source = find_source(str(path), kind, tmp_path)
    validated = ValidatedInput(source, kind, Settings(as_of="2026-12-21"))
    ((_, rows, rejects),) = validated.checked()
    warnings = [found.message for found in validated.findings() if found.outcome == "warning"]
    return rows, " ".join([*warnings, *rejects["reason"]])


@pytest.mark.parametrize(
    ("header", "cell", "life"),
    [
        ("shelf_life", "3", (3, None)),
        ("Shelf Life In Days", "10", (10, "day")),
        ("Shelf life (years)", "1,5", (18, "month")),
        ("Haltbarkeit in Stunden", "36", (1.5, "day")),
        ("MHDRZ", "90", (90, "day")),
        ("Vida útil", "2 años", (24, "month")),
        ("Shelf life (days)", "2 weeks", (2, "week")),
        ("Shelf life (days)", "9999", (9999, "day")),
        ("shelf_life", "0", (None, None)),
        ("shelf_life", "Unlimited", (None, None)),
    ],
)
def test_a_shelf_life_may_be_in_any_unit(tmp_path, header, cell, life):
    rows, doubts = read(tmp_path, ITEM_FILE, f"sku;{header}\nA;{cell}\n")
    assert (rows["shelf_life", "shelf_life_unit"].row(0), doubts) == (life, "")


def test_a_shelf_life_that_is_no_time_is_set_aside(tmp_path):
    rows, doubts = read(tmp_path, ITEM_FILE, "sku,shelf_life\nA,3 days\nB,soon\nC,-2\n")
    assert rows["sku"].to_list() == ["A"] and "shelf_life" in doubts


@pytest.mark.parametrize(
    ("cell", "day", "is_doubted"),
    [
        ("31.01.2027", date(2027, 1, 31), False),
        ("20270131", date(2027, 1, 31), False),
        ("02/2027", date(2027, 2, 28), False),
        ("9999-12-31", date.max, False),
        ("31.12.9999", date.max, False),
        ("never", date.max, False),
        ("1900-01-01", None, False),
        ("00.00.0000", None, False),
        ("0000-00-00", None, False),
        ("", None, False),
        ("03/02/2027", date(2027, 2, 3), True),
        ("ask Jo", None, True),
    ],
)
def test_each_lot_keeps_its_last_day(tmp_path, cell, day, is_doubted):
    rows, doubts = read(tmp_path, STOCK_FILE, f"sku;expiry_date;on_hand\nA;{cell};4\n")
    assert rows["expiry_date", "on_hand", "expired"].row(0) == (day, 4, 0)
    assert ("when some lots expire" in doubts) == is_doubted
