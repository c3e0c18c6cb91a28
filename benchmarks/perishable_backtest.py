"""Replay daily food sales with an assumed shelf life of three days, R = L = 1 and a CSL of 95%.

    python -m benchmarks.perishable_backtest DATA [SET...]

Waste is a share of the units bought. The last column compares units wasted, at the CSL that the
ERP's rule delivers.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.data_sets import DataSet, delivered_csl
from benchmarks.timing import print_header, print_row
from onhand.backtest.planning import backtest
from onhand.backtest.scoring import Delivered
from onhand.optimise.curves import stock_for

_TARGETS = (0.95, 0.7, 0.8, 0.85, 0.9, 0.93, 0.98)
_TERMS = {"review": 1, "lead_time": 1, "shelf_life": 3}


def _waste(found: Delivered) -> str:
    return f"{found.units_wasted.sum() / found.units_bought.sum():.2%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="*", default=["german_bakery", "china_vegetables"])
    arguments = parser.parse_args()
    print_header("Set", "Rule", "Promised", "Delivered", "Waste", "Waste at the ERP's CSL")
    for name in arguments.sets:
        data = DataSet.named(arguments.data, name)
        replay = data.replay(**_TERMS)
        targets = np.tile(_TARGETS, (len(replay.terms), 1))
        (erp,) = backtest(replay, "erp", targets[:, :1], {})
        print_row((name, "erp", "95.0%", f"{delivered_csl(erp):.1%}", _waste(erp), ""))
        models = data.learned(replay, _TARGETS)
        for policy in ("rs", "projected"):
            replay = data.replay(**_TERMS, policy=policy)
            found = backtest(replay, *models, targets, models, as_live=True)
            own, wasted = found[0], [one.units_wasted.sum() for one in found]
            promised = np.nansum(own.promised_csl * own.cycles) / own.cycles.sum()
            equal = stock_for(delivered_csl(erp), list(map(delivered_csl, found)), wasted)
            change = (
                "out of range" if equal is None else f"{equal / erp.units_wasted.sum() - 1:+.0%}"
            )
            print_row(
                (name, policy, f"{promised:.1%}", f"{delivered_csl(own):.1%}", _waste(own), change)
            )


if __name__ == "__main__":
    main()
