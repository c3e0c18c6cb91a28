"""Every use of Prefect that its public API doesn't cover.

Any release of Prefect may move or remove what is used here. So each function looks for what it
needs, and its docstring says what happens if that is missing. `make prefect-range` runs the tests
of this behaviour on the oldest and the newest supported release.
"""

import asyncio
import signal
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import wait
from contextlib import asynccontextmanager, contextmanager, suppress
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prefect.runner import Runner

_QUEUE_SERVICE = "prefect._internal.concurrency.services:_QueueServiceBase"
# The module that polls for a run's cancellation, in Prefect 3.9 and in 3.8.
_OBSERVER_MODULES = ("prefect._internal._observation_delivery", "prefect._internal.observers")


def _find(name: str) -> Any:
    """The object called `module:attribute`, or None if this release doesn't have it."""
    try:
        return resolve_name(name)
    except (ImportError, AttributeError):
        return None


@contextmanager
def without_events() -> Iterator[None]:
    """Discard events. Tasks report their states as events, so the server hears only of flows.

    Fallback: the events are sent, which is slower.
    """
    use_client = _find("prefect.events.worker:EventsWorker.set_client_override")
    discarding_client = _find("prefect.events.clients:NullEventsClient")
    if not (use_client and discarding_client):
        yield
        return
    use_client(discarding_client)
    try:
        yield
    finally:
        use_client(None)


def start_sending_queues() -> Callable[[float], bool]:
    """Start to send the queued events and logs.

    Returns a function that waits for at most so many seconds, and says whether all were sent.
    Fallback: Prefect sends them as the process exits.
    """
    drain_all = _find(f"{_QUEUE_SERVICE}.drain_all")
    if drain_all is None:
        return lambda seconds: True
    draining = drain_all(timeout=0)
    if asyncio.iscoroutine(draining):  # Inside an event loop, as in a notebook, we can't block.
        draining.close()
        return lambda seconds: True
    _, unfinished = draining
    return lambda seconds: not wait(unfinished, seconds).not_done


def abandon_queues() -> None:
    """Stop trying to send the queued events and logs.

    Fallback: the process exits only when Prefect gives up, which can take minutes.
    """
    global_loop = _find("prefect._internal.concurrency.threads:get_global_loop")
    sending = _find(f"{_QUEUE_SERVICE}._run.__code__")
    loop = getattr(global_loop(), "loop", None) if global_loop else None
    if loop and sending:
        for task in asyncio.all_tasks(loop):
            if getattr(task.get_coro(), "cr_code", None) is sending:
                loop.call_soon_threadsafe(task.cancel)


def silence_failed_polls() -> None:
    """A deployment's run polls its server, and prints a traceback if the server has gone away.

    Fallback: the traceback is printed. The run carries on either way.
    """
    for name in _OBSERVER_MODULES:
        if loop := _find(f"{name}:critical_service_loop"):
            _find(name).critical_service_loop = partial(loop, printer=lambda *lines: None)


@asynccontextmanager
async def started(
    runner: "Runner", poll_seconds: float
) -> AsyncIterator[Callable[[], Awaitable[object]]]:
    """Start a runner, and yield a function that makes it take up the runs that are due.

    The public `Runner.start` polls by itself, but ends for good after three failed polls.
    Fallback: use it, polling every `poll_seconds`, and start it again whenever it has ended.
    """
    if poll_once := getattr(runner, "_get_and_submit_flow_runs", None):
        async with runner:
            yield poll_once
            await runner.cancel_all()
        return

    runner.query_seconds = poll_seconds
    polling: asyncio.Task[None] | None = None

    async def start_if_ended() -> None:
        nonlocal polling
        if polling is None or polling.done():
            our_handler = signal.getsignal(signal.SIGTERM)
            polling = asyncio.create_task(runner.start())
            await asyncio.sleep(0)  # `start` begins by installing a handler of its own.
            signal.signal(signal.SIGTERM, our_handler)

    try:
        yield start_if_ended
    finally:
        if polling and not polling.done():
            await runner.cancel_all()
            polling.cancel()
            with suppress(asyncio.CancelledError):
                await polling
