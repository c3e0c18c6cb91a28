"""A publication rewrites only the tables that its run changed."""

import json
import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from schemas.tables import PUBLISHED_TABLES
from tests.postgres import execute
from tests.support import random_catalogue
from warehouse.layout import Layout
from warehouse.store import open_store


def assert_published_as_stored(onhand):
    layout = Layout(onhand.folder / "onhand-data")
    with open_store(layout, wait=0, threads=1) as store:
        for table in PUBLISHED_TABLES:
            file = pl.read_parquet(layout.published / f"{table.name}.parquet")
            assert_frame_equal(onhand.table(table.name), file, check_row_order=False)
            # A run's last timings are stored after it is published.
            if table.in_working_file and table.name != "runs":
                stored = store.read(table) if table.stored else store.frame(table.name)
                stored = stored.select(file.columns)
                assert_frame_equal(stored, file, check_row_order=False, check_dtypes=False)


def rewritten(onhand):
    manifest = json.loads((onhand.folder / "onhand-data/published/manifest.json").read_text())
    return {name for name, by in manifest["written_by"].items() if by == manifest["id"]}


def test_orders_leaves_the_plans_tables_alone_everywhere(onhand, postgres_url):
    onhand.write("stock.csv", "sku,on_hand\nP0001,0\n")
    onhand.write("d.csv", random_catalogue(items=300))
    onhand("run", "d.csv", "--demand-model", "moments", "--publish-to", postgres_url)
    policy = onhand.folder / "onhand-data/published/policy.parquet"
    written_in = "SELECT DISTINCT xmin::text FROM policy"
    before = policy.stat().st_ino, execute(postgres_url, written_in).rows()

    onhand("orders", "--stock", "stock.csv", "--publish-to", postgres_url)
    assert {"runs", "order_proposals"} <= rewritten(onhand)
    assert not {"policy", "demand", "service_metrics"} & rewritten(onhand)
    assert (policy.stat().st_ino, execute(postgres_url, written_in).rows()) == before
    assert (
        execute(postgres_url, "SELECT sku FROM order_proposals").height
        == onhand.table("order_proposals").height
        > 0
    )
    assert_published_as_stored(onhand)

    metrics = onhand.table("service_metrics")
    shutil.copyfile(policy.with_name("items.parquet"), policy)
    onhand("orders", "--stock", "stock.csv", "--publish-to", postgres_url)
    assert len(rewritten(onhand)) == len(PUBLISHED_TABLES)
    assert_published_as_stored(onhand)
    assert_frame_equal(onhand.table("service_metrics"), metrics)

    # The working file has no copy of this one, but a run works it out again.
    policy.with_name("service_metrics.parquet").unlink()
    said = onhand("orders", "--stock", "stock.csv", status=1).text
    assert "service_metrics.parquet is missing or damaged" in said
    onhand("run", "--demand-model", "moments")
    assert_frame_equal(onhand.table("service_metrics"), metrics)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE policy SET csl = 1",
        '-- why\ndelete\nfrom "policy"',
        "WITH old AS (FROM policy) INSERT INTO main.policy FROM old",
        "TRUNCATE TABLE policy",
        "CREATE OR REPLACE TABLE policy AS FROM items",
    ],
)
def test_the_store_notices_what_a_statement_writes_to(tmp_path, statement):
    with open_store(Layout(tmp_path), wait=0, threads=1) as store:
        store.run_text("FROM policy")
        assert not store.changed
        store.run_text(statement)
        assert store.changed == {"policy"}
