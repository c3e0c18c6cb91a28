from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from schemas.errors import RefusedDataError
from tests.history.conftest import CASES
from tests.support import MONDAY, random_catalogue, weekly


def week(number):
    return MONDAY + timedelta(weeks=number)


def lines(*rows):
    rows = [(sku, week(number), quantity) for sku, number, quantity in rows]
    return pl.DataFrame(rows, ["sku", "date", "quantity"], orient="row")


def test_a_rolling_export_replaces_the_span_that_it_repeats(summed):
    summed(CASES / "roll_1.csv", period="week")
    assert summed(CASES / "roll_2.csv", period="week").totals() == {"A": 42, "B": 62}
    assert "no longer has 2 rows (60 units) of roll_1.csv" in summed.said("note")
    fixes = summed.write("fixes.csv", lines(("A", 1, 5), ("A", 12, 3), ("B", 5, 4)))
    assert summed(fixes, period="week").totals() == {"A": 44, "B": 63}


def test_a_french_export_deletes_only_what_it_covers(summed):
    def export(name, rows, place="Lyon"):
        rows = rows.select(Article="sku", Magasin=pl.lit(place), Date="date", Quantité="quantity")
        return summed.write(name, rows)

    steady = {sku: [3] * 12 for sku in "ABCDEFGH"}
    first = pl.concat([weekly(steady | {"other": [1] * 12}), lines(("rare", 9, 7), ("A", 9, 50))])
    # The export starts at week 8, but for one backdated line.
    second = pl.concat([weekly(steady, week(8)), lines(("A", 6, 4))])
    summed(export("1.csv", first), export("2.csv", weekly(steady), "Nice"), export("3.csv", second))
    found = summed.histories()
    assert found["A@Lyon"] == [3] * 6 + [4] + [3] * 13
    assert found["other@Lyon"][:12] == [1] * 12
    assert found["A@Nice"][:12] == [3] * 12
    assert sum(found["rare@Lyon"]) == 0


def test_history_that_shrinks_is_a_warning_whose_advice_works(summed):
    summed(summed.write("d.csv", CASES / "roll_same_1.csv"))
    file = summed.write("d.csv", CASES / "roll_same_2.csv")
    assert summed(file).totals() == {"A": 12}
    assert "--older-rows keep" in summed.said("warning")
    for _ in range(2):
        assert summed(file, older_rows="keep").histories() == {"A": [3] * 53}
    assert summed.said("warning") == ""
    summed.write("d.csv", "Artículo;Fecha;Cantidad\nA;30/12/2024;4\nA;06/01/2025;5\n")
    assert summed(file, older_rows="keep").histories() == {"A": [3] * 52 + [4, 5]}


def test_kept_rows_leave_corrections_standing_and_a_window_may_roll(summed):
    file = summed.write("d.csv", weekly({"A": [3] * 8}))
    summed(file, summed.write("fix.csv", lines(("A", 1, 9))))
    summed.write("d.csv", weekly({"A": [3] * 8}, week(3)))
    assert "shrank" not in summed(file).said("warning")
    assert summed(file, older_rows="keep").histories() == {"A": [3, 9] + [3] * 9}


def test_the_future_is_not_history(summed):
    summed(CASES / "future_lines.csv", as_of="2026-12-20")
    assert {len(row) for row in summed.histories().values()} == {20}
    assert "1 row dated after --as-of 2026-12-20 left out" in summed.said("note")
    # The week that begins on the day of the decision is not over.
    assert len(summed(as_of="2026-12-07").histories()["A"]) == 19
    with pytest.raises(RefusedDataError, match="no history"):
        summed(as_of="2020-01-01")


def test_an_order_for_the_future_lowers_no_level(onhand):
    onhand("run", CASES / "future_lines.csv", "--as-of", "2026-12-20")
    levels = onhand.table("policy")["order_up_to"].to_list()
    assert levels == pytest.approx([22] * 3, abs=1)


def test_rows_after_today_are_a_warning(summed):
    days = [date.today() + timedelta(days=n) for n in (-2, -1, 0, 30)]
    text = "Material;Lieferdatum;Menge\n" + "".join(f"A;{day:%Y%m%d};2\n" for day in days)
    assert summed(summed.write("d.csv", text)).histories() == {"A": [2, 2, 2]}
    assert "1 row dated after today" in summed.said("warning")


def test_a_late_store_keeps_its_level(onhand):
    assert "went silent" in onhand("run", CASES / "late_store.csv").text
    levels = onhand.table("policy").pivot("location", index="sku", values="order_up_to")
    assert levels["LAGS"].to_list() == levels["OLD"].to_list() == pytest.approx([22] * 3, abs=1)
    # A store with three weeks of history has the same mean, known less well.
    assert (levels["OPENED"] / levels["OLD"]).is_between(1, 1.15).all()


def test_only_an_unlikely_silence_is_unobserved(summed):
    stores = {
        "full": [2] * 30,
        "late": [2] * 27,
        "new": [0] * 10 + [2] * 20,
        "gap": [2] * 10 + [0] * 5 + [2] * 15,
        "slow": [2, 0, 0, 0] * 6,
        "once": [2],
    }
    rows = weekly(stores).filter(pl.col("quantity") > 0).rename({"sku": "Tienda"})
    rows = rows.join(pl.DataFrame({"Artículo": list("ABC")}), how="cross")
    found = summed(summed.write("d.csv", rows)).histories()
    unobserved = {store: found[f"A@{store}"].count(None) for store in stores}
    assert unobserved == {"full": 0, "late": 3, "new": 10, "gap": 5, "slow": 0, "once": 0}
    assert "1 location went silent" in summed.said("warning")


def test_exports_loaded_in_steps_equal_a_rebuild_and_the_books(summed):
    """Each export holds the last eight weeks of books in which recent lines get deleted."""
    random = np.random.default_rng(0)
    books = random_catalogue(items=20, weeks=16).filter(pl.col("quantity") > 0)
    files = []
    for end in (8, 12, 16):
        recent = pl.col("date") >= week(end - 8)
        books = books.filter(~recent | pl.Series(random.random(books.height) > 0.05))
        files.append(summed.write(f"{end}.csv", books.filter(recent, pl.col("date") < week(end))))
        summed(files[-1])
    in_steps = summed.histories(), summed.said("note")
    assert summed.totals() == dict(books.group_by("sku").agg(pl.sum("quantity")).rows())
    summed.store.connection.rollback()
    summed.store.connection.begin()
    assert (summed(*files).histories(), summed.said("note")) == in_steps


def test_a_line_cancelled_since_the_last_export_no_longer_counts(summed):
    orders = weekly({"A": [3, 8, 3]}).with_columns(status=pl.lit("shipped"))
    later = lines(("A", 1, 8), ("A", 9, 5), ("Q", 2, 1)).with_columns(status=pl.lit("cancelled"))
    later = pl.concat([later, orders.tail(1)])
    summed(summed.write("1.csv", orders), summed.write("2.csv", later))
    assert summed.histories() == {"A": [3, 0, 3]}


def test_a_backdated_line_does_not_cost_the_older_rows(summed):
    file = summed.write("d.csv", weekly({"A": [3] * 12, "B": [2] * 12}))
    summed(file, older_rows="keep")
    rolled = weekly({"A": [3] * 6, "B": [2] * 6}, week(8))
    summed.write("d.csv", pl.concat([lines(("A", 1, 4)), rolled]))
    assert summed(file, older_rows="keep").histories() == {"A": [3, 4] + [3] * 12, "B": [2] * 14}


def test_the_week_that_is_running_is_not_fitted_as_a_whole_one(summed):
    start = date.today() - timedelta(weeks=4, days=2)
    assert summed(summed.write("d.csv", weekly({"A": [7] * 4 + [2]}, start))).histories() == {
        "A": [7] * 4
    }


def test_files_that_count_an_item_in_different_units_are_a_warning(summed):
    pieces = summed.write("1.csv", lines(("A", 0, 24)).with_columns(unit=pl.lit("pcs")))
    boxes = summed.write("2.csv", lines(("A", 1, 2)).with_columns(unit=pl.lit("Box of 12")))
    assert "different units" not in summed(pieces).said("warning")
    assert "A (piece in 1.csv, 12 × piece in 2.csv)" in summed(boxes).said("warning")
