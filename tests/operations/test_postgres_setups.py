"""Databases that are set up in other ways than the default, and warehouses that look alike."""

import polars as pl
import pytest

from schemas.errors import OnhandError
from schemas.secrets import hide_password
from tasks.ingest.formats.postgres import copy_to_parquet
from tests.postgres import execute
from tests.support import weekly
from tests.workbench import publish_plan
from warehouse.layout import Layout
from warehouse.mirror import mirror_to_postgres
from warehouse.ownership import WarehouseIdentity

CODE = "Müller €"


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    weekly({CODE: [1, 2, 3]}).write_csv(folder / "demand.csv")
    publish_plan(folder / "warehouse", [str(folder / "demand.csv")])
    return Layout(folder / "warehouse")


def test_text_is_converted_to_and_from_the_databases_encoding(layout, postgres, tmp_path):
    url = postgres.new_database("WIN1252")
    mirror_to_postgres(layout, hide_password(f"{url}?client_encoding=WIN1252"), None)
    stored = execute(url, "SELECT convert_to(sku, 'WIN1252') FROM policy").item()
    assert stored == CODE.encode("cp1252")
    file, _ = copy_to_parquet(hide_password(f"{url}?table=policy"), tmp_path)
    assert pl.read_parquet(file)["sku"].item() == CODE


def test_a_character_that_the_database_lacks_is_refused_for_that_reason(layout, postgres):
    url = postgres.new_database("LATIN1")
    with pytest.raises(OnhandError, match="encoding lacks that character") as refusal:
        mirror_to_postgres(layout, hide_password(url), None)
    assert "password" not in str(refusal.value)
    assert execute(url, "SELECT to_regclass('policy') IS NULL").item()


@pytest.mark.parametrize("is_set_up_first", [True, False])
def test_publishing_works_under_change_data_capture(layout, postgres_url, is_set_up_first):
    capture = "CREATE PUBLICATION capture FOR ALL TABLES"
    if is_set_up_first:
        execute(postgres_url, capture)
    mirror_to_postgres(layout, hide_password(postgres_url), None)
    execute(postgres_url, "UPDATE policy SET sku = 'old'")
    execute(postgres_url, "UPDATE onhand_publication SET publication = 'old'")
    if not is_set_up_first:
        execute(postgres_url, capture)
    mirror_to_postgres(layout, hide_password(postgres_url), None)
    assert execute(postgres_url, "SELECT sku FROM policy").item() == CODE


def test_a_schema_name_of_over_63_bytes_works_every_time(layout, postgres_url):
    schema = "é" * 40
    for _ in range(2):
        mirror_to_postgres(layout, hide_password(postgres_url), schema)
    assert execute(postgres_url, f"SELECT sku FROM {schema}.policy").item() == CODE


@pytest.mark.parametrize(
    ("changes", "is_same"),
    [
        pytest.param({"path": "/renamed"}, True, id="renamed"),
        pytest.param({"host": "container", "path": "/data"}, True, id="in a container"),
        pytest.param({"inode": "8", "device": "2", "boot": "later"}, True, id="restored"),
        pytest.param({"path": "/renamed", "device": None, "boot": None}, True, id="format 2"),
        pytest.param({"path": "/copy", "inode": "8"}, False, id="copied"),
        pytest.param({"path": "/snapshot", "device": "2"}, False, id="a snapshot on this machine"),
        pytest.param({"host": "clone", "boot": "its own"}, False, id="a snapshot elsewhere"),
    ],
)
def test_a_warehouse_is_told_from_its_copies(changes, is_same):
    original = WarehouseIdentity("server", "/srv/onhand", "7", "1", "first")
    assert original._replace(**changes).is_same(original) == is_same
