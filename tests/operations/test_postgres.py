import os
import threading

import pytest
from adbc_driver_postgresql import dbapi
from polars.testing import assert_frame_equal

from schemas.secrets import hide_password, password_for
from schemas.tables import PUBLISHED_TABLES
from tests.postgres import PASSWORD, execute
from tests.support import random_catalogue, weekly
from warehouse import mirror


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
