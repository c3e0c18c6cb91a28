"""A warehouse written by a release opens whole in every later one."""

import json
import tarfile
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from schemas.tables import PUBLISHED_TABLES, STORED_TABLES
from schemas.tables.changes import POLICY_CHANGES
from schemas.tables.policy import POLICY
from tasks.planning import changes
from tasks.present.report import write_report
from tasks.present.status import health
from tests.support import weekly
from warehouse import migrations
from warehouse.layout import Layout
from warehouse.migrations import columns_by_table
from warehouse.published import open_published
from warehouse.publishing import write_tables
from warehouse.runs import last_published_id
from warehouse.store import open_store

# Written once by the release that brought in each format. Never make these again.
RELEASED_FORMATS = [1, 2, 3]
RELEASED = [Path(__file__).parent / "warehouses" / f"format-{n}.tar.xz" for n in RELEASED_FORMATS]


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
        left_over = columns_by_table(store.connection).keys() - {t.name for t in STORED_TABLES}
        assert left_over == {"warehouse_format"}, "a table has gone: add a migration"

    onhand("run", "--force", "--review", before["policy"]["review"][0])
    for name, old in before.items():
        assert set(old.schema.items()) <= set(onhand.table(name).schema.items()), name
    for name in ("demand", "items", "loads", "rejected_rows", "backtest_summary"):
        kept = onhand.table(name).select(before[name].columns)
        assert_frame_equal(kept, before[name], check_row_order=False)
    if "decisions" in before:  # since format 3
        assert before["decisions"].height == 11
        assert_frame_equal(
            onhand.table("decisions").select(before["decisions"].columns), before["decisions"]
        )
    assert set(before["policy_history"]["run_id"]) < set(onhand.table("policy_history")["run_id"])


@pytest.mark.parametrize("archive", RELEASED, ids=lambda path: path.name)
def test_the_formulas_comparison_outlives_a_publication_with_no_new_plan(tmp_path, archive):
    """The working file doesn't hold it, so it has to come from what the release published."""
    layout = unpack(archive, tmp_path)
    before = pl.read_parquet(layout.published / "service_metrics.parquet")
    with open_store(layout, wait=0, threads=1) as store:
        folder = write_tables(store, 99, last_published_id(store))
        after = pl.read_parquet(folder / "service_metrics.parquet")
    assert before.height == 12 * 13
    assert_frame_equal(after.select(before.columns), before)


def test_every_format_but_the_one_in_the_making_has_a_stored_warehouse():
    assert set(range(1, migrations.current_format())) <= set(RELEASED_FORMATS)
    assert all(archive.exists() for archive in RELEASED)


def test_a_working_file_gains_the_tables_and_columns_that_it_lacks(tmp_path):
    layout = unpack(RELEASED[0], tmp_path)
    for _ in ("from an older format", "within this one"):
        with duckdb.connect(str(layout.working_file)) as connection:
            connection.execute("DROP TABLE policy_changes; ALTER TABLE policy DROP COLUMN csl")
        with open_store(layout, wait=0, threads=1) as store:
            assert store.read(POLICY)["csl"].to_list() == [None] * 12
            assert store.read(POLICY_CHANGES).shape == (0, len(POLICY_CHANGES.columns))
        assert format_of(layout) == migrations.current_format()


def test_what_an_older_release_did_not_publish_is_empty_or_null(tmp_path):
    layout = unpack(RELEASED[0], tmp_path)
    with duckdb.connect(str(layout.published / "onhand.duckdb")) as connection:
        connection.execute("DROP TABLE policy_changes; ALTER TABLE policy DROP COLUMN csl")
    (layout.published / "policy_changes.parquet").unlink()
    with open_published(layout.published) as database:
        assert database.run_text("SELECT count(sku), count(csl) FROM policy").row(0) == (12, 0)
        assert database.run_text("FROM policy_changes").is_empty()
        for table in PUBLISHED_TABLES:
            shown = database.run_text(f"DESCRIBE {table.name}").select("column_name", "column_type")
            assert set(shown.rows()) == {(c.name, c.type) for c in table.published_columns}
    write_report(layout.published)
    assert health(layout, None, None)["problems"] == []


def test_a_new_version_of_onhand_plans_again(onhand, monkeypatch):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]})))
    assert "skipped" in onhand("run").text
    monkeypatch.setattr(changes, "version", lambda _: "99.0")
    onhand("run")
    assert onhand.table("policy")["run_id"].item() == 3


def test_migrations_apply_in_order_wholly_or_not_at_all(onhand, monkeypatch):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]})))
    layout, released = Layout(onhand.folder / "onhand-data"), migrations.STEPS
    steps = [*released, ["CREATE TABLE added AS SELECT 1 AS x"]]
    monkeypatch.setattr(migrations, "STEPS", [*steps, ["SELECT * FROM absent"]])
    assert "could not be upgraded" in onhand("run", status=1).text
    assert format_of(layout) == len(released) + 1
    monkeypatch.setattr(migrations, "STEPS", [*steps, ["ALTER TABLE added RENAME x TO y"]])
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
