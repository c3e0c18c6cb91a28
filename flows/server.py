"""Find the Prefect server to use, or start a local one for as long as it is needed."""

import gc
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from importlib import import_module
from pathlib import Path

from flows import NO_TELEMETRY
from flows.prefect_internals import without_events
from schemas.errors import OnhandError

PROGRAM = Path(__file__).with_name("server_process.py")


class LocalServer:
    """A Prefect server on 127.0.0.1. With a `home` it keeps its history, schedules and UI."""

    def __init__(self, home: Path | None = None, port: int = 0) -> None:
        try:
            listener = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            raise OnhandError(
                f"Port {port} can't be used: {os.strerror(error.errno or 0)}. Choose another with "
                "--port, or set PREFECT_API_URL to use a Prefect server that is running."
            ) from None
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
        self._log = tempfile.TemporaryFile("w+")  # noqa: SIM115
        arguments = [str(listener.fileno()), *([str(home)] if home else [])]
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
        with listener:
            self._process = subprocess.Popen(
                # Started by its path, because the name `flows` may belong to the user's project.
                # -P keeps the program's own folder off the import path.
                [sys.executable, "-P", PROGRAM, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                pass_fds=[listener.fileno()],
                env=inherited | NO_TELEMETRY,
                start_new_session=True,  # It must survive Ctrl-C to record the end of the run.
            )

    def wait_until_ready(self) -> None:
        assert self._process.stdout is not None
        if b"ready\n" not in self._process.stdout:
            self._log.seek(0)
            cause = (self._log.read().strip().splitlines() or ["no reason given"])[-1]
            raise OnhandError(
                f"The local Prefect server did not start: {cause}\n"
                "Check that the temporary folder has space, or set PREFECT_API_URL."
            )

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def close(self) -> None:
        self._process.communicate()
        self._log.close()


@contextmanager
def prefect_server(
    imports: Sequence[str] = (), home: Path | None = None, port: int = 0
) -> Iterator[LocalServer | None]:
    """Point Prefect at the configured server and yield None, or start a local one and yield it.

    The modules named in `imports` are imported while the server starts, which saves seconds.
    """
    with ExitStack() as stack:
        # A Prefect profile may name a server too, but only the slow import of Prefect can tell.
        # So start a server now, and close it if it turns out not to be needed.
        start_now = home is None and not os.environ.get("PREFECT_API_URL")
        local = stack.enter_context(closing(LocalServer())) if start_now else None
        _import_without_collecting("flows.connection")
        from prefect.settings import PREFECT_API_URL, temporary_settings

        from flows.connection import connection_to, require_usable, temporary_server_at

        if url := PREFECT_API_URL.value():
            stack.close()
            local = None
            stack.enter_context(connection_to(url))
            require_usable()
        else:
            local = local or stack.enter_context(closing(LocalServer(home, port)))
        for module in imports:
            _import_without_collecting(module)
        if local:
            local.wait_until_ready()
            if home:
                stack.enter_context(temporary_settings({PREFECT_API_URL: local.url}))
            else:
                stack.enter_context(temporary_server_at(local.url))
                stack.enter_context(without_events())
            stack.enter_context(connection_to(local.url))
        yield local


def _import_without_collecting(module: str) -> None:
    """Importing a large library makes many objects and little garbage, so don't look for any.

    This affects the whole process, so it is for the command line only.
    """
    if module in sys.modules:
        return
    gc.disable()
    try:
        import_module(module)
    finally:
        gc.freeze()  # Later collections skip these objects too.
        gc.enable()
