"""Which formula is safe for which demand pattern, pooled over the public data sets.

python -m benchmarks.approximations DATA_FOLDER
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

import onhand
from benchmarks.timing import ONHAND, measure

SETS = ("carparts", "hospital", "man", "online_retail", "raf", "uci_weekly")
PATTERNS = ("smooth", "erratic", "intermittent", "lumpy")
TARGETS = (0.95, 0.75)
FLAGS = "--review 2 --lead-time 1 --shortage lost-sales --demand-model moments --target 0.95"


def deviations(data: Path) -> pl.DataFrame:
    tables = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in SETS:
            file = data / f"{name}.parquet"
            period = ["--period", "week"] if name == "online_retail" else []
            measure([ONHAND, "run", file, *FLAGS.split(), *period, "--warehouse", name], folder)
            tables.append(pl.read_parquet(folder / name / "published/method_deviations.parquet"))
    return pl.concat(tables)


def cell(rows: pl.DataFrame) -> str:
    """The share of items set too low and too high, and the mean change in true service."""
    items = rows["items"].sum()
    low, high = (rows.filter(rows["deviation"] * sign > 0)["items"].sum() for sign in (-1, 1))
    points = 100 * (rows["service_change"] * rows["items"]).sum() / items
    return f"{100 * low / items:.0f} / {100 * high / items:.0f} / {points:+.1f}"


def main(data: Path) -> None:
    table = deviations(data)
    counts = table.filter(target=TARGETS[0], method="csl_pi")
    print(", ".join(f"{counts.filter(pattern=p)['items'].sum():,} {p}" for p in PATTERNS))
    for target in TARGETS:
        print(f"\n| Target {target} | {' | '.join(PATTERNS)} |\n|---|{'---:|' * len(PATTERNS)}")
        for method in (name for name in onhand.METHODS if not name.endswith("lost_sales")):
            rows = table.filter(target=target, method=method)
            print(f"| `{method}` | {' | '.join(cell(rows.filter(pattern=p)) for p in PATTERNS)} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
