import os
import shutil
import threading

import pytest
from adbc_driver_postgresql import dbapi
from polars.testing import assert_frame_equal

from schemas.errors import OnhandError
from schemas.secrets import hide_password, password_for
from schemas.tables import PUBLISHED_TABLES
from tests.postgres import PASSWORD, execute
from tests.support import random_catalogue, weekly
from tests.workbench import publish_plan
from warehouse import mirror
from warehouse.layout import Layout
from warehouse.ownership import WarehouseIdentity


def targets(url):
    return execute(url, "SELECT DISTINCT target FROM policy")["target"].to_list()


def test_postgres_gets_the_same_tables_and_keeps_views_and_grants(onhand, postgres_url):
    demand = weekly({"O'Neil\\; --": [1, 0, 2]}).vstack(random_catalogue())
    onhand("run", onhand.write("d.csv", demand), "--publish-to", postgres_url)
    execute(
        postgres_url,
        "CREATE VIEW mine AS SELECT target FROM policy",
        "GRANT SELECT ON policy TO PUBLIC",
        "ALTER TABLE policy DROP COLUMN status",  # as an earlier release would have left it
    )
    with dbapi.connect(postgres_url) as reader, reader.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        cursor.execute("SELECT count(*) FROM runs")
        assert cursor.fetchall() == [(1,)]
        onhand("run", "--target", 80, "--publish-to", postgres_url)
        cursor.execute("SELECT DISTINCT target FROM mine")
        assert cursor.fetchall() == [(0.95,)]
    assert execute(postgres_url, "SELECT DISTINCT target FROM mine").item() == 0.8
    assert execute(postgres_url, "SELECT has_table_privilege('public', 'policy', 'SELECT')").item()
    assert execute(postgres_url, "SELECT col_description('policy'::regclass, 1)").item()
    for table in PUBLISHED_TABLES:
        theirs, ours = (
            execute(postgres_url, f"SELECT * FROM {table.name}"),
            onhand.table(table.name),
        )
        assert_frame_equal(theirs, ours, check_row_order=False, check_column_order=False)
    assert PASSWORD[:6] not in onhand.table("runs").write_csv()


def test_someone_elses_table_is_never_replaced(onhand, postgres_url):
    execute(postgres_url, "CREATE TABLE demand AS SELECT 1 AS precious")
    onhand.write("d.csv", weekly({"A": [1, 2]}))
    assert "--publish-schema" in onhand("run", "d.csv", "--publish-to", postgres_url, status=1).text
    onhand("run", "--publish-to", postgres_url, "--publish-schema", 'Stock "Plan"')
    assert execute(postgres_url, "SELECT * FROM demand").item() == 1
    assert execute(postgres_url, 'SELECT sku FROM "Stock ""Plan""".policy').item() == "A"


def test_later_commands_publish_where_a_run_with_no_new_data_was_told_to(onhand, postgres_url):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2] * 3})))
    stock = onhand.write("stock.csv", "sku,on_hand\nA,0\n")
    for schema, flags in (("public", []), ("second", ["--publish-schema", "second"])):
        onhand("run", "--publish-to", postgres_url, *flags)
        onhand("orders", "--stock", stock)
        copied = execute(postgres_url, f"SELECT sku, run_id FROM {schema}.order_proposals")
        assert copied.rows() == [("A", onhand.table("runs")["run_id"].max())]
    assert "skipped" in onhand("run", "--publish-to", postgres_url, *flags).text


def test_a_run_that_leaves_postgres_behind_says_so(onhand, postgres_url):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2]})), "--publish-to", postgres_url)
    said = onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]}))).text
    assert "The run before had --publish-to" in said
    assert PASSWORD[:6] not in said


def test_a_copy_never_publishes_over_its_original_unless_told_to(onhand, postgres_url):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2] * 3})), "--publish-to", postgres_url)
    shutil.copytree("onhand-data", "copy", symlinks=True)
    on_copy = ["backtest", "--targets", "none", "--warehouse", "copy"]
    refusal = onhand(*on_copy, status=1).text
    assert f"belongs to the warehouse {onhand.folder / 'onhand-data'}" in refusal
    assert "--take-over-schema" in refusal
    onhand(*on_copy, "--publish-to", "none")
    assert execute(postgres_url, "SELECT count(*) FROM runs").item() == 1

    onhand("run", "--target", 80, "--publish-to", postgres_url, "--take-over-schema")
    assert targets(postgres_url) == [0.8]
    onhand(*on_copy, "--take-over-schema")
    assert targets(postgres_url) == [0.95]
    # The original's last plan had the flag too, but doesn't hand it on.
    assert "belongs to" in onhand("backtest", "--targets", "none", status=1).text
    assert targets(postgres_url) == [0.95]


def test_a_schema_follows_its_warehouse_and_never_goes_back(tmp_path, postgres, monkeypatch):
    monkeypatch.chdir(tmp_path)
    weekly({"A": [1, 2]}).write_csv("d.csv")
    for name in ("then", "rebuilt"):
        publish_plan(tmp_path / name, ["d.csv"])
    for name, later_targets in (("now", [80]), ("diverged", [60, 70])):
        shutil.copytree("then", name, symlinks=True)
        for target in later_targets:
            publish_plan(tmp_path / name, target=target)
    url = hide_password(postgres.new_database())
    login = postgres.url(url.rpartition("/")[2])

    def publish(source, name="live", **options):
        """Put a warehouse at a path, as a restore would, and publish from there."""
        if source:
            shutil.rmtree(name, ignore_errors=True)
            shutil.copytree(source, name, symlinks=True)
        mirror.mirror_to_postgres(Layout(tmp_path / name), url, None, **options)
        return targets(login)

    def as_the_first_release_left_it():
        dropped = ", ".join(f"DROP {name}" for name in WarehouseIdentity._fields)
        execute(login, "ALTER TABLE onhand_publication " + dropped)

    assert publish("then") == [0.95]
    with pytest.raises(OnhandError, match="not in this warehouse's history"):
        publish("rebuilt")  # its run 1 is another run 1
    assert publish("now") == [0.8]
    for prepare in (lambda: None, as_the_first_release_left_it):
        prepare()
        for source in ("then", "diverged", "rebuilt"):
            with pytest.raises(OnhandError, match=r"holds run 2 .* not in this warehouse's"):
                publish(source)
        assert publish("now") == [0.8]
        with pytest.raises(OnhandError, match="belongs to the warehouse"):
            publish("now", "fresh-copy")

    shutil.move("live", "moved")
    assert publish(None, "moved") == [0.8]
    assert publish("then", "moved", take_over=True) == [0.95]
    assert publish("diverged", "moved") == [0.7]


def test_a_server_that_dies_midway_keeps_the_old_tables(
    onhand, postgres, postgres_url, monkeypatch
):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2]})), "--publish-to", postgres_url)
    make_ready = mirror._make_ready

    def die_once_policy_is_replaced(cursor, table, columns):
        if table.name == "demand":
            postgres.stop()
        make_ready(cursor, table, columns)

    with monkeypatch.context() as patch:
        patch.setattr(mirror, "_make_ready", die_once_policy_is_replaced)
        failure = onhand("run", "--target", 80, "--publish-to", postgres_url, status=1).text
    assert "PostgreSQL still has the earlier ones" in failure
    assert "PostgreSQL" in onhand("status", status=1).text
    postgres.start()
    assert targets(postgres_url) == [0.95]

    # The next run has nothing to plan, and gets through a short outage by trying again.
    postgres.stop()
    restart = threading.Timer(2, postgres.start)
    restart.start()
    assert "skipped" in onhand("run", "--target", 80, "--publish-to", postgres_url).text
    restart.join()
    assert targets(postgres_url) == [0.8]
    onhand("status")


def test_a_wrong_password_is_tried_once_and_never_shown(onhand, postgres_url, monkeypatch):
    tries, connect = [], dbapi.connect
    monkeypatch.setattr(dbapi, "connect", lambda url: tries.append(url) or connect(url))
    url = postgres_url.replace("s3cret", "wr0ng")
    result = onhand("run", onhand.write("d.csv", weekly({"A": [1]})), "--publish-to", url, status=1)
    assert "password authentication failed" in result.text
    assert "wr0ng" not in result.text + onhand("status", "--json", status=1).text
    assert len(tries) == 1


@pytest.mark.parametrize(
    ("given", "kept", "password"),
    [
        ("postgres://u:a%40b@h:1/db", "postgresql://u@h:1/db", "a@b"),
        ("postgresql://u:a@b/c@h/db?table=t", "postgresql://u@h/db?table=t", "a@b/c"),
        ("postgresql://u:what?#@h/db", "postgresql://u@h/db", "what?#"),
        (
            "postgresql://h/db?password=pw&sslmode=require",
            "postgresql://h/db?sslmode=require",
            "pw",
        ),
        ("postgresql://h:5432/db?user=me@firm", "postgresql://h:5432/db?user=me@firm", None),
        ("exports/a:b@c.csv", "exports/a:b@c.csv", None),
    ],
)
def test_a_password_is_taken_out_of_its_url(given, kept, password, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    assert hide_password(given) == kept
    assert password_for(kept) == password


@pytest.mark.parametrize(
    "flags", [["mysql://u:pw123@h/db"], ["--publish-to", "mysql://u:pw123@h/db"]]
)
def test_another_kind_of_url_is_refused_without_being_repeated(onhand, flags):
    assert "pw123" not in onhand("run", *flags, status=2).text
