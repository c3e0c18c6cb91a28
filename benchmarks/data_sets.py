"""A public data set as `onhand run` loads it, ready for the backtest's own code."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from onhand.backtest.replay import Replay, has_earlier_demand, replay_start
from onhand.forecast.model import DemandModel, History
from onhand.forecast.promotions import Promotions, as_announced
from onhand.policies.terms import Terms
from onhand.stock.simulation import Simulation
from schemas.inputs import DEMAND_FILE, ITEM_FILE
from schemas.settings import Settings, resolve_settings
from schemas.tables.catalogue import ITEMS
from schemas.tables.storage import VOLUME_CLASSES
from tasks.forecast.learn import learned_model, read_sample
from tasks.forecast.model_inputs import with_all_promotions
from tasks.forecast.stopped import stopped_before
from tasks.history.aggregate import aggregate
from tasks.ingest.load import load_frames
from tasks.runtime.batch import read_batch, whole_periods
from tasks.runtime.step import Run
from warehouse.store import open_in_memory

_PERIODS = {"online_retail": "week"}


def delivered_csl(found: Simulation) -> float:
    """Over the cycles of all the items."""
    return found.served_cycles.sum() / found.cycles.sum()


class DataSet:
    @classmethod
    def named(cls, data: Path, name: str, columns: Sequence[str] = ()) -> "DataSet":
        """Of its item file, only cost, category and the `columns` named are used."""
        items = None
        if (listed := data / f"{name}_items.csv").exists():
            items = pl.read_csv(listed, infer_schema=False)
            wanted = ("sku", "location", "category", "unit_cost", *columns)
            items = items.select(c for c in wanted if c in items.columns)
        return cls(pl.read_parquet(data / f"{name}.parquet"), items, _PERIODS.get(name))

    def __init__(
        self, demand: pl.DataFrame, item_file: pl.DataFrame | None = None, period: str | None = None
    ) -> None:
        self.item_file = item_file
        frames = {DEMAND_FILE: demand} | ({} if item_file is None else {ITEM_FILE: item_file})
        settings = resolve_settings({"period": period})
        with open_in_memory(threads=2) as store:
            run = Run(1, store, settings)
            aggregate(run, load_frames(run, frames))
            start = replay_start(whole_periods(store))
            store.rebuild(VOLUME_CLASSES, before=start)
            batch = read_batch(store, range(store.count(ITEMS)), VOLUME_CLASSES, history=True)
            self._sample = read_sample(store, start)
        self.items, self._history = batch.items, with_all_promotions(batch)
        self._batch = batch.with_items(batch.items)
        self.replayed = np.flatnonzero(has_earlier_demand(self._history.units))
        #: As `backtest --promotions` takes it.
        self.promotions: Promotions = None

    @property
    def history(self) -> History:
        return as_announced(self._history, self.promotions)

    @property
    def has_promotions(self) -> bool:
        return self._history.promotion is not None

    def replay(self, rows: np.ndarray | None = None, **terms: Any) -> Replay:
        """Of the items in the segment `all`, or these rows; with their own lead times if any."""
        rows = self.replayed if rows is None else rows
        lead_time = self.items["own_lead_time"].fill_null(terms.pop("lead_time")).to_numpy()
        history = self.history.take(rows)
        return Replay(
            history,
            Terms.of(len(rows), lead_time=lead_time[rows], **terms),
            had_stopped=stopped_before(history, self._batch.with_items(self.items[rows])),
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
        return {
            name: learned_model(name, self._sample, settings, targets, origins, self.promotions)
        }
