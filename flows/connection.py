"""Reaching a Prefect server, and what to do when it can't be reached."""

import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from http import HTTPStatus
from json import JSONDecodeError
from types import TracebackType
from typing import Any

import httpx
from prefect import get_client
from prefect.client.base import ServerType
from prefect.settings import (
    PREFECT_API_REQUEST_TIMEOUT,
    PREFECT_API_URL,
    PREFECT_CLIENT_CSRF_SUPPORT_ENABLED,
    PREFECT_CLIENT_MAX_RETRIES,
    PREFECT_LOGGING_TO_API_ENABLED,
    get_current_settings,
    temporary_settings,
)

from flows.prefect_internals import abandon_queues, start_sending_queues
from schemas.errors import OnhandError

OLDEST_SERVER = "3.6.14"  # Earlier ones don't know the handshake with which events are sent.
OLDEST_SERVER_TO_SERVE = "3.8.9"  # On 3.6.14, a deployment's run stays pending for ever.
COMMAND_RETRIES = 2  # of each request that a command's flow makes
#: What a request raises if the server is down, or if something else answers in its place.
REQUEST_FAILURES = (httpx.HTTPError, JSONDecodeError)

_OTHERWISE = "or unset PREFECT_API_URL to let onhand use its own."
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_REQUEST_SECONDS = 15.0
_FLUSH_SECONDS = 3
_FLUSH_ROUNDS = 20


@contextmanager
def connection_to(url: str) -> Iterator[None]:
    """Bypass any proxy if the server is on this machine, and send all that is queued at the end."""
    before = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    was_raising = logging.raiseExceptions
    host = _host_of(url)
    if host in _LOOPBACK:
        os.environ["no_proxy"] = "*"
    logging.raiseExceptions = False  # Otherwise Prefect prints each log that it fails to send.
    try:
        yield
    finally:
        flush()
        logging.raiseExceptions = was_raising
        if host in _LOOPBACK:  # Prefect's threads may still be trying to reach this host.
            os.environ["no_proxy"] = ",".join(
                filter(None, dict.fromkeys([*before.split(","), host]))
            )


def temporary_server_at(url: str) -> AbstractContextManager[object]:
    """Use a server that ends with the command. Nobody could read its logs, so send none."""
    return temporary_settings(
        {
            PREFECT_API_URL: url,
            PREFECT_LOGGING_TO_API_ENABLED: False,
            PREFECT_CLIENT_CSRF_SUPPORT_ENABLED: False,
        },
        set_defaults=_limits(COMMAND_RETRIES),
    )


def _host_of(url: str) -> str:
    try:
        return httpx.URL(url).host
    except httpx.InvalidURL as error:
        raise OnhandError(
            f"PREFECT_API_URL is not an address: {error}. Give one such as "
            "http://127.0.0.1:4200/api, or unset it to let onhand use its own server."
        ) from None


def limited_retries(retries: int) -> AbstractContextManager[object]:
    """Limit the retries and the time of each request, unless the user has set these limits.

    With Prefect's defaults, one request to a server that is down can take minutes.
    """
    now = get_current_settings()
    given = now.client.model_fields_set | now.api.model_fields_set
    # Each change of Prefect's settings reads them all again, which takes a third of a second.
    if {"max_retries", "request_timeout"} <= given:
        return nullcontext()
    return temporary_settings(set_defaults=_limits(retries))


def _limits(retries: int) -> dict[Any, object]:
    return {PREFECT_CLIENT_MAX_RETRIES: retries, PREFECT_API_REQUEST_TIMEOUT: _REQUEST_SECONDS}


def require_usable(oldest: str = OLDEST_SERVER) -> None:
    with limited_retries(1), get_client(sync_client=True) as client:
        try:
            if client.server_type != ServerType.CLOUD:
                _require_supported(str(client.api_version()), oldest)
            client.read_flows(limit=1)  # A health check would succeed even without a login.
        except REQUEST_FAILURES as error:
            raise OnhandError(explain(error)) from None


def _require_supported(version: str, oldest: str) -> None:
    theirs, needed = ([int(n) for n in re.findall(r"\d+", v)] for v in (version, oldest))
    if theirs < needed or theirs[0] != needed[0]:
        raise OnhandError(
            f"{_the_server()} is version {version[:40]}, and this command needs {oldest} or a "
            f"later release of Prefect {needed[0]}.\nUse such a server, {_OTHERWISE}"
        )


def _the_server() -> str:
    return f"The Prefect server at {httpx.URL(PREFECT_API_URL.value()).copy_with(userinfo=b'')}"


def explain(error: Exception) -> str:
    """A line for the cause of a failed request, and a line for the remedy."""
    server = _the_server()
    is_redirect = isinstance(error, httpx.HTTPStatusError) and error.response.is_redirect
    if is_redirect or isinstance(error, JSONDecodeError | httpx.TooManyRedirects):
        return (
            f"{server} answered with a web page or a redirect, as a proxy's login page would.\n"
            "Give an address that ends in /api and needs no login in a browser, or put the proxy's "
            f"token in PREFECT_CLIENT_CUSTOM_HEADERS, {_OTHERWISE}"
        )
    if not isinstance(error, httpx.HTTPStatusError):
        return f"{server} does not answer: {str(error) or 'timed out'}\nStart it, {_OTHERWISE}"
    answer = f"{error.response.status_code} {error.response.reason_phrase}"
    if error.response.status_code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return (
            f"{server} needs a login, and it was missing or refused: {answer}\n"
            "Set PREFECT_API_AUTH_STRING to user:password (PREFECT_API_KEY for Prefect Cloud), "
            f"{_OTHERWISE}"
        )
    return (
        f"{server} gave an unexpected answer: {answer}\n"
        f"Check the server, any proxy, and that the address ends in /api, {_OTHERWISE}"
    )


def flush() -> None:
    """Send Prefect's queued events and logs.

    If the server is down they are dropped, since the process would otherwise hang as it exits.
    """
    are_sent_within = start_sending_queues()
    for _ in range(_FLUSH_ROUNDS):
        if are_sent_within(_FLUSH_SECONDS):
            return
        with limited_retries(0), get_client(sync_client=True) as client:
            if client.api_healthcheck():  # It returns the error, or None if the server is up.
                break
    abandon_queues()


def report_uncaught_error(
    kind: type[BaseException], error: BaseException, traceback: TracebackType | None
) -> None:
    """The exception hook of a deployment's run. A lost server gets one line, not a traceback."""
    if isinstance(error, httpx.HTTPError):
        print(f"onhand: {explain(error).splitlines()[0]}", file=sys.stderr)
        flush()
    else:
        sys.__excepthook__(kind, error, traceback)
