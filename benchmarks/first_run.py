"""The first `run` after an install, which compiles the kernels, against the same run afterwards.

python -m benchmarks.first_run DEMAND_FILE
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from benchmarks.timing import ONHAND, USUAL_TERMS, against, measure, print_header, print_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("demand", type=lambda name: Path(name).absolute())
    command = [ONHAND, "run", parser.parse_args().demand, *USUAL_TERMS]
    costs = []
    print_header("Run", "Seconds", "CPU seconds")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in ("First", "Compiled"):
            costs.append(cost := measure(command, folder, NUMBA_CACHE_DIR=str(folder / "kernels")))
            print_row([name, cost.seconds, cost.cpu_seconds])
            shutil.rmtree(folder / "onhand-data")
    first, later = costs
    ratios = first.seconds / later.seconds, first.cpu_seconds / later.cpu_seconds
    print_row(["First ÷ compiled", *(against(ratio, None) for ratio in ratios)])


if __name__ == "__main__":
    main()
