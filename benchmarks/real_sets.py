"""Time `onhand run` on public data sets, as a multiple of an empty Prefect flow.

python -m benchmarks.real_sets DATA_FOLDER [FLAG...]
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks.timing import ONHAND, empty_flow_seconds, measure

_SETS = ("carparts", "hospital", "man", "online_retail", "raf", "uci_weekly")


def main(data: Path, flags: list[str]) -> None:
    usual = ["--review", "2", "--lead-time", "1"]
    cases: dict[str, list[object]] = {name: [data / f"{name}.parquet", *usual] for name in _SETS}
    cases["online_retail, weekly"] = [*cases["online_retail"], "--period", "week"]
    for name in ("man", "raf"):
        own = ["--items", data / f"{name}_items.csv", "--review", "1"]
        cases[f"{name}, own lead times"] = [data / f"{name}.parquet", *own]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        empty = empty_flow_seconds(folder)
        measure([ONHAND, "run", *cases["raf, own lead times"], *flags], folder)  # compiles
        print(f"An empty flow takes {empty:.1f} s.\n")
        print("| Data | Policies | Seconds | × empty flow |\n|---|---:|---:|---:|")
        for number, (name, arguments) in enumerate(cases.items()):
            warehouse = folder / str(number)
            command = [ONHAND, "run", *arguments, *flags, "--warehouse", warehouse]
            taken = measure(command, folder).seconds
            policies = pl.read_parquet(warehouse / "published" / "policy.parquet").height
            print(f"| {name} | {policies:,} | {taken:.1f} | {taken / empty:.1f} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2:])
