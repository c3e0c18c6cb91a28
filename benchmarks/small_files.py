"""The CPU time of `run` on the same daily sales, given as one file, as 30 and as 300.

python -m benchmarks.small_files
"""

import tempfile
from pathlib import Path

import polars as pl

from benchmarks.scale import write_catalogue
from benchmarks.timing import against, onhand_cost, print_header, print_row

_ITEMS, _DAYS, _COUNTS = 40, 300, (1, 30, 300)


def main() -> None:
    seconds = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_catalogue(folder / "demand.parquet", _ITEMS, zeros=True, periods=_DAYS, days=1)
        rows = pl.read_parquet(folder / "demand.parquet").sort("date", "sku")
        for count in (_COUNTS[0], *_COUNTS):  # the very first run also makes Prefect's database
            files = folder / f"in-{count}"
            files.mkdir(exist_ok=True)
            for number, part in enumerate(rows.iter_slices(rows.height // count)):
                part.write_csv(files / f"sales-{number:03d}.csv")
            seconds[count] = onhand_cost(folder, "run", files, from_scratch=True).cpu_seconds
    print_header("Files", "CPU seconds", "× one file")
    for count, own in seconds.items():
        print_row([count, own, against(own / seconds[1], None)])


if __name__ == "__main__":
    main()
