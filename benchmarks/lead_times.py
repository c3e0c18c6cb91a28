"""Learn lead times from the first half of a file of receipts, and test plans on the second.

python -m benchmarks.lead_times RECEIPTS.parquet
"""

import argparse
from pathlib import Path

import numpy as np
import polars as pl

import onhand
from onhand.policies.min_max.solver import plan_min_max
from tasks.history.receipts import learned_laws
from tasks.runtime.lead_times import lead_times_of

_TARGET, _WEEKS, _FEWEST_ORDERS, _SHOWN = 0.95, 100_000, 10, 12
_DEMANDS = (onhand.Poisson(20), onhand.NegativeBinomial(2, 6))


def halves(receipts: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Split at the middle date. An order of the first half that had not come by then is open."""
    first, last = pl.col("order_date").min(), pl.col("order_date").max()
    middle = receipts.select(first + (last - first) / 2).item()
    is_early = pl.col("order_date") <= middle
    is_open = is_early & (pl.col("receipt_date") > middle)
    days = pl.when(is_open).then(middle).otherwise("receipt_date") - pl.col("order_date")
    lines = receipts.with_columns(
        is_open=is_open,
        part=1.0,
        weight=1.0,  # no order is a year old
        periods=(days.dt.total_days() / 7).ceil().cast(pl.Int64),
        order_no=pl.struct("order_id", "order_date").rank("dense"),
    ).with_columns(share=1 / pl.len().over("order_no"))
    return lines.filter(is_early), lines.filter(~is_early)


def delivered(receipts: pl.DataFrame, demand: onhand.Law) -> pl.DataFrame:
    """For one weekly item from each supplier: the CSL that each way of planning delivers."""
    early, late = halves(receipts)
    counts = late.group_by("supplier").agg(orders=pl.col("order_no").n_unique())
    suppliers = (
        counts.filter(pl.col("orders") >= _FEWEST_ORDERS)
        .join(early, "supplier", "semi")
        .sort("orders", "supplier", descending=True)
        .with_row_index("item_no")
    )
    no_own = early.clear().with_columns(item_no=pl.lit(0, pl.UInt32))
    learned = learned_laws(suppliers["item_no", "supplier"], early, no_own).sort("item_no")
    law = lead_times_of(learned.with_columns(lead_time=0))
    assert law is not None
    later = [late.filter(supplier=name) for name in suppliers["supplier"]]
    real = onhand.Laws.concatenate(
        onhand.Laws.from_samples([rows["periods"]], [rows["share"]]) for rows in later
    )
    mean = np.array(
        [
            np.average(rows["periods"], weights=rows["share"])
            for rows in _deliveries(early, suppliers)
        ]
    )
    laws, columns = onhand.Laws.of([demand] * len(later)), {}
    units = np.tile(onhand.sample(demand, _WEEKS, seed=1), (len(later), 1))
    for name, lead_time in {
        "nearest": np.rint(mean),
        "up": np.ceil(mean - 1e-9),
        "law": law,
    }.items():
        level = plan_min_max(laws, review=1, lead_time=lead_time, target=_TARGET).order_up_to
        found = onhand.simulate(units, level, 1, 0, warm_up=100, lead_times=real)
        columns |= {name: found.csl, f"{name}_stock": found.mean_on_hand}
    return suppliers.with_columns(first=law.mean, second=real.mean, **columns)


def _deliveries(early: pl.DataFrame, suppliers: pl.DataFrame) -> list[pl.DataFrame]:
    """Each supplier's deliveries, or those of all suppliers if it has made none."""
    delivered_orders = early.filter(~pl.col("is_open"))
    own = (delivered_orders.filter(supplier=name) for name in suppliers["supplier"])
    return [rows if rows.height else delivered_orders for rows in own]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("receipts", type=Path)
    parser.add_argument("--all", action="store_true", help="list every supplier")
    arguments = parser.parse_args()
    for demand in _DEMANDS:
        found = delivered(pl.read_parquet(arguments.receipts), demand)
        print(f"\n{demand}, {found.height} suppliers, target {_TARGET:.0%}\n")
        print("| Planned with | Mean CSL | Mean error | Worst | Below 93% | Mean stock |")
        print("|---|---:|---:|---:|---:|---:|")
        for name, words in {
            "nearest": "The mean",
            "up": "The mean, rounded up",
            "law": "The distribution",
        }.items():
            csl, stock = found[name].to_numpy(), found[f"{name}_stock"].to_numpy()
            print(
                f"| {words} | {csl.mean():.1%} | {np.abs(csl - _TARGET).mean() * 100:.1f} | "
                f"{csl.min():.1%} | {np.sum(csl < 0.93)} | {stock.mean():.1f} |"
            )
        print(
            "\n| Supplier | Later orders | Weeks, first half | Second | Mean | Rounded up | "
            "Distribution |"
        )
        print("|---|---:|---:|---:|---:|---:|---:|")
        for row in found.head(found.height if arguments.all else _SHOWN).to_dicts():
            print(
                f"| {row['supplier']} | {row['orders']} | {row['first']:.1f} | {row['second']:.1f} "
                f"| {row['nearest']:.1%} | {row['up']:.1%} | {row['law']:.1%} |"
            )


if __name__ == "__main__":
    main()
