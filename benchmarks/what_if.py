"""Compare `onhand what-if` with real runs that make the same changes.

python -m benchmarks.what_if DEMAND_FILE ITEM_FILE

The item file is a CSV file with lead_time and unit_cost. The limits are for raf.parquet.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import polars as pl

from benchmarks.timing import ONHAND, against, measure, print_header, print_row

_FIGURES = ("units", "stock_value", "csl", "fill_rate")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("demand", "items"):
        parser.add_argument(name, type=lambda name: Path(name).absolute())
    files = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, run = Path(scratch), [ONHAND, "run", files.demand, "--items", files.items]
        measure(run, folder)
        doubled = pl.read_csv(files.items, infer_schema=False)
        doubled.with_columns(pl.col("lead_time").cast(float) * 2).write_csv(folder / "doubled.csv")
        budget = 0.85 * _answer(folder)["now"]["stock_value"]
        cases = {
            ("--target", "98%"): ("--target", "98%"),
            ("--review", "3"): ("--review", "3"),
            ("--stock-value", "-15%"): ("--stock-budget", budget),
            ("--lead-time", "x2"): ("--items", "doubled.csv"),
        }
        # The first use of each may compile kernels, so it is the second that is timed.
        answers = {asked: _answer(folder, *asked)["then"] for asked in cases}
        costs = {asked: measure([ONHAND, "what-if", *asked], folder) for asked in cases}
        print_header("What if", "Largest difference, %", "CPU time ÷ the run's", "Time ÷ the run's")
        for asked, flags in cases.items():
            rerun, real = measure([*run, *flags], folder), _answer(folder)["now"]
            if rerun.compiled:
                rerun = measure([*run, *flags, "--force"], folder)
            gap = max(abs(answers[asked][name] / real[name] - 1) for name in _FIGURES)
            cost = costs[asked]
            ratios = cost.cpu_seconds / rerun.cpu_seconds, cost.seconds / rerun.seconds
            cells = [against(100 * gap, 0.5), *(against(ratio, 0.5) for ratio in ratios)]
            print_row([f"`{' '.join(asked)}`", *cells])


def _answer(folder: Path, *asked: str) -> dict[str, dict[str, float]]:
    command = [ONHAND, "what-if", "--json", *asked]
    return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)


if __name__ == "__main__":
    main()
