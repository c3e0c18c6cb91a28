"""Run a flow from the command line, showing its steps in place of Prefect's log."""

import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from flows.server import prefect_server

_log = logging.getLogger("onhand")


def run_flow(entrypoint: str, parameters: dict[str, Any], imports: Sequence[str] = ()) -> Any:
    """Run the flow at a dotted path. `imports` are slow modules that it is going to need."""
    module, _, name = entrypoint.rpartition(".")
    with showing_progress():
        _log.info("Starting")
        with prefect_server([module, *imports]):
            return getattr(import_module(module), name)(**parameters)


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, one line that changes; anywhere else, a line a step."""
    handler = _StatusLine() if sys.stderr.isatty() else logging.StreamHandler()
    _log.setLevel(logging.DEBUG if sys.stderr.isatty() else logging.INFO)
    _log.addHandler(handler)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        handler.close()


class _StatusLine(logging.Handler):
    """Info names the step, and debug says how far it has come."""

    def __init__(self) -> None:
        from rich.console import Console

        super().__init__()
        self._step = ""
        self._status = Console(stderr=True).status("")
        self._status.start()

    def emit(self, record: logging.LogRecord) -> None:
        from rich.text import Text

        if record.levelno >= logging.INFO:
            self._step = record.getMessage()
        detail = "" if record.levelno >= logging.INFO else f": {record.getMessage()}"
        self._status.update(Text(self._step + detail))

    def close(self) -> None:
        self._status.stop()
        super().close()
