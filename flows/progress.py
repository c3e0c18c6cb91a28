"""Run a flow from the command line, showing its steps in place of Prefect's log."""

import logging
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import wraps
from importlib import import_module
from typing import Any

from flows.server import prefect_server
from flows.shutdown import let_ctrl_c_end_waits
from schemas.errors import OnhandError

_log = logging.getLogger("onhand")
_SECONDS_BETWEEN_LINES = 10
COMPILING = "Compiling the numerical code. This is done once, and can take a minute or two"
COMPILING_UNCACHED = (
    "Compiling the numerical code, which can take a minute or two. There is no folder to keep it "
    "in, so every run will do this. Set NUMBA_CACHE_DIR to a folder that you may write to"
)


def run_flow(entrypoint: str, parameters: dict[str, Any], imports: Sequence[str] = ()) -> Any:
    """Run the flow at a dotted path. `imports` are slow modules that it is going to need."""
    module, _, name = entrypoint.rpartition(".")
    with showing_progress():
        _log.info("Starting")
        with prefect_server([module, *imports]), announcing_compilation():
            let_ctrl_c_end_waits()
            return _call(getattr(import_module(module), name), parameters)


def _call(flow: Any, parameters: dict[str, Any]) -> Any:
    """Return the flow's result or raise its error, even if the server went down meanwhile."""
    import httpx

    from flows.connection import COMMAND_RETRIES, explain, limited_retries

    # Plain lists, because Prefect sends the flow's function to Dask with each task.
    results: list[Any] = []
    errors: list[BaseException] = []

    @wraps(flow.fn)
    def keep_outcome(*args: Any, **kwargs: Any) -> Any:
        try:
            results.append(flow.fn(*args, **kwargs))
        except BaseException as error:
            errors.append(error)
            raise
        return results[0]

    watched = copy(flow)
    watched.fn = keep_outcome
    try:
        with limited_retries(COMMAND_RETRIES):
            return watched(**parameters)
    except httpx.HTTPError as error:
        if not results and all(isinstance(own, httpx.HTTPError) for own in errors):
            raise OnhandError(explain(error)) from None
        cause = explain(error).splitlines()[0]
    _log.warning("%s\nThe run has ended, though Prefect may still show it as running.", cause)
    if errors:
        raise errors[0]
    return results[0]


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Tell the user, once, if a kernel has to be compiled because it is not in numba's cache."""
    from numba.core import event

    class Announcer(event.Listener):
        has_announced = False

        def on_start(self, compiling: Any) -> None:
            kernel = compiling.data["dispatcher"]
            is_ours = kernel.py_func.__module__.partition(".")[0] == "onhand"
            if is_ours and not self.has_announced:
                self.has_announced = True
                _log.warning(COMPILING if kernel.stats.cache_path else COMPILING_UNCACHED)

        def on_end(self, compiling: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show one updating line on a terminal, and a line for each step anywhere else."""
    handler = _StatusLine() if sys.stderr.isatty() else StepLines()
    _log.setLevel(logging.DEBUG)
    _log.addHandler(handler)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        handler.close()


class StepLines(logging.StreamHandler):
    """For a log file. After a silence, it shows the step's progress (level DEBUG) and its time."""

    def __init__(self, silence: float = _SECONDS_BETWEEN_LINES) -> None:
        super().__init__()
        self._silence, self._progress = silence, ""
        self._step_started = self._last_line = time.monotonic()
        self._is_closed = threading.Event()
        threading.Thread(target=self._break_silences, daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.INFO:
            self._progress = record.getMessage()
            return
        self._last_line = time.monotonic()
        if record.levelno == logging.INFO:
            self._step_started, self._progress = self._last_line, ""
        super().emit(record)

    def close(self) -> None:
        self._is_closed.set()
        super().close()

    def _break_silences(self) -> None:
        while not self._is_closed.wait(self._last_line + self._silence - time.monotonic()):
            if (now := time.monotonic()) - self._last_line >= self._silence:
                self._last_line, seconds = now, now - self._step_started
                line = f"  {self._progress or 'still working'}, after {seconds:,.0f} s"
                super().emit(logging.makeLogRecord({"msg": line}))


class _StatusLine(logging.Handler):
    """For a terminal. INFO names the step, DEBUG gives its progress, and a warning stays shown."""

    def __init__(self) -> None:
        from rich.console import Console

        super().__init__()
        self._step = ""
        self._status = Console(stderr=True).status("")
        self._status.start()

    def emit(self, record: logging.LogRecord) -> None:
        from rich.text import Text

        if record.levelno >= logging.WARNING:
            self._status.console.print(Text(record.getMessage()))
            return
        if record.levelno >= logging.INFO:
            self._step = record.getMessage()
        detail = "" if record.levelno >= logging.INFO else f": {record.getMessage()}"
        self._status.update(Text(self._step + detail))

    def close(self) -> None:
        self._status.stop()
        super().close()
