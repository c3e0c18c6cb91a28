"""Every PostgreSQL type is read as the server shows it, or ignored, or refused with a reason."""

import shutil
import subprocess
import tempfile
from datetime import date
from pathlib import Path
from urllib.parse import quote

import pytest

from schemas.errors import RefusedDataError
from schemas.inputs import DEMAND_FILE, ITEM_FILE
from schemas.settings.reading import ReadSettings
from tasks.ingest.formats import find_sources
from tasks.ingest.table import read
from tasks.ingest.validate import Validation
from tests.postgres import Postgres, execute, find_programs
from tests.reading.files import read_source

CODE = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
UNUSED = [
    "ARRAY[1.5, NULL]", "ARRAY[[1, 2], [3, 4]]", "ARRAY[gen_random_uuid()]", "ARRAY[now()]",
    "ARRAY['infinity'::date]", "ARRAY[interval '1 day']", "ARRAY[1::money]", "'{}'::int[]",
    "'infinity'::timestamp", "'-infinity'::timestamptz", "'infinity'::date", "'24:00'::time",
    "'294276-01-01'::timestamp", "'4713-01-01 BC'::date", "'10:00+02'::timetz", "'NaN'::numeric",
    "interval '9000000 hours'", "'{\"a\": 1}'::json", "'[1]'::jsonb", "'127.0.0.1'::inet",
    "point(1, 2)", "int4range(1, 5)", "B'101'", "'\\xff00'::bytea", "to_tsvector('a b')",
    "(1, 'a')::pair", "'north'::region", "1::oid", "NULL::text",
]  # fmt: skip


@pytest.fixture(scope="module")
def database(postgres):
    url = postgres.new_database()
    execute(
        url,
        "CREATE TYPE region AS ENUM ('north', 'south')",
        "CREATE TYPE pair AS (n int, word text)",
        "CREATE DOMAIN price AS money",
        "CREATE DOMAIN net_price AS price NOT NULL",
        "CREATE DOMAIN amount AS numeric(10, 3)",
        "CREATE DOMAIN day AS date",
    )
    return url


@pytest.fixture(params=["table", "query"])
def source_of(request, database, tmp_path):
    def source(select):
        ending = f"query={quote(select + ' -- a remark')}"
        if request.param == "table":
            execute(database, "DROP TABLE IF EXISTS t", f"CREATE TABLE t AS {select}")
            ending = "table=t"
        return find_sources([f"{database}?{ending}"], tmp_path)[0]

    return source


@pytest.mark.parametrize("type_name", ["money", "price", "net_price", "amount"])
def test_money_is_read_in_whole_currency_units(source_of, type_name):
    source = source_of(f"SELECT 'A' AS sku, 1212.50::{type_name} AS unit_cost")
    assert read_source(source, ITEM_FILE, decimal="comma")["unit_cost"] == [1212.5]


@pytest.fixture
def icelandic_database(postgres, monkeypatch):
    """On a server of its own, whose money has no decimals."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        command = ["localedef", "-i", "is_IS", "-f", "ISO-8859-1", f"{folder}/is_IS"]
        if not shutil.which("localedef") or subprocess.run(command, check=False).returncode:
            pytest.skip("the locale can't be built")
        monkeypatch.setenv("LOCPATH", folder)
        monkeypatch.setenv("LC_ALL", "C")
        server = Postgres(find_programs())
        try:
            execute(server.url("postgres"), "ALTER DATABASE postgres SET lc_monetary = 'is_IS'")
            yield server.url("postgres")
        finally:
            server.remove()


def test_money_has_the_decimals_of_the_servers_locale(icelandic_database, tmp_path):
    assert execute(icelandic_database, "SELECT scale(1250::money::numeric)").item() == 0
    query = "SELECT 'A' AS sku, 1250::money AS unit_cost"
    (source,) = find_sources([f"{icelandic_database}?query={query}"], tmp_path)
    assert read_source(source, ITEM_FILE)["unit_cost"] == [1250]


def test_uuids_and_enums_are_codes_and_other_columns_do_no_harm(source_of):
    unused = ", ".join(f'{value} AS "x ""{n}"' for n, value in enumerate(UNUSED))
    source = source_of(
        f"SELECT '{CODE}'::uuid AS sku, 'south'::region AS location, '2024-01-01'::day AS date, "
        f"1.234::amount AS quantity, {unused}"
    )
    found = read_source(source)
    assert found.rows == [(CODE, date(2024, 1, 1), 1.234)]
    assert found["location"] == ["south"]


@pytest.mark.parametrize("value", ["ARRAY['A', 'B']", "(1, 'A')::pair"])
def test_a_list_is_not_taken_for_a_code(source_of, value):
    with pytest.raises(RefusedDataError, match="'sku' holds lists or records"):
        read_source(source_of(f"SELECT {value} AS sku"), ITEM_FILE)


@pytest.mark.parametrize("type_name", ["date", "day", "timestamp", "timestamptz"])
def test_an_infinite_date_sets_its_row_aside(source_of, type_name):
    source = source_of(
        f"SELECT 'A' AS sku, d::{type_name} AS date, 1 AS quantity "
        "FROM unnest(ARRAY['2024-01-01', 'infinity', '-infinity', NULL]) AS d"
    )
    (chunk,) = read(source, DEMAND_FILE, ReadSettings()).chunks
    rows, rejects = Validation(source.name, DEMAND_FILE).split(chunk)
    assert rows["date"].to_list() == [date(2024, 1, 1)]
    distant = "date is not between 1971 and two years from today"
    assert rejects["reason"].to_list() == [distant, distant, "date is blank"]
