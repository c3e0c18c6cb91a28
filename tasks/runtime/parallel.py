"""Run a function over the whole catalogue, a few batches at a time."""

import gc
import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from onhand._compiler import Ints
from onhand.buying.proposal import whole_orders
from schemas.tables.catalogue import ITEMS
from schemas.tables.declaration import Table
from tasks.runtime.batch import read_batch, whole_periods
from tasks.runtime.network import has_centres, kept_together
from tasks.runtime.step import R, Run, log
from tasks.runtime.terms import purchase_orders_of
from warehouse.store import ROW_GROUP, ItemNumbers, Store

_MOST_CELLS = 4_000_000  # items × periods in one batch
_FEWEST_FOR_A_THREAD = 50
# Some items take a thousand times as long as others, so each thread gets several batches.
_BATCHES_PER_THREAD = 4
# Prefect keeps a finished task's batch and result in reference cycles, which Python's garbage
# collector would otherwise free too rarely.
_ITEMS_PER_COLLECTION = 50_000


def map_batches(
    run: Run,
    work: Callable[..., R],
    *arguments: Any,
    joined: tuple[Table, ...] = (),
    history: bool = False,
    by_supplier: bool = False,
    efficient_size: int = 250,
) -> Iterator[R]:
    """Yield `work(batch, *arguments)` in catalogue order.

    A code's stores are in the same batch as its centre. With `by_supplier`, items that share a
    supplier's minimum all join the batch of their first.
    Batches are made smaller than `efficient_size` only to use every thread, or to bound memory.
    Only this thread touches the warehouse, and few batches are in memory at once.
    """
    count = run.store.count(ITEMS)
    collecting = _older_objects_left_alone() if count >= _ITEMS_PER_COLLECTION else nullcontext()
    with run.executor.workers(run.settings) as (submit, threads), collecting:
        fewest = min(max(math.ceil(count / threads), _FEWEST_FOR_A_THREAD), efficient_size)
        size = min(
            run.settings.batch_size,
            _MOST_CELLS // whole_periods(run.store),
            max(math.ceil(count / (threads * _BATCHES_PER_THREAD)), fewest),
        )
        waiting = deque(_item_numbers(run.store, count, size, by_supplier))
        under_way: deque[tuple[int, Any]] = deque()
        done = 0
        while waiting or under_way:
            while waiting and len(under_way) <= 2 * threads:
                batch = read_batch(run.store, waiting.popleft(), *joined, history=history)
                under_way.append((batch.items.height, submit(work, batch, *arguments)))
            log.debug("%s of %s items", f"{done:,}", f"{count:,}")
            items, future = under_way.popleft()
            yield future.result()
            if done // _ITEMS_PER_COLLECTION < (done + items) // _ITEMS_PER_COLLECTION:
                gc.collect()
            done += items


@contextmanager
def _older_objects_left_alone() -> Iterator[None]:
    """Searching the libraries' objects for garbage would hold up every thread for seconds."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def tied_items(store: Store) -> Ints | None:
    """A number for each item, shared by those that must be ordered together. None if none must."""
    if not (_has_minimums(store) or has_centres(store)):
        return None
    columns = "sku, location, supplier, min_order_value, shared_minimum, is_centre, supplied_from"
    items = store.run_text(f"SELECT {columns} FROM items ORDER BY item_no")
    return kept_together(items, purchase_orders_of(items))


def _has_minimums(store: Store) -> bool:
    return store.run_text("SELECT count(min_order_value) > 0 FROM items").item()


def _item_numbers(store: Store, count: int, size: int, by_supplier: bool) -> list[ItemNumbers]:
    if by_supplier and _has_minimums(store) and (tied := tied_items(store)) is not None:
        return list(map(pl.Series, whole_orders(tied, size)))
    starts = np.arange(0, count, size)
    if has_centres(store):  # a code's items are next to each other
        firsts = store.run_text("SELECT min(item_no) FROM items GROUP BY sku ORDER BY 1")[:, 0]
        starts = np.unique(firsts.to_numpy()[np.searchsorted(firsts, starts, "right") - 1])
    return [range(start, stop) for start, stop in pairwise([*starts.tolist(), count])]


def store_batches(
    run: Run, tables: tuple[Table, ...], results: Iterator[dict[str, pl.DataFrame]]
) -> None:
    """Replace the tables' rows with those of the results, each a frame per table name."""
    by_name = {table.name: table for table in tables}
    run.store.empty(*tables)
    # Rows wait until they fill a row group, because DuckDB would compress a partial one twice.
    waiting: dict[str, pl.DataFrame] = {}
    for result in results:
        for name, rows in result.items():
            if name in waiting:
                rows = pl.concat([waiting[name], rows], how="diagonal_relaxed")
            whole = rows.height - rows.height % ROW_GROUP
            if whole:
                run.store.append(by_name[name], rows.head(whole))
            waiting[name] = rows.slice(whole)
    for name, rows in waiting.items():
        run.store.append(by_name[name], rows)
