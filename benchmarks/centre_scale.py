"""Plan many products in many stores, with a centre and with none, and again on Dask.

python -m benchmarks.centre_scale [--products 2000] [--stores 50] [--no-dask]
"""

import argparse
import tempfile
from pathlib import Path

import polars as pl
from distributed import LocalCluster

from benchmarks.scale import write_catalogue
from benchmarks.timing import ONHAND, Cost, against, measure, print_header, print_row

_WITH_CENTRE = ("--locations", "locations.csv")
_MOST_TIME, _MOST_GIGABYTES = 3, 3


def write_inputs(folder: Path, products: int, stores: int) -> None:
    """The items of `benchmarks.scale`, dealt out to the stores."""
    folder.mkdir()
    write_catalogue(path := folder / "demand.parquet", products * stores, zeros=False)
    number = pl.col("sku").str.slice(1).cast(pl.Int64)
    keys = {
        "sku": pl.format("P{}", number // stores),
        "location": pl.format("S{}", number % stores),
    }
    pl.read_parquet(path).with_columns(**keys).write_parquet(path)
    lines = ["location,supplied_from,lead_time", "DC,,4", *(f"S{n},DC,1" for n in range(stores))]
    (folder / "locations.csv").write_text("\n".join(lines))


def run(folder: Path, name: str, *options: str) -> Cost:
    command = [ONHAND, "run", "demand.parquet", "--warehouse", name, *options]
    return measure(command, folder, memory=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=2000)
    parser.add_argument("--stores", type=int, default=50)
    parser.add_argument("--no-dask", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small"), Path(scratch, "large")
        write_inputs(small, 20, 5)
        write_inputs(large, arguments.products, arguments.stores)
        run(small, "alone"), run(small, "centre", *_WITH_CENTRE)  # compiles the kernels
        alone, centre = run(large, "alone"), run(large, "centre", *_WITH_CENTRE)
        print_header("Figure", "No centre", "With a centre", "Against its limit")
        for name, figure in (("Seconds", "seconds"), ("CPU seconds", "cpu_seconds")):
            before, after = getattr(alone, figure), getattr(centre, figure)
            print_row([name, before, after, against(after / before, _MOST_TIME)])
        before, after = alone.peak_bytes / 1e9, centre.peak_bytes / 1e9
        print_row(["Peak memory, GB", before, after, against(after, _MOST_GIGABYTES)])
        if arguments.no_dask:
            return
        options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
        with LocalCluster(n_workers=2, **options) as cluster:
            run(large, "dask", *_WITH_CENTRE, "--dask-address", cluster.scheduler_address)
        plans = [
            pl.read_parquet(large / n / "published/policy.parquet") for n in ("centre", "dask")
        ]
        print(f"\nOn Dask the plan is {'the same' if plans[0].equals(plans[1]) else 'DIFFERENT'}.")


if __name__ == "__main__":
    main()
