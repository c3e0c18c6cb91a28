"""The command as a new user meets it: a process of its own, with no Prefect set up."""

import subprocess
import sys
import uuid
import zipfile

import psutil
import pytest

from tests.support import REPOSITORY, published_table, run_command, without_prefect


def processes_marked(mark):
    found = []
    for process in psutil.process_iter(["environ"]):
        if (process.info["environ"] or {}).get("ONHAND_TEST_MARK") == mark:
            found.append(process)
    return found


def test_the_demo_needs_no_set_up_and_leaves_nothing_running(tmp_path):
    for name in ("tasks", "flows", "schemas", "warehouse"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module was imported')")
    mark = uuid.uuid4().hex
    env = without_prefect(tmp_path / "home") | {"ONHAND_TEST_MARK": mark}
    result = run_command("demo", cwd=tmp_path, env=env)
    assert result.status == 0, result.text
    assert "synthetic" in result.out
    assert "Flow run" not in result.text
    assert processes_marked(mark) == []
    patterns = published_table(tmp_path / "onhand-demo", "demand_profile")["pattern"]
    assert patterns.len() == 6643
    shares = dict(patterns.value_counts(normalize=True).iter_rows())
    expected = {"intermittent": 0.88, "smooth": 0.06, "lumpy": 0.04, "erratic": 0.02}
    assert shares == pytest.approx(expected, abs=0.005)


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
