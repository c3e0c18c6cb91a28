"""Compare the service formulas: the level that each sets, and its true service and stock."""

import numpy as np
import polars as pl

import onhand
from schemas.settings import Settings
from schemas.tables.measures import DEVIATION_SUMS, MILLIONTHS, SERVICE_METRICS

# An enum, because the same few names are repeated on many rows.
_METHODS = pl.Series(onhand.METHODS, dtype=pl.Enum(onhand.METHODS))


def compare_measures(
    laws: onhand.Laws, items: pl.DataFrame, levels: np.ndarray, settings: Settings
) -> dict[str, pl.DataFrame]:
    """The items' rows of `service_metrics`, and their subtotals for `method_deviations`.

    `levels` are the recommended ones, NaN for an item that has none.
    """
    review, lead_time = items["review"].to_numpy(), items["lead_time"].to_numpy()
    shared = list(dict.fromkeys((settings.target, *settings.comparison_targets)))
    targets = np.tile(shared, (len(laws), 1))
    if (items["target"] != settings.target).any():
        targets = np.column_stack((items["target"].to_numpy(), targets))
    found = onhand.compare_methods(
        laws, targets=targets, review=review, lead_time=lead_time, shortage=settings.shortage
    )
    at_level = onhand.evaluate_many(laws, np.nan_to_num(levels), review, lead_time)
    solved = ~np.isnan(levels)
    counted = solved & (laws.mean > 0)
    return {
        SERVICE_METRICS.name: _metrics(items, found, at_level, solved, counted),
        DEVIATION_SUMS.name: _sums(items, found, shared, counted, settings.shortage),
    }


def _metrics(
    items: pl.DataFrame,
    found: onhand.Comparison,
    at_level: onhand.Evaluation,
    solved: np.ndarray,
    counted: np.ndarray,
) -> pl.DataFrame:
    def flat(values: np.ndarray, known: np.ndarray) -> np.ndarray:
        return np.where(known[:, np.newaxis], values, np.nan).ravel()

    item, method = np.indices(found.order_up_to[:, 0].shape).reshape(2, -1)
    values = np.column_stack([getattr(at_level, name) for name in onhand.METHODS])
    # Only the lost-sales methods use a Markov chain, which may be approximate at the recommended
    # level. For the other methods it only matters whether their own level is exact.
    by_chain = np.char.endswith(onhand.METHODS, "lost_sales")
    exact = found.exact[:, 0] & (at_level.exact[:, np.newaxis] | ~by_chain)
    return items.select(
        pl.col("sku", "location", "item_no").gather(item),
        method=_METHODS[method],
        value=flat(values, counted),
        order_up_to=flat(found.order_up_to[:, 0], solved),
        deviation=flat(found.deviation[:, 0], solved),
        true_service=flat(found.service[:, 0], counted),
        calculation=pl.Series(["approximate", "exact"])[exact.ravel().astype(np.uint32)],
    )


def _sums(
    items: pl.DataFrame,
    found: onhand.Comparison,
    targets: list[float],
    counted: np.ndarray,
    shortage: str,
) -> pl.DataFrame:
    kept = items.filter(counted)
    segments = kept.select("volume_class", "pattern").with_row_index("first")
    segment = segments.select(pl.col("first").min().over("volume_class", "pattern").rank("dense"))
    names = segments.unique(["volume_class", "pattern"], keep="first", maintain_order=True)
    shape = max(names.height, 1), len(targets), len(onhand.METHODS)
    cells, per_item = int(np.prod(shape)), shape[1] * shape[2]

    part = np.s_[counted, -len(targets) :]
    truths = [onhand.exact_method(onhand.measure_of(name), shortage) for name in onhand.METHODS]
    truth = [onhand.METHODS.index(name) for name in truths]
    service, extra = found.service[part], found.on_hand[part]
    extra -= extra.take(truth, axis=2)
    # The key columns are packed into one integer, because grouping by it is several times faster.
    key = found.deviation[part].reshape(-1, per_item) * cells
    key += (segment.to_numpy().astype(np.int64) - 1) * per_item
    key += np.arange(per_item)
    cost = kept["unit_cost"].cast(pl.Float64).to_numpy()[:, np.newaxis, np.newaxis]
    amounts = {
        "extra_stock": extra,
        "extra_stock_value": extra * np.nan_to_num(cost),
        "true_service": service,
        "service_change": service - service.take(truth, axis=2),
    }
    for name in MILLIONTHS:
        np.rint(np.multiply(amounts[name], 1e6, out=amounts[name]), out=amounts[name])
    rows = pl.DataFrame(
        {name: values.ravel() for name, values in amounts.items()}
        | {"key": key.ravel(), "approximate_items": ~found.exact[part].ravel()}
        | {"priced": np.repeat(~np.isnan(cost.ravel()), per_item)}
    )
    sums = rows.group_by("key").agg(pl.all().sum(), items=pl.len())
    deviation, cell = np.divmod(sums["key"].to_numpy(), cells)
    segment_no, target, method = np.unravel_index(cell, shape)
    return sums.with_columns(
        *names[segment_no].drop("first"),
        pl.when(pl.col("priced") > 0).then("extra_stock_value"),
        target=np.array(targets)[target],
        method=_METHODS[method],
        deviation=deviation,
    ).drop("key", "priced")
