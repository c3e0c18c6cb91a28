"""Ending the process promptly when it is asked to stop, whatever it is busy with.

A request first unwinds the work, so that the run is recorded as interrupted. Compiled code can't
be interrupted, so after a few seconds the process just exits. That is as safe as any kill, because
a run is one transaction. These functions change the whole process, so they are only for one that
onhand owns.
"""

import logging
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from tasks.runtime.stopping import COMMITTING, heeded_signals

INTERRUPTED = "onhand: interrupted. The published results are intact."
INTERRUPTED_STATUS = 128 + signal.SIGINT
_UNWIND_SECONDS = 5
_SERVE_LOCK = "ONHAND_SERVE_LOCK"


def run_until_stopped(command: Callable[[], int]) -> int:
    """Run a command to which every request to stop looks like Ctrl-C."""
    requests = exit_soon_after_a_request()

    def interrupt(number: int, _: object) -> NoReturn:
        requests.append(number)  # The work may unwind before the other thread has seen it.
        raise KeyboardInterrupt

    for number in set(heeded_signals()) - {signal.SIGINT}:
        signal.signal(number, interrupt)
    try:
        status = command()
    except BaseException as error:
        # A library may turn the interruption into an error of its own.
        if not (requests or isinstance(error, KeyboardInterrupt)):
            raise
        print(INTERRUPTED, file=sys.stderr)
        status = INTERRUPTED_STATUS
    if status == INTERRUPTED_STATUS:
        _exit(128 + requests[0] if requests else status)  # A normal exit would wait for threads.
    for number in heeded_signals():  # There is nothing left to unwind.
        signal.signal(number, signal.SIG_DFL)
    return status


def let_ctrl_c_end_waits() -> None:
    """Polars installs a handler for Ctrl-C, after which a wait for a thread would just carry on."""
    import polars  # noqa: F401

    signal.siginterrupt(signal.SIGINT, True)


def exit_soon_after_a_request() -> list[int]:
    """Returns a list that gets the signal's number. An event loop may take the signals over."""
    requests: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        return requests
    # Python writes each signal's number here at once, even while the main thread is in a kernel.
    ends, heeded = socket.socketpair(), heeded_signals()
    ends[1].setblocking(False)
    signal.set_wakeup_fd(ends[1].fileno(), warn_on_full_buffer=False)

    def watch() -> None:
        while (number := ends[0].recv(1)[0]) not in heeded:
            pass
        requests.append(number)
        time.sleep(_UNWIND_SECONDS)
        _exit(128 + number, INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()
    return requests


@contextmanager
def owning_runs(folder: Path) -> Iterator[None]:
    """Hold a lock, so that the runs that this process starts can tell when it has been killed."""
    from filelock import FileLock

    os.environ[_SERVE_LOCK] = str(folder / "serve.lock")
    try:
        with FileLock(os.environ[_SERVE_LOCK]):
            yield
    finally:
        del os.environ[_SERVE_LOCK]


def exit_with_owner() -> None:
    """In a run that `onhand serve` started, exit as soon as that has ended."""
    from filelock import FileLock

    def watch(path: str) -> None:
        with FileLock(path):
            _exit(1, "onhand: this run has stopped, because `onhand serve` has ended.")

    if path := os.environ.get(_SERVE_LOCK):
        threading.Thread(target=watch, args=(path,), daemon=True).start()


def _exit(status: int, message: str | None = None) -> NoReturn:
    with COMMITTING:
        with suppress(OSError, ValueError):  # The terminal, or the other end of a pipe, is gone.
            for handler in logging.getLogger("onhand").handlers:
                handler.close()  # The status line has hidden the terminal's cursor.
            if message:
                print(message, file=sys.stderr)
            sys.stderr.flush()
            sys.stdout.flush()
        os._exit(status)
