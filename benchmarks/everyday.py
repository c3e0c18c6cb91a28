"""Time the commands that a planner waits for, as a multiple of an empty Prefect flow.

python -m benchmarks.everyday DEMAND_FILE

The limits are for carparts.parquet.
"""

import argparse
import tempfile
from pathlib import Path

import polars as pl

from benchmarks.timing import (
    USUAL_TERMS,
    against,
    empty_flow_seconds,
    onhand_seconds,
    print_header,
    print_row,
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=lambda name: Path(name).absolute())
    run = ["run", parser.parse_args().file, *USUAL_TERMS]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        empty = empty_flow_seconds(folder)
        print_header("Command", "Seconds", "× empty flow")
        print_row(["An empty flow", empty, ""])

        def show(name: str, times: list[float], limit: float | None = None) -> None:
            ratio = min(times) / empty
            print_row([name, min(times), against(ratio, limit)])

        # Each is the faster of two, as the empty flow is.
        show(
            "A first `run`",
            [onhand_seconds(folder, *run, from_scratch=True) for _ in range(2)],
            1.1,
        )
        show("`run` with nothing to do", [onhand_seconds(folder, *run) for _ in range(2)], 0.5)
        show("Another target", [onhand_seconds(folder, *run, "--target", t) for t in (90, 98)])
        items = pl.read_parquet(folder / "onhand-data/published/policy.parquet")
        items.select("sku", "location", on_hand=1).write_csv(folder / "stock.csv")
        orders = ["orders", "--stock", "stock.csv"]
        show("`orders`", [onhand_seconds(folder, *orders) for _ in range(2)])


if __name__ == "__main__":
    main()
