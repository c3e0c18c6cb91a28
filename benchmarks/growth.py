"""How time and memory grow with ten times the items, and with ten times the periods.

python -m benchmarks.growth [--items 20000] [--backtest-items 2000] [--weeks 104] [--full]

The backtest plans each item many times over, so it has a smaller catalogue of its own.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.orders import STOCK_FLAGS, write_inputs
from benchmarks.scale import write_catalogue
from benchmarks.timing import USUAL_TERMS, Cost, against, onhand_cost, print_header, print_row

_TIMES, _MOST_GROWTH = 10, 11


def costs_of(items: int, backtest_items: int, weeks: int, full: bool) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, run = Path(scratch), ("run", "demand.parquet")
        write_inputs(folder, items, weeks)
        listed = "--items", "items.parquet"
        costs = {
            "run": onhand_cost(folder, *run, *listed, from_scratch=True, memory=True),
            "orders": onhand_cost(folder, "orders", *STOCK_FLAGS, memory=True),
        }
        write_catalogue(folder / "demand.parquet", backtest_items, periods=weeks)
        onhand_cost(folder, *run, *USUAL_TERMS, from_scratch=True)
        costs["backtest"] = onhand_cost(folder, "backtest", *["--full"] * full, memory=True)
    for command, cost in costs.items():
        count = backtest_items if command == "backtest" else items
        print_row([command, count, weeks, cost.seconds, cost.cpu_seconds, cost.peak_bytes / 1e6])
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=20_000)
    parser.add_argument("--backtest-items", type=int, default=2000)
    parser.add_argument("--weeks", type=int, default=104)
    parser.add_argument("--full", action="store_true", help="give `backtest` that flag")
    given = parser.parse_args()
    items, weeks = (given.items, given.backtest_items), given.weeks
    print_header("Command", "Items", "Weeks", "Seconds", "CPU seconds", "Peak memory, MB")
    usual = costs_of(*items, weeks, given.full)
    larger = {
        "items": costs_of(_TIMES * items[0], _TIMES * items[1], weeks, given.full),
        "periods": costs_of(*items, _TIMES * weeks, given.full),
    }
    print_header("Command", "With ten times the", "Time", "Memory")
    for command, before in usual.items():
        for name, costs in larger.items():
            after = costs[command]
            ratios = after.seconds / before.seconds, after.peak_bytes / before.peak_bytes
            print_row([command, name, *(against(ratio, _MOST_GROWTH) for ratio in ratios)])


if __name__ == "__main__":
    main()
