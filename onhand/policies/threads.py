"""Sharing one call's items among threads, for a caller that is not already split into batches."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar

from onhand._compiler import Ints

_FEWEST_ITEMS = 50  # fewer items than this aren't worth a thread
_SHARED: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("shared", default=None)


@contextmanager
def solving_on(threads: int) -> Iterator[None]:
    """Within this context, `in_parts` uses this many threads."""
    with ThreadPoolExecutor(threads) as pool:
        token = _SHARED.set((pool, threads))
        try:
            yield
        finally:
            _SHARED.reset(token)


def in_parts(items: Ints, work: Callable[[Ints], None]) -> None:
    """Call `work` on parts of the items. It must release the GIL, and write only their results."""
    pool, threads = _SHARED.get() or (None, 1)
    parts = min(threads, len(items) // _FEWEST_ITEMS)
    if pool and parts > 1:
        list(pool.map(work, (items[first::parts].copy() for first in range(parts))))
    elif len(items):
        work(items)
