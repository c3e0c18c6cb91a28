"""When a request to stop, such as Ctrl-C or SIGTERM, may take effect."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

STOP_SIGNALS = tuple(
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off any request to stop until the block ends. Keep the block short."""
    if threading.current_thread() is not threading.main_thread():
        yield  # Python interrupts only its main thread.
        return
    received: list[int] = []
    try:
        with ExitStack() as restore:
            for number in STOP_SIGNALS:
                handler = signal.signal(number, lambda number, _: received.append(number))
                restore.callback(signal.signal, number, handler or signal.SIG_DFL)
            yield
    finally:
        if received:
            signal.raise_signal(received[0])
