import gzip
import io
import zipfile
from datetime import date

import polars as pl
import pytest

from schemas import limits
from schemas.errors import RefusedDataError
from schemas.inputs import ITEM_FILE
from tasks.ingest.formats import find_source, find_sources
from tests.reading.files import HEADER, read_file, xlsx, zipped

CLEAN = "sku,date,quantity\nA,2024-01-01,3\n"
ROWS = [("A", date(2024, 1, 1), 3)]


def test_a_zip_file_may_hold_any_format(reader):
    parquet = io.BytesIO()
    pl.DataFrame(ROWS, HEADER, orient="row").write_parquet(parquet)
    for name, content in {
        "Verkäufe.csv": CLEAN.encode("utf-16"),
        "a.csv.gz": gzip.compress(CLEAN.encode()),
        "a.parquet": parquet.getvalue(),
        "in/a.xlsx": xlsx({"Data": [HEADER, *ROWS]}),
    }.items():
        read = reader(zipped({name: content, "README.txt": "Hello", "__MACOSX/._a.csv": "x"}))
        assert read.rows == ROWS
        assert "Passed over in the same folder: 'README.txt'." in read.said


def test_a_zip_file_of_several_tables_is_a_folder(tmp_path):
    path = tmp_path / "all.zip"
    path.write_bytes(zipped({"w10.csv": CLEAN, "w2.csv": CLEAN + "\n", "items.csv": "sku\nB\n"}))
    (tmp_path / "photos.zip").write_bytes(zipped({"a.png": "x"}))
    (tmp_path / "copy.csv").write_text(CLEAN)
    *inside, copy = find_sources([str(tmp_path)], tmp_path)
    assert [source.member for source in inside] == ["items.csv", "w2.csv", "w10.csv"]
    assert inside[2].content_hash() == copy.content_hash() != inside[1].content_hash()
    assert copy.passed_over == ("photos.zip",)
    assert len(find_sources([f"{path}/w*"], tmp_path)) == 2
    with pytest.raises(RefusedDataError, match=f"such as {path}/items.csv"):
        find_source(str(path), ITEM_FILE, tmp_path)
    assert read_file(path / "items.csv", ITEM_FILE)["sku"] == ["B"]


def test_a_zip_file_is_held_to_the_limits_of_gzip(reader, monkeypatch):
    monkeypatch.setattr(limits, "ANY_GZIP_BYTES", 5000)
    assert "limit for a zip file" in reader.refusal(zipped({"a.csv": CLEAN + "\n" * 10**6}))
    assert "Unzip it" in reader.refusal(zipped({"a.csv": CLEAN}, zipfile.ZIP_BZIP2))
    whole = zipped({"a.csv": CLEAN}, zipfile.ZIP_STORED)
    for damaged in (whole[:-30], whole.replace(b"01,3", b"01,4")):
        assert "half written" in reader.refusal(damaged, name="a.zip")
