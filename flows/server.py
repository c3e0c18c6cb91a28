"""Find the Prefect server to use, or start a local one for as long as it is needed."""

import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from importlib import import_module
from pathlib import Path

from schemas.errors import OnhandError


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
        with listener:
            self._process = subprocess.Popen(
                # -P keeps the working folder, and any flows.py or tasks.py there, off the path.
                [sys.executable, "-P", "-m", "flows.server_process", *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                pass_fds=[listener.fileno()],
                env={k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")},
                start_new_session=True,  # so that it can still record a run ended by Ctrl-C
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

    def flush(self) -> None:
        """Send what Prefect has queued, which at exit would wait for a server that is gone."""
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        EventsWorker.drain_all(timeout=5)
        APILogWorker.drain_all(timeout=5)

    def close(self) -> None:
        self._process.communicate()
        self._log.close()


@contextmanager
def prefect_server(
    imports: Sequence[str] = (), home: Path | None = None, port: int = 0
) -> Iterator[str]:
    """Yield the API address that flows will use. `imports` are loaded while a server starts."""
    with ExitStack() as stack:
        # A profile may name a server too, but finding out takes as long as starting one.
        early = home is None and not os.environ.get("PREFECT_API_URL")
        local = stack.enter_context(closing(LocalServer())) if early else None
        from prefect.settings import PREFECT_API_URL, temporary_settings

        url = PREFECT_API_URL.value()
        if not url:
            local = local or stack.enter_context(closing(LocalServer(home, port)))
        for module in imports:
            import_module(module)
        if url:
            stack.close()
            _require_reachable()
        else:
            assert local is not None
            local.wait_until_ready()
            url = local.url
            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
            stack.callback(local.flush)
        yield url


def _require_reachable() -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if problem := client.api_healthcheck():
            raise OnhandError(
                f"The Prefect server at {client.api_url.copy_with(userinfo=b'')} does not answer: "
                f"{problem}\nStart it, or unset PREFECT_API_URL to let onhand use its own."
            )
