import inspect
import os
from contextlib import ExitStack, closing

import pytest

from flows.server import LocalServer
from tests.network import Proxy, Relay
from tests.postgres import Postgres, find_programs
from tests.support import Onhand

_SERVER_FIXTURES = {"prefect_api", "postgres", "proxy"}
# Without bytecode, each process that a test starts would first compile all of onhand.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.hookimpl(tryfirst=True)  # The marks must be there before `-m` selects by them.
def pytest_collection_modifyitems(items):
    """Mark each test that uses a server's fixture, directly or through another fixture.

    A test that starts a server or installs something by itself needs `@pytest.mark.server`.
    """
    for item in items:
        if _SERVER_FIXTURES & set(getattr(item, "fixturenames", ())):
            item.add_marker("server")


@pytest.fixture(scope="session")
def prefect_api(tmp_path_factory):
    """A real Prefect server, used by flows in this process and in any that it starts."""
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect-client"))
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    with closing(LocalServer(tmp_path_factory.mktemp("prefect-server"))) as server:
        from prefect.settings import PREFECT_API_URL, temporary_settings

        from flows.connection import flush

        server.wait_until_ready()
        with (
            pytest.MonkeyPatch.context() as patch,
            temporary_settings({PREFECT_API_URL: server.url}),
        ):
            patch.setenv("PREFECT_API_URL", server.url)
            yield server.url
            flush()


@pytest.fixture
def relay(prefect_api):
    """Another address for that server, at which a test can cut and restore the connection."""
    with closing(Relay(prefect_api)) as relay:
        yield relay


@pytest.fixture
def proxy():
    with closing(Proxy()) as proxy:
        yield proxy


@pytest.fixture(scope="session")
def _own_server_settings(prefect_api):
    """Prefect's settings as a command has them on a server of its own. They are slow to make."""
    from prefect.context import get_settings_context

    from flows.connection import temporary_server_at

    with temporary_server_at(prefect_api):
        return get_settings_context()


@pytest.fixture
def onhand(_own_server_settings, request, tmp_path, monkeypatch, capsys):
    """The command line, run in this process in an empty folder."""
    from flows.prefect_internals import without_events

    monkeypatch.chdir(tmp_path)
    with ExitStack() as stack:
        # Storing logs and events is most of the server's work, so only a test that asks gets them.
        if "prefect_api" not in inspect.signature(request.function).parameters:
            stack.enter_context(_own_server_settings.model_copy())
            stack.enter_context(without_events())
        yield Onhand(tmp_path, capsys)


@pytest.fixture
def bench(tmp_path):
    """An empty workbench with the default settings, for a test that needs no command line."""
    from tests.workbench import workbench

    with workbench(tmp_path) as bench:
        yield bench


@pytest.fixture(scope="session")
def postgres():
    pytest.importorskip("adbc_driver_postgresql", reason="the postgres extra is not installed")
    programs = find_programs()
    if programs is None:
        # Where .ci/run has installed the server, a skip would hide a fault.
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    server = Postgres(programs)
    yield server
    server.remove()


@pytest.fixture
def postgres_url(postgres):
    """The URL, password included, of an empty database."""
    return postgres.new_database()
