import os
import re
import subprocess
import sys

import duckdb
import polars as pl
import pytest
import yaml

from schemas.dictionary import data_dictionary
from schemas.secrets import hide_password
from schemas.tables import PUBLISHED_TABLES
from tests.postgres import execute
from tests.support import REPOSITORY, published_table, random_catalogue
from tests.workbench import publish_plan
from warehouse.layout import Layout
from warehouse.mirror import mirror_to_postgres

QUERIES = re.findall(
    r"```sql\n(.*?)```", (REPOSITORY / "docs/how-to/dashboards.md").read_text(), re.DOTALL
)
OLD_DUCKDB = REPOSITORY / ".venv" / "duckdb-1.1"


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder, demand = tmp_path_factory.mktemp("dashboards"), random_catalogue()
    (folder / "demand.csv").write_text(demand.write_csv() + "P0001,never,1\n")
    items = demand.select(pl.col("sku").unique(), unit_cost=2.5)
    items.with_columns(active=pl.col("sku") != "P0002").write_csv(folder / "items.csv")
    publish_plan(folder / "data", [str(folder / "demand.csv")], str(folder / "items.csv"))
    publish_plan(folder / "data", target=80)
    return folder / "data"


@pytest.fixture
def published(warehouse):
    return str(warehouse / "published/onhand.duckdb")


@pytest.fixture(scope="module")
def postgres_url(warehouse, postgres):
    url = postgres.new_database()
    mirror_to_postgres(Layout(warehouse), hide_password(url), None)
    return url


def test_the_documented_queries_run_in_duckdb_and_postgres(warehouse, published, postgres_url):
    assert len(QUERIES) == 4
    with duckdb.connect(published, read_only=True) as connection:
        for query in QUERIES:
            ours, theirs = connection.sql(query).fetchall(), execute(postgres_url, query).rows()
            assert ours
            for one, other in zip(ours, theirs, strict=True):
                assert [str(value)[:12] for value in one] == [str(value)[:12] for value in other]
        by_class = connection.sql(QUERIES[0]).pl()
    summary = (
        published_table(warehouse, "service_summary")
        .filter(grouped_by="volume_class")
        .sort("segment")
    )
    assert by_class["fill_rate"].to_list() == pytest.approx(summary["volume_fill_rate"].to_list())


def test_the_superset_datasets_run_in_duckdb_and_postgres(warehouse, published, postgres_url):
    files = list((REPOSITORY / "docs/superset/datasets").rglob("*.yaml"))
    assert files
    with duckdb.connect(published, read_only=True) as connection:
        for file in files:
            dataset = yaml.safe_load(file.read_text())
            source = dataset["table_name"]
            columns = ", ".join(column["column_name"] for column in dataset["columns"])
            metrics = ", ".join(
                f'{metric["expression"]} AS "{metric["metric_name"]}"'
                for metric in dataset["metrics"]
            )
            query = f"SELECT {columns}, {metrics} FROM {source} GROUP BY {columns}"
            assert execute(postgres_url, query).shape == connection.sql(query).pl().shape, file.name
            # With no stock file or backtest, a zero would be taken for an answer.
            if published_table(warehouse, source).is_empty():
                (totals,) = connection.sql(f"SELECT {metrics} FROM {source}").fetchall()
                assert set(totals) == {None}, file.name


def test_every_key_is_unique(warehouse):
    for table in PUBLISHED_TABLES:
        if table.key:
            assert published_table(warehouse, table.name).select(table.key).is_unique().all(), (
                table.name
            )


def test_duckdb_1_1_reads_every_table(warehouse, published):
    if not OLD_DUCKDB.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "make old-duckdb installs DuckDB 1.1"
        )
    program = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=True)
print(duckdb.__version__, *(len(connection.sql("FROM " + n).fetchall()) for n in sys.argv[2:]))
"""
    names = [table.name for table in PUBLISHED_TABLES]
    command = [sys.executable, "-c", program, published, *names]
    env = os.environ | {"PYTHONPATH": str(OLD_DUCKDB)}
    version, *counts = subprocess.check_output(command, env=env, text=True).split()
    assert version.startswith("1.1.")
    assert list(map(int, counts)) == [published_table(warehouse, name).height for name in names]


def test_the_data_dictionary_is_current():
    written = (REPOSITORY / "docs/reference/data-dictionary.md").read_text(encoding="utf-8")
    assert written == data_dictionary(), "run: make dictionary"
