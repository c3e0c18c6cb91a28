"""A row's meaning depends neither on the chunks, nor on the order, nor on other items."""

import random

import polars as pl
import pytest

from schemas.inputs import DEMAND_FILE, ITEM_FILE, STOCK_FILE
from schemas.inputs.forecast import FORECAST_FILE
from schemas.settings import Settings
from tasks.ingest.formats import Source
from tasks.ingest.meaning import interpreter, passes
from tasks.ingest.table import converter
from tasks.ingest.validate import Validation
from tests.meaning.files import dated
from tests.meaning.test_exports import UNITS_SOLD, export
from tests.meaning.test_quantities import CONVERTED
from tests.meaning.test_rows import KNOWN, lines

FILES = {
    **{name: lines(text) for name, (text, _) in (KNOWN | CONVERTED).items()},
    **{name: export(name) for name in UNITS_SOLD},
    "stages": lines("qty,Type; 9,Sales Order; 7,Invoice; 2,Invoice"),
    "issues": lines("Out qty; -5; 0; -4"),
    "promotions": lines("qty,Promotion; 1,-1; 2,1; 3,0"),
    "returned units": lines("Qty,Qty Returned; 10,2; 4,0; -2,0"),
}


def outcome(meant):
    rows = meant.rows.select("sku", "date", "quantity", "promotion")
    return rows.sort(rows.columns).rows(), sorted(meant.rules.tally.totals.values())


@pytest.fixture
def reads(monkeypatch):
    """A list that grows each time that a file is read."""
    calls, read = [], passes.read
    monkeypatch.setattr(passes, "read", lambda *given: calls.append(1) or read(*given))
    return calls


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
def test_shuffled_rows_in_small_chunks_mean_the_same(meaning, monkeypatch, text):
    whole = outcome(meaning(text))
    header, *rows = text.splitlines()
    random.Random(1).shuffle(rows)
    monkeypatch.setattr(converter, "CHUNK_ROWS", 2)
    assert outcome(meaning("\n".join([header, *rows]))) == whole


@pytest.mark.parametrize("order", ["date", "type"])
def test_a_file_too_large_to_keep_is_surveyed_whole(meaning, monkeypatch, reads, order):
    monkeypatch.setattr(converter, "CHUNK_ROWS", 5)
    monkeypatch.setattr(passes, "_KEPT_CELLS", 50)
    rows = [
        ("A", f"2024-01-{day}", 1, t) for day in range(10, 20) for t in ("Invoice", "Sales order")
    ]
    frame = pl.DataFrame(rows, ["sku", "date", "qty", "type"], orient="row")
    assert meaning(frame.sort(order).write_csv()).total == 10
    assert len(reads) == 2


def test_a_file_with_nothing_to_survey_is_read_once(meaning, monkeypatch, reads):
    monkeypatch.setattr(converter, "CHUNK_ROWS", 2)
    monkeypatch.setattr(passes, "_KEPT_CELLS", 0)
    text = dated("qty,Promotion,Region", *["1,1,North"] * 5)
    assert meaning(text).total == meaning(text, FORECAST_FILE).total == 5
    assert len(reads) == 2


def test_a_stock_file_is_one_chunk(meaning, monkeypatch):
    monkeypatch.setattr(converter, "CHUNK_ROWS", 1)
    text = "sku,bin,on_hand,on_order\nA,1,5,10\nA,2,7,10\n"
    assert meaning(text, STOCK_FILE).positions == {"A": 22}


@pytest.mark.parametrize(
    ("header", "own", "total", "other"),
    [
        (
            "qty,Document type,Status",
            "9,Invoice,Posted; 4,Invoice,Cancelled; -4,Reversal,Posted",
            9,
            "1,Invoice,Cancelled",
        ),
        (
            "qty,Document type,Status",
            "9,Invoice,Posted; 4,Invoice,Posted; -4,Reversal,Posted",
            9,
            "4,Invoice,Cancelled",
        ),
        (
            "qty,Document type,Status",
            "9,Invoice,Posted; -2,Reversal,Posted; 4,Invoice,Cancelled; -4,Reversal,Posted",
            7,
            "2,Invoice,Cancelled",
        ),
        ("qty,Status", "5,Paid; 7,Paid; -7,Cancelled", 5, "3,Cancelled"),
        ("qty,Status", "5,Paid; 7,Refunded", 5, "-9,Paid"),
        ("Qty,Qty Returned", "10,2; 1,0", 9, "-9,0"),
    ],
)
def test_no_items_rows_change_anothers(meaning, header, own, total, other):
    text = dated(header, *own.split("; "))
    assert meaning(text).totals["A"] == total
    assert meaning(f"{text}\nB,2024-01-15,{other}", DEMAND_FILE).totals["A"] == total


@pytest.mark.parametrize(
    ("kind", "text", "bad"),
    [
        (DEMAND_FILE, "sku,date,qty; A,2024-01-15,1; ,2024-01-15,1; A,1960-01-01,1; A,,1", 3),
        (DEMAND_FILE, "sku,date,qty; A,2024-01-15,; A,2024-01-15,x; A,2024-01-15,1e15", 2),
        (ITEM_FILE, "sku,review,unit_cost; A,1,0; A,2,1; B,0,1; C,1,-1", 3),
    ],
)
def test_inspect_sets_aside_the_rows_that_a_run_does(tmp_path, kind, text, bad):
    (path := tmp_path / "file.csv").write_text(text.replace("; ", "\n"))
    (chunk,) = interpreter(Source(path.name, path), kind, Settings()).chunks()
    run, preview = (
        Validation(path.name, kind, is_preview=is_preview).split(chunk)[1].rows()
        for is_preview in (False, True)
    )
    assert (preview, len(run)) == (run, bad)
