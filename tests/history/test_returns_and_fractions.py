import numpy as np
import polars as pl

from tests.history.conftest import CASES
from tests.support import weekly


def test_a_return_cancels_its_sale_from_a_later_period(summed):
    assert summed(CASES / "return_next_week.csv").histories() == {"A": [2] * 20}


def test_a_return_takes_only_the_sale_that_it_plainly_reverses(summed):
    histories = {
        "latest": [9, 9, 1, -9],
        "both": [9, 9, -9, -9],
        "once": [9, 1, -9, -9],
        "part": [2, 30, -25, 2],
        "unclear": [20, 30, -15, 2],
        "before": [1, -9, 9, 1],
        "long_ago": [9] + [0] * 30 + [-9],
    }
    rows = weekly(histories).rename({"sku": "Artikel", "date": "Datum", "quantity": "Menge"})
    found = summed(summed.write("d.csv", rows)).histories()
    assert {sku: row[:4] for sku, row in found.items()} == {
        "latest": [9, 0, 1, 0],
        "both": [0, 0, 0, 0],
        "once": [0, 1, 0, 0],
        "part": [2, 5, 0, 2],
        "unclear": [20, 30, 0, 2],
        "before": [1, 0, 9, 1],
        "long_ago": [9, 0, 0, 0],
    }


def test_small_fractions_are_carried(summed):
    assert summed(CASES / "kg_fractions.csv").totals() == {"SAFFRON": 4, "CABLE": 210}
    assert summed(fractions="up").totals()["SAFFRON"] == 84
    assert "--fractions up added more than 5% to the demand of 2 items" in summed.said("warning")


def test_rounding_moves_no_total_or_period_by_a_unit(summed):
    random = np.random.default_rng(0)
    exact = (random.exponential(1, (60, 20)) * np.logspace(-2.5, 2, 60)[:, None]).round(4)
    rows = weekly({f"{n:02}": row.tolist() for n, row in enumerate(exact)})
    rows = rows.select(Article="sku", Date="date", Quantité=pl.col("quantity"))
    file = summed.write("d.csv", rows.write_csv(separator=";", decimal_comma=True))
    whole = np.array(list(summed(file).histories().values()))
    assert np.abs(whole - exact).max() < 1
    assert np.abs(whole.sum(axis=1) - exact.sum(axis=1)).max() < 1
    assert whole.sum(axis=1).min() == 1
