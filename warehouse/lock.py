"""One writer at a time. The operating system drops the lock when its process ends."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from schemas.errors import OnhandError
from warehouse.layout import Layout

_log = logging.getLogger("onhand")


class LockedError(OnhandError):
    """Another run holds the writer lock."""


@contextmanager
def writer_lock(layout: Layout, wait: float) -> Iterator[None]:
    lock = FileLock(layout.lock_file)
    try:
        try:
            lock.acquire(timeout=min(wait, 1))
        except Timeout:
            _log.info("Waiting for another run on this warehouse")
            lock.acquire(timeout=max(wait - 1, 0))
    except Timeout:
        raise LockedError(
            f"Another run is still writing to {layout.root} after {wait:g} seconds. "
            "Try again when it ends, or raise --lock-wait."
        ) from None
    try:
        yield
    finally:
        lock.release()


def is_locked(layout: Layout) -> bool:
    """Whether a writer holds the lock. Also true if this user may not open the lock file."""
    if not layout.lock_file.exists():
        return False
    try:
        with FileLock(layout.lock_file, timeout=0):
            return False
    except OSError:
        return True
