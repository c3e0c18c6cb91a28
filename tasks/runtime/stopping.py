"""When a request to stop, such as Ctrl-C or SIGTERM, may take effect."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

#: Held during `uninterrupted`. A thread that ends the process takes it first.
COMMITTING = threading.RLock()


def heeded_signals() -> list[int]:
    """The signals that ask the process to stop, except those that it ignores, as under nohup."""
    known = (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP"))
    return [number for number in known if number and signal.getsignal(number) != signal.SIG_IGN]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off any request to stop until the block ends. Keep the block short."""
    # Python interrupts only its main thread.
    is_main = threading.current_thread() is threading.main_thread()
    received: list[int] = []
    try:
        with COMMITTING, ExitStack() as restore:
            for number in heeded_signals() if is_main else ():
                handler = signal.signal(number, lambda number, _: received.append(number))
                restore.callback(signal.signal, number, handler or signal.SIG_DFL)
            yield
    finally:
        if received:
            signal.raise_signal(received[0])
