"""A warehouse written by a release opens whole in every later one."""

import json
import tarfile
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from schemas.tables import STORED_TABLES
from tests.support import weekly
from warehouse import migrations
from warehouse.layout import Layout
from warehouse.store import open_store

# Written once by the release that brought in each format. Never make these again.
RELEASED = sorted((Path(__file__).parent / "warehouses").glob("format-*.tar.xz"))


def unpack(archive, folder):
    with tarfile.open(archive) as packed:
        packed.extractall(folder, filter="data")
    return Layout(folder / "onhand-data")


def format_of(layout):
    with duckdb.connect(str(layout.working_file), read_only=True) as connection:
        return connection.sql("FROM warehouse_format").fetchall()[0][0]


@pytest.mark.parametrize("archive", RELEASED, ids=lambda path: path.name)
def test_a_released_warehouse_opens_whole(onhand, archive):
    layout = unpack(archive, onhand.folder)
    before = {path.stem: pl.read_parquet(path) for path in layout.published.glob("*.parquet")}
    assert before["policy"].height == 12
    onhand("report")  # the one file that was left out of the archive
    onhand("status")
    onhand("explain", "P0003")
    with open_store(layout, wait=0, threads=1) as store:
        for table in STORED_TABLES:
            stored = store.run_text(f"DESCRIBE {table.name}").select("column_name", "column_type")
            declared = {(column.name, column.type) for column in table.columns}
            assert set(stored.rows()) == declared, f"{table.name} has changed: add a migration"

    onhand("run", "--force", "--review", 2)
    for name, old in before.items():
        assert set(old.schema.items()) <= set(onhand.table(name).schema.items()), name
    for name in ("demand", "items", "loads", "rejected_rows", "backtest_summary"):
        kept = onhand.table(name).select(before[name].columns)
        assert_frame_equal(kept, before[name], check_row_order=False)
    assert set(before["policy_history"]["run_id"]) < set(onhand.table("policy_history")["run_id"])


def test_every_format_has_a_stored_warehouse():
    assert len(RELEASED) == migrations.current_format()


def test_migrations_apply_in_order_wholly_or_not_at_all(onhand, monkeypatch):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]})))
    layout, released = Layout(onhand.folder / "onhand-data"), migrations.STEPS
    steps = [*released, "CREATE TABLE added AS SELECT 1 AS x"]
    monkeypatch.setattr(migrations, "STEPS", [*steps, "SELECT * FROM absent"])
    assert "could not be upgraded" in onhand("run", status=1).text
    assert format_of(layout) == len(released) + 1
    monkeypatch.setattr(migrations, "STEPS", [*steps, "ALTER TABLE added RENAME x TO y"])
    onhand("run", "--force")
    assert format_of(layout) == len(released) + 3
    assert json.loads((layout.published / "manifest.json").read_text())["format"] == format_of(
        layout
    )

    monkeypatch.setattr(migrations, "STEPS", released)
    content = layout.working_file.read_bytes()
    for command in (["run", "d.csv"], ["explain", "A"]):
        assert "written by a newer onhand" in onhand(*command, status=1).text
    assert layout.working_file.read_bytes() == content
