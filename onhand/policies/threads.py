"""Share one call's items among threads, where the caller has no batches of its own to do so."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar

from onhand._compiler import Ints

_FEWEST_ITEMS = 50  # for a thread
_SHARED: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("shared", default=None)


@contextmanager
def solving_on(threads: int) -> Iterator[None]:
    with ThreadPoolExecutor(threads) as pool:
        token = _SHARED.set((pool, threads))
        try:
            yield
        finally:
            _SHARED.reset(token)


def in_parts(items: Ints, work: Callable[[Ints], None]) -> None:
    """Call `work` on all the items. It must release the GIL, and write only what is theirs."""
    pool, threads = _SHARED.get() or (None, 1)
    parts = min(threads, len(items) // _FEWEST_ITEMS)
    if pool and parts > 1:
        list(pool.map(work, (items[first::parts].copy() for first in range(parts))))
    elif len(items):
        work(items)
