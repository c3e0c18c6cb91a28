import os
from contextlib import closing

import pytest

from flows.server import LocalServer
from tests.support import Onhand


@pytest.fixture(scope="session")
def prefect_api(tmp_path_factory):
    """A real Prefect server, used by flows in this process and in any that it starts."""
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect-client"))
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "100"
    with closing(LocalServer(tmp_path_factory.mktemp("prefect-server"))) as server:
        from prefect.settings import PREFECT_API_URL, temporary_settings

        server.wait_until_ready()
        with (
            pytest.MonkeyPatch.context() as patch,
            temporary_settings({PREFECT_API_URL: server.url}),
        ):
            patch.setenv("PREFECT_API_URL", server.url)
            yield server.url
            server.flush()


@pytest.fixture
def onhand(prefect_api, tmp_path, monkeypatch, capsys):
    """The command line, run in this process in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Onhand(tmp_path, capsys)
