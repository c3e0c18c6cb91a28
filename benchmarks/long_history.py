"""The CPU time and memory of `run` and `backtest` on a long daily history.

python -m benchmarks.long_history [--items 2000] [--days 3650] [--full]
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.scale import write_catalogue
from benchmarks.timing import Cost, against, onhand_cost, print_header, print_row

_TERMS = ("--period", "day", "--review", 1, "--lead-time", 7)
_MOST_RUNS = 8


def costs_of(items: int, days: int, flags: list[str]) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_catalogue(folder / "demand.parquet", items, periods=days, days=1)
        run = onhand_cost(folder, "run", "demand.parquet", *_TERMS, from_scratch=True, memory=True)
        costs = {"run": run, "backtest": onhand_cost(folder, "backtest", *flags, memory=True)}
    for command, cost in costs.items():
        print_row([command, items, days, cost.cpu_seconds, cost.peak_bytes / 1e6])
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=2000)
    parser.add_argument("--days", type=int, default=3650)
    parser.add_argument("--full", action="store_true", help="give `backtest` that flag")
    arguments = parser.parse_args()
    items, days, flags = arguments.items, arguments.days, ["--full"] * arguments.full
    print_header("Command", "Items", "Days", "CPU seconds", "Peak memory, MB")
    costs = costs_of(items, days, flags)
    ratio = costs["backtest"].cpu_seconds / costs["run"].cpu_seconds
    print(f"\nbacktest ÷ run: {against(ratio, None if flags else _MOST_RUNS)}")


if __name__ == "__main__":
    main()
