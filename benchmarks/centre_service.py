"""Replay public sets whose stores are all supplied from one centre, planned together and apart.

python -m benchmarks.centre_service DATA_FOLDER [--sets NAME...] [--fewest-stores N]
"""

import argparse
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import print_header, print_row
from onhand.backtest.planning import backtest
from onhand.backtest.replay import has_earlier_demand
from onhand.optimise.curves import stock_for
from schemas.inputs import DEMAND_FILE, ITEM_FILE
from schemas.inputs.locations import LOCATIONS_FILE
from schemas.settings import resolve_settings
from schemas.tables.catalogue import ITEMS
from tasks.backtest.centres import as_replayed, with_network
from tasks.backtest.setup import BacktestSetup
from tasks.forecast.learn import learned_model, read_sample
from tasks.history.aggregate import aggregate
from tasks.ingest.load import load_frames
from tasks.runtime.batch import read_batch
from tasks.runtime.network import network_of
from tasks.runtime.step import Run
from warehouse.store import open_in_memory

_TARGET, _RIVAL_TARGETS = 0.95, (0.95, 0.8, 0.9, 0.98)
_SETS = ("vn2", "dominicks_oj", "freshretail", "iowa_liquor")
_CENTRE_LEAD_TIME, _STORE_LEAD_TIME = 4, 1


def compare(data: Path, name: str, fewest_stores: int) -> list[object]:
    """The steps of `onhand backtest` for the default model alone."""
    demand = pl.read_parquet(data / f"{name}.parquet")
    demand = demand.filter(pl.col("location").n_unique().over("sku") >= fewest_stores)
    stores = demand["location"].unique().sort().to_list()
    locations = {
        "location": ["centre", *stores],
        "supplied_from": [None] + ["centre"] * len(stores),
        "lead_time": [_CENTRE_LEAD_TIME] + [_STORE_LEAD_TIME] * len(stores),
    }
    frames = {DEMAND_FILE: demand, LOCATIONS_FILE: pl.DataFrame(locations)}
    if (listed := data / f"{name}_items.csv").exists():
        frames[ITEM_FILE] = pl.read_csv(listed, infer_schema=False).join(demand, "sku", "semi")
    settings = resolve_settings()
    with open_in_memory(threads=1) as store:
        run = Run(1, store, settings)
        setup = BacktestSetup(run, aggregate(run, load_frames(run, frames)).period, [], None)
        batch = read_batch(store, range(store.count(ITEMS)), history=True)
        sample = read_sample(store, start := setup.extent.start)
    model, origins = settings.demand_model, range(start, batch.periods)
    fitted = {model: learned_model(model, sample, settings, _RIVAL_TARGETS, origins)}
    active = batch.items["active"].to_numpy()
    units, active = as_replayed(network_of(batch.items), batch.history(), active)
    rows = active & (units > 0).any(axis=1)
    replay = setup.replay_of(batch, rows)
    replay = with_network(replay, batch.items.filter(rows), setup.periods_kept)
    counted = has_earlier_demand(units[rows], start)

    def figures(targets: tuple[float, ...], joint: bool) -> np.ndarray:
        """Rows of delivered CSL, promised CSL and stock."""
        asked, found = np.tile(targets, (len(counted), 1)), []
        for one in backtest(replay, model, asked, fitted, as_live=True, joint=joint):
            parts = one.served_cycles, one.promised_csl * one.cycles, one.mean_on_hand
            totals = np.nansum(np.array(parts)[:, counted], axis=1)
            found.append(totals / [cycles := one.cycles[counted].sum(), cycles, 1])
        return np.array(found).T

    delivered, promised, stock = figures((_TARGET,), joint=True)[:, 0]
    apart = figures(_RIVAL_TARGETS, joint=False)
    same_service = stock_for(delivered, apart[0], apart[2])
    return [
        *(name, f"{promised:.1%}", f"{delivered:.1%}", f"{stock:,.0f}"),
        *(f"{apart[0, 0]:.1%}", f"{apart[2, 0]:,.0f}"),
        "" if same_service is None else f"{1 - stock / same_service:.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", default=_SETS)
    parser.add_argument("--fewest-stores", type=int, default=1)
    arguments = parser.parse_args()
    print_header(
        "Set", "Promised", "Delivered", "Stock", "Apart", "Its stock", "Saved at equal CSL"
    )
    for name in arguments.sets:
        print_row(compare(arguments.data, name, arguments.fewest_stores))


if __name__ == "__main__":
    main()
