import asyncio
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest
from prefect.client.orchestration import PrefectClient
from prefect.runner import Runner

from flows.deployments import Deployments, checked_schedule
from flows.watcher import Watcher
from tasks.present.status import health
from tests.operations.projects import write_project
from tests.postgres import PASSWORD, execute
from tests.support import (
    MONDAY,
    REPOSITORY,
    processes_marked,
    published_table,
    run_command,
    wait_for,
    weekly,
    without_prefect,
)
from warehouse.journal import read_journal
from warehouse.layout import Layout
from warehouse.lock import writer_lock

NEVER = "0 0 1 1 *"


@contextmanager
def serving(folder, env, *flags, stop=signal.SIGTERM):
    """Run `onhand serve`, then check that stopping it leaves nothing behind."""
    mark, log = uuid.uuid4().hex, folder / "serve.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "onhand", "serve", "--inbox", "inbox", "--settle", "1", *flags],
            cwd=folder,
            env=env | {"ONHAND_TEST_MARK": mark},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        wait_for(lambda: "Serving" in log.read_text() or process.poll() is not None, "the start")
        assert process.poll() is None, log.read_text()
        yield re.search(r"Prefect UI +(\S+)", log.read_text())[1]
    finally:
        process.send_signal(stop)
        process.wait(60)
        print(log.read_text())
    assert process.returncode == (0 if stop == signal.SIGTERM else -stop)
    assert "Traceback" not in log.read_text()
    wait_for(lambda: not processes_marked(mark), "its processes to end", 90)


def runs_ended(folder, count):
    def ended():
        runs = read_journal(Layout(folder / "onhand-data"))["runs"]
        runs = [run for run in reversed(runs) if run["status"] != "running"]
        return len(runs) >= count and runs

    return wait_for(ended, f"run {count}")


def said(folder, words):
    wait_for(lambda: words in (folder / "serve.log").read_text(), repr(words))


def problems(folder):
    return " ".join(health(Layout(folder / "onhand-data"), None, None)["problems"])


def test_dropped_files_and_outside_events_refresh_the_tables(tmp_path, proxy):
    """From inside somebody's Prefect project, behind a proxy, on onhand's own server."""
    write_project(tmp_path, packages=True)
    config = tmp_path / "onhand.toml"
    config.write_text("lead_time = 1")
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    weekly({"early": [1, 2, 3]}).write_csv(inbox / "while-down.csv")
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    env = without_prefect(tmp_path / "home") | proxy.env | {"PYTHONPATH": path}
    with serving(tmp_path, env, "--port", "0", "--cron", NEVER, "--review", "3") as ui:
        assert ui.startswith("http://127.0.0.1:")
        assert "<html" in httpx.get(ui, follow_redirects=True).text
        # Not into Prefect's install, which may be read-only.
        assert list((tmp_path / "onhand-data/prefect/ui").rglob("index.html"))
        assert runs_ended(tmp_path, 1)[0]["status"] == "published"

        (inbox / "bad.csv").write_text("sku,date,quantity\nA,never,1\n")
        for number in range(5):
            later = weekly(
                {"early": [9 - number], f"new{number}": [1]}, MONDAY + timedelta(weeks=2)
            )
            later.write_csv(inbox / f"burst{number}.csv")
        second = runs_ended(tmp_path, 2)[1]
        assert sorted(one["outcome"] for one in second["inputs"]) == [
            *["loaded"] * 5,
            "refused",
            "unchanged",
        ]
        policy = published_table(tmp_path / "onhand-data", "policy")
        assert (policy.height, set(policy["review"])) == (6, {3})
        demand = published_table(tmp_path / "onhand-data", "demand").filter(sku="early")
        assert demand["quantity"].to_list() == [1, 2, 5]

        event = {
            "id": str(uuid.uuid4()),
            "occurred": datetime.now(UTC).isoformat(),
            "event": "onhand.demand.arrived",
            "resource": {"prefect.resource.id": "onhand.warehouse.onhand-data"},
        }
        httpx.post(f"{ui}/api/events", json=[event]).raise_for_status()
        statuses = [run["status"] for run in runs_ended(tmp_path, 3)]
        assert statuses == ["published", "published", "unchanged"]
        artifacts = httpx.post(f"{ui}/api/artifacts/filter").json()
        assert any("Run 2: published" in a["data"] and "bad.csv" in a["data"] for a in artifacts)

        kept = httpx.get(f"{ui}/api/admin/settings").json()["server"]["services"]["db_vacuum"]
        assert "flow_runs" in kept["enabled"] and kept["retention_period"] == "P14D"
        (inbox / "north").mkdir()
        weekly({"stray": [1]}).write_csv(inbox / "north/stray.csv")
        shutil.copy2(inbox / "while-down.csv", inbox / "north")  # It has been read.
        wait_for(lambda: "stray.csv" in problems(tmp_path), "status to name the stray file")
        assert "while-down.csv" not in problems(tmp_path)

        config.write_text("lead_tmie = 1")
        said(tmp_path, "lead_tmie is not a setting. Did you mean lead_time?")
        assert "lead_tmie is not a setting" in problems(tmp_path)
    assert not proxy.was_used()


def test_the_schedule_is_paused_although_a_request_fails(tmp_path, prefect_api, relay, capsys):
    name = uuid.uuid4().hex
    deployments = Deployments(name, {"warehouse": str(tmp_path)}, checked_schedule(NEVER, "UTC"))

    def is_paused():
        deployed = f"{prefect_api}/deployments/name/onhand-refresh/{name}-scheduled"
        return httpx.get(deployed).json()["paused"]

    async def stop_twice():
        await deployments.register(Runner())
        async with PrefectClient(relay.url) as client:
            relay.cut()
            await deployments.pause(client)
            assert "the schedule is not paused" in capsys.readouterr().out
            assert not is_paused()
            asyncio.get_running_loop().call_later(0.4, relay.mend)
            await deployments.pause(client)

    asyncio.run(stop_twice())
    assert is_paused()


def test_serve_keeps_its_name_and_outlasts_its_server(tmp_path, prefect_api, relay):
    env = os.environ | {"PREFECT_API_URL": relay.url}
    deployed = f"{prefect_api}/deployments/name/onhand-refresh/onhand-data-new-data"
    inbox, other = tmp_path / "inbox", tmp_path / "other"
    other.mkdir()
    with serving(tmp_path, env, "--cron", NEVER):
        second = run_command("-P", "-m", "onhand", "serve", cwd=other, command=sys.executable)
        assert second.status == 2
        assert f"for the warehouse {tmp_path / 'onhand-data'}." in second.text
        assert "--name" in second.text
        first = httpx.get(deployed).json()
        assert (first["parameters"]["inbox"], first["paused"]) == (str(inbox), False)

        relay.cut()
        said(tmp_path, "Waiting for it.")
        weekly({"A": [1, 2, 3]}).write_csv(inbox / "while-away.csv")
        httpx.delete(f"{prefect_api}/deployments/{first['id']}").raise_for_status()
        time.sleep(8)  # more polls than Prefect's own loop lets fail
        relay.mend()
        said(tmp_path, "The Prefect server is back.")

        # The first run dies before it can record anything.
        wait_for(flow_run_processes, "a run's process", every=0.05)[0].kill()
        said(tmp_path, "A refresh failed")
        assert "A refresh failed" in problems(tmp_path)
        assert runs_ended(tmp_path, 1)[0]["status"] == "published"
        assert problems(tmp_path) == ""
    assert httpx.get(deployed).json()["paused"]


def test_serve_needs_no_websocket_and_stops_cleanly_with_its_server_lost(tmp_path, relay):
    relay.passes_websockets = False
    (tmp_path / "inbox").mkdir()
    weekly({"A": [1, 2, 3]}).write_csv(tmp_path / "inbox/demand.csv")
    env = os.environ | {"PREFECT_API_URL": relay.url}
    with serving(tmp_path, env, "--cron", NEVER, "--name", "stranded"):
        wait_for(Layout(tmp_path / "onhand-data").journal.exists, "the run")
        relay.cut()
        said(tmp_path, "Waiting for it.")
        assert runs_ended(tmp_path, 1)[0]["status"] == "published"


def flow_run_processes():
    """Those that this test's `serve` has started."""
    found = []
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            found += [child] if "prefect.engine" in child.cmdline() else []
    return found


def test_a_cron_run_publishes_hides_the_password_and_never_outlives_serve(
    tmp_path, prefect_api, postgres_url
):
    weekly({"A": [1, 2, 3]}).write_csv(tmp_path / "demand.csv")
    # As a glob the file is not watched, so only the schedule can start a run. The sixth field
    # of the cron line is seconds.
    flags = ["--cron", "* * * * * */15", "--timezone", "Europe/Madrid", "--name", "nightly"]
    flags += ["demand*.csv", "--publish-to", postgres_url]
    with ExitStack() as held, serving(tmp_path, dict(os.environ), *flags, stop=signal.SIGKILL):
        run = runs_ended(tmp_path, 1)[0]
        # The next run would wait ten minutes for the lock, if it did not end with `serve`.
        first = flow_run_processes()
        held.enter_context(writer_lock(Layout(tmp_path / "onhand-data"), 60))
        wait_for(lambda: set(flow_run_processes()) - set(first), "the next run")
    assert (run["status"], run["message"]) == ("published", None)
    assert httpx.get(f"{prefect_api}/flow_runs/{run['flow_run_id']}").json()["auto_scheduled"]
    deployment = httpx.get(f"{prefect_api}/deployments/name/onhand-refresh/nightly-scheduled")
    assert deployment.json()["schedules"][0]["schedule"]["timezone"] == "Europe/Madrid"
    assert execute(postgres_url, "SELECT sku FROM policy")["sku"].to_list() == ["A"]
    kinds = ("flow_runs", "deployments", "logs", "artifacts")
    held = [httpx.post(f"{prefect_api}/{kind}/filter").text for kind in kinds]
    assert "postgresql://planner@" in held[1]
    assert PASSWORD[:6] not in "".join([*held, (tmp_path / "serve.log").read_text()])


def test_prefect_yaml_deploys_to_a_work_pool(tmp_path, prefect_api):
    httpx.post(f"{prefect_api}/work_pools/", json={"name": "onhand", "type": "process"})
    (tmp_path / "prefect.yaml").write_text((REPOSITORY / "prefect.yaml").read_text())
    command = [sys.executable, "-m", "prefect", "--no-prompt", "deploy", "--all"]
    subprocess.run(command, cwd=tmp_path, check=True)
    scheduled, on_event = (
        httpx.get(f"{prefect_api}/deployments/name/onhand-refresh/{name}").json()
        for name in ("scheduled", "new-data")
    )
    assert scheduled["schedules"][0]["schedule"]["cron"] == "0 5 * * *"
    assert set(on_event["parameters"]) <= set(on_event["parameter_openapi_schema"]["properties"])
    rules = httpx.get(f"{prefect_api}/automations/related-to/prefect.deployment.{on_event['id']}")
    assert rules.json()[0]["trigger"]["expect"] == ["onhand.demand.arrived"]
    page = (REPOSITORY / "docs/how-to/unattended.md").read_text()
    documented = re.search(r'id": "(.*?)"', page)[1]
    assert documented in rules.json()[0]["trigger"]["match"]["prefect.resource.id"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--cron", "daily"], "--cron can't be 'daily'"),
        (["--timezone", "Mars"], "Europe/Madrid"),
        (["--take-over-schema"], "is for one run"),
    ],
)
def test_what_cannot_be_served_is_explained(onhand, flags, said):
    assert said in onhand("serve", *flags, status=2).text


def test_the_watcher_waits_for_a_growing_file_and_calls_again_if_unanswered(tmp_path, monkeypatch):
    clock, calls, answered = [0.0], [], [False]
    watcher = Watcher(tmp_path, list, lambda: 5, lambda: calls.append(1), lambda since: answered[0])
    file = tmp_path / "demand.csv"

    def look_after(seconds):
        clock[0] = file.stat().st_ctime + seconds
        with monkeypatch.context() as patch:
            patch.setattr("time.time", lambda: clock[0])
            watcher.check()
        return len(calls)

    file.write_text("sku,date")
    assert look_after(4) == 0
    file.write_text("sku,date,quantity")
    assert [look_after(seconds) for seconds in (4, 6, 7, 30)] == [0, 1, 1, 2]
    answered[0] = True
    assert look_after(300) == 2


def test_the_watcher_follows_a_change_of_settle(tmp_path):
    calls, settle = [], [0]
    watcher = Watcher(tmp_path, list, lambda: settle[0], lambda: calls.append(1), lambda _: False)
    (tmp_path / "demand.csv").write_text("sku,date,quantity")
    for settle[0], announced in ((600, []), (0, [1])):
        watcher.check()
        assert calls == announced
