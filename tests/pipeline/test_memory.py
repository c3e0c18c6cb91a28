"""Prefect and DuckDB both keep what they are given until a step or a transaction ends."""

import gc
import weakref

import numpy as np
import polars as pl

from schemas.tables.storage import VOLUME_CLASSES
from tasks.runtime import parallel
from tests.support import random_catalogue
from warehouse.layout import Layout
from warehouse.store import open_store


def test_only_a_few_batches_are_in_memory_at_once(onhand, monkeypatch):
    frames, alive, read_batch = [], [], parallel.read_batch

    def watched(*arguments, **options):
        batch = read_batch(*arguments, **options)
        frames.append(weakref.ref(batch.items))
        alive.append(sum(frame() is not None for frame in frames))
        return batch

    monkeypatch.setattr(parallel, "read_batch", watched)
    onhand("run", onhand.write("d.csv", random_catalogue()), "--batch-size", 3, "--threads", 1)
    assert len(frames) >= 28
    assert max(alive) <= 4


def test_appended_rows_are_not_held_until_the_commit(tmp_path):
    with open_store(Layout(tmp_path), wait=0, threads=1) as store:
        store.connection.begin()
        arrays = []
        for _ in range(10):
            numbers = np.arange(10_000, dtype=np.int32)
            arrays.append(weakref.ref(numbers))
            store.append(VOLUME_CLASSES, pl.DataFrame({"item_no": numbers}))
        gc.collect()
        assert sum(array() is not None for array in arrays) <= 2
        assert store.count(VOLUME_CLASSES) == 100_000
