"""The command as a new user meets it: a process of its own, with no Prefect set up."""

import os
import re
import subprocess
import sys
import uuid
import zipfile

import httpx
import pytest

from tests.postgres import free_port
from tests.support import (
    COMMAND,
    REPOSITORY,
    processes_marked,
    published_table,
    run_command,
    without_prefect,
)


def test_the_demo_needs_no_set_up_and_leaves_nothing_running(tmp_path, proxy):
    for name in ("tasks", "flows", "schemas", "warehouse"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module was imported')")
    mark = uuid.uuid4().hex
    env = without_prefect(tmp_path / "home") | proxy.env | {"ONHAND_TEST_MARK": mark}
    result = run_command("demo", cwd=tmp_path, env=env)
    assert result.status == 0, result.text
    assert not proxy.was_used()
    assert "synthetic" in result.out
    assert "Open onhand-demo/published/report.html in a browser.\n" in result.out
    assert result.out.endswith("onhand app --warehouse onhand-demo\n")
    assert published_table(tmp_path / "onhand-demo", "backtest_summary").height > 0
    assert "Flow run" not in result.text
    assert processes_marked(mark) == []

    def table(name):
        return published_table(tmp_path / "onhand-demo", name)

    assert "stale" not in result.text
    assert table("rejected_rows").is_empty()
    assert set(table("order_checks")["outcome"]) <= {"passed", "note"}
    proposals = table("order_proposals")
    assert proposals["order_quantity"].null_count() == 0
    ordered = dict(proposals.filter(location="North").select("sku", "order_quantity").iter_rows())
    assert ordered["DEMO-0002"] == ordered["DEMO-0005"] == 0 < ordered["DEMO-0004"]
    assert table("purchase_orders")["supplier"].n_unique() > 4
    assert table("order_plan").height > 0
    ending = result.out[result.out.index("\nBacktest") :]
    erp = table("backtest_summary").filter("is_run_target", model="erp", segment="all")
    assert re.search(rf"ERP's rule +{erp['delivered_csl'].item():.1%}", ending)
    assert "For the same CSL as a good ERP's rule, onhand would hold about" in ending


@pytest.mark.server
def test_the_wheel_holds_every_file_of_the_five_packages(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=REPOSITORY, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
    sources = {
        path.relative_to(REPOSITORY).as_posix()
        for package in ("flows", "tasks", "schemas", "warehouse", "onhand")
        for path in (REPOSITORY / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert any(name.endswith(".sql") for name in sources)
    assert shipped == sources


def test_a_failure_shows_its_message_and_none_of_prefects_log(tmp_path, prefect_api):
    env = without_prefect(tmp_path / "home") | {"PREFECT_API_URL": prefect_api}
    result = run_command("run", "absent.csv", cwd=tmp_path, env=env)
    assert result.status == 1
    assert result.err.count("absent.csv") == 1
    logs = httpx.post(f"{prefect_api}/logs/filter", json={"sort": "TIMESTAMP_DESC"})
    assert "absent.csv" in logs.text


def test_a_configured_server_that_is_down_is_explained(tmp_path):
    url = f"http://127.0.0.1:{free_port()}/api"
    result = run_command(
        "run", cwd=tmp_path, env=without_prefect(tmp_path) | {"PREFECT_API_URL": url}
    )
    assert result.status == 1
    assert "does not answer" in result.err


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(("words", "status"), [("status", 1), ("evaluate --mean 1", 0)])
def test_a_reader_that_leaves_early_changes_no_exit_status(tmp_path, words, status, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [COMMAND, *words.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (status, b"")
