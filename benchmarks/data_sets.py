"""A public data set as `onhand run` loads it, ready for the backtest's own code."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks.timing import ONHAND, measure
from onhand.backtest.replay import Replay, has_earlier_demand, replay_start
from onhand.forecast.model import DemandModel
from onhand.policies.terms import Terms
from schemas.settings import Settings
from schemas.tables.catalogue import ITEMS
from schemas.tables.storage import VOLUME_CLASSES
from tasks.forecast.learn import learned_model, read_sample
from tasks.forecast.model_inputs import known_history
from tasks.runtime.batch import read_batch, whole_periods
from warehouse.layout import Layout
from warehouse.store import open_store

_PERIODS = {"online_retail": "week"}


class DataSet:
    """Of its item file, only cost, category and the `columns` named are used."""

    def __init__(self, data: Path, name: str, scratch: Path, columns: Sequence[str] = ()) -> None:
        folder = scratch / "-".join([name, *columns])
        flags: list[object] = ["--demand-model", "moments", "--comparison-targets", "none"]
        flags += ["--period", _PERIODS[name]] if name in _PERIODS else []
        if (listed := data / f"{name}_items.csv").exists():
            items = pl.read_csv(listed, infer_schema=False)
            wanted = ("sku", "location", "category", "unit_cost", *columns)
            items.select(c for c in wanted if c in items.columns).write_csv(scratch / "items.csv")
            flags += ["--items", "items.csv"]
        measure([ONHAND, "run", data / f"{name}.parquet", *flags, "--warehouse", folder], scratch)
        with open_store(Layout(folder), wait=0, threads=1) as store:
            start = replay_start(whole_periods(store))
            store.rebuild(VOLUME_CLASSES, before=start)
            batch = read_batch(store, range(store.count(ITEMS)), VOLUME_CLASSES, history=True)
            self._sample = read_sample(store, start)
        self.items, self.history = batch.items, known_history(batch)
        self.replayed = np.flatnonzero(has_earlier_demand(self.history.units))

    def replay(self, rows: np.ndarray | None = None, **terms: Any) -> Replay:
        """Of the items in the segment `all`, or these rows; with their own lead times if any."""
        rows = self.replayed if rows is None else rows
        lead_time = self.items["own_lead_time"].fill_null(terms.pop("lead_time")).to_numpy()
        return Replay(
            self.history.take(rows), Terms.of(len(rows), lead_time=lead_time[rows], **terms)
        )

    def learned(
        self, replay: Replay, targets: Sequence[float], name: str = Settings().demand_model
    ) -> dict[str, DemandModel]:
        """A model, taught as `onhand backtest` teaches it."""
        terms, origins = replay.terms, [period for period, _ in replay.reviews()]
        self._sample.items = self._sample.items.with_columns(
            review=terms.review[0], lead_time=pl.col("own_lead_time").fill_null(terms.lead_time[0])
        )
        settings = Settings(measure=terms.measure)
        return {name: learned_model(name, self._sample, settings, targets, origins)}
