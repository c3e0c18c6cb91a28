"""A Prefect server of the user's own, which may want a login or go away."""

import os
import socket
import subprocess
import sys

import pytest
from prefect.settings import (
    PREFECT_API_AUTH_STRING,
    PREFECT_API_REQUEST_TIMEOUT,
    PREFECT_API_URL,
    PREFECT_CLIENT_CSRF_SUPPORT_ENABLED,
    PREFECT_CLIENT_MAX_RETRIES,
    temporary_settings,
)

from flows import NO_TELEMETRY
from flows.connection import OLDEST_SERVER, limited_retries, require_usable
from flows.server import PROGRAM, prefect_server
from schemas.errors import OnhandError
from tests.network import answering
from tests.support import COMMAND, published_table, weekly, without_prefect

# Halves the wait for a server that is gone. With none, a busy server's 503 would fail the start.
ONE_RETRY = {"PREFECT_CLIENT_MAX_RETRIES": "1"}


def test_a_missing_or_wrong_login_is_explained(onhand, tmp_path):
    env = without_prefect(tmp_path) | NO_TELEMETRY | {"PREFECT_SERVER_API_AUTH_STRING": "me:right"}
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        subprocess.Popen(
            [sys.executable, "-P", PROGRAM, str(listener.fileno()), tmp_path / "server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=env,
        ) as server,
    ):
        assert b"ready\n" in server.stdout
        address = {PREFECT_API_URL: f"http://127.0.0.1:{listener.getsockname()[1]}/api"}
        for command, login in (("run", None), ("serve", None), ("run", "me:wrong")):
            with temporary_settings(address | {PREFECT_API_AUTH_STRING: login}):
                result = onhand(command, status=1)
            assert "needs a login" in result.err
            assert "PREFECT_API_AUTH_STRING" in result.err
            assert "wrong" not in result.err
        right = address | {PREFECT_API_AUTH_STRING: "me:right"}
        with temporary_settings(right), prefect_server() as own:
            assert own is None


def test_an_address_that_is_not_the_apis_is_explained(onhand, prefect_api):
    with temporary_settings({PREFECT_API_URL: prefect_api.removesuffix("/api")}):
        assert "ends in /api" in onhand("run", status=1).err


@pytest.mark.parametrize(
    ("pages", "said"),
    [
        ({"/login": b"<html>Sign in</html>"}, "login page"),
        ({}, "login page"),
        ({"/api/admin/version": b'"3.4.25"'}, f"3.4.25, and this command needs {OLDEST_SERVER}"),
        ({"/api/admin/version": b'"4.0.0"'}, "a later release of Prefect 3"),
    ],
)
def test_a_login_page_or_a_server_of_another_version_is_explained(pages, said):
    with (
        answering(pages) as url,
        temporary_settings({PREFECT_API_URL: url}),
        pytest.raises(OnhandError, match=said),
    ):
        require_usable()


def test_serve_needs_a_later_server_than_other_commands(onhand):
    pages = {"/api/admin/version": f'"{OLDEST_SERVER}"'.encode(), "/api/flows/filter": b"[]"}
    no_token = {PREFECT_CLIENT_CSRF_SUPPORT_ENABLED: False}
    with answering(pages) as url, temporary_settings({PREFECT_API_URL: url} | no_token):
        require_usable()
        assert "needs 3.8.9" in onhand("serve", status=1).text


def test_a_command_soon_gives_up_on_a_server_unless_the_user_says_otherwise():
    with limited_retries(2):
        assert (PREFECT_CLIENT_MAX_RETRIES.value(), PREFECT_API_REQUEST_TIMEOUT.value()) == (2, 15)
    with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 7}), limited_retries(2):
        assert PREFECT_CLIENT_MAX_RETRIES.value() == 7


def test_a_run_ends_with_its_results_when_the_server_goes_away(tmp_path, relay, proxy):
    weekly({"A": [1, 2, 3]}).write_csv(tmp_path / "demand.csv")
    with subprocess.Popen(
        [COMMAND, "run", "demand.csv"],
        cwd=tmp_path,
        env=os.environ | proxy.env | {"PREFECT_API_URL": relay.url} | ONE_RETRY,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as run:
        try:
            assert "Loading\n" in run.stderr
            relay.cut()
            out, err = run.communicate(timeout=150)
        finally:
            run.kill()
    assert run.returncode == 0, err
    assert "report.html" in out
    assert "may still show it as running" in err
    assert "Traceback" not in err
    assert published_table(tmp_path / "onhand-data", "policy").height == 1
    assert not proxy.was_used()
