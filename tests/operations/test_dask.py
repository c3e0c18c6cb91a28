import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from flows import executor
from tests.postgres import free_port
from tests.support import assert_same_results, random_catalogue, wait_for
from warehouse.layout import Layout
from warehouse.lock import is_locked

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


@pytest.fixture
def cluster(tmp_path, prefect_api):
    """A scheduler and two single-thread workers, each a process of its own."""
    address = f"tcp://127.0.0.1:{free_port()}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", address.rpartition(":")[2])
        workers = {
            name: start("worker", address, "--no-nanny", "--nthreads", "1", "--name", name)
            for name in ("one", "two")
        }
        client = stack.enter_context(distributed.Client(address, timeout=90, set_as_default=False))
        client.wait_for_workers(2, timeout=90)
        yield address, client, workers


def test_dask_gives_the_same_tables_until_its_last_worker_is_killed(onhand, cluster, monkeypatch):
    address, client, workers = cluster
    onhand.write("d.csv", random_catalogue(items=80))
    onhand("run", "d.csv")
    on_dask = ["run", "d.csv", "--dask-address", address, "--batch-size", 10, "--warehouse"]

    def kill_a_busy_worker():
        def planning():
            tasks = client.processing().items()
            return [worker for worker, keys in tasks if any("plan" in str(key) for key in keys)]

        busy = wait_for(planning, "a planning task", every=0.005)[0]
        assert min(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
        workers[client.scheduler_info()["workers"][busy]["name"]].kill()

    with ThreadPoolExecutor() as pool:
        killer = pool.submit(kill_a_busy_worker)
        onhand(*on_dask, "maimed")
        killer.result()
    assert len(client.nthreads()) == 1
    assert_same_results("onhand-data", "maimed")

    backtest = ["backtest", "--review", 5, "--targets", "none"]
    onhand(*backtest)
    onhand(*backtest, "--dask-address", address, "--batch-size", 40, "--warehouse", "maimed")
    assert onhand.table("backtest_items").height
    assert_same_results("onhand-data", "maimed")

    def kill_the_last_worker():
        wait_for(lambda: any(client.processing().values()), "a task", every=0.005)
        for worker in workers.values():
            worker.kill()

    monkeypatch.setattr(executor, "_WAIT_SECONDS", 3)
    with ThreadPoolExecutor() as pool:
        pool.submit(kill_the_last_worker)
        assert "has had no worker" in onhand(*on_dask, "maimed", "--force", status=1).text
    assert not is_locked(Layout(onhand.folder / "maimed"))


def test_an_absent_scheduler_is_explained(onhand, monkeypatch):
    monkeypatch.setattr(executor, "_WAIT_SECONDS", 1)
    onhand.write("d.csv", random_catalogue(items=2))
    result = onhand("run", "d.csv", "--dask-address", f"tcp://127.0.0.1:{free_port()}", status=1)
    assert "Start a scheduler" in result.text
