"""A large table that grows from run to run is amended in the published DuckDB file."""

from datetime import date, timedelta

import duckdb
import polars as pl
from polars.testing import assert_frame_equal

from schemas.tables import PUBLISHED_TABLES
from tests.workbench import publish_plan
from warehouse import published_database

ITEMS, WEEKS = 30, 40


def sales(weeks, items=ITEMS):
    return pl.DataFrame(
        {"sku": f"P{item:02d}", "date": date(2024, 1, 1) + timedelta(weeks=week)}
        | {"quantity": 1 + (item * week + item) % 5}
        for item in range(items)
        for week in weeks
    )


def test_only_periods_that_differ_are_written_again(tmp_path, monkeypatch):
    monkeypatch.setattr(published_database, "ROW_GROUP", ITEMS)  # so that these tables are large
    published = tmp_path / "warehouse/published"

    def publish(name, rows, **settings):
        """Returns the rows of `demand`, each with its place in the DuckDB file."""
        rows.write_parquet(file := tmp_path / f"{name}.parquet")
        publish_plan(tmp_path / "warehouse", [str(file)], demand_model="moments", **settings)
        with duckdb.connect(published.resolve() / "onhand.duckdb", read_only=True) as connection:
            for table in PUBLISHED_TABLES:
                expected = pl.read_parquet(published / f"{table.name}.parquet")
                found = connection.table(table.name).pl()
                assert_frame_equal(found, expected, check_row_order=False, check_exact=True)
            return connection.sql("SELECT rowid, * FROM demand").pl()

    def unmoved(before, after):
        return before.join(after, on=before.columns, how="semi").height

    first = publish("history", sales(range(WEEKS)))
    with_new_item = publish("week", sales([WEEKS], ITEMS + 1))
    assert unmoved(first, with_new_item) == ITEMS * WEEKS

    # Two items swap their quantities in one week, which leaves its count and total as they were.
    swapped = pl.col("sku").replace({"P01": "P02", "P02": "P01"})
    corrected = pl.concat([sales([0]).with_columns(swapped), sales(range(1, WEEKS))])
    after = publish("history", corrected, keep_history=2)
    assert unmoved(with_new_item, after) == with_new_item.height - ITEMS

    rewritten = publish("history", corrected.with_columns(pl.col("quantity") + 1))
    assert rewritten["rowid"].max() == rewritten.height - 1  # no deleted row takes space
