"""Does the promise hold in live use? Plan on each growing export, and order up to its levels.

    python -m benchmarks.live_runs DATA_FOLDER [--sets NAME ...] [--reviews N]

Each plan is a whole run, through `onhand.plan_frame`, with R = 2, L = 1 and a CSL of 95%. It is
given only the rows dated before its review. The default backtest is scored on the same cycles.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

import onhand
from benchmarks.data_sets import DataSet, delivered_csl
from benchmarks.timing import print_header, print_row
from onhand.backtest.planning import backtest

_SETS = ("favorita", "dominicks_oj", "italian_pasta", "german_bakery", "freshretail")
_REVIEW, _LEAD_TIME = 2, 1


class LiveService(NamedTuple):
    promised: float
    delivered: float
    backtest: float


def live_service(data: DataSet, rows: pl.DataFrame, reviews: int | None = None) -> LiveService:
    """Over the backtest's cycles, or over its last `reviews`. `rows` is the set's whole export."""
    history, replay = data.history, data.replay(review=_REVIEW, lead_time=_LEAD_TIME)
    assert history.calendar is not None
    cycles = replay.periods // _REVIEW
    scored = min(reviews or cycles, cycles - 1)
    first = replay.start + (cycles - scored) * _REVIEW  # the period that opens the first cycle
    days = history.calendar.starts(history.periods).tolist()
    items = data.items["sku", "location"][data.replayed]
    plans = []
    for origin in first - _LEAD_TIME + _REVIEW * np.arange(scored):
        with warnings.catch_warnings(action="ignore"):
            policy = onhand.plan_frame(
                rows.filter(pl.col("date") < days[origin]),
                data.item_file,
                review=_REVIEW,
                lead_time=_LEAD_TIME,
                comparison_targets="none",
            )
        own = items.join(policy, ["sku", "location"], "left", maintain_order="left")
        plans.append(own.select(pl.col("order_up_to").fill_null(0), "csl").to_numpy())
    levels, promises = np.transpose(plans, (2, 1, 0))

    demand = replay.history.units[:, first - _LEAD_TIME : first + scored * _REVIEW]
    schedule = np.repeat(levels, _REVIEW, axis=1)
    schedule = np.pad(schedule, ((0, 0), (0, _LEAD_TIME)), mode="edge")
    live = onhand.simulate(demand, schedule, _REVIEW, _LEAD_TIME)
    has_demand = np.nansum(demand[:, _LEAD_TIME:].reshape(len(demand), -1, _REVIEW), axis=2) > 0

    later = replace(replay, had_stopped=None)  # the loop above orders for stopped items too
    vars(later)["warm_up"] = np.full(len(demand), first - replay.start)
    targets = replay.terms.target[:, np.newaxis]
    [replayed] = backtest(later, "auto", targets, data.learned(replay, [0.95]), as_live=True)
    return LiveService(
        float(np.nanmean(promises[has_demand])), delivered_csl(live), delivered_csl(replayed)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", default=_SETS)
    parser.add_argument("--reviews", type=int, help="run only the last so many reviews")
    arguments = parser.parse_args()
    print_header("Set", "Promised", "Delivered live", "Delivered in the backtest")
    for name in arguments.sets:
        rows = pl.read_parquet(arguments.data / f"{name}.parquet")
        found = live_service(DataSet.named(arguments.data, name), rows, arguments.reviews)
        print_row([name, *(f"{100 * share:.1f}" for share in found)])


if __name__ == "__main__":
    main()
