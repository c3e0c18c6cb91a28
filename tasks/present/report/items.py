"""The items that the report lists one by one, with their histories and service curves."""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from onhand.policies.policy import Policy
from schemas.tables.catalogue import PERIODS
from schemas.tables.history import EVENT_PERIODS
from tasks.present.item_details import BAND, ItemDetails
from tasks.present.wording import PATTERNS, STATUSES, rule_of
from warehouse.database import Database
from warehouse.plan_inputs import has_inputs, open_inputs_of

_MOST_PERIODS = 160
_LEVELS_BELOW, _LEVELS_ABOVE = 10, 5
_LONGEST_TEXT = 200
_COLUMNS = (
    *("sku", "location", "description", "supplier", "pattern", "status", "thin_history"),
    *("level", "order_quantity", "lead_time", "target", "calculation"),
    *("csl", "fill_rate", "expected_on_hand", "stock_value"),
    *("periods", "demand_periods", "distribution_mean"),
    *("current_level", "current_csl", "current_fill_rate", "current_calculation"),
)


def item_table(
    database: Database, folder: Path, named: pl.DataFrame, policy: Policy, period: str
) -> tuple[dict[str, Any], list[dict[str, Any] | None]]:
    """The data for the table's script, and each item's row of `order_arithmetic`, if it has one.

    `named` are the keys of items that lead the page's lists, which are always listed.
    """
    keys = database.frame("report_leading_items", named=named, most=policy.quick_curves)
    details = ItemDetails(database, keys)
    charts = history_charts(details, folder, period)
    lines = database.frame("order_arithmetic", wanted=keys).to_dicts()
    by_item = {(line["sku"], line["location"]): line for line in lines}
    today = [by_item.get(key) for key in keys.iter_rows()]
    rows = details.rows.select(_COLUMNS).with_columns(
        pl.col(pl.Float64).round_sig_figs(7),
        pl.col("description").str.slice(0, _LONGEST_TEXT),
    )
    columns = rows.to_dict(as_series=False) | {
        "rule": [rule_of(policy, item, period) for item in details.rows.to_dicts()],
        "effects": details.effects,
        "curve": _curves(details),
        **{
            name: [line and line[name] for line in today]
            for name in ("on_hand", "shelf_value", "state")
        },
    }
    words = {"patterns": PATTERNS, "statuses": STATUSES}
    return charts | words | {"columns": charts["columns"] | columns}, today


def history_charts(details: ItemDetails, folder: Path, period: str) -> dict[str, Any]:
    """What `historyChart` in charts.js draws. `folder` holds the published tables."""
    units, left_out = details.history(_MOST_PERIODS)
    starts = details.forecasts.filter(place=0)["period_start"].drop_nulls().cast(pl.String)
    columns = {
        "history": units.tolist(),
        "left_out": [np.flatnonzero(row).tolist() for row in left_out],
        "forecast": _forecasts(details),
    }
    # Most events concern many items, so each list of them is given once.
    lists = _events(details, folder, period)
    distinct = {events: number for number, events in enumerate(dict.fromkeys(lists))}
    return {
        "columns": columns | {"events": [distinct[events] for events in lists]},
        "events": list(distinct),
        "coming": starts.to_list(),
        "band": BAND,
    }


def period_data(periods: pl.DataFrame) -> dict[str, list[Any]]:
    return periods.cast({"period_start": pl.String}).to_dict(as_series=False)


def _events(details: ItemDetails, folder: Path, period: str) -> list[tuple[tuple[str, str], ...]]:
    """Each item's events, as pairs of a period's start and a name."""
    lists: list[tuple[tuple[str, str], ...]] = [()] * details.rows.height
    if not has_inputs(folder):
        return lists
    wanted = details.rows.select("place", "sku", "location", "category", "supplier")
    with open_inputs_of(folder, [], PERIODS, EVENT_PERIODS) as store:
        rows = store.frame("named_events", wanted=wanted, period=period)
    rows = rows.filter(
        pl.col("period_start") >= details.periods["period_start"].tail(_MOST_PERIODS)[0]
    )
    rows = rows.with_columns(pl.col("period_start").cast(pl.String), pl.col("name").str.head(40))
    for (place,), own in rows.group_by("place"):
        lists[place] = tuple(own.select("period_start", "name").head(_MOST_PERIODS).iter_rows())
    return lists


def _forecasts(details: ItemDetails) -> list[dict[str, Any]]:
    """Each item's forecast. A constant one is cut to one period, to keep the page small."""
    columns = pl.col("mean").round_sig_figs(3), pl.col("low"), pl.col("high")
    shown = pl.when(pl.col("mean").n_unique() > 1).then(pl.len()).otherwise(1)
    lists = details.forecasts.group_by("place").agg(column.head(shown) for column in columns)
    return lists.sort("place").drop("place").to_dicts() or [{}] * details.rows.height


def _curves(details: ItemDetails) -> list[dict[str, Any]]:
    levels = details.levels_around(_LEVELS_BELOW, _LEVELS_ABOVE)
    found = details.at_levels(levels)
    drawn = (np.diff(levels, prepend=-1) > 0) & np.isfinite(found.csl + found.fill_rate)
    # The curve is that of a location that is always supplied in full.
    in_echelon = details.rows["supplied_from"].is_not_null() | details.rows["is_centre"]
    drawn[in_echelon.fill_null(False).to_numpy()] = False
    return [
        {
            "level": levels[item, kept].tolist(),
            "csl": found.csl[item, kept].round(4).tolist(),
            "fill_rate": found.fill_rate[item, kept].round(4).tolist(),
            "exact": bool(found.exact[item, kept].all()),
        }
        for item, kept in enumerate(drawn)
    ]
