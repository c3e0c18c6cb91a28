"""What each part of `auto` earns: the backtest with that part switched off.

    python -m benchmarks.ablation DATA_FOLDER [--sets NAME ...]

Each cell is the stock needed for a delivered CSL of 93%, as a multiple of the whole model's, and
then the CSL that is delivered when 95% is asked for. R = 2 and L = 1.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.data_sets import DataSet, delivered_csl
from benchmarks.service import SETS, stock_at_93
from benchmarks.timing import print_header, print_row
from onhand.backtest.planning import backtest
from onhand.forecast.auto.tuning import AUTO

_TARGETS = (0.7, 0.85, 0.9, 0.95, 0.98)
# The constants that switch each part off.
_WITHOUT = {
    "Whole model": {},
    "No seasons or weekdays": {"least_effect": np.inf},
    "No trees": {"fewest_cases": np.inf},
    "No changes of level": {"change_chance": 0.0},
    "No calibration": {"factors": (1.0, 1.0 + 1e-9)},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", default=SETS)
    arguments = parser.parse_args()
    print_header("Set", *_WITHOUT)
    for name in arguments.sets:
        data, found = DataSet.named(arguments.data, name), []
        replay = data.replay(review=2, lead_time=1)
        targets = np.tile(_TARGETS, (len(replay.terms), 1))
        for constants in _WITHOUT.values():
            with patch.dict(vars(AUTO), constants):
                curve = backtest(replay, "auto", targets, data.learned(replay, _TARGETS))
            found.append((stock_at_93(curve), delivered_csl(curve[_TARGETS.index(0.95)])))
        cells = (f"{stock / found[0][0]:.2f}, {100 * csl:.1f}" for stock, csl in found)
        print_row([name, *cells])


if __name__ == "__main__":
    main()
