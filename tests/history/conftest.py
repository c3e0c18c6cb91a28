import shutil
from pathlib import Path

import polars as pl
import pytest

from schemas.settings import Settings
from warehouse.layout import Layout
from warehouse.store import open_store

CASES = Path(__file__).parent / "cases"


class Summed:
    """Loads files and sums them as a run does, in a warehouse that lasts for one test."""

    def __init__(self, folder, store):
        self.folder, self.store = folder, store

    def __call__(self, *files, **settings):
        from tasks.history.aggregate import aggregate
        from tasks.ingest.load import load_inputs
        from tasks.runtime.step import Run

        run = Run(1, self.store, Settings(**settings))
        aggregate(run, load_inputs(run, [str(file) for file in files], None, []))
        return self

    def write(self, name, content):
        """Text, a data frame, or a copy of a case."""
        path = self.folder / name
        if isinstance(content, Path):
            shutil.copyfile(content, path)
        elif isinstance(content, pl.DataFrame):
            content.write_csv(path)
        else:
            path.write_text(content, encoding="utf-8")
        return str(path)

    def sql(self, text):
        return self.store.run_text(text)

    def histories(self):
        """Each item's whole periods as the models get them, with None for the unobserved."""
        from tasks.runtime.batch import read_batch

        batch = read_batch(self.store, range(10**6), history=True)
        names = [f"{s}@{at}" if at else s for s, at in batch.items["sku", "location"].rows()]
        rows = [pl.Series(row, nan_to_null=True).to_list() for row in batch.history()]
        return dict(zip(names, rows, strict=True))

    def totals(self):
        return dict(self.store.frame("demand").group_by("sku").agg(pl.sum("quantity")).rows())

    def said(self, outcome):
        checks = self.sql("FROM validation_results").filter(outcome=outcome)
        return " ".join(checks["message"])


@pytest.fixture
def summed(tmp_path):
    with open_store(Layout(tmp_path / "warehouse"), wait=0, threads=1) as store:
        store.connection.begin()
        yield Summed(tmp_path, store)
        store.connection.rollback()
