"""Keep the deployments served, and the inbox watched, whether or not the server stays up."""

import asyncio
import signal
import tempfile
import threading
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
from prefect.events import emit_event
from prefect.runner import Runner
from prefect.schedules import Schedule
from prefect.settings import PREFECT_API_URL, PREFECT_UI_URL

from flows.connection import explain, patience
from flows.deployments import NEW_DATA_EVENT, Deployments, named, resource_of
from flows.server import LocalServer
from flows.watcher import Watcher
from schemas.errors import OnhandError
from schemas.inputs import KEPT_KINDS
from schemas.settings import resolve_settings
from tasks.ingest.inbox import todays_files
from tasks.present.status import describe_failure, describe_run
from warehouse.failure import note_unless_recorded, read_failure
from warehouse.journal import read_journal
from warehouse.layout import Layout

_LOOK_SECONDS = 1.0
_POLL_SECONDS = 2
_ANSWER_SECONDS = 30  # for one round of questions to the server
_STOP_SECONDS = 20
# While its websocket is down, the runner polls for cancellations, and stops for good after three
# failures. At this pace, a run that has lost its server ends first.
_CANCEL_POLL_SECONDS = 300
_AWAY = (httpx.HTTPError, TimeoutError)
_say = partial(print, flush=True)


def serve(
    name: str, parameters: dict[str, Any], schedule: Schedule, own: LocalServer | None
) -> None:
    """Run until interrupted. Every path in `parameters` must be absolute."""
    service = _Service(Deployments(name, parameters, schedule), own)
    # Prefect puts a run's working folder on the import path, where a file could hide a library.
    with tempfile.TemporaryDirectory(prefix="onhand-") as empty, chdir(empty):
        try:
            asyncio.run(service.run())
        except _AWAY as error:
            raise OnhandError(explain(error)) from None


class _Service:
    def __init__(self, deployments: Deployments, own: LocalServer | None) -> None:
        self._deployments, self._own = deployments, own
        name, parameters = deployments.name, deployments.parameters
        self._inbox, self._layout = Path(parameters["inbox"]), Layout(Path(parameters["warehouse"]))
        self._runner = Runner(
            name=f"onhand-{name}",
            limit=1,
            query_seconds=_CANCEL_POLL_SECONDS,
            prefetch_seconds=_POLL_SECONDS,
            pause_on_shutdown=False,  # it would pause them even if they had become another's
        )
        self._watcher = Watcher(
            self._inbox,
            self._named_files,
            resolve_settings(parameters["settings"], parameters["config"]).settle,
            partial(_announce, name),
            partial(_is_answered, deployments.names[1]),
        )
        self._stopped = threading.Event()
        self._was_busy = False
        self._in_settings: list[str] = []

    async def run(self) -> None:
        async with get_client() as client:
            await self._deployments.require_free(client)
            self._make_inbox()
            await self._deployments.register(self._runner)
            problem = None
            # A server that is away can't be told of the end, and is not waited for.
            with suppress(*_AWAY):
                async with asyncio.timeout(None) as limit, self._runner:
                    problem = await self._serve_until_stopped(client)
                    limit.reschedule(asyncio.get_running_loop().time() + _STOP_SECONDS)
                    with suppress(httpx.HTTPError), patience(retries=0):
                        await self._deployments.pause(client)
                    await self._runner.cancel_all()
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

    async def _serve_until_stopped(self, client: PrefectClient) -> BaseException | None:
        """Returns what went wrong, unless it was a signal that stopped it."""
        polling = asyncio.create_task(self._keep_polling(client))
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, polling.cancel)
        watching = threading.Thread(target=copy_context().run, args=(self._watch,), daemon=True)
        watching.start()
        self._greet()
        await asyncio.wait([polling])
        self._stopped.set()
        watching.join(_LOOK_SECONDS)
        return None if polling.cancelled() else polling.exception()

    def _greet(self) -> None:
        name, schedule = self._deployments.name, self._deployments.schedule
        ui = PREFECT_UI_URL.value() or PREFECT_API_URL.value().removesuffix("/api")
        _say(f"Prefect UI  {httpx.URL(ui).copy_with(userinfo=b'')}")
        _say(f"Schedule    {schedule.cron} ({schedule.timezone})")
        _say(f"Event       {NEW_DATA_EVENT} about {resource_of(name)['prefect.resource.id']}")
        _say(f"Inbox       {self._inbox}")
        _say("Serving. Press Ctrl-C to stop.")

    async def _keep_polling(self, client: PrefectClient) -> None:
        """In place of `Runner.start`, which gives up after three failed polls."""
        # Only the first question of a round is asked just once: runs keep Prefect's retries.
        with patience(retries=0):
            impatient = copy_context()
        is_away = False
        while not (self._own and self._own.has_ended()):
            try:
                async with asyncio.timeout(_ANSWER_SECONDS):
                    keep = self._deployments.keep(client, self._runner)
                    await asyncio.create_task(keep, context=impatient)
                    await self._poll(client)
            except _AWAY as error:
                if not is_away:
                    _say(f"{explain(error).splitlines()[0]}\nWaiting for it.")
                is_away = True
            else:
                if is_away:
                    _say("The Prefect server is back.")
                    self._watcher.call_again()
                is_away = False
            await asyncio.sleep(_POLL_SECONDS)
        raise OnhandError("The local Prefect server has stopped. Start `onhand serve` again.")

    async def _poll(self, client: PrefectClient) -> None:
        if self._was_busy and self._runner.has_slots_available():
            await self._note_silent_failure(client)
            self._was_busy = False
        await self._runner._get_and_submit_flow_runs()
        self._was_busy |= not self._runner.has_slots_available()

    async def _note_silent_failure(self, client: PrefectClient) -> None:
        """A run whose process died, or whose parameters were refused, has recorded nothing."""
        ended = FlowRunFilterStateType(any_=[StateType.FAILED, StateType.CRASHED])
        for run in await client.read_flow_runs(
            **named(self._deployments.names),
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
        with suppress(OnhandError):  # the run that a bad config file starts says what is wrong
            settings = resolve_settings(parameters["settings"], config)
            self._in_settings = [*settings.files_of(*KEPT_KINDS), *map(str, todays_files(settings))]
        return [*parameters["files"], *self._in_settings, *([config] if config else [])]

    def _watch(self) -> None:
        told = max((run["run_id"] for run in read_journal(self._layout)["runs"]), default=0)
        told_failure = read_failure(self._layout)
        while not self._stopped.wait(_LOOK_SECONDS):
            # The server may be away for a while. The watcher asks again on its next look.
            with suppress(httpx.HTTPError, OSError):
                self._watcher.look()
            for run in reversed(read_journal(self._layout)["runs"]):
                if run["run_id"] > told and run["status"] != "running":
                    told = run["run_id"]
                    _say(" ".join(filter(None, ("Run", describe_run(run), run.get("warning")))))
            if (failure := read_failure(self._layout)) and failure != told_failure:
                told_failure = failure
                _say(describe_failure(failure))


def _announce(name: str) -> None:
    emit_event(NEW_DATA_EVENT, resource_of(name))


def _is_answered(deployment: str, since: float) -> bool:
    with get_client(sync_client=True) as client:
        latest = client.read_flow_runs(
            **named([deployment]), sort=FlowRunSort.EXPECTED_START_TIME_DESC, limit=5
        )
    for run in latest:
        if run.state is None or run.state.is_crashed():
            continue
        if run.state.is_scheduled() or (run.start_time or run.state.timestamp).timestamp() >= since:
            return True
    return False
