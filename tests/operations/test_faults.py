import json
import multiprocessing
import shutil
import signal
from multiprocessing import forkserver

import duckdb
import pytest

from flows.shutdown import INTERRUPTED
from schemas.errors import UsageError
from tests.operations import victims
from tests.support import assert_same_results, published_table, random_catalogue, weekly
from tests.workbench import publish_plan
from warehouse.layout import Layout
from warehouse.lock import writer_lock
from warehouse.store import open_store

# In each round a run dies at every point, each on what the last one left. The commit comes between
# the first round and the second. benchmarks/kills.py kills at random moments.
ROUNDS = [["Fitting", "write_database", "keep_version"], ["before switch_to"], ["switch_to"]]


@pytest.fixture(scope="module")
def start(prefect_api):
    """Start a function in a new process that has the slow imports behind it."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.operations.warmed_up"])
    with pytest.MonkeyPatch.context() as patch:
        # As on a command's own server. Given here, they are read once for all the processes.
        patch.setenv("PREFECT_LOGGING_TO_API_ENABLED", "false")
        patch.setenv("PREFECT_CLIENT_MAX_RETRIES", "2")
        patch.setenv("PREFECT_API_REQUEST_TIMEOUT", "15")
        forkserver.ensure_running()

    def start(function, *arguments):
        process = context.Process(target=function, args=arguments, daemon=True)
        process.start()
        return process

    start.stop = context.Event()
    return start


def ended(process):
    process.join(240)
    return process.exitcode


def test_a_kill_at_any_step_harms_no_reader_and_needs_no_repair(onhand, start):
    onhand("run", onhand.write("00.csv", weekly({"0": [1, 2, 3]})))
    log = onhand.folder / "seen.log"
    reader = start(victims.keep_reading, onhand.folder / "onhand-data/published", start.stop, log)
    files = ["00.csv"]
    for number, points in enumerate(ROUNDS, 1):
        files.append(onhand.write(f"{number:02}.csv", weekly({str(number): [1, 2, 3]})).name)
        for point in points:
            victim = start(victims.run_until, point, onhand.folder, ["run", files[-1]])
            assert ended(victim) == -signal.SIGKILL, point
            assert "interrupted" in onhand("status", status=1).text
            assert onhand.table("policy").height == number + (point == "switch_to"), point
        onhand("run", files[-1])
        assert onhand.table("policy").height == number + 1, points
    start.stop.set()
    assert ended(reader) == 0

    seen = [json.loads(line) for line in log.read_text().splitlines()]
    assert len(seen) > len(ROUNDS) / 2
    for last_run, planned_by, items, units in seen:
        assert (planned_by, units) == ([last_run], 6 * items)
    onhand("run", *files, "--warehouse", "fresh")
    assert_same_results("onhand-data", "fresh")
    assert len(list((onhand.folder / "onhand-data/versions").iterdir())) == 3


def test_a_request_to_stop_is_prompt_and_leaves_no_file_ahead_of_its_table(onhand, start):
    stock = onhand.write("stock.csv", "sku,on_hand\nA,0\n")
    onhand("run", onhand.write("d.csv", weekly({"A": [4, 5, 6] * 6})), "--stock", stock)
    file, orders = onhand.folder / "onhand-data/orders.csv", ["orders", "--stock", "stock.csv"]
    before = file.read_text()
    stock.write_text("sku,on_hand\nA,7\n")
    for victim in (
        (victims.run_until, "Publishing", onhand.folder, orders, signal.SIGTERM),
        (victims.stop_in_an_endless_replay, onhand.folder),
    ):
        assert ended(start(*victim)) == 128 + signal.SIGTERM
        assert (onhand.folder / "stderr.txt").read_text().splitlines()[-1] == INTERRUPTED
        last = json.loads(onhand("status", "--json").out)["runs"][0]
        assert last["status"] == "interrupted" and last["finished_at"]
        assert file.read_text() == before
        assert not list(file.parent.glob(".*"))

    # Between the table and the file, only a kill can stop it.
    assert ended(start(victims.run_until, "switch_to", onhand.folder, orders)) == -signal.SIGKILL
    assert file.read_text() == before
    assert "may not have written" in onhand("status", status=1).text


def test_a_full_disk_keeps_what_was_published(onhand, start):
    onhand("run", onhand.write("small.csv", weekly({"A": [1, 2, 3]})))
    large = [
        "run",
        onhand.write("large.csv", random_catalogue(items=300)).name,
        "--demand-model",
        "moments",
    ]
    for size in (2_000, 400_000):
        assert ended(start(victims.run_on_a_small_disk, size, onhand.folder, large)) == 1
        said = (onhand.folder / "stderr.txt").read_text()
        assert "free space" in said and "Traceback" not in said, size
        assert onhand.table("policy").height == 1
    onhand(*large)
    assert onhand.table("policy").height == 301


def test_an_open_dashboard_does_not_block_runs(tmp_path):
    warehouse, demand = tmp_path / "onhand-data", tmp_path / "d.csv"
    weekly({"A": [1, 2, 3]}).write_csv(demand)
    publish_plan(warehouse, [str(demand)])
    with duckdb.connect(warehouse / "published/onhand.duckdb", read_only=True) as dashboard:
        for target in (70, 80, 90):  # The dashboard's own version is deleted by the last of these.
            publish_plan(warehouse, target=target)
        assert not Layout(warehouse).version(1).exists()
        assert dashboard.sql("SELECT target FROM policy").fetchall() == [(0.95,)]
    assert published_table(warehouse, "policy")["target"].item() == 0.9


def test_a_copied_warehouse_carries_on(onhand):
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]})))
    shutil.copytree("onhand-data", "copy")
    onhand("run", "--target", 80, "--warehouse", "copy")
    assert onhand.table("policy", "copy")["target"].item() == 0.8
    assert onhand.table("policy")["target"].item() == 0.95


def test_odd_characters_in_the_warehouse_path_work(onhand):
    name = "a*[1] {x}#%20'\";:$é日,/sku=v"
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]})), "--warehouse", name)
    onhand("explain", "A", "--warehouse", name)
    onhand("status", "--warehouse", name)
    assert onhand.table("policy", name)["sku"].to_list() == ["A"]


@pytest.mark.parametrize(
    ("name", "cause"), [("why?", "a '?'"), ("a\\b", "a '\\'"), ("a\udcff", "not UTF-8")]
)
def test_a_path_that_duckdb_cannot_use_is_refused_for_that_reason(tmp_path, name, cause):
    (tmp_path / "link").symlink_to(tmp_path / name)
    for root in (tmp_path / name / "data", tmp_path / "link"):
        with pytest.raises(UsageError) as refusal, open_store(Layout(root), wait=0, threads=1):
            pass
        assert cause in str(refusal.value)
    assert not (tmp_path / name).exists()


def test_status_tells_a_monitor_what_is_wrong(onhand):
    assert "No plan is published" in onhand("status", status=1).text
    onhand("run", onhand.write("d.csv", weekly({"A": [1, 2, 3]})))
    assert "demand up to 2024-01-15" in onhand("status", "--max-age", 1).text
    assert "hours ago (--max-age 0)" in onhand("status", "--max-age", 0, status=1).text
    assert "days old" in onhand("status", "--max-data-age", 30, status=1).text
    with writer_lock(Layout(onhand.folder / "onhand-data"), 0):
        assert "Another run is still writing" in onhand("run", "--lock-wait", 0, status=1).text
        onhand("status")  # Whoever started that run has seen its error.
    onhand("run", "absent.csv", status=1)
    state = json.loads(onhand("status", "--json", status=1).out)
    assert [run["status"] for run in state["runs"]] == ["refused", "published"]
    assert "absent.csv" in state["problems"][0]
    for name, command in (("journal.json", "status"), ("published/manifest.json", "report")):
        onhand.write(f"onhand-data/{name}", "{")
        assert "Start with `onhand run FILE`" in onhand(command, status=1).text
    onhand("run")
    onhand("status")
    onhand("report")
