"""Keep the deployments served, and the inbox watched."""

import asyncio
import tempfile
import threading
from contextlib import chdir, suppress
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterId
from prefect.client.schemas.sorting import FlowRunSort
from prefect.events import emit_event
from prefect.runner import Runner
from prefect.schedules import Schedule
from prefect.settings import PREFECT_UI_URL

from flows.deployments import NEW_DATA_EVENT, deployments, resource_of
from flows.watcher import Watcher
from schemas.errors import OnhandError
from schemas.settings import resolve_settings
from tasks.present.status import describe_run
from warehouse.journal import read_journal
from warehouse.layout import Layout

_LOOK_SECONDS = 1.0
_say = partial(print, flush=True)


def serve(name: str, parameters: dict[str, Any], schedule: Schedule, api: str) -> None:
    """Run until interrupted. Every path in `parameters` must be absolute."""
    inbox = Path(parameters["inbox"])
    try:
        inbox.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OnhandError(
            f"The inbox {inbox} can't be made: {error.strerror}. Name another with --inbox."
        ) from None
    # Prefect puts a run's working folder on the import path, where a tasks.py would hide ours.
    with tempfile.TemporaryDirectory(prefix="onhand-") as empty, chdir(empty):
        runner = Runner(name=f"onhand-{name}", limit=1, query_seconds=2, prefetch_seconds=2)
        _, on_event = (runner.add_deployment(d) for d in deployments(name, parameters, schedule))
        assert isinstance(on_event, UUID)
        watcher = Watcher(
            inbox,
            [*parameters["files"], *filter(None, (parameters["items"], parameters["config"]))],
            resolve_settings(parameters["settings"], parameters["config"]).settle,
            partial(_announce, name),
            partial(_is_answered, on_event),
        )
        stop, layout = threading.Event(), Layout(Path(parameters["warehouse"]))
        thread = threading.Thread(
            target=copy_context().run, args=(_watch, watcher, layout, stop), daemon=True
        )
        ui = httpx.URL(PREFECT_UI_URL.value() or api.removesuffix("/api")).copy_with(userinfo=b"")
        _say(f"Prefect UI  {ui}")
        _say(f"Schedule    {schedule.cron} ({schedule.timezone})")
        _say(f"Event       {NEW_DATA_EVENT} about {resource_of(name)['prefect.resource.id']}")
        _say(f"Inbox       {inbox}")
        _say("Serving. Press Ctrl-C to stop.")
        thread.start()
        try:
            with suppress(KeyboardInterrupt):
                asyncio.run(runner.start())
        finally:
            stop.set()
            thread.join()


def _watch(watcher: Watcher, layout: Layout, stop: threading.Event) -> None:
    told = max((run["run_id"] for run in read_journal(layout)["runs"]), default=0)
    while not stop.wait(_LOOK_SECONDS):
        # The server may be away for a while. The watcher asks again on its next look.
        with suppress(httpx.HTTPError, OSError):
            watcher.look()
        for run in reversed(read_journal(layout)["runs"]):
            if run["run_id"] > told and run["status"] != "running":
                told = run["run_id"]
                _say(f"Run {describe_run(run)}")


def _announce(name: str) -> None:
    emit_event(NEW_DATA_EVENT, resource_of(name))


def _is_answered(deployment: UUID, since: float) -> bool:
    with get_client(sync_client=True) as client:
        latest = client.read_flow_runs(
            deployment_filter=DeploymentFilter(id=DeploymentFilterId(any_=[deployment])),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=5,
        )
    for run in latest:
        if run.state is None or run.state.is_crashed():
            continue
        if run.state.is_scheduled() or (run.start_time or run.state.timestamp).timestamp() >= since:
            return True
    return False
