"""Estimate lead-time distributions from receipts: overall, per supplier and per item."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from onhand.laws.catalogue import Laws
from onhand.laws.lead_times import TOWARDS_ALL, TOWARDS_SUPPLIER, Orders, as_laws, learn
from tasks.runtime.lead_times import as_text

_CELLS = 2_000_000  # the most groups × periods that are held in memory at once
# From this many orders on, an item's own receipts outweigh its supplier's.
_ENOUGH_OWN_ORDERS = 5


def learned_laws(items: pl.DataFrame, lines: pl.DataFrame, own: pl.DataFrame) -> pl.DataFrame:
    """A row for each of `items`, which have `item_no` and `supplier`.

    `lines` are all the receipts, and `own` are those of each item.
    """
    latest = own.drop_nulls("supplier").sort("order_date", "supplier")
    latest = latest.group_by("item_no").agg(last_supplier=pl.col("supplier").last())
    grid = lines["periods"].unique().sort().to_numpy()
    all_orders = _orders(lines.with_columns(group=0), 1, grid)
    overall = learn(all_orders)

    named = lines.drop_nulls("supplier")
    suppliers = named.select(pl.col("supplier").unique().sort()).with_row_index("group")
    supplier_orders = _orders(named.join(suppliers, "supplier"), suppliers.height, grid)
    # Each item's estimate is shrunk towards a prior: its supplier's, or else the overall one.
    prior = np.vstack((learn(supplier_orders, overall, TOWARDS_ALL), overall))
    shared = _described_with_counts(
        as_laws(grid, prior), Orders(*map(np.vstack, zip(supplier_orders, all_orders, strict=True)))
    )

    items = (
        items.join(latest, "item_no", "left")
        .select("item_no", supplier=pl.coalesce("supplier", "last_supplier"))
        .join(suppliers, "supplier", "left")
        .with_columns(
            source=pl.when(pl.col("group").is_null())
            .then(pl.lit("all"))
            .otherwise(pl.lit("supplier")),
            prior=pl.col("group").fill_null(suppliers.height),
        )
        .drop("group")
    )
    without = items.join(own, "item_no", "anti").join(shared.with_row_index("prior"), "prior")
    with_own = _item_distributions(items.join(own, "item_no", "semi"), own, grid, prior, shared)
    return pl.concat([without, *with_own], how="diagonal_relaxed").drop("prior")


def _item_distributions(
    items: pl.DataFrame,
    own: pl.DataFrame,
    grid: np.ndarray,
    prior: np.ndarray,
    shared: pl.DataFrame,
) -> Iterator[pl.DataFrame]:
    for (source,), alike in items.group_by("source"):
        prior_weight = TOWARDS_SUPPLIER if source == "supplier" else TOWARDS_ALL
        for part in alike.iter_slices(max(_CELLS // max(len(grid), 32), 1)):
            groups = part.select("item_no").with_row_index("group")
            orders = _orders(own.join(groups, "item_no"), part.height, grid)
            chances = learn(orders, prior[part["prior"].to_numpy()], prior_weight)
            found = part.hstack(_described_with_counts(as_laws(grid, chances), orders))
            is_own = pl.Series(
                orders.total.round(6) >= (_ENOUGH_OWN_ORDERS if source == "supplier" else 1)
            )
            of_prior = shared[part["prior"]]
            yield found.with_columns(
                *(
                    pl.when(is_own).then(n).otherwise(of_prior[n])
                    for n in ("receipts", "open_orders")
                ),
                source=pl.when(is_own).then(pl.lit("item")).otherwise("source"),
            )


def _orders(lines: pl.DataFrame, groups: int, grid: np.ndarray) -> Orders:
    """The lines of one order share its `weight` within each group, each by its `part`."""
    part = pl.col("part") / pl.col("part").sum().over("group", "order_no")
    share = lines.select(part * pl.col("weight"))[:, 0].to_numpy()
    counts = np.zeros((2, groups, len(grid)))
    is_open, group = (lines[name].cast(pl.Int64).to_numpy() for name in ("is_open", "group"))
    np.add.at(counts, (is_open, group, np.searchsorted(grid, lines["periods"].to_numpy())), share)
    return Orders(*counts.round(9))


def _described_with_counts(laws: Laws, orders: Orders) -> pl.DataFrame:
    delivered = np.rint(orders.delivered.sum(axis=1))
    counts = {"receipts": delivered, "open_orders": np.rint(orders.total) - delivered}
    return described(laws).with_columns(pl.Series(n, c).cast(pl.Int64) for n, c in counts.items())


def described(laws: Laws) -> pl.DataFrame:
    moments = {"mean": laws.mean, "deviation": np.sqrt(laws.variance)}
    return pl.DataFrame(moments).with_columns(lead_time_law=as_text(laws))
