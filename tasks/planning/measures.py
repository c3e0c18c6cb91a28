"""What every formula says about each item, and what trusting it would cost."""

import numpy as np
import polars as pl

import onhand
from schemas.settings import Settings
from schemas.tables.measures import DEVIATION_SUMS, METHOD_DEVIATIONS, MILLIONTHS, SERVICE_METRICS

# Text is repeated on many rows, so it is built from codes.
_METHODS = pl.Series(onhand.METHODS, dtype=pl.Enum(onhand.METHODS))


def compare_measures(
    laws: onhand.Laws, items: pl.DataFrame, levels: np.ndarray, settings: Settings
) -> dict[str, pl.DataFrame]:
    """The items' rows of `service_metrics`, and their sums towards `method_deviations`.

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
    # Only the lost-sales methods need a chain, so the rest are as exact as their own level.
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
    part = np.s_[counted, -len(targets) :]
    truths = [onhand.exact_method(onhand.measure_of(name), shortage) for name in onhand.METHODS]
    truth = [onhand.METHODS.index(name) for name in truths]
    service, on_hand = found.service[part], found.on_hand[part]
    item, target, method = np.indices(service.shape).reshape(3, -1)
    extra = (on_hand - on_hand[:, :, truth]).ravel()
    kept = items.filter(counted)
    rows = kept.select(
        pl.col("volume_class", "pattern").cast(pl.Categorical).gather(item),
        target=np.array(targets)[target],
        method=_METHODS[method],
        deviation=found.deviation[part].ravel(),
        extra_stock=extra,
        extra_stock_value=pl.col("unit_cost").gather(item) * extra,
        true_service=service.ravel(),
        service_change=(service - service[:, :, truth]).ravel(),
        approximate=~found.exact[part].ravel(),
    )
    sums = rows.group_by(METHOD_DEVIATIONS.key).agg(
        (pl.col(MILLIONTHS) * 1e6).round().sum(),
        items=pl.len(),
        approximate_items=pl.col("approximate").sum(),
        priced=pl.col("extra_stock_value").count() > 0,
    )
    return sums.with_columns(pl.when("priced").then("extra_stock_value")).drop("priced")
