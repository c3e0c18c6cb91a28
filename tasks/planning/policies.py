"""From demand laws and each item's settings to its policy. Nothing here touches the warehouse."""

import numpy as np
import polars as pl

import onhand
from schemas.settings import Settings

Columns = dict[str, np.ndarray]


def plan_policies(laws: onhand.Laws, items: pl.DataFrame, settings: Settings) -> Columns:
    """Each item's columns of `policy` and, for (s, Q), of `sq_metrics`. NaN stands for null.

    `items` has `review`, `lead_time` and `target`; and, if they apply, `order_quantity` and
    `min_order` for (s, Q), or a `chosen_level` that replaces the search for (R, S).
    """
    columns = (_plan_sq if settings.policy == "sq" else _plan_rs)(laws, items, settings)
    for name in {"csl", "fill_rate", "fuzzy_fill_rate", "fuzzy_error"} & columns.keys():
        columns[name] = np.where(laws.mean > 0, columns[name], np.nan)
    unused = np.full(len(laws), np.nan)
    return {
        **dict.fromkeys(("order_up_to", "reorder_point", "order_quantity"), unused),
        **{name: items[name].to_numpy() for name in ("review", "lead_time", "target")},
        **columns,
    }


def calculation(exact: np.ndarray) -> np.ndarray:
    return np.where(exact, "exact", "approximate")


def _optional(items: pl.DataFrame, name: str) -> np.ndarray:
    if name not in items.columns:
        return np.full(items.height, np.nan)
    return items[name].cast(pl.Float64).to_numpy()


def _plan_rs(laws: onhand.Laws, items: pl.DataFrame, settings: Settings) -> Columns:
    review, lead_time = items["review"].to_numpy(), items["lead_time"].to_numpy()
    level = _optional(items, "chosen_level").copy()
    chosen = ~np.isnan(level)
    searched = onhand.plan(
        laws.take(~chosen),
        target=items["target"].to_numpy()[~chosen],
        review=review[~chosen],
        lead_time=lead_time[~chosen],
        method=onhand.exact_method(settings.measure, settings.shortage),
    )
    given = onhand.service_curves(
        laws.take(chosen),
        review=review[chosen],
        lead_time=lead_time[chosen],
        shortage=settings.shortage,
        levels=level[chosen, np.newaxis],
    )

    def merged(name: str) -> np.ndarray:
        values = np.empty(len(laws), getattr(searched, name).dtype)
        values[~chosen], values[chosen] = getattr(searched, name), getattr(given, name)
        return values

    on_hand = merged("on_hand")
    unsolved = np.isnan(on_hand)
    level = np.where(unsolved, np.nan, merged("order_up_to"))
    return {
        "order_up_to": level,
        "csl": merged("csl"),
        "fill_rate": merged("fill_rate"),
        "expected_on_hand": on_hand,
        "safety_stock": level - laws.mean * (review + lead_time),
        "calculation": calculation(merged("exact")),
        "status": np.select([unsolved, chosen], ["unsolved", "optimised"], "ok"),
    }


def _plan_sq(laws: onhand.Laws, items: pl.DataFrame, settings: Settings) -> Columns:
    lead_time, given = items["lead_time"].to_numpy(), _optional(items, "order_quantity")
    found = onhand.plan_sq(
        laws,
        target=items["target"].to_numpy(),
        lead_time=lead_time,
        order_quantity=given,
        min_order=np.nan_to_num(_optional(items, "min_order"), nan=1),
        measure=settings.measure,
        shortage=settings.shortage,
        tolerance=settings.fuzzy_tolerance,
    )
    point = np.where(found.solved, found.reorder_point, np.nan)
    fuzzy = found.fuzzy_iterations > 0
    return {
        "review": np.ones(len(laws), np.int64),
        "reorder_point": point,
        "order_quantity": np.where(found.solved, found.order_quantity, np.nan),
        "given_order_quantity": given,
        "csl": found.csl,
        "fill_rate": found.fill_rate,
        "expected_on_hand": found.on_hand,
        "safety_stock": point - laws.mean * lead_time,
        "fuzzy_fill_rate": found.fuzzy_fill_rate,
        "fuzzy_error": found.fuzzy_fill_rate - found.fill_rate,
        "fuzzy_tolerance": np.where(fuzzy, settings.fuzzy_tolerance, np.nan),
        "fuzzy_iterations": np.where(fuzzy, found.fuzzy_iterations, np.nan),
        "fuzzy_width": found.fuzzy_width,
        "calculation": calculation(found.exact),
        "status": np.select(
            [~found.solved, found.raised], ["unsolved", "order_quantity_raised"], "ok"
        ),
    }
