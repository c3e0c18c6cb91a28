"""Keep the deployments served, and the inbox watched, whether or not the server stays up."""

import asyncio
import signal
import tempfile
import threading
from collections.abc import Awaitable, Callable
from contextlib import chdir, suppress
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import Any

import httpx
from prefect import get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterState, FlowRunFilterStateType
from prefect.client.schemas.objects import StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Schedule
from prefect.settings import PREFECT_API_URL, PREFECT_UI_URL

from flows.connection import (
    OLDEST_SERVER_TO_SERVE,
    REQUEST_FAILURES,
    explain,
    limited_retries,
    require_usable,
)
from flows.deployments import NEW_DATA_EVENT, Deployments, filters_for, resource_of
from flows.prefect_internals import started
from flows.refresh import refresh
from flows.server import LocalServer
from flows.shutdown import owning_runs
from flows.watcher import Watcher
from schemas.errors import OnhandError
from schemas.inputs import KEPT_KINDS
from schemas.settings import resolve_settings
from tasks.ingest.inbox import todays_files
from tasks.ingest.unread import note_inbox
from tasks.present.status import describe_failure, describe_run
from warehouse.failure import note_unless_recorded, read_failure
from warehouse.journal import read_journal
from warehouse.layout import Layout
from warehouse.store import storage_faults

_WATCH_SECONDS = 1.0
_POLL_SECONDS = 2
_ROUND_TIMEOUT_SECONDS = 30  # For all the requests of one round of polling.
_STOP_SECONDS = 20
# While its websocket is down, the runner polls for cancellations, and stops for good after three
# failures. With so long an interval, a run that has lost its server finishes before that happens.
_CANCEL_POLL_SECONDS = 300
_SERVER_DOWN = (*REQUEST_FAILURES, TimeoutError)
_print = partial(print, flush=True)


def serve(
    name: str, parameters: dict[str, Any], schedule: Schedule, local_server: LocalServer | None
) -> None:
    """Run until interrupted. Every path in `parameters` must be absolute."""
    require_usable(OLDEST_SERVER_TO_SERVE)
    service = _Service(Deployments(name, parameters, schedule), local_server)
    # Prefect puts a run's working folder on the import path, where a file could hide a library.
    with (
        tempfile.TemporaryDirectory(prefix="onhand-") as empty,
        chdir(empty),
        owning_runs(Path(empty)),
    ):
        try:
            asyncio.run(service.run())
        except _SERVER_DOWN as error:
            raise OnhandError(explain(error)) from None


class _Service:
    def __init__(self, deployments: Deployments, local_server: LocalServer | None) -> None:
        self._deployments, self._local_server = deployments, local_server
        name, parameters = deployments.name, deployments.parameters
        self._inbox, self._layout = Path(parameters["inbox"]), Layout(Path(parameters["warehouse"]))
        self._runner = Runner(
            name=f"onhand-{name}",
            limit=1,
            query_seconds=_CANCEL_POLL_SECONDS,
            prefetch_seconds=_POLL_SECONDS,
            pause_on_shutdown=False,  # It would pause even deployments that were taken over.
        )
        self._settings = resolve_settings(parameters["settings"], parameters["config"])
        self._watcher = Watcher(
            self._inbox,
            self._named_files,
            lambda: self._settings.settle,
            partial(_request_run, deployments.names[1]),
            partial(_has_run_since, deployments.names[1]),
        )
        self._stopped = threading.Event()
        self._start_due_runs: Callable[[], Awaitable[object]]
        self._was_busy = False

    async def run(self) -> None:
        async with get_client() as client:
            await self._deployments.require_free(client)
            self._make_inbox()
            await self._deployments.register(self._runner)
            problem = None
            # If the server is down as we stop, don't wait for it.
            with suppress(*_SERVER_DOWN):
                async with (
                    asyncio.timeout(None) as limit,
                    started(self._runner, _POLL_SECONDS) as self._start_due_runs,
                ):
                    problem = await self._serve_until_stopped(client)
                    limit.reschedule(asyncio.get_running_loop().time() + _STOP_SECONDS)
                    await self._deployments.pause(client)
            if problem:
                raise problem

    def _make_inbox(self) -> None:
        try:
            self._inbox.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OnhandError(
                f"The inbox {self._inbox} can't be made: {error.strerror}. "
                "Name another with --inbox."
            ) from None
        with storage_faults(self._layout):
            note_inbox(self._layout, self._inbox, self._settings.settle)

    async def _serve_until_stopped(self, client: PrefectClient) -> BaseException | None:
        """Returns what went wrong, unless it was a signal that stopped it."""
        polling = asyncio.create_task(self._keep_polling(client))
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, polling.cancel)
        watching = threading.Thread(target=copy_context().run, args=(self._watch,), daemon=True)
        watching.start()
        self._print_addresses()
        await asyncio.wait([polling])
        self._stopped.set()
        watching.join(_WATCH_SECONDS)
        return None if polling.cancelled() else polling.exception()

    def _print_addresses(self) -> None:
        name, schedule = self._deployments.name, self._deployments.schedule
        ui = PREFECT_UI_URL.value() or PREFECT_API_URL.value().removesuffix("/api")
        _print(f"Prefect UI  {httpx.URL(ui).copy_with(userinfo=b'')}")
        _print(f"Schedule    {schedule.cron} ({schedule.timezone})")
        _print(f"Event       {NEW_DATA_EVENT} about {resource_of(name)['prefect.resource.id']}")
        _print(f"Inbox       {self._inbox}")
        _print("Serving. Press Ctrl-C to stop.")

    async def _keep_polling(self, client: PrefectClient) -> None:
        """Start the runs that are due, and wait for the server for as long as it is down."""
        # Only the first request of a round has no retries. The runs keep Prefect's default.
        with limited_retries(0):
            without_retries = copy_context()
        is_down = False
        while not (self._local_server and self._local_server.has_ended()):
            try:
                async with asyncio.timeout(_ROUND_TIMEOUT_SECONDS):
                    check = self._deployments.keep_registered(client, self._runner)
                    await asyncio.create_task(check, context=without_retries)
                    await self._poll(client)
            except _SERVER_DOWN as error:
                if not is_down:
                    _print(f"{explain(error).splitlines()[0]}\nWaiting for it.")
                is_down = True
            else:
                if is_down:
                    _print("The Prefect server is back.")
                    self._watcher.announce_again()
                is_down = False
            await asyncio.sleep(_POLL_SECONDS)
        raise OnhandError("The local Prefect server has stopped. Start `onhand serve` again.")

    async def _poll(self, client: PrefectClient) -> None:
        if self._was_busy and self._runner.has_slots_available():
            await self._record_unreported_failure(client)
            self._was_busy = False
        await self._start_due_runs()
        self._was_busy |= not self._runner.has_slots_available()

    async def _record_unreported_failure(self, client: PrefectClient) -> None:
        """Record a run that couldn't do so itself: its process died, or its parameters were bad."""
        ended = FlowRunFilterStateType(any_=[StateType.FAILED, StateType.CRASHED])
        for run in await client.read_flow_runs(
            **filters_for(self._deployments.names),
            flow_run_filter=FlowRunFilter(state=FlowRunFilterState(type=ended)),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC,
            limit=1,
        ):
            is_ours = run.parameters.get("warehouse") == str(self._layout.root)
            if is_ours and run.state and (since := run.start_time or run.expected_start_time):
                message = run.state.message or "See the Prefect UI."
                note_unless_recorded(self._layout, message, since.timestamp())

    def _named_files(self) -> list[str]:
        parameters = self._deployments.parameters
        config = parameters["config"]
        with suppress(OnhandError):  # A bad config file starts a run, which reports the error.
            self._settings = resolve_settings(parameters["settings"], config)
        named = [*self._settings.files_of(*KEPT_KINDS), *map(str, todays_files(self._settings))]
        return [*parameters["files"], *named, *([config] if config else [])]

    def _watch(self) -> None:
        reported_run = max((run["run_id"] for run in read_journal(self._layout)["runs"]), default=0)
        reported_failure = read_failure(self._layout)
        while not self._stopped.wait(_WATCH_SECONDS):
            # The server may be down for a while. The watcher tries again on its next check.
            with suppress(*REQUEST_FAILURES, ObjectNotFound, OSError):
                self._watcher.check()
            for run in reversed(read_journal(self._layout)["runs"]):
                if run["run_id"] > reported_run and run["status"] != "running":
                    reported_run = run["run_id"]
                    _print(" ".join(filter(None, ("Run", describe_run(run), run.get("warning")))))
            if (failure := read_failure(self._layout)) and failure != reported_failure:
                reported_failure = failure
                _print(describe_failure(failure))


def _request_run(deployment: str) -> None:
    """An event would do this too, but needs a websocket, and is lost silently without one."""
    with get_client(sync_client=True) as client:
        found = client.read_deployment_by_name(f"{refresh.name}/{deployment}")
        client.create_flow_run_from_deployment(found.id)


def _has_run_since(deployment: str, since: float) -> bool:
    with get_client(sync_client=True) as client:
        latest = client.read_flow_runs(
            **filters_for([deployment]), sort=FlowRunSort.EXPECTED_START_TIME_DESC, limit=5
        )
    for run in latest:
        if run.state is None or run.state.is_crashed():
            continue
        if run.state.is_scheduled() or (run.start_time or run.state.timestamp).timestamp() >= since:
            return True
    return False
