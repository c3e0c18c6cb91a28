"""Folders, patterns, databases, damage and limits."""

import gzip
import io
from datetime import date
from urllib.parse import quote

import openpyxl
import polars as pl
import pytest

from schemas import limits
from schemas.errors import OnhandError, RefusedDataError
from schemas.inputs import ITEM_FILE
from tasks.ingest.formats import find_sources, looks_like_input
from tests.postgres import PASSWORD, execute
from tests.reading.files import HEADER, ods, read_source, xls, xlsx, zipped
from tests.reading.whole import demand_from
from tests.support import random_catalogue

CLEAN = "sku,date,quantity\nA,2024-01-01,3\n"
BOOK = {"Data": [HEADER, ["A", date(2024, 1, 1), 3]]}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = tmp_path / "exports [2024]"
    (folder / "old").mkdir(parents=True)
    names = "w10.csv w2.CSV w1.csv notes.pdf .w3.csv ~$w4.xlsx w5.csv.part old/w0.csv"
    for name in names.split():
        (folder / name).write_text(CLEAN)
    monkeypatch.chdir(folder)
    return folder


def test_a_folder_gives_its_tables_in_name_order_and_names_the_rest(folder):
    sources = find_sources([str(folder)], folder)
    assert [source.path.name for source in sources] == ["w1.csv", "w2.CSV", "w10.csv"]
    assert "Passed over in the same folder: 'notes.pdf', 'old/'" in read_source(sources[0]).said


def test_a_pattern_gives_its_matches_once_each(folder):
    sources = find_sources(["old/../w1.csv", "**/*.csv"], folder)
    assert [source.path.name for source in sources] == ["w1.csv", "w0.csv", "w10.csv"]


@pytest.mark.parametrize("name", ["w9.csv", "*.parquet", "notes*", "s3://bucket/w1.csv"])
def test_a_name_that_stands_for_nothing_is_refused(folder, name):
    with pytest.raises(RefusedDataError, match=r"Check|Give a file"):
        find_sources([name], folder)


def test_only_finished_tables_look_like_inputs():
    assert all(map(looks_like_input, ["a.csv", "in/a.XLSX", "a.tsv.gz", "a.parquet"]))
    assert not any(map(looks_like_input, [".a.csv", "~$a.xlsx", "a.csv.part", "a.pdf", "a"]))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7\n", "is a PDF"),
        (b'[{"sku": "A"}]', "is JSON"),
        (bytes(range(256)) * 9, "is not text"),
        (b"<html><p>Session expired</p></html>", "no table"),
        (zipped({"a.pdf": CLEAN}), "only 'a.pdf'"),
        (gzip.compress(CLEAN.encode())[:-9], "half written"),
        (b"PAR1" + b"x" * 99, "half written"),
        (CLEAN.encode("utf-16")[:-1], "not all utf-16"),
        *((book(BOOK)[:700], "can't be opened as a workbook") for book in (xlsx, xls, ods)),
        (pl.DataFrame({"sku": [["A"]], "date": ["2024-01-01"], "quantity": [1]}), "holds lists"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_a_table_is_refused_for_what_it_is(reader, content, said):
    assert said in reader.refusal(content)


@pytest.mark.parametrize(
    ("limit", "content", "said"),
    [
        ("MAX_FILE_BYTES", CLEAN * 200, "Split it"),
        (
            "MAX_WORKBOOK_BYTES",
            zipped({"xl/sharedStrings.xml": " " * 9000}),
            "limit for a workbook",
        ),
        ("ANY_GZIP_BYTES", gzip.compress(CLEAN.encode() + b"\n" * 10**6), "limit for a gzip file"),
        ("MAX_LINE_CHARACTERS", CLEAN + "x" * 9000, "has a line of more than"),
    ],
    ids=["file", "workbook", "gzip", "line"],
)
def test_a_file_past_a_limit_is_refused(reader, monkeypatch, limit, content, said):
    monkeypatch.setattr(limits, limit, 5000)
    assert said in reader.refusal(content)


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_opened(reader, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(BOOK)))
    book.active["XFD1048576"].number_format = "0.0"
    book.save(tmp_path / "formatted.xlsx")
    assert reader((tmp_path / "formatted.xlsx").read_bytes())["sku"] == ["A"]
    book.active["XFD1048576"] = "x"
    book.save(tmp_path / "filled.xlsx")
    assert "stray cells" in reader.refusal((tmp_path / "filled.xlsx").read_bytes())


def test_a_damaged_xls_file_does_not_end_the_process(reader):
    content = bytearray(xls(BOOK))
    content[44:48] = b"\xfe\xff\xff\xff"  # how many sectors its allocation table has
    assert "damaged" in reader.refusal(bytes(content))


@pytest.fixture
def database(postgres_url):
    execute(
        postgres_url,
        'CREATE TABLE "Sales" (sku text, date timestamptz, quantity numeric, id uuid, extra jsonb)',
        """INSERT INTO "Sales" VALUES
           ('007', '2024-01-01 23:30-08', 1.234, gen_random_uuid(), '{}'),
           ('B', '2024-01-02 12:00-08', 2, NULL, NULL)""",
        f"ALTER DATABASE {postgres_url.rpartition('/')[2]} SET timezone = 'America/Los_Angeles'",
    )
    return postgres_url


def test_a_table_is_read_as_its_server_shows_it_and_named_without_the_password(database, tmp_path):
    (source,) = find_sources([f"{database}?table=public.Sales"], tmp_path)
    read = read_source(source)
    assert read.rows == [("007", date(2024, 1, 1), 1.234), ("B", date(2024, 1, 2), 2)]
    assert source.name.startswith("postgresql://planner@127.0.0.1")
    assert "--decimal" not in read.said
    query = "SELECT 'A' AS sku, interval '2 weeks' AS lead_time, 0.95 AS target"
    (source,) = find_sources([f"{database}?sslmode=disable&query={quote(query)}"], tmp_path)
    items = read_source(source, ITEM_FILE).values
    assert items.select("lead_time", "lead_time_unit", "target").rows() == [(14, "day", 0.95)]


def test_a_querys_hash_follows_its_content_and_not_its_order(database, tmp_path):
    def hash_of(rest):
        (source,) = find_sources([f'{database}?query=SELECT * FROM "Sales" {rest};'], tmp_path)
        return source.content_hash()

    assert hash_of("ORDER BY sku") == hash_of("ORDER BY sku DESC")
    assert len({hash_of(rest) for rest in ("", "WHERE sku LIKE 'B%'", "WHERE false")}) == 3


@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("", "?table=NAME"),
        ("?table=missing", "no table or view 'missing'"),
        ('?table=x"; DROP TABLE "Sales', "x"),
        ("?query=SELECT nothing", "nothing"),
        ("?query=SELECT 1 / (3 - n) FROM generate_series(1, 5) AS n", "division by zero"),
        ('?query=DELETE FROM "Sales" RETURNING *', "read-only"),
    ],
)
def test_a_bad_table_or_query_is_explained_and_changes_nothing(database, tmp_path, ending, said):
    with pytest.raises(OnhandError) as refused:
        find_sources([database + ending], tmp_path)
    assert said in str(refused.value)
    assert PASSWORD not in str(refused.value)
    assert execute(database, 'SELECT * FROM "Sales"').height == 2


def test_a_table_and_a_folder_give_the_same_demand_as_the_clean_file(onhand, summed, postgres_url):
    demand = random_catalogue(items=5, weeks=12)
    values = ", ".join(f"('{sku}', '{day}', {quantity})" for sku, day, quantity in demand.rows())
    create = "CREATE TABLE sales (sku text, date date, quantity int)"
    execute(postgres_url, create, f"INSERT INTO sales VALUES {values}")
    (months := summed.folder / "months").mkdir()
    for (month,), rows in demand.group_by(pl.col("date").dt.month()):
        rows.write_csv(months / f"{month}.csv")
    clean = demand_from(summed, summed.write("clean.csv", demand))
    assert demand_from(summed, months).equals(clean)
    onhand("run", f"{postgres_url}?table=sales")
    published = onhand.table("demand")
    assert published.equals(clean.select(published.columns).sort(published.columns))
