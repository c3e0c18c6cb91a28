"""Are the alerts calibrated? Replay a set with every proposal placed, and count who runs out.

    python -m benchmarks.alerts DATA_FOLDER [--sets NAME ...] [--lead-times L ...]

Every item is planned and reviewed in each period of the later half of its history, for a CSL of
95% under lost sales. Each review's `risk_after_order` and `shortage_after_order` are compared with
what then happened in the same R + L periods. A span with an unobserved period is left out.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.data_sets import DataSet
from benchmarks.timing import print_header, print_row
from onhand._compiler import Floats
from onhand.backtest.planning import Planner, follow, planner
from onhand.backtest.replay import Replay
from onhand.buying.alerts import is_watched
from onhand.buying.exposure import exposure
from onhand.buying.health import is_at_risk
from onhand.buying.plans import Plans
from onhand.stock.state import Stock


class Tally(NamedTuple):
    """Sums over items and reviews."""

    lines: int
    expected_items: float
    real_items: int
    expected_units: float
    real_units: float


def calibration(replay: Replay, plan: Planner, lead_time: int) -> dict[str, Tally]:
    """For the lines in the summary's total, and for the alerts among them. R must be 1."""
    reviewed: list[Plans] = []

    def remembering(period: int, items: np.ndarray) -> list[Plans]:
        reviewed.extend(plan(period, items))
        return reviewed[-1:]

    (record,) = follow(replay, remembering)
    short = sliding_window_view(replay.demand.T - record.served, lead_time + 1, axis=0).sum(axis=2)
    rows = []
    for now in range(lead_time + 1, len(short)):
        plans, arriving = reviewed[now], record.ordered[now - lead_time : now]
        stock = Stock.with_pipeline(record.on_hand[now - 1], arriving.T)
        exposed = exposure(plans, stock, record.ordered[now])
        figures = (is_at_risk(exposed.risk, plans), exposed.risk, exposed.shortage, short[now])
        rows.append(np.array(figures)[:, is_watched(plans, stock) & ~np.isnan(short[now])])
    is_alert, *lines = np.hstack(rows)
    return {"all": _tally(*lines), "alerts": _tally(*(own[is_alert > 0] for own in lines))}


def _tally(risk: Floats, expected: Floats, real: Floats) -> Tally:
    return Tally(len(risk), risk.sum(), int(np.sum(real > 0)), expected.sum(), real.sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", default=["vn2"], help="weekly ones")
    parser.add_argument("--lead-times", nargs="+", type=int, default=[1, 2])
    arguments = parser.parse_args()
    print_header(
        *("Set", "L", "Lines", "Number", "Expected to run out", "Ran out"),
        *("Units expected short", "Units short"),
    )
    for name in arguments.sets:
        data = DataSet.named(arguments.data, name)
        for lead_time in arguments.lead_times:
            replay = data.replay(review=1, lead_time=lead_time)
            targets = replay.terms.target[:, np.newaxis]
            plan = planner(replay, "auto", targets, data.learned(replay, [0.95]), as_live=True)
            for lines, tally in calibration(replay, plan, lead_time).items():
                print_row([name, str(lead_time), lines, *(f"{sum_:,.0f}" for sum_ in tally)])


if __name__ == "__main__":
    main()
