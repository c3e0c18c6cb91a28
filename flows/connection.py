"""Reaching a Prefect server, and what to do when it can't be reached."""

import asyncio
import logging
import os
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import wait
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from http import HTTPStatus
from importlib import import_module
from types import TracebackType
from typing import Any

import httpx
from prefect import get_client
from prefect._internal.concurrency.services import _QueueServiceBase
from prefect._internal.concurrency.threads import get_global_loop
from prefect.context import SettingsContext, get_settings_context
from prefect.events.clients import NullEventsClient
from prefect.events.worker import EventsWorker
from prefect.settings import PREFECT_API_URL
from prefect.utilities.services import critical_service_loop

from schemas.errors import OnhandError

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_REQUEST_SECONDS = 15.0
_FLUSH_SECONDS = 3
_FLUSH_ROUNDS = 20


@contextmanager
def connection_to(url: str) -> Iterator[None]:
    """Go round any proxy to a server on this machine, and leave nothing waiting to be sent."""
    before = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    is_loud = logging.raiseExceptions
    host = _host_of(url)
    if host in _LOOPBACK:
        os.environ["no_proxy"] = "*"
    logging.raiseExceptions = False  # or Prefect prints each log that it fails to send
    try:
        yield
    finally:
        flush()
        logging.raiseExceptions = is_loud
        if host in _LOOPBACK:  # Prefect's threads may still be trying to reach it
            os.environ["no_proxy"] = ",".join(
                filter(None, dict.fromkeys([*before.split(","), host]))
            )


@contextmanager
def throwaway_server_at(url: str) -> Iterator[None]:
    """Use a server that ends with the command. Nobody could read logs or events, so send none."""
    unneeded = {"logging.to_api.enabled": False, "client.csrf_support_enabled": False}
    with _settings({"api.url": url, **unneeded}), without_events():
        yield


@contextmanager
def without_events() -> Iterator[None]:
    """Tasks report their states as events, so the server then knows only of flows."""
    EventsWorker.set_client_override(NullEventsClient)
    try:
        yield
    finally:
        EventsWorker.set_client_override(None)


def _settings(values: Mapping[str, object], *, as_defaults: bool = False) -> SettingsContext:
    """Prefect's `temporary_settings`, but for the tenth of a second that it spends on the rest."""

    def changed(group: Any, path: str, value: object) -> Any:
        name, _, rest = path.partition(".")
        if rest:
            value = changed(getattr(group, name), rest, value)
        elif as_defaults and name in group.model_fields_set:
            return group
        return group.model_copy(update={name: value})

    context = get_settings_context()
    settings = context.settings
    for path, value in values.items():
        settings = changed(settings, path, value)
    return SettingsContext(profile=context.profile, settings=settings)


def _host_of(url: str) -> str:
    try:
        return httpx.URL(url).host
    except httpx.InvalidURL as error:
        raise OnhandError(
            f"PREFECT_API_URL is not an address: {error}. Give one such as "
            "http://127.0.0.1:4200/api, or unset it to let onhand use its own server."
        ) from None


def patience(retries: int) -> AbstractContextManager[object]:
    """Unless the user has set these. Prefect's defaults can spend minutes on one request."""
    values = {"client.max_retries": retries, "api.request_timeout": _REQUEST_SECONDS}
    return _settings(values, as_defaults=True)


def require_usable() -> None:
    with patience(retries=1), get_client(sync_client=True) as client:
        try:
            client.read_flows(limit=1)  # a health check would answer without a login
        except httpx.HTTPError as error:
            raise OnhandError(explain(error)) from None


def explain(error: Exception) -> str:
    """A line for the cause of a failed request, and a line for the remedy."""
    server = f"The Prefect server at {httpx.URL(PREFECT_API_URL.value()).copy_with(userinfo=b'')}"
    otherwise = "or unset PREFECT_API_URL to let onhand use its own."
    if not isinstance(error, httpx.HTTPStatusError):
        return f"{server} does not answer: {str(error) or 'timed out'}\nStart it, {otherwise}"
    answer = f"{error.response.status_code} {error.response.reason_phrase}"
    if error.response.status_code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return (
            f"{server} needs a login that it accepts: {answer}\nSet PREFECT_API_AUTH_STRING to "
            f"user:password (PREFECT_API_KEY for Prefect Cloud), {otherwise}"
        )
    return (
        f"{server} does not answer as it should: {answer}\n"
        f"Check the server, any proxy, and that the address has its /api; {otherwise}"
    )


def flush() -> None:
    """Send Prefect's queued events and logs. Drop them if the server is gone: exit would hang."""
    drained = _QueueServiceBase.drain_all(timeout=0)
    if not isinstance(drained, tuple):  # in an event loop, as in a notebook, nothing can block
        drained.close()
        return
    for _ in range(_FLUSH_ROUNDS):
        if not wait(drained[1], _FLUSH_SECONDS).not_done:
            return
        with patience(retries=0), get_client(sync_client=True) as client:
            if client.api_healthcheck():
                break
    loop = get_global_loop().loop
    assert loop is not None
    for task in asyncio.all_tasks(loop):
        if getattr(task.get_coro(), "cr_code", None) is _QueueServiceBase._run.__code__:
            loop.call_soon_threadsafe(task.cancel)


def poll_quietly() -> None:
    """A deployment's run polls for a suspension, and would print a traceback if the server left."""
    quiet = partial(critical_service_loop, printer=lambda *lines: None)
    vars(import_module("prefect._internal._observation_delivery"))["critical_service_loop"] = quiet


def end_briefly(
    kind: type[BaseException], error: BaseException, traceback: TracebackType | None
) -> None:
    """An exception hook for a process that Prefect starts: a lost server is no fault of code."""
    if isinstance(error, httpx.HTTPError):
        print(f"onhand: {explain(error).splitlines()[0]}", file=sys.stderr)
        flush()
    else:
        sys.__excepthook__(kind, error, traceback)
